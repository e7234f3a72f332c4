"""Bending straight links into streets that flow through their junctions.

Arms are paired into strokes, and the tangents of each pair are turned towards one line. Each edge
then becomes a cubic Bézier curve, unless that would cross a street or an obstacle.
"""

import numpy as np
import shapely

from ...geometry.arrays import Bools, unit
from ...geometry.graph import UNPAIRED, StreetClass, StreetGraph
from ...geometry.strokes import bends, pair_arms
from ..land.land import Land

_SHARPEST_THROUGH, _SHARPEST_CORNER = np.radians(62), np.radians(110)
"""The greatest turns that are smoothed: through a junction, and where only two streets meet."""
_LONGEST_HANDLE = 30.0
"""Metres, so that a long link bends near its ends and not in one great bow."""
_TANGENT_REACH = 0.01
_PIECES = 10
_TOLERANCE = 0.3


def curved(streets: StreetGraph, free: Bools, winding: float, land: Land) -> StreetGraph:
    """The free edges, which are straight, as curves between the same nodes. None comes to cross another."""
    headings = streets.headings(_TANGENT_REACH)
    first, second = streets.arm_pairs()
    turns = bends(streets, _TANGENT_REACH)
    at_corner = streets.degrees[streets.ends.ravel()[first]] == 2
    gentle = turns < np.where(at_corner, _SHARPEST_CORNER, _SHARPEST_THROUGH)
    # A planned street does not bend to meet a lane.
    planned = streets.classes == StreetClass.BOULEVARD
    smoothed = gentle & (planned[first // 2] == planned[second // 2])
    partners = pair_arms(streets, smoothed * (np.pi - turns))
    tangents = headings - winding * headings[partners] * (partners != UNPAIRED)[:, None]

    tips = streets.nodes[streets.ends]
    reaches = np.minimum(streets.lengths / 3, _LONGEST_HANDLE)
    handles = unit(tangents).reshape(-1, 2, 2) * reaches[:, None, None]
    controls = np.stack([tips[:, 0], *(tips + handles).swapaxes(0, 1), tips[:, 1]], axis=1)
    t = np.linspace(0, 1, _PIECES + 1)[:, None]
    points = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ controls
    points[:, [0, -1]] = tips
    curves = shapely.simplify(shapely.linestrings(points), _TOLERANCE)
    is_curved = free & (shapely.get_num_points(curves) > 2)
    if land.has_obstacles:
        starts, ends = points[is_curved, :-1].reshape(-1, 2), points[is_curved, 1:].reshape(-1, 2)
        clear = land.passable(starts, ends) & (land.spans(starts, ends) == 0)
        is_curved[is_curved] = clear.reshape(-1, _PIECES).all(axis=1)
    while True:
        lines = np.where(is_curved, curves, streets.lines)
        crossing = shapely.STRtree(lines).query(lines, "crosses")[0]
        if not is_curved[crossing].any():
            return streets.with_columns(lines=lines)
        is_curved[crossing] = False
