"""What objects look like with their modifiers and instances, wherever they are and even if hidden."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import bmesh
import bpy
from mathutils import Matrix

from .growth_nodes import growth_modifiers
from .meshes import UV_MAP


@dataclass(frozen=True)
class PlacedMesh:
    """A mesh that may be shared, and where it stands in the world."""

    mesh: bpy.types.Mesh
    matrix: Matrix


@dataclass(frozen=True)
class Appearance:
    """The surfaces that one object shows."""

    matrix: Matrix
    meshes: list[PlacedMesh] = field(default_factory=list)
    instances: list[PlacedMesh] = field(default_factory=list)


@contextmanager
def appearances(objects: Sequence[bpy.types.Object]) -> Iterator[list[Appearance]]:
    """Each object's, as it is when the town has grown. The meshes last as long as the block."""
    # Blender evaluates only what is in a scene and not disabled, so copies go into a scene of their own.
    stage = bpy.data.scenes.new("Citywright Evaluation")
    stage.frame_current = bpy.context.scene.frame_current
    copies = [_shown_copy(each) for each in objects]
    meshes: dict[object, bpy.types.Mesh] = {}
    try:
        for copy in copies:
            stage.collection.objects.link(copy)
        stage.view_layers[0].update()
        graph = stage.view_layers[0].depsgraph
        found = {it: Appearance(it.evaluated_get(graph).matrix_world.copy()) for it in copies}
        for item in graph.object_instances:
            # A curve or a text comes a second time, as an instance of a mesh.
            shown, owner = item.object, (item.parent if item.is_instance else item.object).original
            if owner in found and item.show_self and shown.type == "MESH" and shown.data.polygons:
                materials = [it.material and it.material.original for it in shown.material_slots]
                if (key := (shown.data.as_pointer(), *materials)) not in meshes:
                    meshes[key] = _mesh_of(shown, materials)
                placed = found[owner].instances if item.is_instance else found[owner].meshes
                placed.append(PlacedMesh(meshes[key], item.matrix_world.copy()))
        yield list(found.values())
    finally:
        bpy.data.batch_remove([*copies, *meshes.values()])
        bpy.data.scenes.remove(stage)


def joined_mesh(name: str, parts: Sequence[PlacedMesh], frame: Matrix) -> bpy.types.Mesh:
    """One new mesh of them all, moved by `frame`, with every attribute and material."""
    if len(parts) == 1:
        mesh = _moved_copy(parts[0], frame)
        mesh.name = name
        return mesh
    whole, materials = bmesh.new(), []
    for part in parts:
        copy, first_face = _moved_copy(part, frame), len(whole.faces)
        own = list(copy.materials) or [None]
        materials += [each for each in dict.fromkeys(own) if each not in materials]
        slots = [materials.index(each) for each in own]
        whole.from_mesh(copy)
        whole.faces.ensure_lookup_table()
        for face in whole.faces[first_face:]:
            face.material_index = slots[min(face.material_index, len(slots) - 1)]
        bpy.data.meshes.remove(copy)
    mesh = bpy.data.meshes.new(name)
    whole.to_mesh(mesh)
    whole.free()
    for material in materials:
        mesh.materials.append(material)
    if UV_MAP in mesh.uv_layers:
        mesh.uv_layers[UV_MAP].active_render = True
    for colours in mesh.color_attributes[:1]:
        mesh.color_attributes.default_color_name = colours.name
    return mesh


def _shown_copy(source: bpy.types.Object) -> bpy.types.Object:
    copy = source.copy()
    for hidden in ("hide_viewport", "hide_render"):
        copy.driver_remove(hidden)
        setattr(copy, hidden, False)
    for modifier in growth_modifiers(copy):
        copy.modifiers.remove(modifier)
    return copy


def _mesh_of(shown: bpy.types.Object, materials: list[bpy.types.Material]) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new_from_object(shown)
    for slot, material in enumerate(materials[: len(mesh.materials)]):
        mesh.materials[slot] = material
    return mesh


def _moved_copy(part: PlacedMesh, frame: Matrix) -> bpy.types.Mesh:
    mesh, matrix = part.mesh.copy(), frame @ part.matrix
    mesh.transform(matrix)
    if matrix.is_negative:
        mesh.flip_normals()
    shown = next((each for each in mesh.uv_layers if each.active_render), None)
    if shown is not None and UV_MAP not in mesh.uv_layers:
        # Joined meshes share a UV map only by its name. A material may go on naming the old one.
        mesh.uv_layers.active = shown
        mesh.uv_layers.new(name=UV_MAP)
    return mesh
