"""Between scene objects and sketches."""

from pathlib import Path
from typing import Any

import bmesh
import bpy
import numpy as np
from mathutils import Matrix

from ..core.errors import CitywrightError
from ..core.generate.sketches.sketch import Sketch
from .cities import PLAN, adopt, discard, objects_of, ours
from .meshes import point_mesh, polygon_mesh, read_array, read_attribute, set_attribute
from .modes import leave_modes

SKETCH_OF = "citywright_sketch"
ATTRIBUTES = {
    "control": ("INT", "POINT"),
    "street": ("INT", "EDGE"),
    "street_class": ("INT", "EDGE"),
    "building": ("INT", "FACE"),
    "height": ("FLOAT", "FACE"),
}
"""The mesh attributes that hold a sketch's values of the same names."""


def sketch_of(drawn: bpy.types.Object, placement: Matrix) -> Sketch:
    """An object with its modifiers applied, seen from a city that stands at `placement`."""
    if drawn.type not in ("MESH", "CURVE", "SURFACE", "FONT"):
        raise CitywrightError(f"{drawn.name}: this is not a mesh or a curve; choose one that is")
    drawn.update_from_editmode()
    is_plain = drawn.type == "MESH" and not drawn.modifiers
    if drawn.type == "CURVE":
        mesh = _bare_curve(drawn)
    elif is_plain:
        # In Edit Mode its own attributes cannot be read. A copy among the file's meshes would
        # have Blender work out all the scene's relations again.
        mesh = drawn.to_mesh() if drawn.mode == "EDIT" else drawn.data
    else:
        mesh = bpy.data.meshes.new_from_object(
            drawn.evaluated_get(bpy.context.evaluated_depsgraph_get())
        )
    try:
        matrix = np.array(placement.inverted_safe() @ drawn.matrix_world)
        return Sketch(
            read_attribute(mesh, "position", "vector", np.float32, 3) @ matrix[:3, :3].T
            + matrix[:3, 3],
            read_attribute(mesh, ".edge_verts", "value", np.int32, 2),
            read_attribute(mesh, ".corner_vert", "value", np.int32),
            read_array(mesh.polygons, "loop_start", np.int32),
            **{name: _values(mesh, name) for name in ATTRIBUTES},
        )
    finally:
        if not is_plain:
            bpy.data.meshes.remove(mesh)
        elif mesh != drawn.data:
            drawn.to_mesh_clear()


def plan_objects(city: bpy.types.Collection) -> dict[str, bpy.types.Object]:
    """The city's editable plan, by what each object stands for."""
    return {each[SKETCH_OF]: each for each in objects_of(city, PLAN)}


def show_plan(city: bpy.types.Collection, sketches: dict[str, Sketch]) -> None:
    """Give a city ordinary mesh objects to edit, or new meshes for those that it has."""
    leave_modes([each for name, each in plan_objects(city).items() if name in sketches])
    for name, sketch in sketches.items():
        mesh = ours(_mesh_of(f"Plan_{name.title()}", sketch))
        shown = plan_objects(city).get(name)
        if shown is None:
            shown = adopt(city, bpy.data.objects.new(mesh.name, mesh), PLAN)
            shown[SKETCH_OF], shown.display_type = name, "WIRE"
            shown.show_in_front = shown.hide_render = True
        # Modifiers and transforms are in the new mesh already.
        shown.modifiers.clear()
        shown.data, shown.matrix_basis = mesh, Matrix()
    if sketches:
        discard([])


def save_image(image: bpy.types.Image, path: Path) -> None:
    """Write an image as it is now, unsaved strokes and all, and leave it as it is."""
    width, height = image.size
    if not width or image.channels != 4:
        raise CitywrightError(
            f"{image.name}: this image has no colour pixels; is its file missing?"
        )
    pixels = np.empty(width * height * 4, np.float32)
    image.pixels.foreach_get(pixels)
    copy = bpy.data.images.new(
        image.name, width, height, alpha=True, float_buffer=image.is_float, is_data=True
    )
    try:
        copy.pixels.foreach_set(pixels)
        copy.save(filepath=str(path))
    finally:
        bpy.data.images.remove(copy)


def _bare_curve(drawn: bpy.types.Object) -> bpy.types.Mesh:
    """A curve's own lines, without the thickness or filling that it is shown with."""
    curve = drawn.data.copy()
    curve.dimensions, curve.bevel_depth, curve.extrude, curve.bevel_object = "3D", 0, 0, None
    holder = bpy.data.objects.new(drawn.name, curve)
    try:
        return bpy.data.meshes.new_from_object(holder)
    finally:
        bpy.data.batch_remove([holder, curve])


def _values(mesh: bpy.types.Mesh, name: str) -> np.ndarray[Any, Any]:
    kind, domain = ATTRIBUTES[name]
    attribute, dtype = mesh.attributes.get(name), np.int32 if kind == "INT" else np.float32
    if attribute is not None and (attribute.data_type, attribute.domain) == (kind, domain):
        return np.asarray(read_array(attribute.data, "value", dtype))
    return np.zeros(
        len({"POINT": mesh.vertices, "EDGE": mesh.edges, "FACE": mesh.polygons}[domain]), dtype
    )


def _mesh_of(name: str, sketch: Sketch) -> bpy.types.Mesh:
    if len(sketch.first_corners):
        mesh = polygon_mesh(name, sketch.points, sketch.corners, sketch.first_corners)
    else:
        mesh = point_mesh(name, sketch.points)
        mesh.edges.add(len(sketch.edges))
        mesh.edges.foreach_set("vertices", sketch.edges.astype(np.int32).ravel())
        mesh.update()
    for attribute, (kind, domain) in ATTRIBUTES.items():
        if len(values := getattr(sketch, attribute)):
            set_attribute(mesh, attribute, kind, domain, values)
    return mesh


def selected_values(edited: bpy.types.Object, name: str) -> list[float]:
    """A number that the faces have which are selected in Edit Mode."""
    mesh = bmesh.from_edit_mesh(edited.data)
    layer = mesh.faces.layers.float.get(name)
    return [] if layer is None else [each[layer] for each in mesh.faces if each.select]


def set_on_selection(edited: bpy.types.Object, name: str, value: float) -> int:
    """Set a sketch's value on what is selected in Edit Mode, and say on how many."""
    kind, domain = ATTRIBUTES[name]
    mesh = bmesh.from_edit_mesh(edited.data)
    elements = {"POINT": mesh.verts, "EDGE": mesh.edges, "FACE": mesh.faces}[domain]
    layers = elements.layers.int if kind == "INT" else elements.layers.float
    layer = layers.get(name) or layers.new(name)
    chosen = {each for each in elements if each.select}
    # A building has one height, however many faces it takes.
    waiting = list(chosen) if domain == "FACE" else []
    while waiting:
        neighbours = {face for corner in waiting.pop().verts for face in corner.link_faces} - chosen
        chosen |= neighbours
        waiting += neighbours
    for each in chosen:
        each[layer] = value
    bmesh.update_edit_mesh(edited.data)
    return len(chosen)
