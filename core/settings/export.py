"""Settings for tiles, levels of detail and game engines."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ExportSettings:
    """How the model is cut up and named."""

    tile_size: float = setting(
        500.0, "The side of the squares into which the city is cut", low=20, high=4000, unit="m"
    )
