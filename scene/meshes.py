"""Handing arrays to Blender as meshes."""

from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from ..core.geometry.arrays import Floats, Ints
from ..core.geometry.mesh import Mesh
from ..core.geometry.shading import CREASE_ANGLE

UV_MAP, LIGHTMAP, COLOURS = "UVMap", "Lightmap", "Colour"

_VALUE_FIELDS = {"FLOAT2": "vector", "FLOAT_VECTOR": "vector", "BYTE_COLOR": "color"}


def new_mesh(
    name: str,
    source: Mesh,
    materials: Mapping[int, bpy.types.Material],
    lightmap: Floats | None = None,
) -> bpy.types.Mesh:
    """A Blender mesh with UVs, colours and materials, its coincident vertices joined."""
    points, triangles, kept = source.welded()
    mesh = polygon_mesh(name, points, triangles.ravel(), np.arange(0, triangles.size, 3))
    corners = source.triangles[kept].ravel()
    set_attribute(mesh, UV_MAP, "FLOAT2", "CORNER", source.uvs[corners])
    if lightmap is not None:
        set_attribute(mesh, LIGHTMAP, "FLOAT2", "CORNER", lightmap[kept])
    mesh.uv_layers.active = mesh.uv_layers[UV_MAP]
    mesh.uv_layers[UV_MAP].active_render = True
    paint(mesh, source.colours[corners])
    if materials:
        used = source.used_materials()
        slots = np.searchsorted(used, source.materials[kept])
        for number in used.tolist():
            mesh.materials.append(materials[number])
        set_attribute(mesh, "material_index", "INT", "FACE", slots)
    mesh.set_sharp_from_angle(angle=CREASE_ANGLE)
    return mesh


def polygon_mesh(name: str, points: Floats, corners: Ints, first_corners: Ints) -> bpy.types.Mesh:
    """A mesh of faces, each a run of corners that are numbers of points."""
    mesh = point_mesh(name, points)
    mesh.loops.add(len(corners))
    mesh.attributes[".corner_vert"].data.foreach_set("value", corners.astype(np.int32))
    mesh.polygons.add(len(first_corners))
    mesh.polygons.foreach_set("loop_start", first_corners.astype(np.int32))
    mesh.update(calc_edges=True)
    return mesh


def point_mesh(name: str, points: Floats) -> bpy.types.Mesh:
    """A mesh of loose points (P, 3)."""
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(points))
    set_attribute(mesh, "position", "FLOAT_VECTOR", "POINT", points)
    return mesh


def paint(mesh: bpy.types.Mesh, colours: Floats) -> None:
    """Give each corner its linear colour, (C, 3)."""
    opaque = np.ones((len(colours), 4), np.float32)
    opaque[:, :3] = colours
    set_attribute(mesh, COLOURS, "BYTE_COLOR", "CORNER", opaque)
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = COLOURS


def set_attribute(mesh: bpy.types.Mesh, name: str, kind: str, domain: str, values: Any) -> None:
    """Fill an attribute, which is made if the mesh lacks it."""
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, domain)
    flat = np.ascontiguousarray(values, np.int32 if kind == "INT" else np.float32).ravel()
    attribute.data.foreach_set(_VALUE_FIELDS.get(kind, "value"), flat)


def read_array(
    items: bpy.types.bpy_prop_collection, field: str, dtype: type, width: int = 1
) -> Any:
    """One field of every item in a Blender collection, (N,) or (N, width)."""
    values: Any = np.empty(len(items) * width, dtype)
    items.foreach_get(field, values)
    return values.reshape(-1, width) if width > 1 else values


def read_attribute(mesh: bpy.types.Mesh, name: str, field: str, dtype: type, width: int = 1) -> Any:
    """A built-in attribute, which an empty mesh may lack. It is read far faster than the items."""
    if (attribute := mesh.attributes.get(name)) is None:
        return np.empty((0, width) if width > 1 else 0, dtype)
    return read_array(attribute.data, field, dtype, width)
