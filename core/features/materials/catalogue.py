"""The few materials of a city, and what each looks like."""

from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from ...city.regions import locale_of
from ...city.settings import Settings
from . import grounds, roofs, rooms, signs, surfaces, walls
from .canvas import Canvas
from .own_maps import MapSet, find_maps, read_maps
from .pbr import PbrMaterial


class Material(IntEnum):
    """They are few, as each costs a game a draw call for every tile that has it."""

    ASPHALT = 0
    PAVING = 1
    MARKING = 2
    GRASS = 3
    WATER = 4
    STONE = 5
    PROPS = 6
    WALL = 7
    FLAT_ROOF = 8
    TILED_ROOF = 9
    FOLIAGE = 10
    SETTS = 16
    EARTH = 17
    GRAVEL = 18
    SAND = 19
    PAVERS = 20
    BRICK = 21
    PALE_BRICK = 22
    RUBBLE = 23
    ASHLAR = 24
    TIMBER = 25
    CONCRETE = 26
    METAL = 27
    SLATE = 28
    THATCH = 29
    GLASS = 30
    SIGNS = 31
    CAR_PAINT = 32
    LEAVES = 33
    BARK = 34
    BILLBOARDS = 35
    CANOPY = 36
    WORN_ASPHALT = 40
    RUTTED_EARTH = 41
    KERBSTONE = 42
    WORN_SETTS = 43


FIRST_ATLAS, MATERIAL_COUNT = 64, 128
"""The numbers from the one up to the other are atlases of facades."""
SURFACE_NAMES = {int(material): material.name.lower() for material in Material} | {
    number: f"facades_{number - FIRST_ATLAS}" for number in range(FIRST_ATLAS, MATERIAL_COUNT)
}
"""Of every material, by its number."""

NORMAL_MAPPED = frozenset[int](
    {Material.WORN_ASPHALT, Material.RUTTED_EARTH, Material.WORN_SETTS}
).union(range(FIRST_ATLAS, MATERIAL_COUNT))
"""The materials with a normal map among those that other packages paint."""


class _Tiling(NamedTuple):
    """A surface that repeats."""

    paint: Callable[[Canvas], PbrMaterial]
    fine: Canvas
    """For the eye at 2 m, which wants about 4 mm to a pixel."""
    coarse: Canvas
    """For middle detail, where a wide span matters more, and a normal map costs tangents."""
    weathering: float


_FINE, _SMALL = Canvas(1024, 3.6), Canvas(512, 2.4)
_COARSE, _WIDE = Canvas(256, 3.6, has_relief=False), Canvas(256, 12.0, has_relief=False)
_TILINGS = {
    Material.ASPHALT: _Tiling(grounds.asphalt, Canvas(1024, 4.0), Canvas(256, 16.0, False), 0.14),
    Material.PAVING: _Tiling(grounds.flagstones, Canvas(1024, 6.0), Canvas(512, 12.0, False), 0.14),
    Material.MARKING: _Tiling(grounds.road_paint, Canvas(512, 2.4, False), _COARSE, 0.1),
    Material.SETTS: _Tiling(grounds.setts, Canvas(1024, 4.0), _COARSE, 0.2),
    Material.PAVERS: _Tiling(grounds.pavers, _SMALL, _COARSE, 0.16),
    Material.EARTH: _Tiling(grounds.earth, Canvas(1024, 5.0), _WIDE, 0.22),
    Material.GRAVEL: _Tiling(grounds.gravel, Canvas(512, 2.0), _WIDE, 0.16),
    Material.SAND: _Tiling(grounds.sand, Canvas(512, 3.6), _WIDE, 0.1),
    Material.GRASS: _Tiling(grounds.grass, Canvas(1024, 5.0), Canvas(512, 36.0, False), 0.24),
    Material.WATER: _Tiling(grounds.water, Canvas(512, 24.0), Canvas(256, 48.0), 0.2),
    Material.FOLIAGE: _Tiling(grounds.foliage, Canvas(512, 4.0), Canvas(256, 4.0), 0.2),
    Material.WALL: _Tiling(walls.plaster, _FINE, _WIDE, 0.1),
    Material.BRICK: _Tiling(walls.red_brick, _FINE, _COARSE, 0.16),
    Material.PALE_BRICK: _Tiling(walls.pale_brick, _FINE, _COARSE, 0.14),
    Material.STONE: _Tiling(walls.coursed_stone, Canvas(1024, 4.8), Canvas(256, 4.8), 0.2),
    Material.ASHLAR: _Tiling(walls.ashlar, Canvas(1024, 4.8), Canvas(256, 4.8, False), 0.13),
    Material.RUBBLE: _Tiling(walls.rubble, Canvas(1024, 4.0), _COARSE, 0.18),
    Material.TIMBER: _Tiling(walls.timber, _SMALL, _COARSE, 0.1),
    Material.CONCRETE: _Tiling(walls.concrete, Canvas(1024, 4.8), Canvas(256, 9.6, False), 0.16),
    Material.METAL: _Tiling(walls.sheet_metal, Canvas(512, 4.0), Canvas(256, 4.0, False), 0.12),
    Material.TILED_ROOF: _Tiling(roofs.pantiles, Canvas(1024, 4.8), Canvas(256, 4.8), 0.22),
    Material.SLATE: _Tiling(roofs.slates, Canvas(512, 3.2), _COARSE, 0.18),
    Material.THATCH: _Tiling(roofs.thatch, _SMALL, _COARSE, 0.22),
    Material.FLAT_ROOF: _Tiling(
        roofs.roofing_felt, Canvas(512, 12.0, False), Canvas(256, 24.0, False), 0.18
    ),
}
PAINT_ROUGHNESS = {Material.PROPS: 0.62, Material.CAR_PAINT: 0.16}
"""Of the materials that are plain colour."""
_NOT_IN_METRES = {
    **dict.fromkeys((Material.GLASS, Material.LEAVES), (1.0, 1.0)),
    **dict.fromkeys((Material.CANOPY, Material.BILLBOARDS), (1.0, 1.0)),
    Material.SIGNS: signs.SIGNS_SPAN,
}
"""The UVs that a user's map spans on these."""
_OWN_WEATHERING = 0.14
_GLOWING = (*PAINT_ROUGHNESS, Material.GLASS, Material.SIGNS)


