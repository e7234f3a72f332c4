"""How volumes stand on the ground."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, ragged
from .volumes import Volumes
from .walls import Walls, greatest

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
    """Heights above the origin, for each volume."""

    bottoms: Floats
    tops: Floats


def footing_of(volumes: Volumes, walls: Walls, height_at: HeightAt) -> Footing:
    """Measure each building's heights from its mean ground, and carry its walls down to the lowest."""
    counts = np.ceil(walls.lengths / SOUNDING_SPACING).astype(int)
    wall, place = ragged(counts)
    ground = height_at(walls.at(wall, place / counts[wall]))
    volume = walls.volumes[wall]
    owner, count = volumes.owners[volume], int(volumes.owners.max()) + 1
    mean = np.bincount(owner, ground, count) / np.bincount(owner, minlength=count).clip(min=1)
    heights = greatest(volumes.owners, volumes.heights, count, 0)
    datum = np.maximum(mean, greatest(owner, ground, count) - DEEPEST_BURIAL * heights)[
        volumes.owners
    ]
    lowest = np.minimum(-greatest(volume, -ground, len(volumes)), datum)
    bottoms = np.where(volumes.min_heights > 0, datum + volumes.min_heights, lowest - SINKAGE)
    return Footing(bottoms, datum + volumes.heights)
