"""The plants that `assets/plants/` describes. Blender's own process reads this, so it loads no library."""

import tomllib
from dataclasses import dataclass, field
from typing import Any

from ...city.assets import ASSETS

CROWN_RADIUS = 3.8
"""Metres that no tree at scale 1 spreads beyond."""


@dataclass(frozen=True, eq=False)
class Species:
    """One table of `species.toml`, whose keys docs/plants.md explains."""

    name: str
    form: str
    height: float
    radius: float
    leaf: str
    green: str
    group: str = "trees"
    close_only: bool = False
    individuals: int = 3
    base: float = 0.0
    widest: float = 0.3
    trunk: float = 0.0
    crooked: float = 1.0
    lift: float = 0.25
    flatten: float = 0.85
    density: float = 1.0
    bark: str = "furrowed"
    leaf_size: float = 0.1
    autumn: str = ""
    blossom: str = ""
    blooms: list[str] = field(default_factory=list)

    @property
    def names(self) -> tuple[str, ...]:
        """Of its individuals: `Oak`, `Oak2`, `Oak3`."""
        return (self.name, *(f"{self.name}{it}" for it in range(2, self.individuals + 1)))


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((ASSETS / "plants" / f"{name}.toml").read_text(encoding="utf-8"))


SPECIES = {name: Species(name, **table) for name, table in _read("species").items()}
STANDS: dict[str, list[str]] = _read("stands")
"""The species of each stand's four trees."""
PLANTING: dict[str, dict[str, dict[str, float]]] = _read("planting")
"""By climate or region, and then by role: how often each species or stand is planted."""
