"""The few materials of a city, and what each looks like."""

from dataclasses import replace
from enum import IntEnum

from ...city.settings import Settings
from . import surfaces
from .finish import Finish
from .sheets import sheet_finish

__all__ = ["FACADE_SHEETS", "Finish", "Material", "finish_of"]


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
    TILED_ROOF = 9
    FOLIAGE = 10
    HOUSE_FACADES = 11
    BLOCK_FACADES = 12
    MODERN_FACADES = 13
    TOWER_FACADES = 14
    BRICK_AND_SHOP_FACADES = 15


FACADE_SHEETS = tuple(material for material in Material if material.name.endswith("_FACADES"))
"""The material of each sheet of facades, in the sheets' order."""

_SURFACES = {
    Material.ASPHALT: surfaces.asphalt,
    Material.PAVING: surfaces.paving,
    Material.MARKING: surfaces.road_paint,
    Material.GRASS: surfaces.grass,
    Material.WATER: surfaces.water,
    Material.STONE: surfaces.masonry,
    Material.PROPS: surfaces.paintwork,
    Material.WALL: surfaces.plaster,
    Material.FLAT_ROOF: surfaces.roofing_felt,
    Material.TILED_ROOF: surfaces.roof_tiles,
    Material.FOLIAGE: surfaces.foliage,
}


def finish_of(material: Material, settings: Settings) -> Finish:
    """How a material looks under these settings."""
    if material in FACADE_SHEETS:
        return sheet_finish(FACADE_SHEETS.index(material), night=settings.view.night)
    if settings.buildings.style == "clay" and material in (Material.WALL, Material.FLAT_ROOF):
        return surfaces.clay()
    finish = _SURFACES[material]()
    return finish if settings.view.night else replace(finish, glow=None)
