"""Curved models with smooth normals: what plants, vehicles and people are made of.

A surface is a grid of points (R, K, 3): R rings that run anticlockwise as seen from the last.
Shading is smooth within one surface and creased between two.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.arrays import Floats, Ints, unit
from ..geometry.mesh import Mesh
from ..geometry.shaded_mesh import ShadedMesh
from .materials.catalogue import Material
from .materials.pbr import linear
from .materials.surfaces import SWATCHES

_LEAST_AREA = 1e-7
"""Square metres. Where a ring closes to a point, half of each quad has no area and is left out."""
_SWATCH_CORNERS = 0.15 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_NEXT, _AFTER_NEXT = np.array([1, 2, 0]), np.array([2, 0, 1])
_HALVES = np.array([(0, 1, 2), (0, 2, 3)])


class Coat(NamedTuple):
    """A plain colour on a model."""

    colour: str
    material: Material = Material.PROPS
    swatch: str = "paint"
    """Any other shines at night."""


def across(first: Floats, second: Floats) -> Floats:
    """The cross product along the last axis. On small arrays it is far quicker than numpy's."""
    return np.asarray(
        first[..., _NEXT] * second[..., _AFTER_NEXT] - first[..., _AFTER_NEXT] * second[..., _NEXT]
    )


def rings_along(
    path: ArrayLike, radii: ArrayLike, sides: int, sideways: ArrayLike = (0, 1, 0)
) -> Floats:
    """Rings about a path (N, 3) that never runs `sideways`.

    Radii are one, (N,), or (N, 2) for ellipses whose second axis lies sideways.
    """
    points, sizes = np.asarray(path, float), np.asarray(radii, float)
    steps = unit(np.diff(points, axis=0))
    ahead = unit(np.concatenate([steps[:1], steps]) + np.concatenate([steps, steps[-1:]]))
    first = unit(across(np.asarray(sideways, float), ahead))
    sizes = sizes if sizes.ndim == 2 else sizes.reshape(-1, 1)
    angles = 2 * np.pi * (np.arange(sides)[:, None] + 0.5) / sides
    spokes = (first * sizes[:, :1])[:, None], (across(ahead, first) * sizes[:, -1:])[:, None]
    return np.asarray(points[:, None] + np.cos(angles) * spokes[0] + np.sin(angles) * spokes[1])


def grid_quads(grid: Floats) -> Floats:
    """(R - 1, K - 1, 4, ...) the values at the corners of each cell of a grid (R, K, ...)."""
    return np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], 2)


def smooth_quads(rings: Floats, *, closed: bool = True) -> tuple[Floats, Floats]:
    """The quads (F, 4, 3) of a surface, ring by ring, and the normals at their corners."""
    grid = np.concatenate([rings, rings[:, :1]], 1) if closed else rings
    quads = grid_quads(grid)
    # Weighted by area, so that a wide panel stays flat and the narrow edge beside it takes the bend.
    faces, sums = _area_vectors(quads), np.zeros(grid.shape)
    for rows in (slice(None, -1), slice(1, None)):
        sums[rows, :-1] += faces
        sums[rows, 1:] += faces
    if closed:
        sums[:, 0] = sums[:, -1] = sums[:, 0] + sums[:, -1]
    return quads.reshape(-1, 4, 3), grid_quads(unit(sums)).reshape(-1, 4, 3)


def textured(
    quads: Floats,
    uvs: Floats,
    materials: ArrayLike,
    normals: Floats | None = None,
    colours: ArrayLike = (1.0, 1.0, 1.0),
) -> ShadedMesh:
    """Quads (F, 4, 3) as a mesh, flat unless their corners' normals are given."""
    if normals is None:
        normals = np.repeat(unit(_area_vectors(quads))[:, None], 4, 1)
    mesh = Mesh.from_faces(quads, np.broadcast_to(uvs, (len(quads), 4, 2)), materials, colours)
    first, second, third = quads[:, _HALVES].reshape(-1, 3, 3).transpose(1, 0, 2)
    kept = (across(second - first, third - first) ** 2).sum(1) > (2 * _LEAST_AREA) ** 2
    columns = {name: getattr(mesh, name)[kept] for name in ("triangles", "materials", "owners")}
    return ShadedMesh(**vars(mesh) | columns, normals=normals.reshape(-1, 3).astype(np.float32))


def coated(
    quads: ArrayLike,
    coats: Coat | Sequence[Coat],
    which: Ints | None = None,
    normals: Floats | None = None,
) -> ShadedMesh:
    """Quads (F, 4, 3) in one coat, or each in the coat that `which` (F,) picks."""
    corners = np.asarray(quads, float).reshape(-1, 4, 3)
    rows = np.array([_row_of(each) for each in ([coats] if isinstance(coats, Coat) else coats)])
    rows = rows[np.zeros(len(corners), np.int64) if which is None else np.ravel(which)]
    return textured(corners, rows[:, None, 4:] + _SWATCH_CORNERS, rows[:, 3], normals, rows[:, :3])


def skinned(
    rings: ArrayLike,
    coats: Coat | Sequence[Coat],
    which: ArrayLike | None = None,
    *,
    closed: bool = True,
) -> ShadedMesh:
    """A smooth surface. `which` picks a coat for each cell, and is broadcast to (R - 1, cells)."""
    grid = np.asarray(rings, float)
    quads, normals = smooth_quads(grid, closed=closed)
    cells = len(grid) - 1, len(quads) // (len(grid) - 1)
    picks = None if which is None else np.broadcast_to(np.asarray(which, np.int64), cells)
    return coated(quads, coats, picks, normals)


def pipe(path: ArrayLike, radii: ArrayLike, coat: Coat, sides: int = 4) -> ShadedMesh:
    """An open pipe along a path that lies near some plane of the axes."""
    points = np.asarray(path, float)
    sideways = np.eye(3)[np.abs(np.diff(points, axis=0)).sum(0).argmin()]
    return skinned(rings_along(points, radii, sides, sideways), coat)


def joined(parts: Iterable[ShadedMesh]) -> ShadedMesh:
    """All the parts as one mesh."""
    every = list(parts)
    normals = np.concatenate([ShadedMesh().normals, *(each.normals for each in every)])
    return ShadedMesh(**vars(Mesh.concatenate(every)), normals=normals)


def on_both_sides(*parts: ShadedMesh) -> ShadedMesh:
    """The parts of a model's left side, and their mirror image on its right."""
    left, flip = joined(parts), np.array([1, -1, 1], np.float32)
    right = replace(left, vertices=left.vertices * flip, normals=left.normals * flip)
    return joined([left, replace(right, triangles=left.triangles[:, ::-1])])


def shifted(part: ShadedMesh, offset: ArrayLike, scale: float = 1.0) -> ShadedMesh:
    """A part scaled about its origin, and then moved."""
    return replace(part, vertices=part.vertices * scale + np.asarray(offset))


def _area_vectors(quads: Floats) -> Floats:
    return across(quads[..., 2, :] - quads[..., 0, :], quads[..., 3, :] - quads[..., 1, :]) / 2


@cache
def _row_of(coat: Coat) -> tuple[float, ...]:
    """Red, green, blue, the material, and the UV of the swatch."""
    return *linear(coat.colour), coat.material, list(SWATCHES).index(coat.swatch) + 0.5, 0.5
