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
from ..core.geometry.arrays import Bools, Floats, Ints, greatest, linked_groups, mean_by, ragged
from ..core.io.archive import pack, unpack
from .cities import ROOT, discard, objects_of, root_of
from .growth_nodes import (
    ALWAYS,
    APPEARING,
    BIRTH,
    FADE,
    FIRST_FRAME,
    GROWS,
    HEIGHT,
    KERB,
    LAST_FRAME,
    MEADOW,
    PART_BIRTH,
    PAVING,
    RISE,
    RISING,
    SPROUTING,
    TENDED,
    growth_modifiers,
    new_growth_nodes,
)
from .meshes import BUILDING, COLOURS, read_array, read_attribute, read_points, set_attribute
from .parts import PART, PART_OWNER
from .seals import SCATTER_OF, surfaces_of
from .tiles import SLOT, layer_of

GROWTH_MAP = "citywright_growth"
"""On a city that grows: its `GrowthMap`, compressed."""
HOUSE_WAITS = (0.015, 0.11)
"""Shares of the time by which a house follows its street, drawn by lot, so that a row comes one by one."""
PAVED = ("paving", "asphalt")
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
        for name in (BIRTH, HEIGHT, KERB, PART_BIRTH, TENDED):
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
    root.update_tag()  # A driver that once misses its property is switched off for good.
    times = unpack(zlib.decompress(city[GROWTH_MAP]), GrowthMap)
    tiles = [it for it in city.all_objects if it.type == "MESH" and _way_of(it)]
    groups = {it.node_group[GROWS]: it.node_group for o in tiles for it in growth_modifiers(o)}
    meadow, colour = _meadow_of(each for each in tiles if each.get(SLOT, "").startswith(GROUND))
    for tile in (each for each in tiles if each.mode != "EDIT" and not each.library):
        way, has_modifier = _way_of(tile), bool(growth_modifiers(tile))
        if is_reordered or not has_modifier:
            _write_times(tile, way, times, meadow)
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


def _write_times(
    tile: bpy.types.Object, way: str, times: GrowthMap, meadow: bpy.types.Material | None
) -> None:
    mesh, matrix = tile.data, np.array(tile.matrix_parent_inverse @ tile.matrix_basis)
    points = read_points(mesh)
    places = (points @ matrix[:3, :3].T + matrix[:3, 3])[:, :2]
    if way == SPROUTING:
        births = _house_times(places, times)
        births[(times.remoteness(places) == 1) & (tile[SCATTER_OF] == PROPS)] = ALWAYS
        set_attribute(mesh, BIRTH, "FLOAT", "POINT", births)
    if way == SPROUTING or not mesh.polygons:
        return
    corners = read_attribute(mesh, ".corner_vert", "value", np.int32)
    faces = ragged(read_array(mesh.polygons, "loop_total", np.int32))[0]
    # What comes at once: a whole building, or else a face.
    units = np.arange(len(mesh.polygons))
    if way == RISING:
        numbers = read_attribute(mesh, BUILDING, "value", np.int32)
        numbers, units = np.unique(numbers, return_inverse=True)
    weights = np.ones(len(corners))
    middles = np.column_stack([mean_by(units[faces], it, weights) for it in places[corners].T])
    births = _house_times(middles, times) if way == RISING else times.street_times(middles)
    if way == RISING:
        top, foot = (
            greatest(units[faces], it * points[corners, 2], len(middles)) for it in (1, -1)
        )
        set_attribute(mesh, HEIGHT, "FLOAT", "FACE", (top + foot)[units])
    if way == PAVING:
        slots = [slot for slot, material in enumerate(mesh.materials) if material == meadow]
        is_ground = layer_of(tile[SLOT]) == GROUND
        is_unpaved = np.isin(_slots_of(mesh), slots) & is_ground
        if is_ground:
            births = _by_patch(births, ~is_unpaved, corners, faces)
        births[is_unpaved | (times.remoteness(middles) == 1)] = ALWAYS
        tended = (times.times(places).clip(0, 1 - FADE) + FADE) * (
            1 - times.remoteness(places)
        ) - FADE
        starts = np.where(is_unpaved[faces], tended[corners], ALWAYS)
        set_attribute(mesh, TENDED, "FLOAT", "CORNER", starts)
        set_attribute(mesh, KERB, "FLOAT", "POINT", _kerb_heights(points))
    set_attribute(mesh, BIRTH, "FLOAT", "FACE", births[units])
    if PART in mesh.attributes:
        parts = _house_times(places, times)
        if way == RISING:
            owners = read_attribute(mesh, PART_OWNER, "value", np.int32)
            parts = births.take(np.searchsorted(numbers, owners), mode="clip") + RISE
        is_part = read_attribute(mesh, PART, "value", np.int32) > 0
        set_attribute(mesh, PART_BIRTH, "FLOAT", "POINT", np.where(is_part, parts, ALWAYS))


def _house_times(places: Floats, times: GrowthMap) -> Floats:
    waits = PositionHash.at(places, Settings()).uniform("wait", *HOUSE_WAITS)
    return np.asarray(np.minimum(times.times(places) + waits, 1))


def _by_patch(births: Floats, is_paved: Bools, corners: Ints, faces: Ints) -> Floats:
    """The faces' times, with one for each paved patch, or a square would come in splinters."""
    paved, count = is_paved[faces], len(births)
    patches = linked_groups(faces[paved], count + corners[paved], count + int(corners.max()) + 1)
    return mean_by(patches[:count], births, np.ones(count)).take(patches[:count])


def _kerb_heights(points: Floats) -> Floats:
    """How far each point lies under the pavement beside it."""
    spots = np.unique(points[:, 0].round(2) + 1j * points[:, 1].round(2), return_inverse=True)[1]
    steps = greatest(spots, points[:, 2], len(points))[spots] - points[:, 2]
    return np.where(steps <= TALLEST_KERB, steps, 0)


def _meadow_of(
    grounds: Iterable[bpy.types.Object],
) -> tuple[bpy.types.Material | None, tuple[float, ...]]:
    """The unpaved material that covers most of any tile of ground, and its mean colour there."""
    areas: Counter[tuple[bpy.types.Mesh, int]] = Counter()
    for tile in (each for each in grounds if each.mode != "EDIT"):
        mesh, paved = tile.data, [surface in PAVED for surface in surfaces_of(tile)]
        sums = np.bincount(_slots_of(mesh), read_array(mesh.polygons, "area", np.float32))
        sums[np.flatnonzero(paved[: len(sums)])] = 0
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
