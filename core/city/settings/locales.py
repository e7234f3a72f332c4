"""The regions of the world that a city can look like, from assets/regions.toml."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from ..assets import ASSETS

PLACELESS = "classic"
"""The region of a city that lies nowhere on Earth."""


@dataclass(frozen=True)
class Locale:
    """One choice of `buildings.region`."""

    name: str
    description: str
    mix: str
    """The name of its mix of styles in the style file."""
    climate: str
    """boreal, temperate, mediterranean, arid or tropical."""
    language: str
    """Of its signs, in ISO 639-1."""
    countries: tuple[str, ...]
    areas: tuple[tuple[str, tuple[float, ...]], ...]
    """Parts of countries: the country, and a box in degrees (west, south, east, north)."""


@cache
def locales() -> Mapping[str, Locale]:
    """Every region by its name."""
    table = tomllib.loads((ASSETS / "regions.toml").read_text(encoding="utf-8"))
    return {
        name: Locale(
            name=name,
            **{key: row[key] for key in ("description", "mix", "climate", "language")},
            countries=tuple(row.get("countries", "").split()),
            areas=tuple((area["country"], tuple(area["box"])) for area in row.get("areas", ())),
        )
        for name, row in table.items()
        if name != "version"
    }
