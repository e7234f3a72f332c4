"""From a height map to its genes, splitting range blocks where one gene fits badly.

This is fractal image coding on a quadtree. Each range block gets the domain block that fits it
best, and is quartered if even that fits poorly.
"""

import numpy as np

from ...geometry.arrays import Bools, Floats
from ...geometry.raster import Raster
from ...progress import Progress, silent
from .code import MOST_CONTRAST, RATIOS, Code, Genes, mean_free, padded, shrunk, squares
from .decode import Pyramid, details
from .matching import with_domains
from .tidy import flat_cores

ENCODER_VERSION = 1
"""Raise it when a map would get another code than before, so that cached codes are left behind."""
SMALLEST_BLOCK = 2
UNSEEN_ERROR = 1.4
"""Metres by which a cell may be off without changing its count of storeys."""
WALL_ERROR = 0.4
"""The share of the lowest roof by which a cell at a wall may be off: under half, so that no wall moves."""


def encode(heights: Raster, block: int, adaptive: bool, progress: Progress = silent) -> Code:
    """The code of a map in metres, with range blocks of `block` cells, and smaller if `adaptive`."""
    pyramid = pyramid_of(padded(heights.values, block), block)
    rows, columns = np.indices(pyramid[block].shape, np.int64).reshape(2, -1) * block
    pending = Genes(rows, columns, np.full(len(rows), block))
    is_flat = flat_cores(pyramid[1])
    done: list[Genes] = []
    while len(pending):
        progress("Finding the map's likenesses to itself", len(done) / block.bit_length())
        genes, poor = _fitted(pending, pyramid, is_flat)
        poor &= adaptive and genes.sizes[0] > SMALLEST_BLOCK
        done.append(genes.take(~poor))
        pending = quarters(genes.take(poor))
    return Code(Genes.concatenate(done), heights.grid, block)


def pyramid_of(values: Floats, block: int) -> Pyramid:
    """A map with pixels of 1, 2, 4... cells, up to half the side of the largest domain block."""
    pyramid: dict[float, Floats] = {1: values}
    while (pixel := max(pyramid)) < block * max(RATIOS) / 2:
        pyramid[pixel * 2] = shrunk(pyramid[pixel], 2)
    return pyramid


def quarters(genes: Genes) -> Genes:
    """The four quarters of each range block, row by row, with their block's other columns."""
    parts = genes.take(np.repeat(np.arange(len(genes)), 4))
    south, east = np.divmod(np.arange(len(parts)) % 4, 2)
    half = parts.sizes // 2
    return parts.with_columns(
        tops=parts.tops + south * half, lefts=parts.lefts + east * half, sizes=half
    )


def _fitted(ranges: Genes, pyramid: Pyramid, is_flat: Bools) -> tuple[Genes, Bools]:
    """The best gene for each range block of one size, and whether it fits poorly."""
    size = int(ranges.sizes[0])
    blocks = squares(pyramid[1], ranges.tops, ranges.lefts, size)
    bare = Genes(ranges.tops, ranges.lefts, ranges.sizes, blocks.mean(axis=1))
    varied = np.ptp(blocks, axis=1) > 0
    if not varied.any():
        return bare, varied
    genes, blocks = with_domains(bare.take(varied), pyramid), blocks[varied]
    wanted, offered = mean_free(blocks), details(genes.with_columns(contrasts=1), size, pyramid, 1)
    least_squares = (wanted * offered).sum(axis=1) / np.maximum((offered**2).sum(axis=1), 1e-9)
    contrasts = least_squares.clip(0, MOST_CONTRAST)
    errors = np.abs(wanted - offered * contrasts[:, None])
    # Only cells at a wall may be off by more, or ghosts of towers would stand in the streets.
    lowest_roofs = np.where(blocks > 0, blocks, np.inf).min(axis=1, keepdims=True)
    allowed = WALL_ERROR * lowest_roofs * ~squares(is_flat, genes.tops, genes.lefts, size)
    poor = (errors > np.maximum(allowed, UNSEEN_ERROR)).any(axis=1)
    uniform = bare.take(~varied)
    return (
        Genes.concatenate([uniform, genes.with_columns(contrasts=contrasts)]),
        np.concatenate([np.zeros(len(uniform), bool), poor]),
    )
