"""The meshes of lamps, signals, signs and cars. Each faces +X."""

import numpy as np

from ...geometry.arrays import unit
from ...geometry.mesh import Mesh
from .solids import block, disc, level_ring, loft, painted, tube, turned_round

LAMP_HEIGHT = 7.0
CAR_LENGTH, CAR_WIDTH = 4.3, 1.74
CAR_PAINTS = {
    "White": "#dcdcd8",
    "Silver": "#9da1a5",
    "Black": "#232528",
    "Blue": "#2f4668",
    "Red": "#8a2623",
}
_STEEL, _BLACK, _GLASS = "#4a4f52", "#1d1e20", "#1f272e"


def lamp(level: int) -> Mesh:
    """A street lamp whose arm reaches over the road."""
    path = [(0, 0, -0.3), (0, 0, 1.0), (0, 0, 6.3), (0.3, 0, 6.85), (1.1, 0, LAMP_HEIGHT)]
    pole = (
        tube(path, (0.11, 0.075, 0.05, 0.04, 0.04), 5) if level <= 0 else tube(path[::2], 0.07, 3)
    )
    head = block((1.4, 0, LAMP_HEIGHT), (0.8, 0.32, 0.1))
    light = block((1.45, 0, LAMP_HEIGHT - 0.11), (0.6, 0.26, 0.12))
    if level > 0:
        return Mesh.concatenate([painted(pole, _STEEL), painted(head[4:], "#d8d8d0", "lamp")])
    return Mesh.concatenate(
        [
            painted(pole, _STEEL),
            painted(head, _STEEL),
            painted(light[[0, 1, 2, 3, 5]], "#e8e6da", "lamp"),
        ]
    )


def signal(showing: str) -> Mesh:
    """A traffic light that shows `red` or `green`."""
    lenses = {"red": (3.3, "#ff3020"), "amber": (3.0, ""), "green": (2.7, "#20e090")}
    meshes = [
        painted(tube([(0, 0, -0.3), (0, 0, 2.5)], 0.06, 5), _STEEL),
        painted(block((0, 0, 3.0), (0.24, 0.36, 1.02)), _BLACK),
    ]
    for name, (height, colour) in lenses.items():
        lens = disc((0.135, 0, height), 0.12, 6)
        meshes.append(painted(lens, colour, name) if name == showing else painted(lens, "#45403a"))
    return Mesh.concatenate(meshes)


def yield_sign() -> Mesh:
    """A triangle on its point, white within a red border."""
    return Mesh.concatenate(
        [
            painted(tube([(0, 0, -0.3), (0, 0, 2.7)], 0.035, 4), "#8d9295"),
            turned_round(painted(disc((0.04, 0, 2.5), 0.5, 3), "#8d9295")),
            painted(disc((0.05, 0, 2.5), 0.5, 3), "#c1221e"),
            painted(disc((0.065, 0, 2.5), 0.3, 3), "#f2f0ea"),
        ]
    )


def car(paint: str, level: int) -> Mesh:
    """A hatchback."""
    nose, side = CAR_LENGTH / 2, CAR_WIDTH / 2
    sill = level_ring(-nose + 0.08, nose - 0.06, side - 0.04, 0.22)
    hip = level_ring(-nose, nose, side, 0.62)
    belt = level_ring(-nose + 0.08, nose - 0.3, side - 0.05, 0.9)
    roof = level_ring(-1.45, 0.3, 0.62, 1.44)
    cabin = level_ring(-nose + 0.15, 1.1, side - 0.07, 0.9)
    body = loft([sill, belt] if level > 0 else [sill, hip, belt])
    glass = loft([cabin, roof])
    if level > 0:
        return Mesh.concatenate([painted([*body, belt, roof], paint), painted(glass, _GLASS)])
    # Each window is its side of the cabin, shrunk to leave pillars and set just proud of it.
    middles = glass.mean(1, keepdims=True)
    windows = middles + 0.86 * (glass - middles) + 0.02 * unit(middles - (0, 0, 0.9))
    meshes = [painted([*body, *glass, belt, roof], paint), painted(windows, _GLASS)]
    # Wheels are drawn facing +X and then turned to face each side.
    for sign in (1, -1):
        quarter = np.array([(0, sign, 0), (-sign, 0, 0), (0, 0, 1)])
        for axle in (-1.3, 1.35):
            tyre = disc((side + 0.01, -sign * axle, 0.33), 0.34, 8) @ quarter
            hub = disc((side + 0.025, -sign * axle, 0.33), 0.19, 6) @ quarter
            meshes += [painted(tyre, _BLACK), painted(hub, "#8d9092")]
        tail_light = block((-nose + 0.04, sign * 0.62, 0.72), (0.1, 0.36, 0.13))[3:5]
        headlight = block((nose - 0.08, sign * 0.6, 0.66), (0.18, 0.38, 0.11))[[1, 4]]
        meshes += [painted(tail_light, "#7c1512"), painted(headlight, "#d8dcdc")]
    meshes += [
        painted(block((axle, 0, 0.13), (0.4, CAR_WIDTH - 0.1, 0.26))[1:4:2], _BLACK)
        for axle in (-1.3, 1.35)
    ]
    return Mesh.concatenate(meshes)
