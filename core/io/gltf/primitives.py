"""From a mesh to indexed glTF primitives, as small as the core format allows.

Corners that agree in every attribute become one vertex. Positions, normals, tangents and UVs have to be
floats without an extension; colours take a byte a channel unless they are too dark for it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Floats, Ints, groups_of
from ...geometry.equal_keys import distinct
from ...geometry.mesh import Mesh
from ...geometry.shaded_mesh import ShadedMesh
from ...geometry.shading import corner_normals, unit_tangents, uv_handedness, vertex_tangents
from .elements import Accessor, GltfMesh, Primitive, index_accessor

NORMAL_STEPS, UV_STEPS, LIGHTMAP_STEPS = 2**9, 2**10, 2**18
"""Values that round to the same one of so many steps in a unit count as equal."""
DARKEST_BYTE = 0.025
"""Below this linear value, rounding to a byte can move a colour by over two steps of sRGB."""
_MULTIPLIERS = np.random.default_rng(0).integers(2**62, size=12, dtype=np.int64) | 1


@dataclass(frozen=True)
class MaterialSlot:
    """A material's key, and which attributes it reads."""

    key: str
    needs_tangents: bool = False
    needs_colours: bool = True


def y_up(vectors: Floats) -> Floats:
    """Vectors (3, N) with Z up, as glTF's rows (N, 3)."""
    rows = np.empty((vectors.shape[1], 3), "<f4")
    rows[:, 0], rows[:, 1], rows[:, 2] = vectors[0], vectors[2], 0 - vectors[1]
    return rows


def bare_mesh(name: str, mesh: Mesh) -> GltfMesh | None:
    """Only the shape, as for collision. None if there is no triangle with an area."""
    points, triangles, _ = mesh.welded()
    if not len(triangles):
        return None
    used, indices = np.unique(triangles.ravel(), return_inverse=True)
    positions = {"POSITION": _positions(points[used].T)}
    return GltfMesh(name, [Primitive(positions, index_accessor(indices, len(used)))])


def shaded_mesh(
    name: str, mesh: Mesh, slots: Mapping[int, MaterialSlot], lightmap: Floats | None = None
) -> GltfMesh | None:
    """A primitive for each of the mesh's materials. `lightmap` is a second UV (T, 3, 2) for each corner."""
    points, triangles, kept = mesh.welded()
    if not len(triangles):
        return None
    points, materials = np.ascontiguousarray(points.T, float), mesh.materials[kept]
    vertices = mesh.triangles.compress(kept, axis=0).ravel().astype(np.int64)
    groups = groups_of(materials)
    used = [slots[int(materials[rows[0]])] for rows in groups]
    colours = mesh.colours if any(slot.needs_colours for slot in used) else mesh.colours[:, :0]
    if isinstance(mesh, ShadedMesh):
        normals = np.ascontiguousarray(mesh.normals.take(vertices, axis=0).T)
    else:
        normals = corner_normals(points, triangles)
    corners = _Corners(
        points,
        np.ascontiguousarray(mesh.uvs.T),
        np.ascontiguousarray(colours.T).clip(0, 1),
        triangles.ravel(),
        vertices,
        normals,
        None if lightmap is None else np.ascontiguousarray(lightmap[kept].reshape(-1, 2).T),
    )
    looks = hashed(0, [*corners.uvs * UV_STEPS, *corners.colours * 0xFFFF])
    keys = looks[corners.vertex] + hashed(5, [corners.point, *corners.normals * NORMAL_STEPS])
    if corners.lightmap is not None:
        keys += hashed(9, list(corners.lightmap * LIGHTMAP_STEPS))
    primitives = []
    numbers = np.arange(len(vertices), dtype=np.int64).reshape(-1, 3)
    for rows, slot in zip(groups, used, strict=True):
        own = numbers.take(rows, axis=0).ravel()
        primitives.append(_primitive(corners, own, keys[own], slot))
    return GltfMesh(name, primitives)


