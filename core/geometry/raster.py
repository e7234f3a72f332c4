"""Values on a grid of square cells, north up, and drawing polygons onto it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..errors import CitywrightError
from .arrays import Floats, Geometries, Ints, pair_keys, ragged
from .shapes import Bounds, walls_of

MOST_CELLS = 400_000_000
"""20 km by 20 km at 1 m, and 1.6 GB as float32."""


@dataclass(frozen=True)
class Grid:
    """Where a raster lies. Row 0 is the northmost; `west` and `north` are its outer edges."""

    west: float
    north: float
    cell: float
    rows: int
    columns: int

    def __post_init__(self) -> None:
        if self.rows * self.columns > MOST_CELLS:
            raise CitywrightError(
                f"a map of {self.columns:,} by {self.rows:,} cells of {self.cell:g} m is over the "
                f"limit of {MOST_CELLS:,} cells; crop the source or choose larger cells"
            )

    @classmethod
    def covering(cls, bounds: Bounds, cell: float) -> Grid:
        """The smallest grid over the bounds whose lines fall on whole multiples of the cell."""
        west, south = (math.floor(edge / cell) for edge in bounds[:2])
        east, north = (math.ceil(edge / cell) for edge in bounds[2:])
        return cls(west * cell, north * cell, cell, max(north - south, 1), max(east - west, 1))

    @classmethod
    def centred(cls, shape: tuple[int, ...], cell: float) -> Grid:
        """A grid of the given rows and columns about the origin."""
        rows, columns = shape
        return cls(-columns * cell / 2, rows * cell / 2, cell, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.rows, self.columns

    @property
    def bounds(self) -> Bounds:
        """The outer edges."""
        south, east = self.north - self.rows * self.cell, self.west + self.columns * self.cell
        return self.west, south, east, self.north

    def to_cells(self, points: Floats) -> Floats:
        """Row and column (..., 2) of points in metres; whole numbers are the cells' centres."""
        from_corner = np.stack([self.north - points[..., 1], points[..., 0] - self.west], axis=-1)
        return np.asarray(from_corner / self.cell - 0.5)

    def to_metres(self, cells: Floats | Ints) -> Floats:
        """East and north (..., 2) of rows and columns."""
        from_corner = (cells + 0.5) * self.cell
        return np.stack(
            [self.west + from_corner[..., 1], self.north - from_corner[..., 0]], axis=-1
        )


@dataclass(frozen=True, eq=False)
class Raster:
    """A value for each cell of a grid."""

    values: Floats
    grid: Grid

    def sample(self, points: Floats) -> Floats:
        """Values at points (P, 2), blended between cells and continued level past the edges."""
        cells = self.grid.to_cells(points).T
        return np.asarray(
            ndimage.map_coordinates(self.values, cells, float, order=1, mode="nearest")
        )

    def window(self, bounds: Bounds) -> Raster:
        """The cells that `sample` needs for the points within a box."""
        grid = self.grid
        corners = grid.to_cells(np.array([(bounds[0], bounds[3]), (bounds[2], bounds[1])]))
        first, last = np.add(np.floor(corners), [[0], [1]]).clip(0, np.subtract(grid.shape, 1))
        (top, left), (bottom, right) = map(int, first), map(int, last + 1)
        west, north = grid.west + left * grid.cell, grid.north - top * grid.cell
        return Raster(
            self.values[top:bottom, left:right],
            Grid(west, north, grid.cell, bottom - top, right - left),
        )


def covered_cells(outlines: Geometries, grid: Grid) -> tuple[Ints, Ints]:
    """Each cell whose centre lies in an outline, as an index into the flat grid, and that outline."""
    starts, ends, outline = walls_of(outlines)
    starts, ends = grid.to_cells(starts), grid.to_cells(ends)
    rows = np.ceil(np.sort([starts[:, 0], ends[:, 0]], axis=0)).clip(0, grid.rows).astype(np.int64)
    wall, step = ragged(rows[1] - rows[0])
    row = rows[0][wall] + step
    run = (ends - starts)[wall]
    crossing = starts[wall, 1] + (row - starts[wall, 0]) * run[:, 1] / run[:, 0]
    # Along a row, an outline's crossings alternate between entering and leaving it.
    column = np.ceil(crossing).clip(0, grid.columns).astype(np.int64)
    # One plain sort of whole numbers is several times quicker than sorting by three keys.
    keys = np.sort(pair_keys(pair_keys(outline[wall], row, grid.rows), column, grid.columns + 1))
    line, enter = np.divmod(keys[::2], grid.columns + 1)
    owner, row = np.divmod(line, grid.rows)
    span, place = ragged(keys[1::2] - keys[::2])
    return (row * grid.columns + enter)[span] + place, owner[span]


def rasterise(outlines: Geometries, grid: Grid, values: Floats | float = 1.0) -> Raster:
    """Draw the outlines with their values on ground of 0, as float32. The highest value shows."""
    cells, outline = covered_cells(outlines, grid)
    drawn = np.zeros(grid.rows * grid.columns, np.float32)
    np.maximum.at(drawn, cells, np.broadcast_to(values, len(outlines)).astype(np.float32)[outline])
    return Raster(drawn.reshape(grid.shape), grid)
