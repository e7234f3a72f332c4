"""When each place of a town comes to be. It needs numpy alone, as the scene reads it."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats


@dataclass(frozen=True, eq=False)
class GrowthMap:
    """Times from 0 to 1, on square cells whose rows count from the north."""

    west: float
    north: float
    cell: float
    streets: Floats
    """The time of the nearest street."""
    waits: Floats
    """How much later than that street the cell itself comes."""

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        """Both, for points (P, 2) in the city's metres. Beyond the map they are as at its edge."""
        offsets = self.north - points[:, 1], points[:, 0] - self.west
        cells = tuple(
            np.clip(offset // self.cell, 0, count - 1).astype(np.int64)
            for offset, count in zip(offsets, self.streets.shape, strict=True)
        )
        return self.streets[cells].astype(float), self.waits[cells].astype(float)
