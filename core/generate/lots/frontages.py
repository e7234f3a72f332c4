"""The blocks and frontages that the streets leave.

The streets' right of way is merged, and the rings of that polygon are the building lines. They are
cut into frontages at corners, at tight arcs and at a greatest length.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, best_of_groups, cross, denoised, next_round
from ...geometry.shapes import polygons_of, segments_of
from ...geometry.table import Table, column

_KERB_GAP = 0.03
_SMOOTHING = 0.25
"""Metres of wobble in a block's side that its building line ignores."""
_CORNER = np.radians(15)
_LONG_SIDE = 12.0
"""Metres. Shorter sides that turn away from the block are an arc, and make one frontage."""
_TIGHT_ARC = 30.0
"""The radius in metres below which an arc is parted from the straighter sides beside it."""
_LONGEST_FRONTAGE = 160.0
"""Metres, so that the form of building can change along a road without junctions."""


def building_lines(roads: Geometries) -> Geometries:
    """Closed lines along the edges of the roads, with the land on their left.

    One that runs anticlockwise is a block's; one that runs clockwise is the town's outer edge.
    """
    paved = _canonical(shapely.union_all(roads))
    paved = _canonical(shapely.buffer(paved, _KERB_GAP, join_style="mitre"))
    paved = shapely.simplify(paved, _SMOOTHING)
    return np.asarray(
        shapely.get_rings(shapely.orient_polygons(polygons_of(paved)[0], exterior_cw=True))
    )


def _canonical(area: shapely.Geometry) -> shapely.Geometry:
    """The order of GEOS's rings, and where each starts, differ between systems. Lots follow them."""
    return shapely.normalize(shapely.transform(area, denoised))


@dataclass(frozen=True, eq=False)
class Frontages(Table):
    """Stretches of building line from corner to corner, in order round each ring."""

    lines: Geometries = column([], object)
    rings: Ints = column(0, np.int64)
    turns: Floats = column(0.0, float)
    """Radians by which the line turns at the stretch's start: above 0 at a block's corner."""

    @property
    def following(self) -> Ints:
        """The next stretch round the ring."""
        return next_round(self.rings)


def split_frontages(rings: Geometries) -> Frontages:
    """The building lines, cut at their corners."""
    starts, ends, ring = segments_of(shapely.segmentize(rings, _LONGEST_FRONTAGE / 2))
    sides, before = ends - starts, np.argsort(next_round(ring), kind="stable")
    turns = np.arctan2(cross(sides[before], sides), (sides[before] * sides).sum(axis=1))
    lengths = np.hypot(*sides.T)
    between_long = np.maximum(lengths, lengths[before]) > _LONG_SIDE
    cuts = (turns > _CORNER) | ((turns < -_CORNER) & between_long)
    on_arc = np.maximum(turns, turns[next_round(ring)]) < -lengths / _TIGHT_ARC
    cuts |= on_arc != on_arc[before]
    sharpest = best_of_groups(ring, denoised(np.abs(turns)))
    cuts[sharpest] = True

    order = np.lexsort((np.arange(len(ring)) < sharpest[ring], ring))
    starts, ends, turns, lengths, cuts = (
        each[order] for each in (starts, ends, turns, lengths, cuts)
    )
    walked = np.cumsum(lengths) - lengths
    laps = (walked - walked[cuts][np.cumsum(cuts) - 1]) // _LONGEST_FRONTAGE
    cuts[1:] |= laps[1:] != laps[:-1]
    points = np.stack([starts, ends], axis=1).reshape(-1, 2)
    lines = shapely.linestrings(points, indices=np.repeat(np.cumsum(cuts) - 1, 2))
    return Frontages(shapely.remove_repeated_points(lines), ring[cuts], turns[cuts])
