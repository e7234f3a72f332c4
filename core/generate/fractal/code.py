"""A height map as a local iterated function system: each block is a shrunken copy of a larger one.

This is Jacquin's (1992) fractal block coding. Range blocks tile the map, and each names a domain
block, an isometry, a contrast and a mean. The map is the fixed point, or attractor, of applying
them all.
"""

from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.raster import Grid
from ...geometry.table import Table, column

MOST_CELLS = 40_000_000
"""Of one height map, which keeps breeding within about 3 GB. A wider city gets coarser cells."""
FINEST_CELL = 0.1
"""Metres."""
BLOCKS = (4, 8, 16, 32, 64)
RATIOS = (2, 4)
"""How many times wider than its range block a domain block may be."""
ISOMETRIES = 8
MOST_CONTRAST = 0.99
"""Under 1, so that every gene contracts."""

Cell = TypeVar("Cell", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Genes(Table):
    """One row for each range block: its mean, plus its contrast times a mean-free domain block.

    Places and sizes are in cells. Sizes are powers of two, and a range block lies on a multiple of its
    size. A domain block lies on a multiple of half its own, which is what makes decoding exact.
    """

    tops: Ints = column([], np.int64)
    lefts: Ints = column(0, np.int64)
    sizes: Ints = column(0, np.int64)
    means: Floats = column(0.0, np.float32)
    contrasts: Floats = column(0.0, np.float32)
    """0 for a uniform block, whose domain means nothing."""
    domain_tops: Ints = column(0, np.int64)
    domain_lefts: Ints = column(0, np.int64)
    ratios: Ints = column(RATIOS[0], np.int64)
    isometries: Ints = column(0, np.int64)

    def read(self, values: Floats | Ints | Bools) -> Floats:
        """A map's value at the middle of each range block; the map's last cells stand for the margin."""
        rows = np.minimum(self.tops + self.sizes // 2, values.shape[0] - 1)
        columns = np.minimum(self.lefts + self.sizes // 2, values.shape[1] - 1)
        return np.asarray(values[rows, columns])


@dataclass(frozen=True, eq=False)
class Code:
    """The genes of one height map."""

    genes: Genes
    grid: Grid
    block: int
    """The side of the largest range blocks, in cells."""

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns that the genes tile: the grid's, and a margin to the south and east."""
        return padded_shape(self.grid.shape, self.block)


def padded_shape(shape: tuple[int, ...], block: int) -> tuple[int, int]:
    """The least shape around a map that holds the largest domain block, and whole halves of it."""
    step = block * max(RATIOS) // 2
    rows, columns = (max(-(-side // step), 2) * step for side in shape)
    return rows, columns


def padded(values: Floats | Bools, block: int) -> Floats:
    """The map as float32, with the margin of open ground that its code has."""
    result = np.zeros(padded_shape(values.shape, block), np.float32)
    result[: values.shape[0], : values.shape[1]] = values
    return result


def shrunk(values: Floats, factor: int) -> Floats:
    """The mean of each square of `factor` cells, which is a power of two."""
    while factor > 1:
        pairs = values[::2] + values[1::2]
        values, factor = (pairs[:, ::2] + pairs[:, 1::2]) / 4, factor // 2
    return values


def squares(values: NDArray[Cell], rows: Ints, columns: Ints, side: int) -> NDArray[Cell]:
    """The cells (N, side²) of the squares with these north-west corners."""
    return sliding_window_view(values, (side, side))[rows, columns].reshape(-1, side * side)


def mean_free(blocks: Floats) -> Floats:
    """Flat blocks less their own means."""
    return np.asarray(blocks - blocks.mean(axis=1, keepdims=True))


@cache
def isometry_orders(side: int) -> Ints:
    """For each of a square's isometries, the cell that each cell is taken from (8, side²)."""
    cells = np.arange(side * side).reshape(side, side)
    return np.array(
        [np.rot90(face, turns).ravel() for face in (cells, cells.T) for turns in range(4)]
    )


def turned(blocks: Floats, isometries: Ints) -> Floats:
    """Flat square blocks, each under its isometry."""
    result = np.empty_like(blocks)
    for isometry, order in enumerate(isometry_orders(round(blocks.shape[1] ** 0.5))):
        chosen = isometries == isometry
        result[chosen] = blocks[chosen][:, order]
    return result
