"""How much room there is at any point, held only for the tiles near buildings.

This is a sparse distance field. It gives the clearance at points and along streets, and sight lines
by sphere tracing.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...errors import CitywrightError
from ...geometry.arrays import Floats, Geometries, Ints, in_batches, ragged
from ...geometry.graph import StreetGraph
from ...geometry.raster import Grid
from ...geometry.shapes import bounds_of
from ...io.limits import MOST_STREET_CELLS

TILE = 128
"""Cells along a tile's side."""
WINDOW_TILES = 16
"""Tiles along a window's side. A window of 2,048 cells takes about 200 MB to thin."""
FARTHEST = 60.0
"""Metres past which clearance is not told apart."""
WALL_SPACING = 4.0
"""Metres between the points that stand for a wall or a street when clearance is averaged."""
_STEP = FARTHEST / 255


class ClearanceMap:
    """Metres to the nearest wall or water, in tiles: memory follows the town, not its extent."""

    def __init__(self, outlines: Geometries, cell: float, reach: float) -> None:
        self.cell = cell
        self.tiles = Grid.covering(bounds_of(outlines, reach + TILE * cell), TILE * cell)
        boxes = shapely.bounds(outlines) + reach * np.array([-1, -1, 1, 1])
        first = np.rint(self.tiles.to_cells(boxes[:, [0, 3]])).astype(np.int64)
        spans = np.rint(self.tiles.to_cells(boxes[:, [2, 1]])).astype(np.int64) - first + 1
        box, place = ragged(spans.prod(axis=1))
        rows, columns = (first[box] + np.column_stack(np.divmod(place, spans[box, 1]))).T
        held = np.unique(rows * self.tiles.columns + columns)
        if len(held) * TILE**2 > MOST_STREET_CELLS:
            raise CitywrightError(
                f"streets.resolution: {len(held) * (TILE * cell / 1000) ** 2:,.0f} km² of town in cells "
                f"of {cell:g} m is over the limit of {MOST_STREET_CELLS:,} cells; raise it, "
                "set source.crop, or check source.metres_per_pixel"
            )
        self.held = np.column_stack(np.divmod(held, self.tiles.columns))
        # Slot 0 stands for every tile of open country.
        self._slots = np.zeros(self.tiles.shape, np.int32)
        self._slots[tuple(self.held.T)] = 1 + np.arange(len(held))
        self._values = np.full((len(held) + 1, TILE, TILE), 255, np.uint8)

    def windows(self, overlap: int) -> list[tuple[Grid, Ints]]:
        """Grids that cover the tiles with so many cells to spare, each with the tiles that it owns."""
        block = np.unique(self.held // WINDOW_TILES, axis=0, return_inverse=True)[1].ravel()
        windows = []
        for number in range(block.max() + 1):
            owned = self.held[block == number]
            west, north = self.tiles.to_metres(owned.min(axis=0) - 0.5 - overlap / TILE)
            rows, columns = (np.ptp(owned, axis=0) + 1) * TILE + 2 * overlap
            windows.append((Grid(west, north, self.cell, int(rows), int(columns)), owned))
        return windows

    def store(self, owned: Ints, metres: Floats) -> None:
        """Keep the clearance of a window, given without its overlap."""
        steps = np.rint(np.clip(metres, 0, FARTHEST) / _STEP).astype(np.uint8)
        rows, columns = (owned - owned.min(axis=0)).T
        tiled = steps.reshape(len(steps) // TILE, TILE, -1, TILE)
        self._values[self._slots[tuple(owned.T)]] = tiled[rows, :, columns]

    def at(self, points: Floats) -> Floats:
        """The clearance at points (..., 2), to about half a cell."""
        return in_batches(self._at, points.reshape(-1, 2)).reshape(points.shape[:-1])

    def _at(self, points: Floats) -> Floats:
        rows = ((self.tiles.north - points[:, 1]) / self.cell).astype(np.intp)
        columns = ((points[:, 0] - self.tiles.west) / self.cell).astype(np.intp)
        rows = rows.clip(0, self.tiles.rows * TILE - 1)
        columns = columns.clip(0, self.tiles.columns * TILE - 1)
        slots = self._slots.take(rows // TILE * self.tiles.columns + columns // TILE)
        within = (rows & TILE - 1) * TILE + (columns & TILE - 1)
        return np.asarray(self._values.take(slots.astype(np.intp) * TILE**2 + within) * _STEP)

    def measure(self, streets: StreetGraph) -> StreetGraph:
        """The streets with their clearance as the map has it."""
        points, edge = stations(streets.lines, 2 * self.cell)
        return with_clearance(streets, self.at(points), edge)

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
    # Widths rest on the least clearance, so that one is exact.
    edge, outline = shapely.STRtree(outlines).query(
        streets.lines, "dwithin", measured.least_clearance
    )
    least = measured.least_clearance.copy()
    np.minimum.at(least, edge, shapely.distance(streets.lines[edge], outlines[outline]))
    return measured.with_columns(least_clearance=least)


def _wall_stations(outlines: Geometries) -> Floats:
    return np.asarray(
        shapely.get_coordinates(shapely.segmentize(shapely.boundary(outlines), WALL_SPACING))
    )


def stations(lines: Geometries, spacing: float) -> tuple[Floats, Ints]:
    """The lines' corners with points between, at most `spacing` apart, and each one's line."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, spacing), return_index=True)
    return points, line
