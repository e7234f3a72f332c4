"""Where the network expects streets, over a whole town.

The town is drawn and run window by window. The overlap is wider than the network can see, so no seam
shows. Mirrored views of a window are averaged where there is time for them.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ....geometry.arrays import Complexes, Floats, Geometries, Ints, denoised
from ....geometry.raster import Grid, covered_cells
from ....geometry.shapes import Bounds, BoxIndex, bounds_of, walls_of
from ....progress import Progress
from ..sparse_map import SparseMap
from .inputs import CELL, FAR, building_traits, input_maps, trait_table
from .unet import OUTPUT_UNIT, OUTPUTS, STRIDE, run_network

WINDOW_TILES = 10
"""Tiles along a window's side: 5 km, which takes about 400 MB."""
OVERLAP = 9 * STRIDE
"""Cells, and more than any output depends on."""
VIEWS = ((False, 1), (True, -1), (True, 1), (False, -1))
"""Whether rows and columns are swapped, and the direction in which both run."""
VIEWED_AREA = 16e6
"""Square metres that the views may add up to. A larger town has one view."""
_NOTHING = np.array([-127, -127, -32, -64, 0, 0], np.int8)


class Output(IntEnum):
    """The network's outputs. The first four are log odds."""

    CENTRE = 0
    """That a street's centre line passes here."""
    NEAR = 1
    """That one passes within 8 m."""
    MAIN = 2
    """That it is a main road: tertiary or higher."""
    ARTERIAL = 3
    """That it is secondary or higher."""
    COSINE = 4
    """Of twice its angle from the east."""
    SINE = 5


class StreetForecast(SparseMap):
    """The network's outputs on cells of 4 m, wherever there are buildings."""

    def __init__(self, outlines: Geometries, progress: Progress) -> None:
        super().__init__(outlines, CELL, FAR, _NOTHING)
        town = Grid.covering(bounds_of(outlines, FAR), STRIDE * CELL).bounds
        index = BoxIndex(outlines)
        windows = self.windows(WINDOW_TILES, OVERLAP, town)
        area = sum(window.grid.rows * window.grid.columns for window in windows) * CELL**2
        views = VIEWS[: max(int(VIEWED_AREA / area), 1)]
        for number, window in enumerate(windows):
            progress("Looking for streets", number / len(windows))
            bounds = window.grid.bounds
            self.write(window, _forecast(index.near(bounds), bounds, views))

    def at(self, points: Floats) -> Floats:
        """The outputs (P, OUTPUTS) at points, blended between cells."""
        rows, columns = (along - 0.5 for along in self.cells_of(points))
        blended = np.zeros((len(points), OUTPUTS))
        for down, across in np.ndindex(2, 2):
            shares = np.abs(1 - down - rows % 1) * np.abs(1 - across - columns % 1)
            blended += shares[:, None] * self.read(rows + down, columns + across)
        return blended / OUTPUT_UNIT

    def on_grid(self, grid: Grid, output: Output) -> Floats:
        """One output on a finer grid, by a quadratic spline, so that a crest may lie between cells."""
        corner = self.cells_of(grid.to_metres(np.zeros(2)))
        (rows, down), (columns, across) = (
            _spline(float(first) - 0.5 + np.arange(count) * (grid.cell / CELL))
            for first, count in zip(corner, grid.shape, strict=True)
        )
        values = self.read(rows[:, None], columns)[..., output].astype(np.float32)
        return np.asarray(down @ (values / OUTPUT_UNIT) @ across.T)


def _spline(places: Floats) -> tuple[Ints, Floats]:
    """The cells that some places lie among, and their weights (places, cells)."""
    cells = np.arange(int(places[0]) - 2, int(places[-1]) + 3, dtype=np.int64)
    # Differences of a rounded running sum are 64ths that add up to 1, and blend without rounding.
    past = np.clip(np.append(cells, cells[-1] + 1) - 0.5 - places[:, None], -1, 1)
    sums = np.rint(64 * (past - past * np.abs(past) / 2) + 1e-6) / 64
    return cells, np.diff(sums, axis=1).astype(np.float32)


def _forecast(
    outlines: Geometries, bounds: Bounds, views: tuple[tuple[bool, int], ...]
) -> NDArray[np.int8]:
    """The mean of the views' outputs within a box."""
    areas, elongation, squareness = building_traits(*walls_of(outlines), len(outlines))
    order = np.argsort(denoised(areas), kind="stable")
    grid = Grid.covering(bounds, CELL / 2)
    numbers = np.zeros(grid.shape, np.int32)
    cells, outline = covered_cells(outlines[order], grid)
    numbers.ravel()[cells] = outline + 1
    total = np.zeros((grid.rows // 2, grid.columns // 2, OUTPUTS), np.float32)
    for is_swapped, step in views:
        table = trait_table(
            areas[order],
            _mirrored(elongation[order], 2, is_swapped),
            _mirrored(squareness[order], 4, is_swapped),
        )
        seen = (numbers.T if is_swapped else numbers)[::step, ::step]
        outputs = run_network(input_maps(np.ascontiguousarray(seen), table))[::step, ::step]
        if is_swapped:
            outputs = outputs.swapaxes(0, 1)
            outputs[..., Output.COSINE] *= -1
        total += outputs
    return np.asarray(np.rint(total / len(views)).clip(-127, 127).astype(np.int8))


def _mirrored(directions: Complexes, fold: int, is_swapped: bool) -> Complexes:
    """Directions at `fold` times their angle, as they are once rows and columns are swapped."""
    return np.asarray(directions.conjugate() * (-1) ** (fold // 2) if is_swapped else directions)
