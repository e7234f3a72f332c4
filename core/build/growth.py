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
from ..geometry.arrays import Floats, Ints
from ..geometry.graph import StreetGraph
from ..geometry.raster import Grid
from ..geometry.shapes import centres_of, points_along
from .growth_map import FARTHEST, STREETS_SHARE, GrowthMap

MOST_CELLS_ACROSS, FINEST_CELL = 1024, 2.0
"""The map is stored in the .blend. A cell of 2 m tells a lane from the one beside it."""
MARGIN = 100.0
"""Metres of the map beyond the town."""


def growth_map(city: City) -> GrowthMap:
    """The map of a city."""
    if city.is_empty:
        return GrowthMap(0, 0, FINEST_CELL, np.zeros((1, 1)), np.zeros((1, 1), np.uint8))
    bounds = city.bounds(MARGIN)
    across = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    grid = Grid.covering(bounds, max(FINEST_CELL, across / MOST_CELLS_ACROSS))
    points, times = _seeds(city, grid.cell / 2)
    seeded = np.full(grid.shape, np.inf)
    cells = np.rint(grid.to_cells(points)).astype(np.int64)
    np.minimum.at(seeded, tuple(cells.T), STREETS_SHARE * times)
    distances, nearest = ndimage.distance_transform_edt(np.isinf(seeded), return_indices=True)
    streets, metres = seeded[tuple(nearest)], np.minimum(distances * grid.cell, FARTHEST)
    return GrowthMap(
        grid.west, grid.north, grid.cell, streets.astype(np.float16), metres.astype(np.uint8)
    )


def street_order(streets: StreetGraph, middle: Floats) -> Ints:
    """The edges in the order in which they come."""
    count, from_middle = len(streets.nodes), np.hypot(*(streets.nodes - middle).T)
    costs = np.maximum(streets.lengths, 0.01) / np.sqrt(np.maximum(streets.widths, 1))
    # One more node, with a way across the fields to every other, reaches streets that join no other.
    first = np.concatenate([streets.ends[:, 0], np.full(count, count)])
    second = np.concatenate([streets.ends[:, 1], np.arange(count)])
    fields = from_middle - from_middle.min() + 0.01
    ways = coo_array((np.concatenate([costs, fields]), (first, second)), shape=(count + 1,) * 2)
    reached = csgraph.dijkstra(ways.tocsr(), directed=False, indices=count)
    return np.lexsort([reached[streets.ends].min(axis=1).round(6), streets.births])


def _seeds(city: City, spacing: float) -> tuple[Floats, Floats]:
    """Points along the streets, or without any the buildings' middles, with their times from 0 to 1."""
    streets, outlines = city.streets, city.buildings.outlines
    middle = np.median(centres_of(outlines) if len(outlines) else streets.nodes, axis=0)
    if not len(streets):
        points = centres_of(outlines)
        ranks = np.argsort(np.argsort(np.hypot(*(points - middle).T), kind="stable"))
        return points, ranks / len(points)
    order, times = street_order(streets, middle), np.empty(len(streets))
    lengths = shapely.length(streets.lines[order])
    # By the square root of what is built, the edge of a round town moves at a steady pace.
    times[order] = np.sqrt((np.cumsum(lengths) - lengths) / lengths.sum())
    points, edges = points_along(streets.lines, spacing)
    return points, times[edges]
