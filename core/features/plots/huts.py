"""A plain gabled hut, of which sheds, barns and farmhouses are made."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.mesh import NO_OWNER, WHITE, Mesh
from ..buildings.faces import surface
from ..furniture.solids import FOOT, level_ring, loft, painted
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..materials.tinting import tints_on

Cladding = tuple[Material, str]
"""A surface, and the colour in which it is to appear."""
_ROOF_DEPTH = 0.04
"""As a share of the ridge's rise, and metres more."""


def hut(
    size: tuple[float, float, float, float],
    walls: Cladding,
    roof: Cladding,
    *,
    eaves: float = 0.15,
    foot: float = FOOT,
) -> Mesh:
    """The size is its depth along X, its width, the height of its walls and the rise to its ridge."""
    depth, width, height, rise = size
    sides = loft([level_ring(-depth / 2, depth / 2, width / 2, z) for z in (foot, height)])
    gable = np.array([(-depth / 2, 0, height), (depth / 2, 0, height), (0, 0, height + rise)])
    gables = np.array([gable - (0, width / 2, 0), np.add(gable[::-1], (0, width / 2, 0))])
    reach, drop = depth / 2 + eaves, height - eaves * rise / (depth / 2)
    under = np.array([(reach, drop), (0, height + rise), (-reach, drop)])
    section = np.vstack([np.add(under, (0, _ROOF_DEPTH * (1 + rise))), under[::-1]])
    near, far = (np.insert(section, 1, sign * (width / 2 + eaves), axis=1) for sign in (1, -1))
    verges = [
        end[halves]
        for end, halves in (
            (far, [[0, 1, 4, 5], [1, 2, 3, 4]]),
            (near, [[5, 4, 1, 0], [4, 3, 2, 1]]),
        )
    ]
    slabs = np.concatenate([loft([near, far]), *verges])
    return Mesh.concatenate([clad(sides, walls), clad(gables, walls), clad(slabs, roof)])


def clad(faces: Floats, cladding: Cladding) -> Mesh:
    """Flat convex faces (F, K, 3) in a surface."""
    material, colour = cladding
    if material in (Material.PROPS, Material.CAR_PAINT):
        mesh = painted(faces, colour)
        return replace(mesh, materials=np.full(len(mesh), material, np.int8))
    mesh = surface(faces, material, WHITE, np.array(NO_OWNER))
    tint = tints_on(material, linear(colour)).astype(np.float32)
    return replace(mesh, colours=np.tile(tint, (len(mesh.vertices), 1)))
