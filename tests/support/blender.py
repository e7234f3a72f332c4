"""Looking at what is in Blender."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

import citywright
from citywright.scene.cities import stored_city

KINDS = (
    "objects",
    "meshes",
    "materials",
    "images",
    "node_groups",
    "collections",
    "curves",
    "scenes",
)


def inventory():
    """The name of everything in the file."""
    return {kind: sorted(each.name for each in getattr(bpy.data, kind)) for kind in KINDS}


def plan_of(collection):
    """The city that a collection holds."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "city.geojson"
        path.write_bytes(stored_city(collection))
        return citywright.build(path)


def layer(collection, name):
    return [each for each in collection.all_objects if each.name.startswith(f"{name}_")]


def world_points(objects):
    bpy.context.view_layer.update()
    return np.array(
        [each.matrix_world @ vertex.co for each in objects for vertex in each.data.vertices]
    )


def add_mesh(name, points, edges=(), faces=()):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, edges, faces)
    made = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(made)
    return made


def add_curve(name, *lines, closed=False):
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 1.0
    for line in lines:
        spline = curve.splines.new("POLY")
        spline.points.add(len(line) - 1)
        spline.points.foreach_set("co", [value for x, y in line for value in (x, y, 0, 1)])
        spline.use_cyclic_u = closed
    made = bpy.data.objects.new(name, curve)
    bpy.context.scene.collection.objects.link(made)
    return made
