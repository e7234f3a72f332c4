"""Settings for the look of buildings and props."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BuildingSettings:
    """Roofs and facades."""


@dataclass(frozen=True)
class PropSettings:
    """Trees and street furniture."""
