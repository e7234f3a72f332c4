"""Chimneys, tanks, silos and towers: each a profile of coloured steps, over its own outline."""

import numpy as np

from ...geometry.arrays import Floats, Geometries, Ints, Objects
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import surface
from .lathe import turned

_SURFACES = {
    "brick": (Material.STONE, "#a8664e"),
    "stone": (Material.STONE, "#c4b9a4"),
    "concrete": (Material.WALL, "#aeaba3"),
    "white": (Material.WALL, "#d4d3cd"),
    "steel": (Material.WALL, "#a4a9ab"),
    "seam": (Material.WALL, "#74797c"),
    "green": (Material.WALL, "#5f7266"),
    "red": (Material.WALL, "#a3342b"),
    "dark": (Material.WALL, "#23262a"),
    "glass": (Material.WALL, "#3d515c"),
    "slate": (Material.TILED_ROOF, "#55595f"),
    "thatch": (Material.FLAT_ROOF, "#6b5f4b"),
}
Step = tuple[float, float, str]


def _hooped(surface: str, top: float, hoops: int) -> list[Step]:
    """An upright shell with a darker seam between its courses."""
    courses = [top * course / hoops for course in range(1, hoops + 1)]
    return [step for at in courses for step in ((1, at - 0.012, surface), (1, at, "seam"))]


PROFILES: dict[str, list[Step]] = {
    "chimney": [
        *((1, 0.06, "brick"), (0.9, 0.07, "stone"), (0.58, 0.96, "brick"), (0.68, 0.97, "brick")),
        *((0.68, 1, "dark"), (0.48, 1, "dark"), (0, 0.97, "dark")),
    ],
    "cooling_tower": [
        *((0.97, 0.05, "dark"), (0.8, 0.3, "concrete"), (0.66, 0.55, "concrete")),
        *((0.6, 0.78, "concrete"), (0.64, 1, "concrete"), (0.61, 1, "concrete")),
        *((0.57, 0.78, "seam"), (0, 0.7, "dark")),
    ],
    "gasometer": [*_hooped("green", 0.92, 4), (0.6, 0.975, "green"), (0, 1, "green")],
    "lighthouse": [
        *((0.9, 0.2, "white"), (0.8, 0.4, "red"), (0.7, 0.6, "white"), (0.62, 0.76, "red")),
        *((0.9, 0.78, "white"), (0.9, 0.82, "dark"), (0.48, 0.82, "seam"), (0.48, 0.92, "glass")),
        *((0.58, 0.92, "dark"), (0, 1, "red")),
    ],
    "minaret": [
        *((1, 0.2, "stone"), (0.72, 0.24, "stone"), (0.68, 0.62, "white"), (1, 0.66, "stone")),
        *((1, 0.69, "stone"), (0.55, 0.69, "stone"), (0.55, 0.82, "white"), (0, 1, "steel")),
    ],
    "obelisk": [
        (1, 0.12, "stone"),
        (0.7, 0.12, "stone"),
        (0.45, 0.93, "concrete"),
        (0, 1, "stone"),
    ],
    "silo": [*_hooped("steel", 0.88, 5), (0.12, 0.985, "steel"), (0.12, 1, "seam"), (0, 1, "seam")],
    "tank": [*_hooped("white", 0.9, 3), (0, 1, "steel")],
    "television_tower": [
        *((0.55, 0.08, "concrete"), (0.34, 0.58, "concrete"), (1, 0.61, "concrete")),
        *((1, 0.63, "glass"), (1, 0.64, "white"), (1, 0.66, "glass"), (0.26, 0.68, "white")),
        *((0.2, 0.78, "concrete"), (0.1, 0.79, "white"), (0.08, 0.86, "red")),
        *((0.06, 0.93, "white"), (0, 1, "red")),
    ],
    "tower": [
        *((0.94, 0.08, "stone"), (0.92, 0.66, "stone"), (1, 0.69, "stone"), (1, 0.74, "stone")),
        *((0.9, 0.74, "stone"), (0.9, 0.77, "dark"), (1.04, 0.77, "stone"), (0, 1, "slate")),
    ],
    "water_tower": [
        *((0.62, 0.08, "brick"), (0.54, 0.62, "brick"), (1, 0.7, "concrete"), (1, 0.82, "white")),
        *((1, 0.84, "glass"), (1, 0.88, "white"), (1.05, 0.88, "white"), (0, 1, "slate")),
    ],
    "windmill": [
        *((0.9, 0.15, "brick"), (0.55, 0.56, "thatch"), (0.62, 0.56, "white")),
        *((0.55, 0.62, "thatch"), (0.3, 0.67, "thatch"), (0, 0.69, "thatch")),
    ],
}
"""From the foot up: the plan's scale and the share of the height at which each step ends, and its surface."""
_OWN_COLOURS = ("dark", "glass", "seam", "slate")
"""The surfaces that a mapped colour leaves alone."""


def mesh_towers(
    forms: Objects, plans: Geometries, heights: Floats, colours: Floats, owners: Ints
) -> Mesh:
    """Forms of `PROFILES` over simple plans.

    `heights` (N, 3) are each one's foundation, ground and top; `colours` (N, 3) are NaN unless mapped.
    """
    meshes = []
    for form in sorted(set(forms)):
        rows, steps = np.flatnonzero(forms == form), PROFILES[form]
        foundations, grounds, tops = heights[rows].T
        profile = [(1, 0), *(step[:2] for step in steps)]
        quads, plan, step = turned(plans[rows], grounds, tops, profile)
        quads[step == 0, :2, 2] = foundations[plan[step == 0], None]
        names = [name for *_, name in steps]
        materials = np.array([_SURFACES[name][0] for name in names])[step]
        usual = np.array([linear(_SURFACES[name][1]) for name in names])[step]
        mapped = colours[rows[plan]]
        is_usual = np.isnan(mapped) | np.isin(names, _OWN_COLOURS)[step, None]
        meshes.append(
            surface(quads, materials, np.where(is_usual, usual, mapped), owners[rows[plan]])
        )
    return Mesh.concatenate(meshes)
