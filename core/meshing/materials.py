"""The few materials of a city, and what each looks like."""

from dataclasses import dataclass
from enum import IntEnum

from PIL import Image

from ..settings import Settings


class Material(IntEnum):
    """At most sixteen, as each costs a game a draw call for every tile."""

    ASPHALT = 0
    PAVING = 1
    MARKING = 2
    GRASS = 3
    WATER = 4
    STONE = 5
    PROPS = 6
    WALL = 7
    FLAT_ROOF = 8


@dataclass(frozen=True, eq=False)
class Finish:
    """A material in terms that every export format carries."""

    colour: Image.Image
    """sRGB, tiling; multiplied with the vertex colours."""
    size: tuple[float, float]
    """Metres across and up that the pictures span."""
    roughness: float | Image.Image = 0.9
    normal: Image.Image | None = None
    """Tangent space, green up."""
    glow: Image.Image | None = None
    """Light given off, sRGB."""


def finish_of(material: Material, settings: Settings) -> Finish:
    """How a material looks under these settings."""
    return Finish(Image.new("RGB", (4, 4), (180, 180, 180)), (1.0, 1.0))
