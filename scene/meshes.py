"""Handing arrays to Blender as meshes."""

import zlib
from collections.abc import Mapping
from functools import cache
from typing import Any

import bpy
import numpy as np

from ..core.geometry.arrays import Floats, Ints
from ..core.geometry.mesh import NO_OWNER, Mesh
from ..core.geometry.shaded_mesh import ShadedMesh
from ..core.geometry.shading import CREASE_ANGLE

UV_MAP, LIGHTMAP, COLOURS = "UVMap", "Lightmap", "Colour"
BUILDING = "building"
"""A face attribute that tells a tile's buildings apart."""
COLOURS_CHECKSUM = "citywright_colours"
"""On a mesh: of the colours that it was given, which are slow to read back."""
_LINEAR_STEPS = 0xFFFF

_VALUE_FIELDS = {"FLOAT2": "vector", "FLOAT_VECTOR": "vector", "BYTE_COLOR": "color_srgb"}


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
    _paint(mesh, source.colours, corners)
    if len(source) and source.owners[0] != NO_OWNER:
        set_attribute(mesh, BUILDING, "INT", "FACE", source.owners[kept])
    if materials:
        used = source.used_materials()
        slots = np.searchsorted(used, source.materials[kept])
        for number in used.tolist():
            mesh.materials.append(materials[number])
        set_attribute(mesh, "material_index", "INT", "FACE", slots)
    if isinstance(source, ShadedMesh):
        mesh.shade_smooth()
        mesh.normals_split_custom_set(source.normals[corners])
    else:
        mesh.set_sharp_from_angle(angle=CREASE_ANGLE)
        if BUILDING in mesh.attributes:
            _sharpen_open_edges(mesh)
    return mesh


def _sharpen_open_edges(mesh: bpy.types.Mesh) -> None:
    """Cycles blends normals wherever no sharp edge parts two faces, even if they only share a corner."""
    edges = read_attribute(mesh, ".corner_edge", "value", np.int32)
    faces = np.bincount(edges, minlength=len(mesh.edges))
    sharp = mesh.attributes.get("sharp_edge") or mesh.attributes.new(
        "sharp_edge", "BOOLEAN", "EDGE"
    )
    sharp.data.foreach_set("value", read_array(sharp.data, "value", bool) | (faces != 2))


def read_mesh(mesh: bpy.types.Mesh, materials: Ints) -> ShadedMesh:
    """A Blender mesh as triangles, with a vertex for each corner. `materials` numbers its slots."""
    corners = read_array(mesh.loop_triangles, "loops", np.int32, 3)
    vertices = read_attribute(mesh, ".corner_vert", "value", np.int32)
    uvs, colours = np.zeros((len(vertices), 2), np.float32), np.ones((len(vertices), 4), np.float32)
    shown = (each for each in mesh.uv_layers if each.active_render)
    if (layer := mesh.uv_layers.get(UV_MAP) or next(shown, None)) is not None:
        uvs = read_array(layer.uv, "vector", np.float32, 2)
    painted = mesh.color_attributes
    if (tints := painted.get(painted.default_color_name) or next(iter(painted), None)) is not None:
        colours = read_array(tints.data, "color", np.float32, 4)
        colours = colours[vertices] if tints.domain == "POINT" else colours
    slots = read_array(mesh.loop_triangles, "material_index", np.int32)
    return ShadedMesh(
        read_points(mesh)[vertices],
        uvs,
        colours[:, :3],
        corners,
        materials[slots.clip(0, len(materials) - 1)],
        np.full(len(corners), NO_OWNER, np.int8),
        read_array(mesh.corner_normals, "vector", np.float32, 3),
    )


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


def colours_checksum(mesh: bpy.types.Mesh) -> str:
    """Of the colours that a mesh has now."""
    colours = read_attribute(mesh, COLOURS, "color_srgb", np.float32, 4)
    return f"{zlib.crc32(np.rint(255 * colours).astype(np.uint8).data):08x}" if len(colours) else ""


def _paint(mesh: bpy.types.Mesh, colours: Floats, corners: Ints) -> None:
    """Give each corner the linear colour of its vertex, as the bytes that Blender stores."""
    opaque = np.full((len(colours), 4), 255, np.uint8)
    opaque[:, :3] = _srgb_bytes().take((colours.clip(0, 1) * _LINEAR_STEPS).astype(np.uint16))
    stored = opaque.take(corners, axis=0)
    set_attribute(mesh, COLOURS, "BYTE_COLOR", "CORNER", stored * np.float32(1 / 255))
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = COLOURS
    mesh[COLOURS_CHECKSUM] = f"{zlib.crc32(stored.data):08x}" if len(stored) else ""


@cache
def _srgb_bytes() -> Ints:
    """For each step of linear light, by the curve of IEC 61966-2-1."""
    linear = (np.arange(_LINEAR_STEPS + 1) + 0.5) / _LINEAR_STEPS
    encoded = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(255 * encoded).astype(np.uint8))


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


def read_points(mesh: bpy.types.Mesh) -> Floats:
    """(P, 3) its vertices."""
    return np.asarray(read_attribute(mesh, "position", "vector", np.float32, 3))


def read_attribute(mesh: bpy.types.Mesh, name: str, field: str, dtype: type, width: int = 1) -> Any:
    """A built-in attribute, which an empty mesh may lack. It is read far faster than the items."""
    if (attribute := mesh.attributes.get(name)) is None:
        return np.empty((0, width) if width > 1 else 0, dtype)
    return read_array(attribute.data, field, dtype, width)
