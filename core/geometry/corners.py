"""Rounding the corners of polylines.

A corner is replaced by a curve that leaves one leg and joins the other at the same distance from it,
its tangent length. The caller chooses that length and the number of points for each corner, and one
of two curves: a parabola, or the road engineer's clothoid, arc and clothoid.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from .arrays import Floats, Geometries, Ints, cross, halfway_sums, left_of, ragged, unit

CLOTHOID_STEPS = 24
"""The pieces in which that curve is integrated, and so the most in which it can be drawn."""
_TRANSITION = 0.3
"""The share of that curve's length that each clothoid takes."""

Curve = Callable[["PolylineCorners", Ints, Floats], Floats]
"""From corners and shares of the way round them to points (P, 2), in tangent lengths from each."""


@dataclass(frozen=True, eq=False)
class PolylineCorners:
    """Every point of some lines, in order."""

    points: Floats
    lines: Ints
    before: Floats
    """The leg (P, 2) that arrives at each. At a line's ends, the legs mean nothing."""
    after: Floats
    turns: Floats
    """Radians to the left; 0 at a line's ends."""

    @classmethod
    def of(cls, lines: Geometries) -> PolylineCorners:
        """The corners of line strings."""
        points, line = shapely.get_coordinates(lines, return_index=True)
        before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
        is_inner = (np.diff(line, prepend=-1) == 0) & (np.diff(line, append=-1) == 0)
        turns = np.arctan2(cross(before, after), (before * after).sum(axis=1))
        return cls(points, line, before, after, is_inner * turns)

    @property
    def shorter_legs(self) -> Floats:
        """Metres to the nearer of each point's neighbours."""
        return np.asarray(np.minimum(np.hypot(*self.before.T), np.hypot(*self.after.T)))

    def rounded(self, tangents: Floats, counts: Ints, curve: Curve) -> Geometries:
        """The lines with `counts` points along a curve for each corner. A count of 1 leaves it."""
        corner, step = ragged(counts)
        points, is_moved = self.points[corner], counts[corner] > 1
        bent = corner[is_moved]
        shares = step[is_moved] / (counts[bent] - 1)
        points[is_moved] += tangents[bent, None] * curve(self, bent, shares)
        return np.asarray(shapely.linestrings(points, indices=self.lines[corner]))


def parabola(corners: PolylineCorners, which: Ints, shares: Floats) -> Floats:
    """The quadratic Bézier curve whose control point is the corner."""
    back, on = -unit(corners.before[which]), unit(corners.after[which])
    return np.asarray((1 - shares[:, None]) ** 2 * back + shares[:, None] ** 2 * on)


def clothoid(corners: PolylineCorners, which: Ints, shares: Floats) -> Floats:
    """The curve whose curvature rises evenly from 0, holds, and falls again. No turn may be π."""
    bent, row = np.unique(which, return_inverse=True)
    turns = corners.turns[bent]
    middles = (np.arange(CLOTHOID_STEPS) + 0.5) / CLOTHOID_STEPS
    curvature = np.minimum(np.minimum(middles, 1 - middles) / _TRANSITION, 1)
    headings = turns[:, None] * halfway_sums(curvature) / curvature.sum()
    paths = np.cumsum(np.stack([np.cos(headings), np.sin(headings)], axis=-1), axis=1)
    tangents = np.hypot(*paths[:, -1].T) / (2 * np.cos(turns / 2))
    # Each path runs along the X axis from -1, and bends about a corner at the origin.
    paths = np.pad(paths, ((0, 0), (1, 0), (0, 0))) / tangents[:, None, None] - (1, 0)
    local = paths[row, np.round(shares * CLOTHOID_STEPS).astype(np.int64)]
    heading = unit(corners.before[which])
    return np.asarray(local[:, :1] * heading + local[:, 1:] * left_of(heading))
