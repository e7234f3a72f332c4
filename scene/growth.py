"""Making a city rise along the timeline: a time on each face and prop, and a modifier on each tile."""

import zlib
from collections import Counter
from collections.abc import Iterable

import bpy
import numpy as np

from ..core.build.growth_map import GrowthMap
from ..core.city.position_hash import PositionHash
from ..core.city.settings import Settings
from ..core.features.layer_names import BUILDINGS, GROUND, PROPS, ROADS, WATER
from ..core.geometry.arrays import Floats, Ints, greatest, mean_by
from ..core.io.archive import pack, unpack
from .cities import ROOT, discard, objects_of, root_of
from .growth_nodes import (
    APPEARING,
    BIRTH,
    FIRST_FRAME,
    GROWS,
    HEIGHT,
    KERB,
    LAST_FRAME,
    MEADOW,
    PAVING,
    RISING,
    SPROUTING,
    growth_modifiers,
    new_growth_nodes,
)
from .meshes import BUILDING, COLOURS, read_array, read_attribute, read_points, set_attribute
from .seals import SCATTER_OF
from .tiles import SLOT, layer_of

GROWTH_MAP = "citywright_growth"
"""On a city that grows: its `GrowthMap`, compressed."""
HOUSE_WAITS = (0.015, 0.11)
"""Shares of the time by which a house follows its street, drawn by lot, so that a row comes one by one."""
TALLEST_KERB = 0.4
"""Metres. A lower step in a street is levelled while the street is still a meadow."""


def is_growing(city: bpy.types.Collection) -> bool:
    """Whether a city has the animation."""
    return GROWTH_MAP in city


def add_growth(city: bpy.types.Collection, times: GrowthMap, first: int, last: int) -> None:
    """Have the city rise between two frames, in place of any earlier growth."""
    remove_growth(city)
    root = root_of(city)
    root[FIRST_FRAME], root[LAST_FRAME] = first, last
    root.id_properties_ui(FIRST_FRAME).update(description="The last frame with no town")
    root.id_properties_ui(LAST_FRAME).update(description="The first frame with the whole town")
    reorder(city, times)


def reorder(city: bpy.types.Collection, times: GrowthMap) -> None:
    """Have the city grow in this order from now on."""
    if (stored := zlib.compress(pack(times), 1)) != city.get(GROWTH_MAP):
        city.pop(GROWTH_MAP, None)
        city[GROWTH_MAP] = stored
        extend_growth(city, is_reordered=True)


def has_unparted_buildings(city: bpy.types.Collection) -> bool:
    """Whether a tile of buildings is from a release that did not tell them apart."""
    tiles = (each for each in city.all_objects if layer_of(each.get(SLOT, "")) == BUILDINGS)
    return any(each.type == "MESH" and _way_of(each) == APPEARING for each in tiles)


def remove_growth(city: bpy.types.Collection) -> None:
    """Leave the city as it was without the animation."""
    for tile in (each for each in city.all_objects if each.type == "MESH"):
        for modifier in growth_modifiers(tile):
            tile.modifiers.remove(modifier)
        for name in (BIRTH, HEIGHT, KERB):
            if name in tile.data.attributes:
                tile.data.attributes.remove(tile.data.attributes[name])
    for root in objects_of(city, ROOT):
        root.pop(FIRST_FRAME, None)
        root.pop(LAST_FRAME, None)
    city.pop(GROWTH_MAP, None)
    discard([])


def extend_growth(city: bpy.types.Collection, *, is_reordered: bool = False) -> None:
    """If the city grows, have its new tiles grow too. With `is_reordered`, time the others anew."""
    if not is_growing(city):
        return
    root, scene = root_of(city), bpy.context.scene
    if FIRST_FRAME not in root or LAST_FRAME not in root:  # The root was deleted and made again.
        root[FIRST_FRAME], root[LAST_FRAME] = scene.frame_start, scene.frame_end
    times = unpack(zlib.decompress(city[GROWTH_MAP]), GrowthMap)
    tiles = [it for it in city.all_objects if it.type == "MESH" and _way_of(it)]
    groups = {it.node_group[GROWS]: it.node_group for o in tiles for it in growth_modifiers(o)}
    meadow, colour = _meadow_of(each for each in tiles if each.get(SLOT, "").startswith(GROUND))
    for tile in (each for each in tiles if each.mode != "EDIT" and not each.library):
        way, has_modifier = _way_of(tile), bool(growth_modifiers(tile))
        if is_reordered or not has_modifier:
            _write_times(tile, way, times)
            tile.data.update_tag()
        if not has_modifier:
            if way not in groups:
                groups[way] = new_growth_nodes(way, root, colour)
            tile.modifiers.new("Growth", "NODES").node_group = groups[way]
            tile.modifiers.move(len(tile.modifiers) - 1, 0)
    if PAVING in groups and MEADOW in groups[PAVING].nodes:
        groups[PAVING].nodes[MEADOW].inputs["Material"].default_value = meadow


