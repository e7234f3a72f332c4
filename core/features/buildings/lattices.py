"""Pylons, masts, cranes and sails: frames of bars, each modelled on its origin and facing +X."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...geometry.arrays import Floats, Ints, Objects, as_complex, as_xy
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import surface
from .struts import struts

ARMS = {"pylon": ((0.68, 6.0), (0.84, 4.5)), "pole": ((0.93, 0.9),)}
"""The share of the height at which each cross-arm is, and the metres that it reaches to either side."""
_BURIED = 2.0
"""Metres that legs go on below their origin, for a slope."""
_SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) / 2
_GALVANISED, _WHITE, _YELLOW, _WOOD = "#8d9296", "#d5d6d4", "#c99a1e", "#5c4c3c"

Parts = list[tuple[Floats, str]]
"""Quads, and their colour."""


def _lattice(heights: Floats, widths: Floats, *, braced: bool) -> Floats:
    """Four legs through squares of these widths at these heights, with a diagonal on each side."""
    rings = np.dstack([_SQUARE * widths[:, None, None], np.repeat(heights[:, None], 4, axis=1)])
    feet = rings[0] - (0, 0, _BURIED)
    legs = struts([feet, *rings[:-1]], rings, 0.1 + 0.03 * widths[0])
    if not braced:
        return legs
    turns = [
        (low, np.roll(high, 1 - 2 * (at % 2), axis=0))
        for at, (low, high) in enumerate(pairwise(rings))
    ]
    turns += [(ring, np.roll(ring, 1, axis=0)) for ring in rings[1:]]
    starts, ends = zip(*turns, strict=True)
    return np.concatenate([legs, struts(starts, ends, 0.06 + 0.012 * widths[0], 3)])


def _pylon(width: float, height: float, braced: bool) -> Parts:
    shares = np.array([0, 0.2, 0.36, 0.49, 0.6, 0.68, 0.76, 0.84, 0.92, 1])
    widths = width * np.interp(shares, (0, 0.6, 0.92, 1), (1, 0.3, 0.18, 0.03))
    bars = [
        ((back, 0, (share + up) * height), (0, side * reach, share * height))
        for share, reach in ARMS["pylon"]
        for side in (-1, 1)
        for back, up in ((-0.12 * width, 0), (0.12 * width, 0), (0, 0.08))
    ]
    starts, ends = zip(*bars, strict=True)
    tower = _lattice(shares * height, widths, braced=braced)
    return [(tower, _GALVANISED), (struts(starts, ends, 0.16, 3), _GALVANISED)]


def _pole(width: float, height: float, _: bool) -> Parts:
    ((share, reach),) = ARMS["pole"]
    arm = struts((0, -reach, share * height), (0, reach, share * height), 0.1)
    return [(struts((0, 0, -_BURIED), (0, 0, height), width, 6), _WOOD), (arm, _WOOD)]


def _mast(width: float, height: float, braced: bool) -> Parts:
    shares = np.linspace(0, 0.92, 13)
    tower = _lattice(shares * height, width * (1 - 0.7 * shares), braced=braced)
    places = np.array([(0.3 * width + 0.2) * np.exp(2j * np.pi * turn / 3) for turn in range(3)])
    panels = np.column_stack([as_xy(places), np.full(3, 0.9 * height)])
    spike = struts((0, 0, 0.9 * height), (0, 0, height), 0.1, 3)
    aerials = struts(panels - (0, 0, 2.4), panels, 0.35)
    return [(tower, _GALVANISED), (spike, _GALVANISED), (aerials, _WHITE)]


def _crane(width: float, height: float, braced: bool) -> Parts:
    width, jib, reach = min(width, 3), 0.84 * height, 0.9 * height
    tower = _lattice(np.linspace(0, jib, 12), np.full(12, width), braced=braced)
    peak, tip, tail = (0, 0, height), (reach, 0, jib), (-0.3 * reach, 0, jib)
    hook = (0.7 * reach, 0, jib)
    beams = struts([tail, (0, 0, jib)], [tip, peak], 0.8)
    stays = struts([peak, peak, hook], [hook, tail, (0.7 * reach, 0, 0.6 * jib)], 0.1, 3)
    weight = struts((-0.27 * reach, 0, jib - 2.5), (-0.27 * reach, 0, jib), 1.8)
    return [(tower, _YELLOW), (beams, _YELLOW), (stays, _GALVANISED), (weight, _GALVANISED)]


def _blades(hub: tuple[float, float, float], length: float, width: float, count: int) -> Floats:
    """Flat blades about the X axis, seen from both sides."""
    angles = 0.5 + 2 * np.pi * np.arange(count)[:, None] / count
    outline = np.array([0.1 * length, length, length + 0.6j * width, 0.2 * length + 1j * width])
    spread = outline * np.exp(1j * angles)
    faces = np.dstack([np.zeros((count, 4)), spread.real, spread.imag])
    tips = faces[:, 1] + hub
    spars = struts([hub] * count, tips, 0.12 * width, 3)
    return np.concatenate([faces + hub, faces[:, ::-1] + hub - (0.04, 0, 0), spars])


def _wind_turbine(width: float, height: float, _: bool) -> Parts:
    hub = 0.68 * height
    shaft = struts((0, 0, -_BURIED), (0, 0, hub), width, 12)
    shaft[:, 2:, :2] *= 0.55
    housing = struts((-1.6 * width, 0, hub), (1.1 * width, 0, hub), 0.8 * width, 6)
    rotor = _blades((1.1 * width, 0, hub), height - hub, 0.8 * width, 3)
    return [(shaft, _WHITE), (housing, _WHITE), (rotor, _WHITE)]


def _sails(width: float, height: float, _: bool) -> Parts:
    hub = (0.5 * width, 0, 0.6 * height)
    axle = struts((0, 0, hub[2]), hub, 0.5)
    return [(axle, _WOOD), (_blades(hub, 0.42 * height, 0.09 * height, 4), _WHITE)]


LATTICES: dict[str, Callable[[float, float, bool], Parts]] = {
    "crane": _crane,
    "mast": _mast,
    "pole": _pole,
    "pylon": _pylon,
    "wind_turbine": _wind_turbine,
    "windmill": _sails,
}
"""Each takes the width at the foot, the height, and whether to model the bracing."""


def mesh_lattices(
    forms: Objects, feet: Floats, sizes: Floats, turns: Floats, owners: Ints, *, braced: bool
) -> Mesh:
    """Forms of `LATTICES` on feet (N, 3), of widths and heights (N, 2), turned by radians."""
    meshes = []
    for form, foot, (width, height), turn, owner in zip(
        forms, feet, sizes, turns, owners, strict=True
    ):
        for quads, colour in LATTICES[form](width, height, braced):
            plan = as_xy(as_complex(quads[..., :2].reshape(-1, 2)) * np.exp(1j * turn))
            placed = np.dstack([plan.reshape(-1, 4, 2), quads[..., 2]]) + foot
            meshes.append(surface(placed, Material.WALL, linear(colour), owner))
    return Mesh.concatenate(meshes)
