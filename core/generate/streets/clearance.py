"""How much room there is at any point, held only for the tiles near buildings.

This is a sparse distance field. It gives the clearance at points and along streets, and sight lines
by sphere tracing.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, Ints, in_batches
from ...geometry.graph import StreetGraph
from .sparse_map import MapWindow, SparseMap

FARTHEST = 60.0
"""Metres past which clearance is not told apart."""
WALL_SPACING = 4.0
"""Metres between the points that stand for a wall or a street when clearance is averaged."""
_STEP = FARTHEST / 255


class ClearanceMap(SparseMap):
    """Metres to the nearest wall, water or railway."""

    def __init__(self, outlines: Geometries, cell: float, reach: float) -> None:
        super().__init__(outlines, cell, reach, np.array(255, np.uint8))

    def store(self, window: MapWindow, metres: Floats) -> None:
        """Keep the clearance of a window."""
        self.write(window, np.rint(np.clip(metres, 0, FARTHEST) / _STEP).astype(np.uint8))

    def at(self, points: Floats) -> Floats:
        """The clearance at points (..., 2), to about half a cell."""
        steps = in_batches(lambda some: self.read(*self.cells_of(some)), points.reshape(-1, 2))
        return np.asarray(steps.reshape(points.shape[:-1]) * _STEP)

    def measure(self, streets: StreetGraph) -> StreetGraph:
        """The streets with their clearance as the map has it."""
        points, edge = stations(streets.lines, 2 * self.cell)
        return with_clearance(streets, self.at(points), edge)

    def made_exact(self, streets: StreetGraph, outlines: Geometries) -> StreetGraph:
        """Measured streets with their least clearance from the outlines, since widths rest on it."""
        # Only the map knows the water, which a quay keeps out of as well.
        least = np.where(streets.levels > 0, FARTHEST, streets.least_clearance + self.cell)
        return _with_exact_least(streets, least, outlines)

    def sight(self, points: Floats, headings: Floats, radius: Floats, limit: float) -> Floats:
        """How far balls of the given radii roll from points (P, 2) before they meet a wall."""
        rolled = np.zeros(len(points))
        rolling = np.arange(len(points))
        while len(rolling):
            here = points[rolling] + rolled[rolling, None] * headings[rolling]
            spare = self.at(here) - radius[rolling]
            # A least stride keeps a ball that grazes a long wall from creeping along it.
            rolled[rolling] += np.where(spare > 0, np.maximum(spare, 3 * self.cell), 0)
            rolling = rolling[(spare > 0) & (rolled[rolling] < limit)]
        return np.minimum(rolled, limit)


def with_clearance(streets: StreetGraph, room: Floats, edge: Ints) -> StreetGraph:
    """The streets with the least, mean and greatest of the clearances sampled on each, in order."""
    firsts = np.searchsorted(edge, np.arange(len(streets)))
    return streets.with_columns(
        least_clearance=np.minimum.reduceat(room, firsts),
        mean_clearance=np.add.reduceat(room, firsts) / np.bincount(edge),
        greatest_clearance=np.maximum.reduceat(room, firsts),
    )


def measure_clearance(streets: StreetGraph, outlines: Geometries) -> StreetGraph:
    """The streets with their clearance from the outlines themselves, needing no raster."""
    if not len(streets) or not len(outlines):
        return streets
    walls = KDTree(in_batches(_wall_stations, outlines), balanced_tree=False)
    points, edge = stations(streets.lines, WALL_SPACING)
    room = np.minimum(walls.query(points, distance_upper_bound=FARTHEST)[0], FARTHEST)
    measured = with_clearance(streets, room, edge)
    return _with_exact_least(measured, measured.least_clearance, outlines)


def _with_exact_least(streets: StreetGraph, most: Floats, outlines: Geometries) -> StreetGraph:
    """The streets with the exact distance to the nearest outline, where that is under `most`."""
    edge, outline = shapely.STRtree(outlines).query(streets.lines, "dwithin", most)
    least = most.copy()
    np.minimum.at(least, edge, shapely.distance(streets.lines[edge], outlines[outline]))
    return streets.with_columns(least_clearance=least)


def _wall_stations(outlines: Geometries) -> Floats:
    return np.asarray(
        shapely.get_coordinates(shapely.segmentize(shapely.boundary(outlines), WALL_SPACING))
    )


def stations(lines: Geometries, spacing: float) -> tuple[Floats, Ints]:
    """The lines' corners with points between, at most `spacing` apart, and each one's line."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, spacing), return_index=True)
    return points, line
