"""A bridge as a public work: the shortest crossing from the town to a far bank, where it then grows on."""

import numpy as np
import shapely

from ...geometry.arrays import as_xy, denoised, mask_of
from ...geometry.shapes import lines_between
from ..planar_graph import new_segments, segment_lines
from .preferences import Preferences
from .town import BRIDGE_SPACING, GrowingTown

_LONGEST, _STEP, _HEADINGS = 450.0, 25.0, 24
"""Metres of a bridge with its approaches, and between the far ends that are tried; and their directions."""
_STARTS = 16
"""How many of the junctions nearest the water are tried."""
_SETTLERS = 6
"""Settlements that a new bridge draws to its far end, enough for the town to take root there."""
_ELBOW_ROOM = 18.0
"""Metres that a new road and its end keep from other streets."""
_DEARNESS, _REMOTENESS = 3.0, 0.2
"""What a metre over water costs, and a metre from the middle of the town, beside a metre of road."""


def build_bridge(town: GrowingTown, preferences: Preferences, birth: int, width: float) -> bool:
    """Build the cheapest bridge that stands apart from the others. False if none can be built."""
    land = preferences.land
    if not land.waters:
        return False
    segments, water = town.graph.segments, shapely.MultiPolygon(land.waters)
    nodes = np.unique([segments["start"], segments["end"]])
    apart = (abs(nodes[:, None] - np.array(town.bridges)) > BRIDGE_SPACING).all(axis=1)
    away = denoised(shapely.distance(water, shapely.points(as_xy(nodes[apart]))))
    near = nodes[apart][np.argsort(away, kind="stable")[:_STARTS]]
    reaches = np.arange(2 * _STEP, _LONGEST, _STEP)[:, None]
    fan = (reaches * np.exp(2j * np.pi * np.arange(_HEADINGS) / _HEADINGS)).ravel()
    tips = np.hstack([near[:, None] + fan, np.tile(nodes, (len(near), 1))])
    starts, ends = near.repeat(tips.shape[1]), tips.ravel()
    is_new = np.tile(np.arange(tips.shape[1]) < len(fan), len(near))

    shapely.prepare(water)
    usable = (abs(ends - starts) < _LONGEST) & (ends != starts) & land.allows(as_xy(ends))
    usable[usable] = shapely.intersects(
        water, lines_between(*map(as_xy, (starts[usable], ends[usable])))
    )
    usable[usable & is_new] = town.graph.distances(ends[usable & is_new]) > 2 * _ELBOW_ROOM
    starts, ends = starts[usable], ends[usable]
    # All but its two ends must be clear of the streets.
    inward = 2 * _ELBOW_ROOM * (ends - starts) / abs(ends - starts)
    middles = lines_between(as_xy(starts + inward), as_xy(ends - inward))
    streets = shapely.STRtree(segment_lines(segments))
    usable = ~mask_of(streets.query(middles, "dwithin", _ELBOW_ROOM)[0], len(starts))
    whole = lines_between(as_xy(starts), as_xy(ends))
    usable[streets.query(whole, "crosses")[0]] = False
    usable &= (abs((starts + ends)[:, None] / 2 - np.array(town.bridges)) > BRIDGE_SPACING).all(
        axis=1
    )
    starts, ends, whole = starts[usable], ends[usable], whole[usable]

    spans = land.spans(as_xy(starts), as_xy(ends))
    costs = abs(ends - starts) + _DEARNESS * spans + _REMOTENESS * abs(starts - nodes.mean())
    for best in np.argsort(denoised(costs), kind="stable"):
        start, end = starts[[best]], ends[[best]]
        if land.passable(as_xy(start), as_xy(end))[0] and _crosses(whole[best], water):
            town.graph.add_segments(new_segments(start, end, birth, width))
            town.bridges.append(complex((start + end)[0] / 2))
            town.junctions += 1
            preferences.bridgeheads += [complex(end[0])] * _SETTLERS
            return True
    return False


def _crosses(line: shapely.LineString, water: shapely.Geometry) -> bool:
    """Whether it goes to another bank, and does not just cut a bend or a bay of its own."""
    around = line.centroid.buffer(max(line.length, _LONGEST / 2))
    banks = shapely.get_parts(around.difference(water))
    return not shapely.covers(banks, line.boundary).any()
