"""Who paints each material. A package with a picture of its own is listed here."""

from collections.abc import Callable
from typing import NamedTuple

from ..city.settings import Settings
from ..features.materials.catalogue import Material, paint_material, variant_of
from ..features.materials.pbr import PbrMaterial
from ..features.roads.textures import ROAD_MATERIALS, paint_road_material


class Painter(NamedTuple):
    """Two functions of a material's number and the settings."""

    paint: Callable[[int, Settings], PbrMaterial]
    variant: Callable[[int, Settings], object]
    """All that the look depends on, as a value whose text tells it from any other."""


_CATALOGUE = Painter(
    lambda number, settings: paint_material(Material(number), settings),
    lambda number, settings: variant_of(Material(number), settings),
)
_PAINTERS: dict[int, Painter] = {
    **dict.fromkeys(ROAD_MATERIALS, Painter(paint_road_material, lambda number, settings: None)),
}
"""By the material's number, for those that the catalogue does not paint."""


def paint(number: int, settings: Settings) -> PbrMaterial:
    """How a material looks under these settings."""
    return _PAINTERS.get(number, _CATALOGUE).paint(number, settings)


def look_of(number: int, settings: Settings) -> str:
    """Stands for all of the settings that a material's look depends on."""
    return str(_PAINTERS.get(number, _CATALOGUE).variant(number, settings))


def all_looks(settings: Settings) -> list[str]:
    """The `look_of` every material."""
    return [look_of(number, settings) for number in sorted({*Material, *_PAINTERS})]