def with_sound_tangents(primitive: Primitive) -> Primitive:
    """Another program's primitive, with a direction for each tangent that has none."""
    if "TANGENT" not in primitive.attributes:
        return primitive
    rows = primitive.attributes["TANGENT"].values.copy()
    rows[:, :3] = unit_tangents(rows[:, :3].T, primitive.attributes["NORMAL"].values.T).T
    return replace(primitive, attributes=primitive.attributes | {"TANGENT": accessor_of(rows)})


@dataclass(frozen=True, eq=False)
class _Corners:
    """A mesh's attributes, with a row for each component."""

    points: Floats
    uvs: Floats
    colours: Floats
    point: Ints
    """Each corner's column of `points`."""
    vertex: Ints
    """Each corner's column of `uvs` and `colours`."""
    normals: Floats
    lightmap: Floats | None


def _primitive(corners: _Corners, own: Ints, keys: Ints, slot: MaterialSlot) -> Primitive:
    if slot.needs_tangents:
        hands = np.repeat(uv_handedness(corners.uvs, corners.vertex[own].reshape(-1, 3)), 3)
        keys = keys + hashed(11, [hands])
    # Numbered by first use, vertices lie near their triangles, which a GPU's cache likes.
    firsts, indices = distinct(keys)
    chosen = own[firsts]
    points = corners.points.take(corners.point[chosen], axis=1)
    normals = corners.normals.take(chosen, axis=1)
    # Rounding in the mesh tilts level faces a little, which would keep them from sharing one normal.
    normals[:, normals[2] > math.cos(1 / NORMAL_STEPS)] = [[0], [0], [1]]
    uvs = corners.uvs.take(corners.vertex[chosen], axis=1)
    attributes = {
        "POSITION": _positions(points),
        "NORMAL": accessor_of(y_up(normals)),
        "TEXCOORD_0": accessor_of(_v_down(uvs)),
    }
    if corners.lightmap is not None:
        attributes["TEXCOORD_1"] = accessor_of(_v_down(corners.lightmap.take(chosen, axis=1)))
    if slot.needs_tangents:
        tangents = y_up(vertex_tangents(points, normals, uvs, indices.reshape(-1, 3)))
        attributes["TANGENT"] = accessor_of(
            np.column_stack([tangents, hands[firsts].astype("<f4")])
        )
    colours = corners.colours.take(corners.vertex[chosen], axis=1)
    if slot.needs_colours and colours.min() < 1:
        attributes["COLOR_0"] = accessor_of(_quantised(colours))
    return Primitive(attributes, index_accessor(indices, len(firsts)), slot.key)


def hashed(first_multiplier: int, rows: list[Any]) -> Ints:
    """One 64-bit key for each column of rounded values. A clash is a one in 10⁸ chance for a tile."""
    keys = np.zeros(len(rows[0]), np.int64)
    for row, multiplier in zip(rows, _MULTIPLIERS[first_multiplier:], strict=False):
        keys += (np.rint(row) if row.dtype.kind == "f" else row).astype(np.int64) * multiplier
    return keys


def _positions(points: Floats) -> Accessor:
    rows = y_up(points)
    ends = y_up(np.column_stack([points.min(axis=1), points.max(axis=1)]))
    return Accessor(rows, len(rows), (ends.min(axis=0).tolist(), ends.max(axis=0).tolist()))


def accessor_of(rows: NDArray[Any]) -> Accessor:
    """If the rows are all equal, it shares their bytes with others of that value."""
    if rows[-1].tolist() == rows[0].tolist() and (rows[1:] == rows[:-1]).all():
        return Accessor(rows[:1].copy(), len(rows), series=f"{rows.dtype} {rows[0].tolist()}")
    return Accessor(rows, len(rows))


def _v_down(uvs: Floats) -> Floats:
    return np.column_stack([uvs[0], 1 - uvs[1]]).astype("<f4", copy=False)


def _quantised(colours: Floats) -> NDArray[Any]:
    """Opaque RGBA, since a vertex's attribute must fill whole four-byte words."""
    kind = np.dtype("<u2" if ((colours > 0) & (colours < DARKEST_BYTE)).any() else "u1")
    full = np.iinfo(kind).max
    rows = np.full((colours.shape[1], 4), full, kind)
    rows[:, :3] = np.rint(colours * full).T
    return rows
