"""A raster held only for the tiles near buildings, so that memory follows the town and not its extent.

It is filled window by window. A window is a block of tiles with an overlap, wide enough that what is
worked out on its own tiles owes nothing to its frame.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import CitywrightError
from ...geometry.arrays import Bools, Floats, Geometries, Ints, groups_of, pair_keys, ragged
from ...geometry.raster import Grid
from ...geometry.shapes import Bounds, bounds_of, overlap_of, widened
from ...io.limits import MOST_STREET_CELLS

TILE = 128
"""Cells along a tile's side."""


@dataclass(frozen=True, eq=False)
class MapWindow:
    """A grid to work on, and the tiles (T, 2) whose values are taken from it."""

    grid: Grid
    owned: Ints
    corner: Ints
    """The row and column of its first cell in the whole map."""

    def owns(self, cells: Ints) -> Bools:
        """Which cells (C, 2) of the whole map lie in the box of its own tiles."""
        tiles = cells // TILE
        return np.asarray(
            ((tiles >= self.owned.min(axis=0)) & (tiles <= self.owned.max(axis=0))).all(axis=1)
        )


class SparseMap:
    """Values for the cells within `reach` metres of an outline, and `elsewhere` for all others."""

    def __init__(
        self, outlines: Geometries, cell: float, reach: float, elsewhere: NDArray[Any]
    ) -> None:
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
        self._values = np.full((len(held) + 1, TILE, TILE, *elsewhere.shape), elsewhere)

    def windows(self, side: int, overlap: int, within: Bounds) -> list[MapWindow]:
        """Blocks of at most `side` tiles, with so many cells to spare, cut to a box of whole cells."""
        blocks = (self.held - self.held.min(axis=0)) // side
        windows = []
        for rows in groups_of(pair_keys(blocks[:, 0], blocks[:, 1], self.tiles.columns)):
            owned = self.held[rows]
            west, north = self.tiles.to_metres(owned.min(axis=0) - 0.5)
            east, south = self.tiles.to_metres(owned.max(axis=0) + 0.5)
            box = widened((west, south, east, north), overlap * self.cell)
            west, south, east, north = overlap_of(box, within)
            tips = np.rint(self.cells_of(np.array([(west, north), (east, south)]))).astype(np.int64)
            grid = Grid(west, north, self.cell, *map(int, tips[:, 1] - tips[:, 0]))
            windows.append(MapWindow(grid, owned, tips[:, 0]))
        return windows

    def write(self, window: MapWindow, values: NDArray[Any]) -> None:
        """Keep the values of a window's own tiles."""
        for tile in window.owned:
            first = tile * TILE - window.corner
            part = values[tuple(slice(max(at, 0), max(at + TILE, 0)) for at in first)]
            top, left = np.maximum(-first, 0)
            slot = self._slots[tuple(tile)]
            self._values[slot, top : top + part.shape[0], left : left + part.shape[1]] = part

    def cells_of(self, points: Floats) -> tuple[Floats, Floats]:
        """Rows and columns of points (..., 2), counted from the edges of the first cell."""
        rows = (self.tiles.north - points[..., 1]) / self.cell
        return rows, (points[..., 0] - self.tiles.west) / self.cell

    def read(self, rows: Floats | Ints, columns: Floats | Ints) -> NDArray[Any]:
        """The values of cells, whose rows and columns are broadcast together."""
        down = rows.astype(np.intp).clip(0, self.tiles.rows * TILE - 1)
        across = columns.astype(np.intp).clip(0, self.tiles.columns * TILE - 1)
        slots = self._slots.take(down // TILE * self.tiles.columns + across // TILE)
        within = (down & TILE - 1) * TILE + (across & TILE - 1)
        flat = self._values.reshape(-1, *self._values.shape[3:])
        return np.asarray(flat.take(slots.astype(np.intp) * TILE**2 + within, axis=0))
