"""Cuttings and embankments: the land as the beds of the tracks leave it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...geometry.arrays import Complexes, Floats, as_complex, as_xy
from ...geometry.shapes import Bounds
from ...geometry.table import Table, column
from ..surface.neighbours import Neighbours
from .layout import BED_WIDTH, SPACING

REACH = 70.0
"""Metres from a station past which it leaves the land alone."""
_NEAREST = 12
_LEAST_BATTER, _BATTER_RUN, _LONGEST_BATTER = 1.5, 1.6, 50.0
"""A cutting or bank takes these metres, and these more for each metre of its height, up to the last."""


def batters_for(
    points: Floats, depths: Floats, half_widths: Floats | float, neighbours: Neighbours
) -> Floats:
    """The width of the slopes about beds at points (P, 2). A slope ends at a wall."""
    wanted = np.minimum(_LEAST_BATTER + _BATTER_RUN * depths, _LONGEST_BATTER)
    return np.maximum(
        neighbours.clearance(points, wanted + half_widths) - half_widths, _LEAST_BATTER
    )


@dataclass(frozen=True, eq=False)
class Earthworks(Table):
    """Points of tracks and terraces. Each stands for a plane rectangle of their bed."""

    places: Complexes = column([], complex)
    headings: Complexes = column(1.0, complex)
    heights: Floats = column(0.0, float)
    grades: Floats = column(0.0, float)
    half_widths: Floats = column(BED_WIDTH / 2, float)
    batters: Floats = column(1.0, float)
    """Metres beside the bed over which the ground returns to the land."""

    @cached_property
    def _index(self) -> KDTree:
        return KDTree(as_xy(self.places))

    def near(self, bounds: Bounds) -> Earthworks | None:
        """Those that can shape the land in a box, if there are any."""
        low, high = np.reshape(bounds, (2, 2))
        reach = (high - low).max() / 2 + REACH
        found = self._index.query_ball_point((low + high) / 2, reach, p=np.inf)
        return self.take(np.sort(found)) if found else None

    def shaped(self, points: Floats, land: Floats) -> tuple[Floats, Floats]:
        """The heights at points (P, 2), given the land's; and the metres from each to a bed, or inf."""
        heights, to_bed = land.copy(), np.full(len(points), np.inf)
        distances, near = self._index.query(points, _NEAREST, distance_upper_bound=REACH)
        close = np.isfinite(distances[:, 0])
        found = np.isfinite(distances[close])
        distances, near = np.minimum(distances[close], REACH), near[close] * found
        steps = (as_complex(points[close])[:, None] - self.places[near]) / self.headings[near]
        gaps = np.hypot(
            (abs(steps.real) - SPACING / 2).clip(0),
            (abs(steps.imag) - self.half_widths[near]).clip(0),
        )
        # A station's weight fades to nothing just as it drops out of the nearest, so no seam shows.
        weights = found * (1 - distances / (distances[:, -1:] + 1e-3)) ** 2 / (gaps + 0.3) ** 3
        # Where the beds of two tracks overlap, each keeps its own height under its rails.
        weights /= np.maximum(abs(steps.imag), 1.0) ** 6
        planes = self.heights[near] + self.grades[near] * steps.real
        bed = (weights * planes).sum(axis=1) / weights.sum(axis=1)
        out = np.where(found, gaps / self.batters[near], 1).min(axis=1).clip(max=1)
        heights[close] = np.where(out < 1, bed + (land[close] - bed) * out, land[close])
        to_bed[close] = np.where(found, gaps, np.inf).min(axis=1)
        return heights, to_bed
