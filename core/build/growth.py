"""When each place of a town comes to be, for an animation of its growth.

Streets come one after another. Those that a generator grew come in the order of their births. Among
streets of one birth, and so in any town from a map, the order is that of the travel time from the
middle of the town, with wide streets the quicker, which sends main roads out ahead of the lanes between
them. Every other place follows its nearest street, later the further from it.
"""

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse import coo_array, csgraph

from ..city.city import City
from ..geometry.arrays import Floats, Ints, greatest
from ..geometry.graph import StreetGraph
from ..geometry.raster import Grid
from ..geometry.shapes import centres_of, points_along
from .growth_map import FARTHEST, STREETS_SHARE, GrowthMap

MOST_CELLS_ACROSS, FINEST_CELL = 1024, 2.0
"""The map is stored in the .blend. A cell of 2 m tells a lane from the one beside it."""
MARGIN = 100.0
"""Metres of the map beyond the town."""
JUNCTION_REACH = 0.8
"""How far a junction reaches from its node, in widths of its widest street."""


def growth_map(city: City) -> GrowthMap:
    """The map of a city."""
    if city.is_empty:
        return GrowthMap(0, 0, FINEST_CELL, np.zeros((1, 1)), np.zeros((1, 1), np.uint8))
    bounds = city.bounds(MARGIN)
    across = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    grid = Grid.covering(bounds, max(FINEST_CELL, across / MOST_CELLS_ACROSS))
    points, times, junctions = _seeds(city, grid.cell / 2)
    nearest, distances = _nearest(grid, points)
    streets = times[nearest]
    if len(junctions):
        # A junction comes whole with its first street, or that street would have a gap in it.
        nearest, reaches = _nearest(grid, city.streets.nodes)
        widths = greatest(city.streets.ends.ravel(), city.streets.widths.repeat(2), len(junctions))
        streets = np.where(reaches <= JUNCTION_REACH * widths[nearest], junctions[nearest], streets)
    streets, metres = STREETS_SHARE * streets, np.minimum(distances, FARTHEST)
    return GrowthMap(
        grid.west, grid.north, grid.cell, streets.astype(np.float16), metres.astype(np.uint8)
    )


def street_order(streets: StreetGraph, middle: Floats, *, is_from_middle: bool = False) -> Ints:
    """The edges as they come. In a town that `is_from_middle`, none comes before the way to it."""
    count, from_middle = len(streets.nodes), np.hypot(*(streets.nodes - middle).T)
    costs = np.maximum(streets.lengths, 0.01) / np.sqrt(np.maximum(streets.widths, 1))
    # One more node, with a way across the fields to every other, reaches streets that join no other.
    first = np.concatenate([streets.ends[:, 0], np.full(count, count)])
    second = np.concatenate([streets.ends[:, 1], np.arange(count)])
    fields = from_middle - from_middle.min() + 0.01
    ways = coo_array((np.concatenate([costs, fields]), (first, second)), shape=(count + 1,) * 2)
    reached, previous = csgraph.dijkstra(
        ways.tocsr(), directed=False, indices=count, return_predecessors=True
    )
    births = streets.births
    if is_from_middle:
        needed = _least_at_nodes(streets, births).tolist()
        for node in np.argsort(-reached[:count], kind="stable").tolist():
            if (parent := previous[node]) < count:
                needed[parent] = min(needed[parent], needed[node])
        is_onward = previous[streets.ends] == streets.ends[:, ::-1]
        births = np.where(is_onward, np.array(needed)[streets.ends], births[:, None]).min(axis=1)
    return np.asarray(np.lexsort([reached[streets.ends].min(axis=1).round(6), births]))


def _least_at_nodes(streets: StreetGraph, values: Floats | Ints) -> Floats:
    return -greatest(streets.ends.ravel(), -values.repeat(2), len(streets.nodes))


def _nearest(grid: Grid, points: Floats) -> tuple[Ints, Floats]:
    """For each cell, the nearest of the points, and the metres to it."""
    owners = np.full(grid.shape, -1, np.int64)
    owners[tuple(np.rint(grid.to_cells(points)).astype(np.int64).T)] = np.arange(len(points))
    distances, cells = ndimage.distance_transform_edt(owners < 0, return_indices=True)
    return owners[tuple(cells)], distances * grid.cell


def _seeds(city: City, spacing: float) -> tuple[Floats, Floats, Floats]:
    """Points along the streets, or else the buildings' middles; their times from 0 to 1; and the nodes'."""
    streets, outlines = city.streets, city.buildings.outlines
    middle = np.median(centres_of(outlines) if len(outlines) else streets.nodes, axis=0)
    if not len(streets):
        points = centres_of(outlines)
        ranks = np.argsort(np.argsort(np.hypot(*(points - middle).T), kind="stable"))
        return points, ranks / len(points), np.empty(0)
    # An L-system dates a street by its last piece, which may be younger than its side streets.
    is_ruled = city.settings is not None and city.settings.streets.method == "lsystem"
    order, times = street_order(streets, middle, is_from_middle=is_ruled), np.empty(len(streets))
    lengths = shapely.length(streets.lines[order])
    # By the square root of what is built, the edge of a round town moves at a steady pace.
    times[order] = np.sqrt((np.cumsum(lengths) - lengths) / lengths.sum())
    points, edges = points_along(streets.lines, spacing)
    return points, times[edges], _least_at_nodes(streets, times)
