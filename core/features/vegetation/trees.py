"""The trees' meshes. Leaves are solid triangles, as cut-out pictures do not survive every format."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull

from ...geometry.arrays import Floats, unit
from ...geometry.mesh import NO_OWNER, Mesh
from ..buildings.faces import surface
from ..furniture.solids import painted, tube
from ..materials.catalogue import Material
from ..materials.pbr import linear

CROWN_RADIUS = 3.8
"""Metres that no tree at scale 1 spreads beyond."""
PALM_HEIGHT = 8.0
BOUGHS, SPRAYS = 5, 220
_STAND_BOUGHS, _STAND_SPRAYS = 3, 40
"""So that a stand of four trees has about the triangles of one that stands alone."""
_STAND = ((-4.2, -3.1, 1.75), (3.3, -4.3, 1.5), (4.1, 3.6, 1.85), (-3.4, 4.0, 1.4))
"""The place and the scale of each of its trees."""
_STAND_ROOTS = 6.0
"""Metres that its trunks reach down, as the ground under one may be that much lower."""
_BARK = "#6f665a"
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True)
class Species:
    """A crown's colour and size, in metres."""

    green: str
    radius: float
    base: float
    top: float
    taper: float = 0.15
    """0 for a ball, 1 for a cone."""


SPECIES = {
    "Plane": Species("#72874c", 3.8, 2.9, 10.0),
    "Oak": Species("#5b7446", 3.8, 2.6, 9.0),
    "Lime": Species("#808f50", 3.1, 2.8, 10.5, 0.4),
    "Fir": Species("#48604a", 3.0, 1.4, 12.0, 0.95),
}


def tree(species: Species, level: int, *, in_stand: bool = False) -> Mesh:
    """A tree at a level of detail."""
    random = np.random.default_rng(round(100 * species.top))
    middle = (species.base + species.top) / 2
    if in_stand and level <= 0:
        crown = _leafy_crown(random, _STAND_BOUGHS, _STAND_SPRAYS)
        trunk = tube([(0, 0, -_STAND_ROOTS), (0, 0, middle)], (0.27, 0.12), 4)
    elif level <= 0:
        crown = _leafy_crown(random, BOUGHS, SPRAYS)
        trunk = tube(
            [(0, 0, -0.3), (0.06, 0, species.base), (-0.1, 0.1, middle)], (0.27, 0.18, 0.08), 5
        )
    else:
        crown = _ball(12 if level == 1 else 6)
        trunk = tube([(0, 0, -_STAND_ROOTS if in_stand else -0.3), (0, 0, middle)], (0.27, 0.12), 3)
    crown = crown / np.hypot(crown[..., 0], crown[..., 1]).max()
    up = (crown[..., 2] - crown[..., 2].min()) / np.ptp(crown[..., 2])
    # Leaves are darker low down and deep inside, where less light reaches.
    shade = (0.6 + 0.55 * up) * np.linalg.norm(crown, axis=-1).clip(0.55, 1)
    shade *= random.uniform(0.82, 1.2, (len(crown), 1))
    narrowing = np.minimum(1 + species.taper * (0.3 - 1.2 * up), 1)[..., None]
    corners = np.dstack(
        [
            crown[..., :2] * narrowing * species.radius,
            species.base + up * (species.top - species.base),
        ]
    )
    leaves = surface(
        corners, Material.FOLIAGE, shade[..., None] * linear(species.green), np.array(NO_OWNER)
    )
    return leaves if level == 2 else Mesh.concatenate([leaves, painted(trunk, _BARK)])


def stand(species: tuple[str, ...], level: int) -> Mesh:
    """Four trees as one prop, for the inside of a wood."""
    trees = (tree(SPECIES[name], level, in_stand=True) for name in species)
    return Mesh.concatenate(
        replace(mesh, vertices=mesh.vertices * scale + (x, y, 0))
        for mesh, (x, y, scale) in zip(trees, _STAND, strict=True)
    )


