"""Telling which of a city's objects and materials are still as they were made, and so may stay."""

import zlib
from collections.abc import Iterator

import bpy
import numpy as np

from .cities import MODEL, ROOT, objects_of
from .meshes import read_attribute

STAMP, CHECKSUM = "citywright_stamp", "citywright_checksum"
SCATTER_OF = "citywright_scatter"
"""On an object of copies: its layer."""


def seal(made: bpy.types.Object, stamp: str) -> None:
    """Note what a new object was made from, and its shape, to notice if the artist changes that."""
    made[STAMP], made[CHECKSUM] = stamp, _checksum(made)


def intact_objects(city: bpy.types.Collection) -> list[bpy.types.Object]:
    """The objects of its model that nobody has moved, reshaped or opened."""
    roots = objects_of(city, ROOT)[:1]
    return [
        each
        for each in objects_of(city, MODEL)
        if each.type == "MESH"
        and each.mode == "OBJECT"
        and each.parent in roots
        and each.get(CHECKSUM) == _checksum(each)
    ]


def by_stamp(objects: list[bpy.types.Object]) -> dict[str, bpy.types.ID]:
    """These objects, and the materials and prototypes' nodes of ours that they use."""
    groups = {group for each in objects for group in _node_groups(each)}
    holders = [*objects, *(each for group in groups for each in prototypes_of(group))]
    materials = {it for each in holders if each.type == "MESH" for it in each.data.materials if it}
    # Of an object and the artist's copy of it, the first by name stays.
    blocks = sorted([*objects, *groups, *materials], key=lambda each: each.name, reverse=True)
    return {str(each[STAMP]): each for each in blocks if STAMP in each and not each.library}


def prototypes_of(group: bpy.types.NodeTree) -> list[bpy.types.Object]:
    """What a scatter's nodes make copies of, in the order of their kinds."""
    sources = [it.inputs[0].default_value for it in group.nodes if it.type == "COLLECTION_INFO"]
    members = [each for source in sources if source for each in source.objects]
    return sorted(members, key=lambda each: each.name)


def _node_groups(shown: bpy.types.Object) -> Iterator[bpy.types.NodeTree]:
    return (it.node_group for it in shown.modifiers if it.type == "NODES" and it.node_group)


def _checksum(shown: bpy.types.Object) -> str:
    mesh = shown.data
    points = read_attribute(mesh, "position", "vector", np.float32, 3)
    place = np.array(shown.matrix_basis, np.float32).tobytes()
    counts = len(mesh.polygons), len(mesh.materials), len(shown.modifiers)
    return f"{zlib.crc32(points, zlib.crc32(place)):08x} {counts}"
