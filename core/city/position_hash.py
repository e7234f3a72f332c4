"""Random numbers that belong to a place, so that an edit here changes nothing over there."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..geometry.arrays import Bools, Floats, Ints
from ..geometry.noise import mixed_keys
from .settings import Settings

PLACE_SIZE = 0.4871
"""Metres within which points are one place. Not round, so that no plan's grid lies on its lines."""
_PLACE_SHIFT = 0.377


@dataclass(frozen=True, eq=False)
class PositionHash:
    """A hash of the seed and the position, for each of many things. A name draws a number from it."""

    keys: NDArray[np.uint64]

    @classmethod
    def at(cls, points: Floats, settings: Settings) -> PositionHash:
        """Hashes that depend only on the seed and on where each of the points (P, 2) lies."""
        east, north = np.floor(points / PLACE_SIZE + _PLACE_SHIFT).astype(np.int64).T
        return (
            cls(np.full(len(points), _first_key(settings.seed))).mixed_with(east).mixed_with(north)
        )

    def __getitem__(self, rows: Ints | Bools) -> PositionHash:
        return PositionHash(self.keys[rows])

    def mixed_with(self, numbers: ArrayLike) -> PositionHash:
        """Other hashes, told apart by whole numbers: a building's for each of its chimneys."""
        return PositionHash(mixed_keys(self.keys, numbers))

    def uniform(self, name: str, low: ArrayLike = 0.0, high: ArrayLike = 1.0) -> Floats:
        """A number from `low` up to `high` for each thing."""
        bits = self.mixed_with([zlib.crc32(name.encode())]).keys >> np.uint64(11)
        return np.asarray(low + bits / 2.0**53 * np.subtract(high, low))

    def normal(self, name: str, deviation: float) -> Floats:
        """A number about 0 for each thing, by the Box-Muller transform."""
        radii = deviation * np.sqrt(-2 * np.log1p(-self.uniform(name)))
        return np.asarray(radii * np.cos(self.uniform(f"{name} phase", 0, 2 * np.pi)))

    def integers(self, name: str, counts: ArrayLike) -> Ints:
        """A whole number from 0 to `counts` - 1 for each thing."""
        return self.uniform(name, 0, counts).astype(np.int64)

    def choice(self, name: str, shares: ArrayLike) -> Ints:
        """For each thing, the index of one of the shares, as likely as that share is great."""
        steps = np.cumsum(shares)
        return np.asarray(np.searchsorted(steps, self.uniform(name, 0, steps[-1]), side="right"))


@lru_cache
def _first_key(seed: int) -> np.uint64:
    return np.uint64(Settings(seed).random("places").integers(2**63, dtype=np.uint64))
