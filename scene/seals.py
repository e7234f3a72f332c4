"""Noticing what the artist has done to a tile or a material, by a note of how it was made."""

import json
import re
import zlib
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from .cities import MADE
from .growth_nodes import growth_modifiers
from .meshes import COLOURS, COLOURS_CHECKSUM, colours_checksum, read_array
from .parts import HAS_PARTS

SEAL, SURFACES = "citywright_seal", "citywright_surfaces"
"""The note, and on a mesh the name of the surface in each of its material slots."""
SCATTER_OF = "citywright_scatter"
"""On an object of copies: its layer."""
BROKEN = "-"
"""In a seal, in the place of a checksum that is known not to hold."""
_FIELDS = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "BOOLEAN": ("value", np.bool_, 1),
    "FLOAT2": ("vector", np.float32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
}
_NODE_CHOICES = ("mute", "blend_type", "interpolation", "extension", "projection", "layer_name")


def seal_tile(tile: bpy.types.Object, *, is_moved: bool = False, is_edited: bool = False) -> None:
    """Note a tile's place and mesh as the generator's, unless they are known not to be."""
    place = BROKEN if is_moved else _place_checksum(tile)
    tile[SEAL] = f"{place} {BROKEN if is_edited else mesh_checksum(tile.data)}"


def tile_change(tile: bpy.types.Object, worn: Mapping[str, bpy.types.Material]) -> str:
    """In a word, what was done to a tile but for painting it, or nothing. The dearer checks come last."""
    place, _, shape = str(tile.get(SEAL)).partition(" ")
    if tile.type != "MESH":
        return "edited"
    is_animated = tile.animation_data is not None and tile.animation_data.action is not None
    if place != _place_checksum(tile) or tile.constraints or is_animated:
        return "moved"
    modifiers = [each for each in tile.modifiers if each not in growth_modifiers(tile)]
    if [_is_scatter(each) for each in modifiers] != [True] * (
        SCATTER_OF in tile or HAS_PARTS in tile
    ):
        return "modifiers"
    given = [worn.get(surface, surface) for surface in surfaces_of(tile)]
    if [slot.material for slot in tile.material_slots] != given:
        return "materials"
    is_edited = tile.vertex_groups or tile.data.shape_keys or shape != mesh_checksum(tile.data)
    return "edited" if is_edited else ""


def is_painted(tile: bpy.types.Object) -> bool:
    """Whether its colours were changed. This takes longer than all the other checks."""
    return bool(tile.data.get(COLOURS_CHECKSUM, "") != colours_checksum(tile.data))


def surfaces_of(shown: bpy.types.Object) -> list[str]:
    """The surfaces that its material slots were made for."""
    return str(shown.data.get(SURFACES, "")).split() if shown.data else []


def mesh_checksum(mesh: bpy.types.Mesh) -> str:
    """Of its faces and attributes, but for the selection, the colours and what we add later."""
    checksum = 0
    for name in sorted(mesh.attributes.keys()):
        if name != ".corner_vert" and (name.startswith((".", "citywright_")) or name == COLOURS):
            continue
        if (attribute := mesh.attributes[name]).data_type not in _FIELDS:
            checksum = zlib.crc32(name.encode(), checksum)
        # Edit Mode adds and drops attributes that are all zero.
        elif (values := read_array(attribute.data, *_FIELDS[attribute.data_type])).any():
            checksum = zlib.crc32(values, checksum)
    return f"{checksum:08x}/{len(mesh.polygons)}"


def seal_material(material: bpy.types.Material) -> None:
    """Note a material as the generator's."""
    material[SEAL] = json.dumps(_described(material))


def is_material_changed(material: bpy.types.Material) -> bool:
    """Whether it is anything but one of ours as it was sealed."""
    try:
        sealed, now = dict(json.loads(material[SEAL])), _described(material)
    except (KeyError, TypeError, ValueError):
        return True
    # Another version of Blender has other sockets, which is no change.
    return any(sealed[key] != now[key] for key in sealed.keys() & now.keys())


def plain_name(block: bpy.types.ID) -> str:
    """Its name without the number that Blender gives a namesake."""
    return re.sub(r"(\.\d{3,})+$", "", block.name)


def _described(material: bpy.types.Material) -> dict[str, Any]:
    tree = material.node_tree
    nodes, links = (tree.nodes, tree.links) if tree else ([], [])
    described: dict[str, Any] = {
        "name": plain_name(material),
        "display": _rounded([*material.diffuse_color, material.use_backface_culling]),
        "nodes": sorted(node.name for node in nodes),
        "links": sorted(f"{it.from_node.name} {it.to_node.name} {it.is_muted}" for it in links),
        "is animated": bool(tree and tree.animation_data),
    }
    for node in nodes:
        described[node.name] = [getattr(node, name, None) for name in _NODE_CHOICES]
        if image := getattr(node, "image", None):
            size = image.packed_file.size if image.packed_file else 0
            described[node.name] += [MADE in image, image.is_dirty, size]
        for socket in (each for each in node.inputs if each.type in ("VALUE", "RGBA", "VECTOR")):
            value = socket.default_value
            described[f"{node.name}/{socket.identifier}"] = socket.is_linked or _rounded(
                [value] if socket.type == "VALUE" else value
            )
    return described


def _rounded(numbers: Any) -> list[float]:
    return [round(float(each), 4) for each in numbers]


def _is_scatter(modifier: bpy.types.Modifier) -> bool:
    is_ours = modifier.type == "NODES" and modifier.node_group and MADE in modifier.node_group
    return bool(is_ours and modifier.show_viewport and modifier.show_render)


def _place_checksum(tile: bpy.types.Object) -> str:
    # Adding zero makes a negative zero plain.
    place = np.array(tile.matrix_parent_inverse @ tile.matrix_basis, np.float32).round(4) + 0
    return f"{zlib.crc32(place.tobytes()):08x}"
