"""Turning the corners of a polyline into bends: a clothoid, an arc, and a clothoid."""

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, cross, halfway_sums, left_of, ragged, unit

MOST_SHIFT = 0.4
"""Metres by which a bend may move the street's inner side, so that it keeps to its own land."""
_TRANSITION = 0.3
"""The share of a bend's length that each clothoid takes."""
_LEAST_TURN = np.radians(3.0)
_SHARPEST_TURN = np.radians(150.0)
_SAMPLES = 24


def ease_bends(lines: Geometries, radii: Floats, half_widths: Floats, step: float) -> Geometries:
    """The lines with bends of at most their radius, drawn with a point every `step` radians or so."""
    if not len(lines):
        return lines
    points, line = shapely.get_coordinates(lines, return_index=True)
    before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    turns = np.arctan2(cross(before, after), (before * after).sum(axis=1))
    inner = np.zeros(len(points), bool)
    inner[1:-1] = line[:-2] == line[2:]
    bent = np.flatnonzero(
        inner & (abs(turns) > max(_LEAST_TURN, step / 2)) & (abs(turns) < _SHARPEST_TURN)
    )

    half_turn, owner = abs(turns[bent]) / 2, line[bent]
    radius = np.minimum(radii[owner], half_widths[owner] + MOST_SHIFT / (1 / np.cos(half_turn) - 1))
    # Two bends share the piece between them, and leave a little of it straight.
    room = 0.48 * np.minimum(np.hypot(*before[bent].T), np.hypot(*after[bent].T))
    tangents = np.minimum(radius * np.tan(half_turn), room)

    counts = np.ones(len(points), np.int64)
    counts[bent] = np.clip(np.ceil(2 * half_turn / step) + 1, 2, _SAMPLES + 1)
    source = ragged(counts)[0]
    bend, place = ragged(counts[bent])
    sample = np.round(place / (counts[bent][bend] - 1) * _SAMPLES).astype(np.int64)
    local = _unit_bends(turns[bent])[bend, sample] * tangents[bend, None]
    heading = unit(before[bent])[bend]
    eased = points[source]
    eased[counts[source] > 1] += local[:, :1] * heading + local[:, 1:] * left_of(heading)
    return np.asarray(shapely.linestrings(eased, indices=line[source]))


def _unit_bends(turns: Floats) -> Floats:
    """Points (B, samples + 1, 2) of bends that leave the X axis at -1, about a corner at the origin."""
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    curvature = np.minimum(np.minimum(shares, 1 - shares) / _TRANSITION, 1)
    headings = turns[:, None] * halfway_sums(curvature) / curvature.sum()
    path = np.cumsum(np.stack([np.cos(headings), np.sin(headings)], axis=-1), axis=1)
    tangent = np.hypot(*path[:, -1].T) / (2 * np.cos(turns / 2))
    return np.asarray(np.pad(path, ((0, 0), (1, 0), (0, 0))) / tangent[:, None, None] - (1, 0))