def bush(level: int) -> Mesh:
    """A shrub: a crown without a trunk."""
    leaves = tree(Species("#5f7545", 1.3, -0.4, 1.5), level, in_stand=True)
    return leaves.take(leaves.materials == Material.FOLIAGE)


def palm(level: int) -> Mesh:
    """A date palm."""
    fronds, top = (18, 7, 4)[max(level, 0)], PALM_HEIGHT
    turns = np.arange(fronds) * _GOLDEN_ANGLE
    out = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    side = 0.42 * np.cross((0, 0, 1), out)
    lift = np.linspace(-0.2, 1.7, fronds)[:, None] * (0, 0, 1)
    heart = np.broadcast_to((0.3, 0, top), out.shape)
    bend, tip = heart + 1.6 * out + lift, heart + 3.1 * out + 1.3 * lift - (0, 0, 1.2)
    rib = bend + np.array([0, 0, 0.16])
    blades = [
        (heart, bend - side, rib),
        (heart, rib, bend + side),
        (bend - side, tip, rib),
        (rib, tip, bend + side),
    ]
    undersides = [(heart, bend + side, bend - side), (bend - side, bend + side, tip)]
    whole = [(heart, tip - side, tip + side)]
    corners = np.concatenate(
        [np.stack(face, 1) for face in (whole if level > 0 else blades + undersides)]
    )
    trunk = tube(
        [(0, 0, -0.3), (0.05, 0, 4), (0.3, 0, top)], (0.26, 0.19, 0.2), 3 if level > 0 else 5
    )
    leaves = surface(corners, Material.FOLIAGE, linear("#5c7640"), np.array(NO_OWNER))
    return leaves if level == 2 else Mesh.concatenate([leaves, painted(trunk, "#7a654c")])


def _leafy_crown(random: np.random.Generator, count: int, tufts: int) -> Floats:
    """Triangles (T, 3, 3) of a few dark boughs, with sprays of leaves standing out of them."""
    centres = 0.46 * _spread(count) + random.normal(0, 0.05, (count, 3))
    sizes = random.uniform(0.46, 0.6, count)
    boughs = centres[:, None, None] + sizes[:, None, None, None] * _ball(10)
    outwards = _spread(tufts)
    # Each spray sits where its direction leaves the outermost bough.
    along = outwards @ centres.T
    depths = sizes**2 - (centres**2).sum(1) + along**2
    reach = np.where(depths > 0, along + np.sqrt(np.abs(depths)), 0).max(1)
    spots = outwards * (reach * random.uniform(0.86, 1.0, tufts))[:, None]
    facing = unit(outwards + random.normal((0, 0, 0.35), 0.45, (tufts, 3)))
    first = unit(np.cross(facing, random.normal(size=(tufts, 3))))
    angles = (np.arange(3) * 2 * np.pi / 3)[:, None, None]
    spokes = np.cos(angles) * first + np.sin(angles) * np.cross(facing, first)
    sprays = spots + spokes * random.uniform(0.09, 0.15, (3, tufts, 1)) * (SPRAYS / tufts) ** 0.35
    return np.concatenate([boughs.reshape(-1, 3, 3), sprays.transpose(1, 0, 2)])


def _spread(count: int) -> Floats:
    """Points spread evenly over the unit sphere."""
    up = 1 - (2 * np.arange(count) + 1) / count
    turns = np.arange(count) * _GOLDEN_ANGLE
    return np.column_stack(
        [np.sqrt(1 - up**2) * np.cos(turns), np.sqrt(1 - up**2) * np.sin(turns), up]
    )


def _ball(corners: int) -> Floats:
    """The triangles (T, 3, 3) of a rough unit ball."""
    points = _spread(corners)
    triangles = points[ConvexHull(points).simplices]
    return np.where(np.linalg.det(triangles)[:, None, None] > 0, triangles, triangles[:, ::-1])
