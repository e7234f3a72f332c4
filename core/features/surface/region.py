"""The tiles that are meshed together, and the lattices that all tiles share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, pair_keys
from ...geometry.shapes import Bounds

GRID = 1 / 64
"""Metres to which vertices are rounded: exact in float32, and no triangle is under 120 mm²."""


def on_grid(lengths: Floats) -> Floats:
    """Rounded to the `GRID`."""
    return np.asarray(np.round(lengths / GRID) * GRID)


@dataclass(frozen=True)
class Region:
    """A square of whole tiles. Tiles' borders are the multiples of their size."""

    column: int
    row: int
    """Of its south-west tile, in tiles east and north of the city's origin."""
    across: int
    tile_size: float

    @property
    def borders(self) -> Floats:
        """(2, across + 1) the eastings and the northings of its tiles' borders."""
        return on_grid(
            np.add.outer((self.column, self.row), range(self.across + 1)) * self.tile_size
        )

    @cached_property
    def bounds(self) -> Bounds:
        """Its outer borders."""
        (west, east), (south, north) = self.borders[:, [0, -1]].tolist()
        return west, south, east, north

    def holds(self, points: Floats) -> Bools:
        """Whether each point is in it. A point on a border belongs to the east or the north."""
        low, high = np.reshape(self.bounds, (2, 2))
        return np.asarray(((points[:, :2] >= low) & (points[:, :2] < high)).all(axis=1))

    def tile_numbers(self, points: Floats) -> Ints:
        """The tile that each point is in or nearest to, counted column by column."""
        column, row = (
            np.searchsorted(borders[1:-1], points[:, axis], side="right")
            for axis, borders in enumerate(self.borders)
        )
        return pair_keys(column, row, self.across)

    def lattice(self, spacing: float, low: float, high: float) -> Floats:
        """The lines between two eastings or northings that divide tiles evenly, about `spacing` apart."""
        if np.isinf(spacing):
            return np.empty(0)
        step = self.tile_size / max(round(self.tile_size / spacing), 1)
        lines = on_grid(np.arange(np.floor(low / step), np.ceil(high / step) + 1) * step)
        return np.asarray(lines[(lines > low) & (lines < high)])

    def split(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats, Ints]:
        """The pieces of segments (S, 2) that lie in it, cut at every border; and each one's segment."""
        source = np.arange(len(starts), dtype=np.int64)
        for axis, borders in enumerate(self.borders):
            for border in borders:
                before, after = starts[:, axis] - border, ends[:, axis] - border
                crossing = np.flatnonzero(before * after < 0)
                shares = before[crossing] / (before - after)[crossing]
                cuts = starts[crossing] + shares[:, None] * (ends - starts)[crossing]
                starts, ends = np.vstack([starts, cuts]), np.vstack([ends, ends[crossing]])
                ends[crossing], source = cuts, np.append(source, source[crossing])
        inside = self.holds((starts + ends) / 2)
        return starts[inside], ends[inside], source[inside]
