"""The way between two points, for a walker and by wide streets (Marsault, 5.2.1)."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Floats, objects
from ...geometry.graph import PRECISION, StreetGraph
from .ants import RoutingGraph, valuation, whole_costs

SQUEEZE_TOLL = 1000.0
"""How many times dearer a gap under the threshold is, so that it serves only if nothing else does."""


@dataclass(frozen=True)
class Routes:
    """Two lines along the streets, from the place nearest the start to that nearest the end."""

    walker: shapely.LineString
    """The shortest."""
    wide: shapely.LineString
    """The cheapest under the valuation V2."""


def find_routes(
    streets: StreetGraph, start: tuple[float, float], end: tuple[float, float], settings: Settings
) -> Routes:
    """Both routes between two points, given in metres east and north."""
    if not len(streets):
        raise CitywrightError("route: the city has no streets; build it with a streets.method")
    if not np.isfinite([start, end]).all():
        raise CitywrightError("route: a point is not a number; give metres east and north")
    streets = _with_node_near(_with_node_near(streets, start), end)
    first, last = (int(np.hypot(*(streets.nodes - point).T).argmin()) for point in (start, end))
    if first == last:
        raise CitywrightError("route: both points are at one place on the streets; move them apart")
    tolls = np.where(2 * streets.least_clearance < settings.streets.narrowest, SQUEEZE_TOLL, 1)
    by_width = tolls * valuation(streets, settings.streets.width_preference)
    return Routes(
        *(_walk(streets, c, first, last) for c in (whole_costs(streets.lengths), by_width))
    )


def _with_node_near(streets: StreetGraph, point: tuple[float, float]) -> StreetGraph:
    """The streets with the nearest edge cut at its nearest place."""
    edge = int(shapely.distance(streets.lines, shapely.Point(point)).argmin())
    line = streets.lines[edge]
    along = line.project(shapely.Point(point))
    if not PRECISION < along < line.length - PRECISION:
        return streets
    before, after = substring(line, 0, along).coords, substring(line, along, line.length).coords
    halves = [line.coords[0], *before[1:]], [before[-1], *after[1:-1], line.coords[-1]]
    cut = streets.take(np.array([edge, edge])).with_columns(
        lines=objects(map(shapely.LineString, halves))
    )
    return StreetGraph.concatenate([streets.take(np.arange(len(streets)) != edge), cut])


def _walk(streets: StreetGraph, costs: Floats, first: int, last: int) -> shapely.LineString:
    forest = RoutingGraph(streets, costs).spread(np.array([last]))
    if np.isinf(forest.costs[first]):
        raise CitywrightError("route: no street joins the two points; move one to the same network")
    points, node = [streets.nodes[[first]]], first
    while node != last:
        edge = forest.edges[node]
        corners = shapely.get_coordinates(streets.lines[edge])
        points.append(corners[1:] if streets.ends[edge, 0] == node else corners[-2::-1])
        node = forest.parents[node]
    return shapely.LineString(np.concatenate(points))
