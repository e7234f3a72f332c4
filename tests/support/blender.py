"""Looking at what is in Blender."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

import citywright
from citywright.scene.cities import stored_city
from citywright.scene.meshes import read_array, read_points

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


def add_box(name, size, at=(0, 0, 0)):
    """A box that stands on its origin."""
    corners = np.array([(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (0, 1)])
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    made = add_mesh(name, (corners * size).tolist(), faces=faces)
    made.location = at
    return made


def instances(objects):
    """The mesh's name, its number of faces and the place of each instance that the objects show."""
    return [
        (it.object.data.name, len(it.object.data.polygons), it.matrix_world.translation[:])
        for it in bpy.context.evaluated_depsgraph_get().object_instances
        if it.is_instance and it.parent.original in objects
    ]


def seen_triangles(objects):
    """(T, 3, 3) in the world, of all that the objects show."""
    found = [np.empty((0, 3, 3))]
    for it in bpy.context.evaluated_depsgraph_get().object_instances:
        owner = (it.parent if it.is_instance else it.object).original
        if owner in objects and owner.visible_get() and it.object.type == "MESH":
            mesh, matrix = it.object.data, np.array(it.matrix_world)
            corners = read_array(mesh.loop_triangles, "vertices", np.int32, 3)
            found.append(read_points(mesh)[corners] @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(found)
