"""Normals and tangents for drawing a triangle mesh.

Normals are split by a crease angle: around a point, the triangles that join across gentle edges share
the mean of their normals, weighted by their angles there (Thürmer and Wüthrich, 1998). That is Blender's
rule too, so a file shades like the scene. Tangents follow the UVs (Lengyel, 2001).

A corner is numbered 3 × its triangle + its place in it. Vectors are (3, N) here, a row for each axis,
which numpy works through several times faster than (N, 3).
"""

import math

import numpy as np

from .arrays import Floats, Ints, linked_groups, mask_of
from .equal_keys import first_equals

CREASE_ANGLE = math.radians(25)
"""Slopes and round towers are shaded smooth; kerbs, corners and ridges stay crisp."""
_COPLANAR = math.cos(math.radians(0.02))


def corner_normals(points: Floats, triangles: Ints) -> Floats:
    """A unit normal (3, 3T) for each corner of triangles (T, 3) that share their points (3, P)."""
    at = triangles.ravel()
    first, second, third = (points.take(each, axis=1) for each in triangles.T)
    faces = _unit(_cross(second - first, third - first), otherwise=(0, 0, 1))
    normals = np.repeat(faces.astype(np.float32), 3, axis=1)

    one, other = _twin_edges(triangles, points.shape[1])
    cosines = _dot(faces.take(one // 3, axis=1), faces.take(other // 3, axis=1))
    smooth = cosines > math.cos(CREASE_ANGLE)
    bent = smooth & (cosines < _COPLANAR)
    if not bent.any():
        return normals
    # Most of a city is flat or creased, and keeps the normals of its faces.
    is_curved = mask_of(at[np.concatenate([one[bent], other[bent]])], points.shape[1])[at]
    corners, place = np.flatnonzero(is_curved), np.cumsum(is_curved) - 1
    one, other = one[smooth], other[smooth]
    here, across = np.concatenate([one, other]), _next(np.concatenate([other, one]))
    wanted = is_curved[here]
    fans = linked_groups(place[here[wanted]], place[across[wanted]], len(corners))

    apex = points.take(at[corners], axis=1)
    ahead = _unit(points.take(at[_next(corners)], axis=1) - apex)
    behind = _unit(points.take(at[_next(_next(corners))], axis=1) - apex)
    angles = np.arccos(_dot(ahead, behind).clip(-1, 1))
    sums = _sums(fans, faces.take(corners // 3, axis=1) * angles)
    normals[:, corners] = _unit(sums, otherwise=(0, 0, 1)).take(fans, axis=1)
    return normals


def uv_handedness(uvs: Floats, triangles: Ints) -> Ints:
    """For each triangle on UVs (2, V): -1 where its texture is mirrored, else 1."""
    first, second, third = (uvs.take(each, axis=1) for each in triangles.T)
    (u1, v1), (u2, v2) = second - first, third - first
    return np.where(u1 * v2 < u2 * v1, -1, 1)


def vertex_tangents(points: Floats, normals: Floats, uvs: Floats, triangles: Ints) -> Floats:
    """The unit vector (3, V) across each normal along which u grows. Every vertex must be in use."""
    first, second, third = (points.take(each, axis=1) for each in triangles.T)
    v0, v1, v2 = uvs[1].take(triangles.T)
    along = (second - first) * (v2 - v0) - (third - first) * (v1 - v0)
    along = _unit(along) * uv_handedness(uvs, triangles)
    sums = _sums(triangles.ravel(), np.repeat(along, 3, axis=1))
    return unit_tangents(sums, normals)


def unit_tangents(directions: Floats, normals: Floats) -> Floats:
    """Directions (3, V) made unit vectors across their normals."""
    tangents = directions - normals * _dot(normals, directions)
    # A sliver whose UVs lie in a line has no direction of its own, and any will do.
    lost = np.flatnonzero(~(_dot(tangents, tangents) > 1e-6))
    if len(lost):
        least_axis = np.eye(3)[:, np.abs(normals[:, lost]).argmin(axis=0)]
        tangents[:, lost] = _cross(normals[:, lost], least_axis)
    return _unit(tangents)


def _twin_edges(triangles: Ints, point_count: int) -> tuple[Ints, Ints]:
    """The corners where an edge starts in two triangles, and no more, that run along it opposite ways."""
    starts = triangles.ravel().astype(np.int64)
    ends = np.roll(starts, -1)
    ends[2::3] = starts[::3]
    keys = np.minimum(starts, ends) * point_count + np.maximum(starts, ends)
    firsts = first_equals(keys)
    other = np.flatnonzero(firsts != np.arange(len(keys), dtype=np.int64))
    other = other[np.bincount(firsts)[firsts[other]] == 2]
    one = firsts[other]
    opposed = starts[one] != starts[other]
    return one[opposed], other[opposed]


def _next(corners: Ints) -> Ints:
    return np.asarray(corners + 1 - 3 * (corners // 3 * 3 + 2 == corners))


def _sums(groups: Ints, vectors: Floats) -> Floats:
    return np.array([np.bincount(groups, axis) for axis in vectors])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def _cross(a: Floats, b: Floats) -> Floats:
    return np.array(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def _unit(vectors: Floats, otherwise: tuple[int, int, int] = (0, 0, 0)) -> Floats:
    lengths = np.sqrt(_dot(vectors, vectors))
    result = vectors / np.where(lengths > 0, lengths, 1)
    result[:, np.flatnonzero(lengths == 0)] = np.array(otherwise)[:, None]
    return np.asarray(result)
