"""Turning the corners of a polyline into bends: a clothoid, an arc, and a clothoid."""

import numpy as np

from ...geometry.arrays import Floats, Geometries
from ...geometry.corners import CLOTHOID_STEPS, PolylineCorners, clothoid

MOST_SHIFT = 0.4
"""Metres by which a bend may move the street's inner side, so that it keeps to its own land."""
_LEAST_TURN = np.radians(3.0)
_SHARPEST_TURN = np.radians(150.0)


def ease_bends(lines: Geometries, radii: Floats, half_widths: Floats, step: float) -> Geometries:
    """The lines with bends of at most their radius, drawn with a point every `step` radians or so."""
    if not len(lines):
        return lines
    corners = PolylineCorners.of(lines)
    turns = abs(corners.turns)
    bent = (turns > max(_LEAST_TURN, step / 2)) & (turns < _SHARPEST_TURN)
    half_turn, owner = turns[bent] / 2, corners.lines[bent]
    radius = np.minimum(radii[owner], half_widths[owner] + MOST_SHIFT / (1 / np.cos(half_turn) - 1))
    tangents, counts = np.zeros(len(turns)), np.ones(len(turns), np.int64)
    # Two bends share the piece between them, and leave a little of it straight.
    tangents[bent] = np.minimum(radius * np.tan(half_turn), 0.48 * corners.shorter_legs[bent])
    counts[bent] = np.clip(np.ceil(turns[bent] / step) + 1, 2, CLOTHOID_STEPS + 1)
    return corners.rounded(tangents, counts, clothoid)
