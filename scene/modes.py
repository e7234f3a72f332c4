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
        each: [place for _, place in _elements(each, only_selected=True)]
        for each in opened
        if mode == "EDIT"
    }
    leave_modes(objects)
    yield
    if mode is not None:
        bpy.ops.object.mode_set(mode=mode)
    if selected:
        bpy.ops.mesh.select_all(action="DESELECT")
    for each, places in selected.items():
        if each.mode == "EDIT":
            _select(each, places)


def _select(edited: bpy.types.Object, places: list[Vector]) -> None:
    tree = KDTree(len(places))
    for number, place in enumerate(places):
        tree.insert(place, number)
    tree.balance()
    mesh = bmesh.from_edit_mesh(edited.data)
    for element, place in _elements(edited) if places else ():
        if tree.find_range(place, SAME_PLACE):
            element.select_set(True)
    mesh.select_flush_mode()
    bmesh.update_edit_mesh(edited.data)


def _elements(
    edited: bpy.types.Object, *, only_selected: bool = False
) -> Iterable[tuple[Any, Vector]]:
    """The vertices, edges or faces, whichever a click selects, each with its middle seen from above."""
    mesh = bmesh.from_edit_mesh(edited.data)
    by_vertex, by_edge, _ = bpy.context.tool_settings.mesh_select_mode
    matrix = edited.matrix_basis.copy()
    for element in mesh.verts if by_vertex else mesh.edges if by_edge else mesh.faces:
        if only_selected and not element.select:
            continue
        if by_vertex:
            middle = element.co
        elif by_edge:
            middle = (element.verts[0].co + element.verts[1].co) / 2
        else:
            middle = element.calc_center_median()
        yield element, (matrix @ middle).xy.to_3d()