def _way_of(tile: bpy.types.Object) -> str:
    layer = layer_of(tile.get(SLOT, ""))
    if SCATTER_OF in tile:
        return SPROUTING
    if layer in (GROUND, ROADS):
        return PAVING
    # A building that the artist has taken out is no tile, and has this attribute still.
    if BUILDING in tile.data.attributes and layer in (BUILDINGS, ""):
        return RISING
    return "" if layer in (WATER, "") else APPEARING


def _write_times(tile: bpy.types.Object, way: str, times: GrowthMap) -> None:
    mesh, matrix = tile.data, np.array(tile.matrix_parent_inverse @ tile.matrix_basis)
    points = read_points(mesh)
    places = (points @ matrix[:3, :3].T + matrix[:3, 3])[:, :2]
    if way == SPROUTING:
        streets, waits = times.at(places)
        is_house = tile[SCATTER_OF] != PROPS
        births = _house_times(places, times) if is_house else streets + waits + HOUSE_WAITS[0]
        set_attribute(mesh, BIRTH, "FLOAT", "POINT", births.clip(0, 1))
        return
    corners = read_attribute(mesh, ".corner_vert", "value", np.int32)
    sizes = read_array(mesh.polygons, "loop_total", np.int32)
    if not len(sizes):
        return
    faces = np.repeat(np.arange(len(sizes)), sizes)
    # What comes at once: a whole building, or else a face.
    units = np.arange(len(sizes))
    if way == RISING:
        numbers = read_attribute(mesh, BUILDING, "value", np.int32)
        units = np.unique(numbers, return_inverse=True)[1]
    weights = np.ones(len(corners))
    middles = np.column_stack([mean_by(units[faces], it, weights) for it in places[corners].T])
    if way == RISING:
        births, heights = _house_times(middles, times), points[corners, 2]
        spans = sum(greatest(units[faces], sign * heights, len(middles)) for sign in (1, -1))
        set_attribute(mesh, HEIGHT, "FLOAT", "FACE", np.asarray(spans)[units])
    else:
        streets, waits = times.at(middles)
        births = streets + waits * (layer_of(tile[SLOT]) == GROUND)
    set_attribute(mesh, BIRTH, "FLOAT", "FACE", births[units].clip(0, 1))
    if way == PAVING:
        set_attribute(mesh, KERB, "FLOAT", "POINT", _kerb_heights(points))


def _house_times(places: Floats, times: GrowthMap) -> Floats:
    streets, waits = times.at(places)
    return streets + waits + PositionHash.at(places, Settings()).uniform("wait", *HOUSE_WAITS)


def _kerb_heights(points: Floats) -> Floats:
    """How far each point lies under the pavement beside it."""
    spots = np.unique(points[:, 0].round(2) + 1j * points[:, 1].round(2), return_inverse=True)[1]
    steps = greatest(spots, points[:, 2], len(points))[spots] - points[:, 2]
    return np.where(steps <= TALLEST_KERB, steps, 0)


def _meadow_of(
    grounds: Iterable[bpy.types.Object],
) -> tuple[bpy.types.Material | None, tuple[float, ...]]:
    """The material that covers most of the ground, and its mean colour on the tile with most of it."""
    areas: Counter[tuple[bpy.types.Mesh, int]] = Counter()
    for mesh in (each.data for each in grounds if each.mode != "EDIT"):
        sums = np.bincount(_slots_of(mesh), read_array(mesh.polygons, "area", np.float32))
        areas.update({(mesh, slot): int(it) for slot, it in enumerate(sums[: len(mesh.materials)])})
    if not areas:
        return None, (1, 1, 1, 1)
    mesh, slot = areas.most_common(1)[0][0]
    if COLOURS not in mesh.attributes or not areas[mesh, slot]:
        return mesh.materials[slot], (1, 1, 1, 1)
    colours = read_attribute(mesh, COLOURS, "color", np.float32, 4)
    firsts = read_array(mesh.polygons, "loop_start", np.int32)
    weights = read_array(mesh.polygons, "area", np.float32) * (_slots_of(mesh) == slot)
    return mesh.materials[slot], tuple(np.average(colours[firsts], 0, weights).tolist())


def _slots_of(mesh: bpy.types.Mesh) -> Ints:
    return np.asarray(read_array(mesh.polygons, "material_index", np.int32))
