"""Which levels of detail a model has, and where the finest is the close one."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, product

import numpy as np

from ..city.city import City
from ..city.nearness import CLOSE_REACH, Eyes, tiles_near
from ..features.props import prop_names
from ..features.surface.detail import CLOSE, COARSEST, MIDDLE, PLAIN
from ..features.surface.region import Region
from .prototypes import Prototypes

ALL_LEVELS = tuple(range(CLOSE, COARSEST + 1))
SWITCH_DISTANCES = {MIDDLE: CLOSE_REACH, PLAIN: 600.0, COARSEST: 1500.0}
"""Metres from a tile's box beyond which a level will do: what it lacks is then a few pixels high."""


@dataclass(frozen=True)
class Levels:
    """What a model is made of."""

    details: tuple[int, ...]
    """The level of detail of each of its levels."""
    has_props: bool = True
    near: frozenset[Region] = frozenset()
    """The regions whose first level is the close one instead."""

    @classmethod
    def starting_at(cls, first: int, count: int) -> "Levels":
        """So many levels at most. The middle one follows the close one only among all four."""
        if count == len(ALL_LEVELS):
            return cls(ALL_LEVELS[ALL_LEVELS.index(first) :])
        return cls((first, *range(max(first, MIDDLE) + 1, COARSEST + 1))[:count])

    @property
    def switch_distances(self) -> list[float]:
        """Metres beyond which each level after the first takes over."""
        return [SWITCH_DISTANCES[detail] for detail in self.details[1:]]

    def details_in(self, region: Region) -> tuple[int, ...]:
        """The level of detail of each of a region's levels."""
        return (CLOSE, *self.details[1:]) if region in self.near else self.details

    def first_kinds(self, region: Region) -> tuple[int, ...]:
        """Where the props of each of a region's levels begin among the prototypes."""
        counts = (len(prop_names(detail)) for detail in self.details)
        *firsts, after = accumulate(counts, initial=0)
        if region in self.near:
            firsts[0] = after
        return tuple(firsts) if self.has_props else ()

    @cached_property
    def prototypes(self) -> Prototypes:
        """Every prop at every level, used or not. Those of the near regions come last."""
        suffixes = {
            detail: f"_LOD{number}" * (len(self.details) > 1)
            for number, detail in enumerate(self.details)
        }
        suffixes |= {CLOSE: "_LOD_Close"} if self.near else {}
        return Prototypes(
            {
                name + suffix: (name, detail)
                for detail, suffix in (suffixes.items() if self.has_props else ())
                for name in prop_names(detail)
            }
        )


def regions_near(eyes: Eyes, city: City, regions: list[Region]) -> frozenset[Region]:
    """Those with a tile near a camera that is not high above the ground."""
    points = np.reshape(eyes, (-1, 3))
    low = points[points[:, 2] - city.ground_at(points[:, :2]) < CLOSE_REACH]
    tiles = tiles_near(low.tolist(), regions[0].tile_size) if regions else set()
    return frozenset(
        each
        for each in regions
        if tiles.intersection(
            product(*(range(first, first + each.across) for first in (each.column, each.row)))
        )
    )
