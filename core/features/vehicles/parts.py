"""What several kinds of vehicle are made of."""

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats
from ...geometry.shaded_mesh import ShadedMesh
from ..furniture.solids import block
from ..materials.catalogue import Material
from ..sculpting import Coat, coated, joined, pipe, skinned

RUBBER, TRIM, ALLOY = Coat("#1b1b1c"), Coat("#17181a"), Coat("#a9adb0")
GLASS = Coat("#161e24", Material.CAR_PAINT)


def lamp_coats(lit: bool) -> tuple[Coat, Coat]:
    """Of the headlamps and the tail lamps."""
    head, tail = ("lamp", "red") if lit else ("paint", "paint")
    return Coat("#86939b", Material.CAR_PAINT, head), Coat("#70100c", Material.CAR_PAINT, tail)


def box(
    centre: tuple[float, float, float], size: tuple[float, float, float], coat: Coat
) -> ShadedMesh:
    """With its edges along the axes."""
    return coated(block(centre, size), coat)


def turned(hub: ArrayLike, profile: ArrayLike, sides: int) -> Floats:
    """Rings about an axle along Y, from pairs of a radius and a shift along it, rising in Y."""
    radii, shifts = np.asarray(profile, float).T[..., None]
    angles = 2 * np.pi * np.arange(sides) / sides
    rings = np.dstack([-radii * np.sin(angles), shifts + 0 * angles, -radii * np.cos(angles)])
    return np.asarray(rings + np.asarray(hub))


def spoked_wheel(
    x: float, y: float, radius: float, rim: float, coats: tuple[Coat, Coat], spokes: int
) -> ShadedMesh:
    """A wheel on the ground. `rim` is the thickness of its rim; the coats are its and the spokes'."""
    hub, inner = np.array([x, y, radius]), radius - rim
    section = [(inner, 0), (radius, -rim / 2), (radius, rim / 2), (inner, 0)]
    ends = turned(hub, [(inner + 0.3 * rim, 0)], spokes)[0].reshape(2, -1, 3).transpose(1, 0, 2)
    nave = [(0, -1.3 * rim), (rim, -1.2 * rim), (rim, 1.2 * rim), (0, 1.3 * rim)]
    return joined(
        [
            skinned(turned(hub, section, spokes + 6), coats[0]),
            skinned(turned(hub, nave, 5), coats[1]),
            *(pipe(pair, 4 * rim**2, coats[1], 3) for pair in ends),
        ]
    )
