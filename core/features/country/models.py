"""The meshes of what stands in the country. Each faces +X."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...geometry.mesh import Mesh
from ..furniture.solids import boxes, lathed, painted, rotated
from ..materials.catalogue import Material
from ..plots.huts import hut
from ..surface.detail import CLOSE, COARSEST, MIDDLE

FOUNDATION = 2.5
"""Metres that a farm's walls reach below their origin, for the slope of its yard."""
_DOOR, _FRAME, _GLASS = "#4a3a2a", "#d8d4c8", "#27323a"


def _farmhouse() -> list[Mesh]:
    walls, roof = (Material.WALL, "#cfc6b0"), (Material.TILED_ROOF, "#8a5540")
    windows = [(y, z) for y in (-4.2, -2.1, 0, 2.1, 4.2) for z in (1.6, 4.2) if y or z > 2]
    frames = [((x, y, z), (0.1, 1.1, 1.4)) for x in (-4, 4) for y, z in windows]
    panes = [
        ((x, y + half, z), (0.14, 0.42, 1.2))
        for x in (-4, 4)
        for y, z in windows
        for half in (-0.25, 0.25)
    ]
    return [
        hut((8, 12, 5.4, 3.0), walls, roof, eaves=0.45, foot=-FOUNDATION),
        boxes(_FRAME, *frames),
        boxes(_GLASS, *panes),
        boxes(_DOOR, ((4, 0, 0.6), (0.14, 1.1, 3.0))),
        boxes("#8c5a48", ((0, 4.6, 8.5), (0.7, 1.0, 1.8))),
    ]


def _barn() -> list[Mesh]:
    walls, roof = (Material.WALL, "#7d6450"), (Material.TILED_ROOF, "#5f5d5a")
    return [
        hut((10, 20, 4.4, 3.6), walls, roof, eaves=0.6, foot=-FOUNDATION),
        boxes(_DOOR, *(((5, y, 1.0), (0.16, 4.0, 5.2)) for y in (-4.5, 4.5))),
    ]


def _silo() -> list[Mesh]:
    return [
        lathed("#a9adae", 12, (2.2, -FOUNDATION), (2.2, 9), (2.3, 9), (1.4, 10.1), (0.05, 10.5))
    ]


def _hay_bale() -> list[Mesh]:
    roll = lathed(
        "#b39c5c", 10, (0.01, -0.6), (0.7, -0.6), (0.75, -0.5), (0.75, 0.5), (0.7, 0.6), (0.01, 0.6)
    )
    return [rotated(roll, 90, axis=0).moved((0, 0, 0.62))]


def _reeds() -> list[Mesh]:
    """A clump of blades, each with two sides."""
    random = np.random.default_rng(0)
    feet = random.normal(0, (0.45, 0.45, 0), (26, 3)) - (0, 0, 0.6)
    tips = feet + random.normal((0, 0, 2.0), (0.22, 0.22, 0.25), feet.shape)
    turns = random.uniform(0, np.pi, len(feet))
    halves = 0.05 * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    front, back = (
        np.stack([feet - halves, feet + halves, tips], 1),
        np.stack([feet + halves, feet - halves, tips], 1),
    )
    behind = 0.1 * np.cross((0, 0, 1), halves)[:, None]
    return [painted(front, "#6f7f42"), painted(back + behind, "#8a8a4e")]


def _model(parts: Callable[[], list[Mesh]], _level: int) -> Mesh:
    return Mesh.concatenate(parts())


MODELS = {
    "Farmhouse": (COARSEST, partial(_model, _farmhouse)),
    "Barn": (COARSEST, partial(_model, _barn)),
    "Silo": (MIDDLE, partial(_model, _silo)),
    "HayBale": (CLOSE, partial(_model, _hay_bale)),
    "Reeds": (CLOSE, partial(_model, _reeds)),
}
"""By name, the last level of detail that shows each, and what makes its mesh."""
