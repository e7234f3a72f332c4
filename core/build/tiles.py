"""The grid of tiles, and the regions of it that are meshed together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..city.city import City
from ..city.settings import Settings
from ..features.surface.region import GRID, Region
from ..geometry.arrays import Floats, Ints, groups_of
from ..geometry.shapes import Bounds
from .model import Tile

SMALLEST_REGION = 250.0
"""Metres. Smaller tiles are meshed several at a time, or their margins would be most of the work."""


@dataclass(frozen=True)
class TileGrid:
    """Squares whose borders are the multiples of their size. Those west or south of the first count down."""

    size: float
    first_column: int
    first_row: int
    """Where the tile numbered 0, 0 is, in tiles east and north of the city's origin."""

    @classmethod
    def of(cls, city: City, settings: Settings) -> TileGrid:
        """The grid about the city's anchor, so that no tile's name changes as the city grows."""
        size = settings.export.tile_size
        anchor = city.tile_anchor or city.ground_bounds(settings)[:2]
        return cls(size, *(math.floor((place + GRID) / size) for place in anchor))

    def regions(self, bounds: Bounds) -> list[Region]:
        """Those that cover a box, column by column."""
        across = math.ceil(SMALLEST_REGION / self.size)
        side = across * self.size
        columns, rows = (
            range(math.floor((low + GRID) / side), math.ceil((high - GRID) / side))
            for low, high in (bounds[0::2], bounds[1::2])
        )
        places = product(columns, rows)
        return [Region(across * column, across * row, across, self.size) for column, row in places]

    def sort(self, region: Region, points: Floats) -> Iterator[tuple[Tile, Ints]]:
        """Each of a region's tiles that holds any of the points or is nearest, with their indices."""
        numbers = region.tile_numbers(points)
        for rows in groups_of(numbers):
            east, north = divmod(int(numbers[rows[0]]), region.across)
            column, row = region.column + east, region.row + north
            middle = (column + 0.5) * self.size, (row + 0.5) * self.size
            yield Tile(column - self.first_column, row - self.first_row, *middle), rows


def rows_by_region(regions: list[Region], points: Floats) -> list[Ints]:
    """The indices of the points in each of the regions, which are as `TileGrid.regions` gives them."""
    first, last = regions[0], regions[-1]
    spanned = np.array([last.column - first.column, last.row - first.row]) // first.across + 1
    places = np.floor(points / first.tile_size) - (first.column, first.row)
    cells = np.clip(places // first.across, 0, spanned - 1).astype(np.int64)
    numbers = np.ravel_multi_index(tuple(cells.T), spanned)
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.searchsorted(numbers[order], np.arange(1, len(regions))))
