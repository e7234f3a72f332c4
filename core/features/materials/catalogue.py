"""The few materials of a city, and what each looks like."""

from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from ...city.settings import Settings
from . import surfaces
from .atlases import paint_atlas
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
    HOUSE_FACADES = 11
    BLOCK_FACADES = 12
    MODERN_FACADES = 13
    TOWER_FACADES = 14
    BRICK_AND_SHOP_FACADES = 15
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


FIRST_ATLAS, MATERIAL_COUNT = 64, 128
"""The numbers from the one up to the other are atlases of facades."""
SURFACE_NAMES = {int(material): material.name.lower() for material in Material} | {
    number: f"facades_{number - FIRST_ATLAS}" for number in range(FIRST_ATLAS, MATERIAL_COUNT)
}
"""Of every material, by its number."""

FACADE_ATLASES = tuple(material for material in Material if material.name.endswith("_FACADES"))
"""The material of each atlas of facades, in the atlases' order."""

NORMAL_MAPPED = frozenset[int](
    {Material.WATER, Material.STONE, Material.TILED_ROOF, Material.FOLIAGE, *FACADE_ATLASES}
).union(range(FIRST_ATLAS, MATERIAL_COUNT))
"""Known without painting, as a mesh needs tangents for them."""

_SURFACES = {
    Material.ASPHALT: surfaces.asphalt,
    Material.PAVING: surfaces.paving,
    Material.MARKING: surfaces.road_paint,
    Material.GRASS: surfaces.grass,
    Material.WATER: surfaces.water,
    Material.STONE: surfaces.masonry,
    Material.PROPS: surfaces.paintwork,
    Material.CAR_PAINT: surfaces.paintwork,
    Material.WALL: surfaces.plaster,
    Material.FLAT_ROOF: surfaces.roofing_felt,
    Material.TILED_ROOF: surfaces.roof_tiles,
    Material.FOLIAGE: surfaces.foliage,
}
_LAMPLIT = {Material.ASPHALT: 1.0, Material.PAVING: 0.55, Material.MARKING: 1.0}
"""How much of the street lamps' light each catches."""


class Variant(NamedTuple):
    """All of the settings that a material's look depends on."""

    night: bool = False
    clay: bool = False


def variant_of(material: Material, settings: Settings) -> Variant:
    """Which of its looks a material has under these settings."""
    is_bare = material in (Material.WALL, Material.FLAT_ROOF)
    return Variant(settings.view.is_dark, is_bare and settings.buildings.style == "clay")


def paint_material(material: Material, settings: Settings) -> PbrMaterial:
    """How a material looks under these settings."""
    return paint_variant(material, variant_of(material, settings))


def paint_variant(material: Material, variant: Variant) -> PbrMaterial:
    """One of a material's looks."""
    if material in FACADE_ATLASES:
        return paint_atlas(FACADE_ATLASES.index(material), night=variant.night)
    if variant.clay:
        return surfaces.clay()
    if material not in _SURFACES:
        return surfaces.plain(material.name)
    pbr = _SURFACES[material]()
    if not variant.night:
        return replace(pbr, glow=None)
    return surfaces.lamplit(pbr, _LAMPLIT[material]) if material in _LAMPLIT else pbr
