"""When each place of a town comes to be. It needs numpy alone, as the scene reads it."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Ints

STREETS_SHARE = 0.85
"""The share of the time in which the streets come. The last houses follow in the rest."""
FARTHEST = 255
"""Metres from a street: what a byte holds. A place so far waits for all of that rest."""
OUTSKIRTS = (35.0, 80.0)
"""Metres from a street between which the town's ground gives way to land that was always so."""


@dataclass(frozen=True, eq=False)
class GrowthMap:
    """Square cells whose rows count from the north. Times run from 0 to 1."""

    west: float
    north: float
    cell: float
    streets: Floats
    """The time of the nearest street."""
    distances: Ints
    """Metres to that street."""

    def street_times(self, points: Floats) -> Floats:
        """For points (P, 2) in the city's metres. Beyond the map, all is as at its edge."""
        return self.streets[self._cells(points)].astype(float)

    def times(self, points: Floats) -> Floats:
        """When each place follows its street."""
        waits = (1 - STREETS_SHARE) / FARTHEST * self.distances[self._cells(points)].astype(float)
        return np.asarray(self.street_times(points) + waits)

    def remoteness(self, points: Floats) -> Floats:
        """From 0 in the town to 1 in the open land."""
        return np.asarray(np.interp(self.distances[self._cells(points)], OUTSKIRTS, (0, 1)))

    def _cells(self, points: Floats) -> tuple[Ints, ...]:
        offsets = self.north - points[:, 1], points[:, 0] - self.west
        return tuple(
            np.clip(offset // self.cell, 0, count - 1).astype(np.int64)
            for offset, count in zip(offsets, self.streets.shape, strict=True)
        )
