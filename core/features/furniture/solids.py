"""Small solids to build props from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, unit
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..materials.surfaces import SWATCHES


def painted(corners: ArrayLike, colour: str, swatch: str = "paint") -> Mesh:
    """Convex faces (F, K, 3) in one colour. Any swatch but `paint` shines at night."""
    faces = np.asarray(corners, float)
    # Each face is spread over the middle of the swatch, as engines dislike UVs with no area.
    angles = np.linspace(0, 2 * np.pi, faces.shape[1], endpoint=False)
    middle = (list(SWATCHES).index(swatch) + 0.5, 0.5)
    uvs = middle + 0.2 * np.column_stack([np.cos(angles), np.sin(angles)])
    return Mesh.from_faces(faces, np.tile(uvs, (len(faces), 1, 1)), Material.PROPS, linear(colour))


def loft(rings: ArrayLike) -> Floats:
    """The quads between rings (R, K, 3) that run anticlockwise as seen from the last."""
    points = np.asarray(rings, float)
    onward = np.roll(points, -1, axis=1)
    quads: Floats = np.stack([points[:-1], onward[:-1], onward[1:], points[1:]], 2)
    return quads.reshape(-1, 4, 3)


def tube(path: Sequence[tuple[float, float, float]], radii: ArrayLike, sides: int) -> Floats:
    """The quads of an open pipe along a path that never runs due north."""
    points = np.array(path, float)
    ahead = unit(np.gradient(points, axis=0))
    right = unit(np.cross((0.0, 1.0, 0.0), ahead))
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None, None]
    spokes = np.cos(angles) * right + np.sin(angles) * np.cross(ahead, right)
    return loft((points + spokes * np.reshape(radii, (-1, 1))).transpose(1, 0, 2))


def level_ring(back: float, front: float, half_width: float, height: float) -> Floats:
    """A level rectangle (4, 3) about the X axis."""
    corners = (back, -half_width), (front, -half_width), (front, half_width), (back, half_width)
    return np.array([(x, y, height) for x, y in corners])


def block(centre: tuple[float, float, float], size: tuple[float, float, float]) -> Floats:
    """The six quads of a box: its sides, its top and, last, its bottom."""
    low, high = (level_ring(-0.5, 0.5, 0.5, height) for height in (-0.5, 0.5))
    return np.asarray(np.concatenate([loft([low, high]), [high, low[::-1]]]) * size + centre)


def disc(centre: tuple[float, float, float], radius: float, sides: int) -> Floats:
    """A regular polygon (1, K, 3) that faces +X, with a corner at the bottom."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    spokes = np.column_stack([0 * angles, np.sin(angles), -np.cos(angles)])
    return np.asarray(centre + radius * spokes)[None]


def turned_round(mesh: Mesh) -> Mesh:
    """The mesh facing the other way."""
    return replace(mesh, triangles=mesh.triangles[:, ::-1])
