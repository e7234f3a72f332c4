"""Small flat castings, laid to the slope of the road. A copy cannot tilt, so these are triangles."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats
from ...geometry.mesh import Copies, Mesh
from ..furniture.solids import level_ring
from ..materials.catalogue import Material

CAST_IRON, RECESS, HOLE = (0.95, 0.82, 0.7), (0.5, 0.44, 0.4), (0.04, 0.04, 0.04)
"""Tints of asphalt. Paint would mirror the sky, as the road is seen at a grazing angle."""


def plate(x: float, y: float, length: float, width: float, height: float) -> Floats:
    """A level rectangle (4, 3) about a point."""
    return np.asarray(
        level_ring(x - length / 2, x + length / 2, width / 2, height) + np.array([0, y, 0])
    )


def casting(faces: ArrayLike, tint: tuple[float, float, float]) -> Mesh:
    """Level, convex faces (F, K, 3)."""
    corners = np.asarray(faces, float)
    return Mesh.from_faces(corners, corners[..., :2], Material.ASPHALT, tint)


def laid_flat(model: Mesh, origins: Floats, ahead: Floats, aside: Floats) -> Mesh:
    """The model at each origin (P, 3), with its X and its Y along those vectors (P, 3)."""
    x, y, z = model.vertices.T[..., None]
    vertices = origins[:, None] + x * ahead[:, None] + y * aside[:, None] + z * (0, 0, 1)
    return replace(Copies.of("", model, origins).realised(), vertices=vertices.reshape(-1, 3))
