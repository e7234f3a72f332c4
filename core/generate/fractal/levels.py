"""Buildings from the one code at any scale: the fractal zoom, and continuous levels of detail.

A fractal code has no resolution of its own. Decoded on more cells it gives a larger town with new
detail, and on fewer, blocks that stand for the same town from afar. Either is traced into
footprints.
"""

import math

import numpy as np

from ...city.city import STOREY_HEIGHT, City, Footprints
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Bools
from ...geometry.raster import Grid, Raster
from ...progress import Progress, silent
from ..tracing.footprints import trace_footprints, trace_labels
from .code import MOST_CELLS
from .decode import decode, rescaled
from .parents import Parent, parent_from_city
from .tidy import massed, tidied, whole_storeys

LEVEL_DETAILS = (1.0, 0.65, 0.45)
"""The detail of each of an export's levels."""
COARSEST_CELL = 1.25
"""At no detail, in depths: the buildings' area over their perimeter, about a quarter of their width."""
STEPS = (1.1, 8.0)
"""The ratio of heights that keeps touching roofs apart, at nearly full detail and at none."""
BLOCK_WIDTH = 5.0
"""Metres, in the raw look: the least that holds a window and leaves a street open."""
BLOCK_STEP = 1.6
"""The ratio of heights between its terraces. With finer steps, each block stands alone as a needle."""


def buildings_at(
    city: City, detail: float, settings: Settings, progress: Progress = silent
) -> Footprints:
    """Any city's buildings, decoded from its code at a detail from 0 to 1. They have no parts or tags."""
    if not len(city.buildings):
        return city.buildings
    parent = parent_from_city(city, settings.fractal, progress, exact=False)
    return trace_footprints(redrawn(parent, detail))


def redrawn(parent: Parent, detail: float, zoom: float = 1.0) -> Raster:
    """The attractor as flat roofs of whole storeys, `zoom` times as large about the origin."""
    if detail == 1 and zoom >= 1:
        if zoom > 1 and parent.roofs.size * zoom**2 > MOST_CELLS:
            raise CitywrightError(
                f"fractal.zoom: the enlarged map is over {MOST_CELLS:,} cells; zoom less, crop the "
                "source or raise fractal.cell"
            )
        heights = tidied(decode(parent.code, zoom))[0]
    else:
        cells_per_pixel = max(COARSEST_CELL * _depth(parent.built) * (1 - detail), 1 / zoom, 1)
        step = STEPS[0] ** detail * STEPS[1] ** (1 - detail)
        heights = massed(decode(parent.code, 1 / cells_per_pixel), float(parent.built.mean()), step)
    return _zoomed(heights, zoom)


def as_blocks(heights: Raster) -> Raster:
    """The map on square blocks, in whole storeys and with the same built share."""
    coarse = rescaled(heights, min(heights.grid.cell / BLOCK_WIDTH, 1))
    return massed(coarse, float((heights.values >= STOREY_HEIGHT / 2).mean()), BLOCK_STEP)


def trace_blocks(heights: Raster) -> Footprints:
    """A building for each area of one height, along the sides of its cells."""
    storeys = np.rint(heights.values / STOREY_HEIGHT).astype(np.int32)
    tops = np.arange(storeys.max() + 1) * STOREY_HEIGHT
    return trace_labels(storeys, tops, heights.grid, straighten=False)


def zoomed_grid(grid: Grid, zoom: float) -> Grid:
    """Cells of the same size over `zoom` times the width, about the origin."""
    rows, columns = (math.ceil(side * zoom) for side in grid.shape)
    return Grid(grid.west * zoom, grid.north * zoom, grid.cell, rows, columns)


def _zoomed(heights: Raster, zoom: float) -> Raster:
    """The same cells over `zoom` times the width and height, in whole storeys again."""
    grid = heights.grid
    values = whole_storeys(heights.values * zoom).clip(STOREY_HEIGHT) * (heights.values > 0)
    return Raster(values, Grid(grid.west * zoom, grid.north * zoom, grid.cell * zoom, *grid.shape))


def _depth(built: Bools) -> float:
    """Area over perimeter, in cells. A wall at any angle has on average 4/π cell sides per length."""
    sides = sum(np.count_nonzero(np.diff(np.pad(built, 1), axis=axis)) for axis in (0, 1))
    return float(built.sum() / max(sides, 1) * 4 / np.pi)