class Variant(NamedTuple):
    """All of the settings that a material's look depends on."""

    night: bool = False
    clay: bool = False
    fine: bool = False
    language: str = "en"
    maps: MapSet | None = None
    """The user's, in the place of ours."""


def variant_of(material: Material, settings: Settings) -> Variant:
    """Which of its looks a material has under these settings."""
    is_bare = material in (Material.WALL, Material.FLAT_ROOF)
    return Variant(
        settings.view.is_dark and material in _GLOWING,
        is_bare and settings.buildings.style == "clay",
        settings.model.detail != "middle" or settings.export.levels == 4,
        locale_of(settings).language if material == Material.SIGNS else "en",
        own_maps_of(material, settings),
    )


def own_maps_of(material: int, settings: Settings) -> MapSet | None:
    """The user's maps for a material, if there are any."""
    if not settings.library.surfaces or material >= FIRST_ATLAS:
        return None
    names = [each.name.lower() for each in Material]
    return find_maps(settings.library.surfaces, names).get(SURFACE_NAMES[material])


def span_of(material: Material, variant: Variant) -> tuple[float, float] | None:
    """The `size` that a material will have, if that is known without painting it."""
    if variant.maps:
        return None
    if canvas := _canvas_of(material, variant):
        return canvas.span, canvas.span
    spans = {Material.GLASS: rooms.ROOMS_SPAN, Material.SIGNS: signs.SIGNS_SPAN}
    return surfaces.SWATCHES_SPAN if material in PAINT_ROUGHNESS else spans.get(material)


def has_normal_map(number: int, settings: Settings) -> bool:
    """Known without painting, as a mesh needs tangents for it."""
    if maps := own_maps_of(number, settings):
        return maps.has_normals
    if number not in _TILINGS:
        return number in NORMAL_MAPPED
    canvas = _canvas_of(Material(number), variant_of(Material(number), settings))
    return canvas is not None and canvas.has_relief


def _canvas_of(material: Material, variant: Variant) -> Canvas | None:
    if material not in _TILINGS or variant.clay:
        return None
    return _TILINGS[material].fine if variant.fine else _TILINGS[material].coarse


def paint_material(material: Material, settings: Settings) -> PbrMaterial:
    """How a material looks under these settings."""
    return paint_variant(material, variant_of(material, settings))


def paint_variant(material: Material, variant: Variant) -> PbrMaterial:
    """One of a material's looks."""
    if variant.maps:
        own = read_maps(variant.maps)
        if material in _NOT_IN_METRES:
            return replace(own, size=_NOT_IN_METRES[material], two_sided=own.colour.mode == "RGBA")
        return replace(own, weathering=_OWN_WEATHERING)
    if canvas := _canvas_of(material, variant):
        tiling = _TILINGS[material]
        return replace(tiling.paint(canvas), weathering=tiling.weathering)
    if material in PAINT_ROUGHNESS:
        return surfaces.paintwork(PAINT_ROUGHNESS[material], night=variant.night)
    if material == Material.GLASS:
        return rooms.glass(1024 if variant.fine else 512, night=variant.night)
    if material == Material.SIGNS:
        return signs.signs(1024, variant.language, night=variant.night)
    return surfaces.plain(surfaces.NEUTRAL)
