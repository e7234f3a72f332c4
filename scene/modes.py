"""Edit Mode and its like, which hold an object's data for as long as they are open."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bmesh
import bpy
from mathutils import Vector
from mathutils.kdtree import KDTree

from ..core.errors import CitywrightError

SAME_PLACE = 0.05
"""Metres, seen from above, within which an element of a new mesh stands for one of the old."""


def open_objects() -> list[bpy.types.Object]:
    """The objects that are in any mode but Object Mode."""
    active = bpy.context.view_layer.objects.active
    if active is None or active.mode == "OBJECT":
        return []
    return list({active, *bpy.context.objects_in_mode})


def leave_modes(objects: Sequence[bpy.types.Object]) -> None:
    """Go to Object Mode if any of these is open, so that its data can be swapped or deleted."""
    if set(open_objects()) & set(objects):
        bpy.ops.object.mode_set(mode="OBJECT")
    for each in objects:
        if each.mode == "EDIT":
            raise CitywrightError(f"{each.name} is still in Edit Mode; leave it and try again")


@contextmanager
def back_in_mode(objects: Sequence[bpy.types.Object]) -> Iterator[None]:
    """Close these mesh objects for a swap, then open them again with the same places selected."""
    opened = [each for each in open_objects() if each in objects]
    mode = opened[0].mode if opened else None
    selected = {
        each: [place for element, place in _elements(each) if element.select]
        for each in opened
        if mode == "EDIT"
    }
    leave_modes(objects)
    yield
    if mode is not None:
        bpy.ops.object.mode_set(mode=mode)
    for each, places in selected.items():
        if each.mode == "EDIT":
            _select(each, places)


def _select(edited: bpy.types.Object, places: list[Vector]) -> None:
    tree = KDTree(len(places))
    for number, place in enumerate(places):
        tree.insert(place, number)
    tree.balance()
    mesh = bmesh.from_edit_mesh(edited.data)
    for element in (*mesh.faces, *mesh.edges, *mesh.verts):
        element.select_set(False)
    for element, place in _elements(edited):
        if tree.find_range(place, SAME_PLACE):
            element.select_set(True)
    mesh.select_flush_mode()
    bmesh.update_edit_mesh(edited.data)


def _elements(edited: bpy.types.Object) -> Iterable[tuple[Any, Vector]]:
    """The vertices, edges or faces, whichever a click selects, each with its middle seen from above."""
    mesh = bmesh.from_edit_mesh(edited.data)
    by_vertex, by_edge, _ = bpy.context.tool_settings.mesh_select_mode
    for element in mesh.verts if by_vertex else mesh.edges if by_edge else mesh.faces:
        corners = [element] if by_vertex else element.verts
        middle = sum((corner.co for corner in corners), Vector()) / len(corners)
        yield element, (edited.matrix_basis @ middle).xy.to_3d()
