"""Settings for road surfaces and the ground."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class RoadSettings:
    """The look of roads."""


@dataclass(frozen=True)
class TerrainSettings:
    """The lie of the land."""

    file: str = setting("", "An elevation picture or GeoTIFF", is_file=True)
