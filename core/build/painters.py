"""Who paints each material. A package with a picture of its own is listed here."""

from collections.abc import Callable
from typing import NamedTuple

from ..city.settings import Settings
from ..features.materials.catalogue import (
    FIRST_ATLAS,
    MATERIAL_COUNT,
    Material,
    own_maps_of,
    paint_material,
    span_of,
    variant_of,
)
from ..features.materials.pbr import PbrMaterial
from ..features.roads.textures import ROAD_MATERIALS, paint_road_material
from ..features.vegetation.bark import paint_bark
from ..features.vegetation.billboards import paint_billboards, paint_canopy
from ..features.vegetation.sprays import paint_sprays
from .facade_painter import facades_span, facades_variant, paint_facades


class Painter(NamedTuple):
    """Functions of a material's number and the settings."""

    paint: Callable[[int, Settings], PbrMaterial]
    variant: Callable[[int, Settings], object]
    """All that the look depends on, as a value whose text tells it from any other."""
    span: Callable[[int, Settings], tuple[float, float] | None] = lambda number, settings: None
    """The `size` that it will have, if that is known without painting it."""


def _by_season(painting: Callable[[str], PbrMaterial]) -> Painter:
    return Painter(
        lambda _, settings: painting(settings.props.season),
        lambda _, settings: settings.props.season,
        lambda *_: (1.0, 1.0),
    )


_CATALOGUE = Painter(
    lambda number, settings: paint_material(Material(number), settings),
    lambda number, settings: variant_of(Material(number), settings),
    lambda number, settings: span_of(Material(number), variant_of(Material(number), settings)),
)
_ROADS = Painter(
    paint_road_material,
    lambda _, settings: [
        variant_of(it, settings) for it in (Material.ASPHALT, Material.EARTH, Material.SETTS)
    ],
)
_PAINTERS: dict[int, Painter] = {
    Material.LEAVES: _by_season(paint_sprays),
    Material.CANOPY: _by_season(paint_canopy),
    Material.BILLBOARDS: _by_season(paint_billboards),
    Material.BARK: Painter(lambda *_: paint_bark(), lambda *_: None, lambda *_: (1.0, 1.0)),
    **dict.fromkeys(ROAD_MATERIALS, _ROADS),
    **dict.fromkeys(
        range(FIRST_ATLAS, MATERIAL_COUNT), Painter(paint_facades, facades_variant, facades_span)
    ),
}
"""By the material's number, for those that the catalogue does not paint."""


def _painter(number: int, settings: Settings) -> Painter:
    return _CATALOGUE if own_maps_of(number, settings) else _PAINTERS.get(number, _CATALOGUE)


def paint(number: int, settings: Settings) -> PbrMaterial:
    """How a material looks under these settings."""
    return _painter(number, settings).paint(number, settings)


def look_of(number: int, settings: Settings) -> str:
    """Stands for all of the settings that a material's look depends on."""
    return str(_painter(number, settings).variant(number, settings))


def foretold_span(number: int, settings: Settings) -> tuple[float, float] | None:
    """The UVs that a material's pictures span, if that is known without painting them."""
    return _painter(number, settings).span(number, settings)


def all_looks(settings: Settings) -> list[str]:
    """The `look_of` every material."""
    return [look_of(number, settings) for number in sorted({*Material, *_PAINTERS})]
