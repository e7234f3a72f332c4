"""How volumes stand on the ground."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints, firsts_of, greatest, ragged
from .volumes import Volumes
from .walls import Walls

HeightAt = Callable[[Floats], Floats]
"""The height of the ground at points (P, 2)."""

SOUNDING_SPACING = 5.0
"""Metres between the places along a wall where the ground is measured."""
SINKAGE = 0.1
"""Metres that walls go below the lowest ground measured, for the dips in between."""
DEEPEST_BURIAL = 0.25
"""The share of a building's height that the uphill ground may hide."""


@dataclass(frozen=True, eq=False)
class Footing:
    """Heights above the origin, for each volume, and the ground as measured along the walls."""

    bottoms: Floats
    tops: Floats
    soundings: Floats
    counts: Ints
    """How many of the soundings are each wall's: at least one."""

    def ground_at(self, walls: Ints, shares: Floats) -> Floats:
        """The height of the ground at those shares of the way along walls."""
        firsts, counts = firsts_of(self.counts)[walls], self.counts[walls]
        stations = firsts + (shares * counts).clip(0, counts - 1)
        return np.asarray(np.interp(stations, np.arange(len(self.soundings)), self.soundings))


def footing_of(volumes: Volumes, walls: Walls, foundations: Floats, height_at: HeightAt) -> Footing:
    """Measure each building's heights from its mean ground, and carry its walls down to the lowest.

    `foundations` are the metres that each building's walls go lower still.
    """
    counts = np.ceil(walls.lengths / SOUNDING_SPACING).astype(np.int64)
    wall, place = ragged(counts)
    volume = walls.volumes[wall]
    ground = height_at(walls.at(wall, place / counts[wall]))
    owner, count = volumes.owners[volume], len(foundations)
    mean = np.bincount(owner, ground, count) / np.bincount(owner, minlength=count).clip(min=1)
    burial = DEEPEST_BURIAL * greatest(volumes.owners, volumes.heights, count, 0)
    datum = np.maximum(mean, greatest(owner, ground, count) - burial)[volumes.owners]
    lowest = np.minimum(-greatest(volume, -ground, len(volumes)), datum)
    lowest -= foundations[volumes.owners]
    bottoms = np.where(volumes.min_heights > 0, datum + volumes.min_heights, lowest - SINKAGE)
    return Footing(bottoms, datum + volumes.heights, ground, counts)
