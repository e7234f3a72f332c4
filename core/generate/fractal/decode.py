"""From genes to their attractor, at any scale.

This is hierarchical decoding. Each scale depends on coarser ones alone, so one pass up a pyramid
lands where iterating the code would. It takes a code and a scale, and gives a height map.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.raster import Grid, Raster
from .code import RATIOS, Code, Genes, mean_free, squares, turned

Pyramid = Mapping[float, Floats]
"""One map at several scales, by the side of a pixel in the code's cells."""
Collage = Callable[[Pyramid, float], Floats]
"""One iteration: from a map's coarser scales, the next map with pixels of the given side."""


def decode(code: Code, scale: float = 1.0) -> Raster:
    """The attractor over the code's ground, with `scale` times as many cells each way."""
    return attractor(partial(collage, code), code, scale)


def attractor(step: Collage, frame: Code, scale: float = 1.0) -> Raster:
    """The fixed point of an iteration, on the grid of `frame` with `scale` times as many cells."""
    finest = min(2.0 ** -math.ceil(math.log2(scale)), frame.block)
    grid = _scaled(frame.grid, scale)
    values = all_scales(step, frame, finest)[finest]
    return Raster(_resampled(values, grid.shape, 1 / (scale * finest)), grid)


def all_scales(step: Collage, frame: Code, finest: float) -> Pyramid:
    """The fixed point at every scale down to pixels of `finest` cells, margin included.

    Each scale depends on coarser ones alone, and the coarsest on the genes' means alone. So one pass
    from coarse to fine lands exactly where iterating from any start would.
    """
    pyramid: dict[float, Floats] = {}
    pixel = frame.block * max(RATIOS) / 2
    while pixel >= finest:
        pyramid[pixel] = step(pyramid, pixel)
        pixel /= 2
    return pyramid


def collage(code: Code, pyramid: Pyramid, pixel: float) -> Floats:
    """Apply every gene once, reading domain blocks from the pyramid."""
    rows, columns = (int(side / pixel) for side in code.shape)
    genes = code.genes
    small = genes.take(genes.sizes <= pixel)
    cells = (small.tops // pixel * columns + small.lefts // pixel).astype(np.int64)
    shares = small.means * (small.sizes / pixel) ** 2
    image = np.zeros((rows, columns), np.float32)
    np.add.at(image.reshape(-1), cells, shares.astype(np.float32))
    showing = (genes.sizes > pixel) & ((genes.means != 0) | (genes.contrasts != 0))
    for size in np.unique(genes.sizes[showing]):
        alike = genes.take(showing & (genes.sizes == size))
        side = int(size / pixel)
        blocks = details(alike, side, pyramid, pixel) + alike.means[:, None]
        tiles = image.reshape(rows // side, side, columns // side, side)
        tiles[alike.tops // size, :, alike.lefts // size] = blocks.reshape(-1, side, side)
    return image


def details(genes: Genes, side: int, pyramid: Pyramid, pixel: float) -> Floats:
    """What genes of one size, `side` pixels wide, add to their means (N, side²)."""
    blocks = np.zeros((len(genes), side * side), np.float32)
    for ratio in RATIOS:
        chosen = (genes.ratios == ratio) & (genes.contrasts != 0)
        some, coarser = genes.take(chosen), pixel * ratio
        rows, columns = (
            (at // coarser).astype(np.int64) for at in (some.domain_tops, some.domain_lefts)
        )
        domains = mean_free(squares(pyramid[coarser], rows, columns, side))
        blocks[chosen] = turned(domains, some.isometries) * some.contrasts[:, None]
    return blocks


def rescaled(heights: Raster, scale: float) -> Raster:
    """A plain map with `scale` times as many cells each way, each the mean of what it covers."""
    grid = _scaled(heights.grid, scale)
    return Raster(_resampled(heights.values, grid.shape, 1 / scale), grid)


def _scaled(grid: Grid, scale: float) -> Grid:
    rows, columns = (math.ceil(side * scale) for side in grid.shape)
    return Grid(grid.west, grid.north, grid.cell / scale, rows, columns)


def _resampled(values: Floats, shape: tuple[int, int], pixels_per_cell: float) -> Floats:
    """The exact mean under each new cell. Past the map's edge there is open ground."""
    if pixels_per_cell == 1:
        return values[: shape[0], : shape[1]]
    for count in shape:
        edges = np.minimum(np.arange(count + 1) * pixels_per_cell, len(values))
        whole = np.minimum(edges.astype(np.int64), len(values) - 1)
        beyond = values[whole] * (whole + 1 - edges)[:, None]
        sums = values.cumsum(axis=0, dtype=float)[whole] - beyond
        values = (np.diff(sums, axis=0) / pixels_per_cell).astype(np.float32).T
    return np.ascontiguousarray(values)
