"""A raster held only for the tiles near buildings, so that memory follows the town and not its extent.

It is filled window by window. A window is a block of tiles with an overlap, wide enough that what is
worked out on its own tiles owes nothing to its frame.
"""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import CitywrightError
from ...geometry.arrays import Floats, Geometries, Ints, ragged
from ...geometry.raster import Grid
from ...geometry.shapes import bounds_of
from ...io.limits import MOST_STREET_CELLS

TILE = 128
"""Cells along a tile's side."""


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

    def windows(self, side: int, overlap: int) -> list[tuple[Grid, Ints]]:
        """Grids of at most `side` tiles with so many cells to spare, each with the tiles that it owns."""
        blocks = (self.held - self.held.min(axis=0)) // side
        block = np.unique(blocks, axis=0, return_inverse=True)[1].ravel()
        windows = []
        for number in range(block.max() + 1):
            owned = self.held[block == number]
            west, north = self.tiles.to_metres(owned.min(axis=0) - 0.5 - overlap / TILE)
            rows, columns = (np.ptp(owned, axis=0) + 1) * TILE + 2 * overlap
            windows.append((Grid(west, north, self.cell, int(rows), int(columns)), owned))
        return windows

    def write(self, owned: Ints, values: NDArray[Any]) -> None:
        """Keep the values of a window, given without its overlap."""
        rows, columns = (owned - owned.min(axis=0)).T
        tiled = values.reshape(len(values) // TILE, TILE, -1, TILE, *values.shape[2:])
        self._values[self._slots[tuple(owned.T)]] = tiled[rows, :, columns]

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
