"""A city on cells of 10 m, and the moving windows in which it compares with real districts.

The published indicators are of squares of 500 m, and change with the size of the square. So the
footprints are rasterised, and measured in a sliding window of that size. Windows of open country
are left out.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ...city.city import City
from ...geometry.arrays import Bools, Floats, Geometries, Ints
from ...geometry.raster import Grid, rasterise
from ...geometry.shapes import bounds_of
from ...progress import Progress, silent
from .europe import REAL_DENSITIES, nearest_type
from .indicators import INDICATORS, all_indicators

CELL = 10.0
"""Metres."""
WINDOW = 50
"""Cells along a window's side."""
STEP = 250.0
"""Metres by which a window moves."""
MOST_WINDOWS = 1500
"""On a map that would have more, the windows move in longer steps."""


@dataclass(frozen=True, eq=False)
class Windows:
    """The moving windows that hold town, as against open country."""

    squares: Geometries
    """The ground that each stands for on a map. Windows overlap; these do not."""
    indicators: Floats
    """(W, 9), in the order of `INDICATORS`."""

    def __len__(self) -> int:
        return len(self.squares)

    @property
    def types(self) -> Ints:
        """The nearest European type of each, 1 to 4."""
        return nearest_type(self.indicators)

    def values(self, name: str) -> Floats:
        """Each window's `type`, or one of its indicators."""
        if name == "type":
            return self.types.astype(float)
        return self.indicators[:, INDICATORS.index(name)]


def built_cells(city: City) -> tuple[Bools, Grid]:
    """The cells whose centres are built on: over a picture's whole frame, else around the buildings."""
    outlines = city.buildings.outlines
    if city.picture_grid is not None:
        west, south, east, north = city.picture_grid.bounds
        rows, columns = (max(round(side / CELL), 1) for side in (north - south, east - west))
        grid = Grid(west, north, CELL, rows, columns)
    elif len(outlines):
        # To the centimetre, so that a file's rounding does not add a row of empty cells.
        west, south, east, north = (round(edge, 2) for edge in bounds_of(outlines))
        grid = Grid.covering((west, south, east, north), CELL)
    else:
        return np.zeros((1, 1), bool), Grid.centred((1, 1), CELL)
    return rasterise(outlines, grid).values > 0, grid


def moving_windows(city: City, progress: Progress = silent) -> Windows:
    """Measure windows of 500 m about `STEP` apart. A smaller map is mirrored to fill one."""
    built, grid = built_cells(city)
    built = np.pad(built, [(0, max(WINDOW - side, 0)) for side in built.shape], mode="symmetric")
    stride = max(STEP / CELL, math.sqrt(built.size / MOST_WINDOWS))
    (tops, row_edges), (lefts, column_edges) = (_places(side, stride) for side in grid.shape)
    views = np.lib.stride_tricks.sliding_window_view(built, (WINDOW, WINDOW))[np.ix_(tops, lefts)]
    densities = views.mean(axis=(2, 3))
    town = (densities >= REAL_DENSITIES[0]) & (densities <= REAL_DENSITIES[1])
    rows, columns = np.nonzero(town if town.any() else densities > 0)
    indicators = np.empty((len(rows), len(INDICATORS)))
    for index, window in enumerate(views[rows, columns]):
        indicators[index] = all_indicators(window)
        progress("Measuring the fabric", (index + 1) / len(rows))
    x, y = grid.west + column_edges * CELL, grid.north - row_edges * CELL
    return Windows(shapely.box(x[columns], y[rows + 1], x[columns + 1], y[rows]), indicators)


def _places(side: int, stride: float) -> tuple[Ints, Floats]:
    """Where windows start along a side, and the borders halfway between their middles."""
    slack = max(side - WINDOW, 0)
    starts = np.linspace(0, slack, math.ceil(slack / stride) + 1).round().astype(np.int64)
    return starts, np.array([0, *(starts[:-1] + starts[1:] + WINDOW) / 2, side])
