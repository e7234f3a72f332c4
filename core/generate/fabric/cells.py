"""Raimbault and Perret's four generators of built cells, for a map of any extent.

Random cells, random blocks, a thresholded mixture of kernels, and the blocks left by percolated
streets. Each takes the fabric settings and gives a grid of built and empty cells.
"""

import math

import numpy as np
from scipy import ndimage

from ...analysis.fabric.windows import CELL, WINDOW
from ...city.settings.fabric import FabricSettings
from ...geometry.arrays import Bools
from ...geometry.raster import Grid
from .percolation import percolate
from .sampling import stratified_points

LATTICE_STEP = 5
"""Cells between the crossings of the percolation generator, as in the paper."""


def grid_of(fabric: FabricSettings) -> Grid:
    """The cells of the map that the settings ask for."""
    return Grid.centred((round(fabric.length / CELL), round(fabric.width / CELL)), CELL)


def random_cells(fabric: FabricSettings, random: np.random.Generator) -> Bools:
    """The null model: each cell by itself."""
    return random.random(grid_of(fabric).shape) < fabric.density


def block_cells(fabric: FabricSettings, random: np.random.Generator) -> Bools:
    """Rectangles of random sides at random places."""
    built = np.zeros(grid_of(fabric).shape, bool)
    middles = stratified_points(grid_of(fabric).shape, fabric.estates, random).astype(np.int64)
    limits = sorted(round(side / CELL) for side in (fabric.smallest_estate, fabric.largest_estate))
    sides = random.integers(limits[0], limits[1] + 1, middles.shape)
    firsts = middles - sides // 2
    for top, left, bottom, right in np.hstack([firsts.clip(0), firsts + sides]).tolist():
        built[top:bottom, left:right] = True
    return built


def mixture_cells(fabric: FabricSettings, random: np.random.Generator) -> Bools:
    """Where a sum of exponential kernels exceeds a share of its peak.

    Kernels and peaks reach one window's width, so that a large map is like many small ones.
    """
    from scipy import fft

    rows, columns = shape = grid_of(fabric).shape
    padded = (rows + WINDOW, columns + WINDOW)
    centres = np.zeros(padded)
    np.add.at(
        centres, tuple(stratified_points(shape, fabric.centres, random).astype(np.int64).T), 1
    )
    offsets = np.arange(1 - WINDOW, WINDOW, dtype=np.int64)
    kernel = np.zeros(padded)
    distances = np.sqrt(offsets[:, None] ** 2 + offsets**2) * CELL
    kernel[np.ix_(offsets, offsets)] = np.exp(-distances / fabric.reach)
    pull = fft.irfft2(fft.rfft2(centres) * fft.rfft2(kernel), padded)[:rows, :columns]
    return np.asarray(pull >= fabric.threshold * ndimage.maximum_filter(pull, len(offsets)))


def percolation_cells(fabric: FabricSettings, random: np.random.Generator) -> Bools:
    """Everything but the largest network of streets that percolates through a square lattice."""
    rows, columns = grid_of(fabric).shape
    blocks = math.ceil(rows / LATTICE_STEP), math.ceil(columns / LATTICE_STEP)
    exits = math.ceil(fabric.exits * (rows + columns) / (2 * WINDOW))
    network = percolate(blocks, fabric.link_chance, exits, random)
    for axis in 0, 1:
        stretch = np.resize([1, LATTICE_STEP - 1], network.shape[axis])
        network = network.repeat(stretch, axis)
    streets = ndimage.maximum_filter(network, max(round(fabric.street_width / CELL), 1))
    return np.asarray(~streets[:rows, :columns])
