"""Pedestrian crossings where a map has them."""

from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, mask_of
from ...geometry.graph import StreetClass
from .network import Network
from .outlines import CROSSING_ROOM
from .plan import RoadPlan

CROSSING_LENGTH, CROSSING_SETBACK = 3.0, 0.3
"""Metres along its road that a crossing takes, and that it keeps from its junction."""
_ON_THE_ROAD = 2.0
"""Metres from a centre line, whose bends have been eased since it was mapped."""
_AT_JUNCTION = 2 * CROSSING_ROOM
"""A crossing within these metres of a junction's edge is that junction's own."""


def with_mapped_crossings(plan: RoadPlan, points: Geometries) -> tuple[RoadPlan, Geometries]:
    """The plan with the crossings that are at junctions, and the points of those between junctions."""
    roads = plan.network.roads
    point, edge, along = on_roads(plan.network, points)
    is_far_end = along > roads.lengths[edge] / 2
    arm, out = 2 * edge + is_far_end, np.where(is_far_end, roads.lengths[edge] - along, along)
    at_junction = roads.degrees[roads.ends.ravel()[arm]] > 2
    at_junction &= out < plan.junctions.setbacks[arm] + _AT_JUNCTION
    room = roads.lengths - plan.junctions.setbacks.reshape(-1, 2).sum(axis=1)
    arms = arm[at_junction & (room[edge] > 2 * CROSSING_ROOM + 2)]
    crossings = plan.crossings | mask_of(arms, len(plan.crossings))
    order = np.lexsort((along, edge))
    repeats = order[1:][(np.diff(edge[order]) == 0) & (np.diff(along[order]) < CROSSING_ROOM)]
    between = ~at_junction & ~mask_of(repeats, len(edge))
    return replace(plan, crossings=crossings), points[point[between]]


def on_roads(network: Network, points: Geometries) -> tuple[Ints, Ints, Floats]:
    """The points that lie on a street, that street, and the metres along it."""
    roads = network.roads
    streets = np.flatnonzero(
        (roads.classes > StreetClass.LANE) & (roads.classes < StreetClass.MOTORWAY)
    )
    point, street = shapely.STRtree(roads.lines[streets]).query_nearest(
        points, max_distance=_ON_THE_ROAD, all_matches=False
    )
    edge = streets[street]
    return point, edge, shapely.line_locate_point(roads.lines[edge], points[point])
