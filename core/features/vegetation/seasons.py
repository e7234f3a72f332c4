"""How a species looks in each season."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..materials.pbr import srgb
from .species import Species

_FRESH = "#a4c254"
"""Young leaves, which a deciduous plant's green is mixed with in spring."""
_SUNLIT = np.array([0.3, 0.2, -0.05])
"""A lighter leaf is also yellower."""


@dataclass(frozen=True, eq=False)
class Foliage:
    """Colours are sRGB from 0 to 1."""

    leaves: float
    """The share of its leaves that the plant has."""
    colour: Floats
    second: Floats
    """What some of the leaves tend to."""
    blossom: Floats | None

    def colours(self, light: Floats, random: np.random.Generator) -> Ints:
        """(N, 3) from 0 to 255, for leaves that are lighter (1) or darker (-1) than usual."""
        mixed = self.colour + (self.second - self.colour) * random.random((len(light), 1)) ** 3
        return as_bytes(mixed * (1 + light[:, None] * (0.1 + 0.6 * _SUNLIT)))


def as_bytes(colours: Floats) -> Ints:
    """sRGB from 0 to 255."""
    return np.asarray(np.clip(255 * colours, 0, 255), np.uint8)


def foliage_of(species: Species, season: str) -> Foliage:
    """A species without an autumn colour is evergreen."""
    green = srgb(species.green)
    blossom = srgb(species.blossom) if season in species.blooms else None
    if not species.autumn or season == "summer":
        return Foliage(1.0, green, green * (1.15, 1.08, 0.9), blossom)
    if season == "spring":
        return Foliage(0.8 if blossom is None else 0.2, (green + srgb(_FRESH)) / 2, green, blossom)
    return Foliage(0.8 if season == "autumn" else 0.0, srgb(species.autumn), green * 1.2, blossom)
