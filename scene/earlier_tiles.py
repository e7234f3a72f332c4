"""Opening a ledger for a city that an earlier release built, with what can be told of earlier work on it."""

import zlib
from collections.abc import Mapping
from contextlib import suppress

import bpy
import numpy as np

from ..core.build.hand_work import SLOT_PATTERN
from ..core.build.model import MATERIAL_PREFIX
from ..core.errors import CitywrightError
from .cities import MADE, MODEL, STAMP, objects_of, stored_settings_of
from .instances import prototypes_of, scatter_nodes_of
from .materials import SURFACE, images_of
from .meshes import COLOURS_CHECKSUM, colours_checksum, read_attribute, read_points
from .seals import SCATTER_OF, SURFACES, plain_name, seal_material, seal_tile
from .tiles import SLOT, Ledger, LedgerRow, layer_of, middle_of
from .worn import note_worn

OLD_CHECKSUM = "citywright_checksum"
"""Of version 2. Version 1 has none."""
_MADE_NODES = {
    *("BSDF_PRINCIPLED", "OUTPUT_MATERIAL", "UVMAP", "MAPPING", "TEX_IMAGE"),
    *("VERTEX_COLOR", "MIX", "SEPARATE_COLOR", "NORMAL_MAP"),
}
_UNTOUCHED_INPUTS = {"Metallic": 0, "Alpha": 1, "Transmission Weight": 0, "Coat Weight": 0}


def ledger_of(
    city: bpy.types.Collection, own: Mapping[str, bpy.types.Material] | None = None
) -> Ledger:
    """A city's ledger, opened if it has none. `own` are the materials chosen in the place of ours."""
    ledger = Ledger(city)
    if ledger.tile_size or not ledger.copies:
        return ledger
    _open_ledger(ledger, own or {})
    return Ledger(city)


def _open_ledger(ledger: Ledger, own: Mapping[str, bpy.types.Material]) -> None:
    city = ledger.city
    with suppress(CitywrightError):  # Reported when the city is used.
        ledger.tile_size = stored_settings_of(city).export.tile_size
    tiles = [each for each in objects_of(city, MODEL) if each.type == "MESH" and not each.library]
    groups = {group for each in tiles for group in scatter_nodes_of(each)}
    prototypes = [each for group in groups for each in prototypes_of(group) if each.type == "MESH"]
    _note_materials(city, [*tiles, *prototypes], own)
    for tile in tiles if ledger.tile_size else ():
        names = [plain_name(each) + level for each in (tile, tile.data) for level in ("", "_LOD0")]
        if match := next(filter(None, map(SLOT_PATTERN.fullmatch, names)), None):
            middle = middle_of(tile) if match["suffix"][1:].isdigit() else None
            tile[SLOT], ledger.rows[match[0]] = match[0], LedgerRow(tile.get(STAMP, ""), middle)
            ledger.levels = max(ledger.levels, int(match["level"]) + 1)
            if "kind" in tile.data.attributes:
                tile[SCATTER_OF] = layer_of(match[0])
            tile.data[COLOURS_CHECKSUM] = colours_checksum(tile.data)
            is_moved = _is_off_the_grid(tile, ledger.tile_size)
            seal_tile(tile, is_moved=is_moved, is_edited=_was_edited(tile))
    ledger.store()


def _note_materials(
    city: bpy.types.Collection,
    objects: list[bpy.types.Object],
    own: Mapping[str, bpy.types.Material],
) -> None:
    worn, borrowed = dict(own), set(own)
    used = {slot.material for each in objects for slot in each.material_slots if slot.material}
    # Of a material and the artist's copy of it, the first by name is ours.
    for material in sorted(used - set(own.values()), key=lambda each: each.name):
        named = plain_name(material).lower().removeprefix(MATERIAL_PREFIX.lower())
        surface = str(material.get(SURFACE, named))
        if MADE in material and " " not in surface and surface not in worn:
            worn[surface] = material
            if SURFACE not in material:  # A library lent it.
                borrowed.add(surface)
            elif _looks_untouched(material):
                seal_material(material)
    note_worn(city, worn, borrowed)
    surfaces = {material: surface for surface, material in worn.items()}
    for each in objects:
        each.data[SURFACES] = " ".join(surfaces.get(it, "?") for it in each.data.materials)


def _looks_untouched(material: bpy.types.Material) -> bool:
    nodes = list(material.node_tree.nodes) if material.node_tree else []
    shaders = [each.inputs for each in nodes if each.type == "BSDF_PRINCIPLED"]
    return (
        len(shaders) == 1
        and shaders[0]["Base Color"].is_linked
        and all(shaders[0][name].default_value == it for name, it in _UNTOUCHED_INPUTS.items())
        and {each.type for each in nodes} <= _MADE_NODES
        and all(MADE in image for image in images_of(material))
    )


def _is_off_the_grid(tile: bpy.types.Object, tile_size: float) -> bool:
    matrix = np.array(tile.matrix_parent_inverse @ tile.matrix_basis)
    middle = np.identity(4)
    middle[:2, 3] = (np.floor(matrix[:2, 3] / tile_size) + 0.5) * tile_size
    return not np.allclose(matrix, middle, rtol=1e-6, atol=1e-4)


def _was_edited(tile: bpy.types.Object) -> bool:
    mesh = tile.data
    if OLD_CHECKSUM in tile:
        place = np.array(tile.matrix_basis, np.float32).tobytes()
        checksum = f"{zlib.crc32(place + read_points(mesh).tobytes()):08x} ({len(mesh.polygons)},"
        return not str(tile.pop(OLD_CHECKSUM)).startswith(checksum)
    # A new mesh is all triangles and all selected, and hardly any edit leaves it so.
    selected = read_attribute(mesh, ".select_vert", "value", np.bool_)
    return bool(len(mesh.loops) != 3 * len(mesh.polygons) or selected.sum() != len(mesh.vertices))
