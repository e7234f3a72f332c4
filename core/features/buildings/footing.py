"""How volumes stand on the ground."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...city.city import City
from ...geometry.arrays import Bools, Floats, Ints, firsts_of, greatest, ragged
from .volumes import Volumes
from .walls import Walls

HeightAt = Callable[[Floats], Floats]
"""The height of the ground at points (P, 2)."""

SOUNDING_SPACING = 5.0
"""Metres between the places along a wall where the ground is measured."""
SINKAGE = 0.1
"""Metres that walls go below the lowest ground measured, for the dips in between."""
RAMP_REACH = 150.0
"""Metres from water or a bridge within which the ground of a level city may yet slope."""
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


def footing_of(city: City, volumes: Volumes, walls: Walls, height_at: HeightAt) -> Footing:
    """Measure each building's heights from its mean ground, and carry its walls down to the lowest."""
    counts = np.ceil(walls.lengths / SOUNDING_SPACING).astype(np.int64)
    wall, place = ragged(counts)
    volume = walls.volumes[wall]
    # Looking up the ground is dear, and where it is level one sounding serves a whole volume.
    asked = _may_slope(city, volumes)[volume] | (np.diff(volume, prepend=-1) > 0)
    ground = height_at(walls.at(wall[asked], (place / counts[wall])[asked]))[np.cumsum(asked) - 1]
    owner, count = volumes.owners[volume], len(city.buildings)
    mean = np.bincount(owner, ground, count) / np.bincount(owner, minlength=count).clip(min=1)
    burial = DEEPEST_BURIAL * greatest(volumes.owners, volumes.heights, count, 0)
    datum = np.maximum(mean, greatest(owner, ground, count) - burial)[volumes.owners]
    lowest = np.minimum(-greatest(volume, -ground, len(volumes)), datum)
    bottoms = np.where(volumes.min_heights > 0, datum + volumes.min_heights, lowest - SINKAGE)
    return Footing(bottoms, datum + volumes.heights, ground, counts)


def _may_slope(city: City, volumes: Volumes) -> Bools:
    """Without terrain, the ground is level but for the banks of water and the ramps of bridges."""
    sloping = np.full(len(volumes), city.terrain is not None)
    causes = np.concatenate([city.water, city.streets.lines[city.streets.levels != 0]])
    if len(causes) and city.terrain is None:
        sloping[shapely.STRtree(volumes.outlines).query(causes, "dwithin", RAMP_REACH)[1]] = True
    return sloping
