"""The land beyond a city's model. It belongs to the view, and is never exported."""

import re

import bpy
import numpy as np

from ..core.build.backdrop import backdrop
from ..core.features.layer_names import GROUND, WATER
from ..core.geometry.mesh import Mesh
from .cities import BACKDROP, MODEL, adopt, discard, objects_of, ours
from .meshes import COLOURS, new_mesh, read_array


def add_backdrop(city: bpy.types.Collection) -> None:
    """Carry the city's ground and water on to the horizon."""
    discard(objects_of(city, BACKDROP))
    materials: list[bpy.types.Material] = []
    finest = [
        each
        for each in objects_of(city, MODEL)
        if re.match(rf"({GROUND}|{WATER})_-?\d+_-?\d+(_LOD0)?(\.\d+)?$", each.name)
    ]
    ground = Mesh.concatenate(
        _triangles_of(each, materials) for each in finest if COLOURS in each.data.attributes
    )
    if len(ground) and len(land := backdrop(ground)):
        mesh = ours(new_mesh("Backdrop", land, dict(enumerate(materials))))
        adopt(city, bpy.data.objects.new(mesh.name, mesh), BACKDROP).hide_select = True


def _triangles_of(tile: bpy.types.Object, materials: list[bpy.types.Material]) -> Mesh:
    """A tile as it is now. Its materials join the list, and are numbered by their places in it."""
    mesh, slots = tile.data, list(tile.data.materials) or [None]
    materials += [each for each in slots if each not in materials]
    loops = read_array(mesh.loop_triangles, "loops", np.int32, 3)
    points = read_array(mesh.vertices, "co", np.float32, 3) + np.array(tile.location)
    corners = points[read_array(mesh.loops, "vertex_index", np.int32)[loops]]
    colours = read_array(mesh.attributes[COLOURS].data, "color", np.float32, 4)[loops, :3]
    numbers = np.array([materials.index(each) for each in slots])
    used = read_array(mesh.loop_triangles, "material_index", np.int32).clip(0, len(slots) - 1)
    return Mesh.from_faces(corners, corners[..., :2], numbers[used], colours)
