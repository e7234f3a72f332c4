"""The meshes of what a map places: seats, stops, monuments, play things and boats. Each faces +X."""

from collections.abc import Callable

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.mesh import Mesh
from .solids import (
    DARK_STONE,
    FOOT,
    IRON,
    STEEL,
    STONE,
    WHITE_PAINT,
    WOOD,
    block,
    boxes,
    lathed,
    legs,
    level_ring,
    loft,
    painted,
    tube,
)

_BRONZE, _GLASS = "#47584c", "#5d7079"


def _bench() -> list[Mesh]:
    seat = [((x, 0, 0.45), (0.13, 1.8, 0.04)) for x in (-0.12, 0.03, 0.18)]
    back = [((-0.24, 0, z), (0.04, 1.8, 0.13)) for z in (0.62, 0.8)]
    return [
        boxes(WOOD, *seat, *back),
        legs(IRON, [(0.18, -0.7), (0.18, 0.7)], 0.43, 0.06),
        legs(IRON, [(-0.28, -0.7), (-0.28, 0.7)], 0.84, 0.06),
    ]


def _picnic_table() -> list[Mesh]:
    seats = [((x, 0, 0.45), (0.28, 1.8, 0.05)) for x in (-0.7, 0.7)]
    beams = [((0, y, 0.38), (1.6, 0.06, 0.08)) for y in (-0.6, 0.6)]
    corners = [(x, y) for x in (-0.3, 0.3) for y in (-0.6, 0.6)]
    return [
        boxes(WOOD, ((0, 0, 0.75), (0.8, 1.8, 0.05)), *seats, *beams),
        legs(WOOD, corners, 0.73, 0.09),
    ]


def _shelter() -> list[Mesh]:
    ends = [((-0.15, y, 1.25), (0.9, 0.02, 1.9)) for y in (-1.6, 1.6)]
    return [
        legs(IRON, [(x, y) for x in (-0.6, 0.3) for y in (-1.6, 1.6)], 2.35, 0.07),
        boxes(IRON, ((0, 0, 2.4), (1.5, 3.5, 0.1))),
        boxes(_GLASS, ((-0.6, 0, 1.25), (0.02, 3.2, 1.9)), *ends),
        boxes(WOOD, ((-0.4, 0, 0.48), (0.35, 2.2, 0.05))),
    ]


def _stop_sign() -> list[Mesh]:
    return [
        legs(STEEL, [(0, 0)], 2.9, 0.06),
        boxes("#d9b43a", ((0.27, 0, 2.6), (0.46, 0.03, 0.5))),
        boxes(WHITE_PAINT, ((0, 0, 1.5), (0.34, 0.09, 0.55))),
    ]


def _fountain() -> list[Mesh]:
    return [
        lathed(STONE, 12, (2, FOOT), (2, 0.5), (1.75, 0.5), (1.75, 0.3)),
        lathed("#4f7680", 12, (1.76, 0.36), (0.2, 0.36)),
        lathed(STONE, 8, (0.35, 0.3), (0.16, 1.1), (0.8, 1.4), (0.12, 1.36), (0.04, 2.1)),
    ]


def _obelisk() -> list[Mesh]:
    steps = (2.2, FOOT), (2.2, 0.25), (1.6, 0.25), (1.6, 0.55), (1, 0.55), (1, 1.9), (0.7, 2)
    return [lathed(STONE, 4, *steps, (0.42, 7), (0.02, 7.7))]


def _statue() -> list[Mesh]:
    coat = (0.3, 1.5), (0.22, 2.4), (0.33, 3.0), (0.08, 3.15)
    return [
        lathed(STONE, 4, (1, FOOT), (1, 0.25), (0.65, 0.3), (0.6, 1.5), (0.02, 1.5)),
        lathed(_BRONZE, 6, *coat, (0.14, 3.3), (0.12, 3.42), (0.02, 3.48)),
    ]


def _graves() -> list[Mesh]:
    rows = (-2.4, 0.9, STONE), (-0.8, 0.7, DARK_STONE), (0.8, 1.1, STONE), (2.4, 0.75, "#3c3c3e")
    return [
        painted(block((0, y, (top - 0.8) / 2), (0.16, 0.65, top + 0.8))[:5], colour)
        for y, top, colour in rows
    ]


def _swing() -> list[Mesh]:
    frames = [tube([(x, y, FOOT), (0, y, 2.3)], 0.05, 4) for x in (-1, 1) for y in (-1.5, 1.5)]
    chains = [((0, y, 1.4), (0.02, 0.02, 1.8)) for y in (-0.9, -0.45, 0.45, 0.9)]
    seats = [((0, y, 0.5), (0.2, 0.5, 0.04)) for y in (-0.68, 0.68)]
    return [
        painted(np.concatenate(frames), "#a8382e"),
        boxes("#a8382e", ((0, 0, 2.3), (0.1, 3.1, 0.1))),
        boxes(IRON, *chains, *seats),
    ]


def _slide() -> list[Mesh]:
    chute = np.array([(-0.5, -0.3, 1.4), (2, -0.3, -0.05), (2, 0.3, -0.05), (-0.5, 0.3, 1.4)])
    return [
        legs(WOOD, [(x, y) for x in (-1.5, -0.5) for y in (-0.5, 0.5)], 2.5, 0.09),
        boxes(WOOD, ((-1, 0, 1.38), (1.1, 1.1, 0.06))),
        lathed("#33608c", 4, (0.02, 2.5), (0.95, 2.5), (0.02, 3.1)).moved((-1, 0, 0)),
        painted([chute, chute[::-1] - (0, 0, 0.04)], "#d9b43a"),
    ]


def _goal() -> list[Mesh]:
    stays = [tube([(-1.5, y, FOOT), (0, y, 2.44)], 0.03, 3) for y in (-3.66, 3.66)]
    return [
        legs(WHITE_PAINT, [(0, -3.66), (0, 3.66)], 2.44, 0.12),
        boxes(WHITE_PAINT, ((0, 0, 2.5), (0.12, 7.44, 0.12))),
        painted(np.concatenate(stays), WHITE_PAINT),
    ]


def _hoop() -> list[Mesh]:
    return [
        legs(STEEL, [(0, 0)], 3.3, 0.12),
        boxes(STEEL, ((0.6, 0, 3.2), (1.2, 0.08, 0.08))),
        boxes(WHITE_PAINT, ((1.2, 0, 3.42), (0.04, 1.8, 1.05))),
        lathed("#c2571e", 6, (0.2, 3.02), (0.24, 3.05), (0.2, 3.05)).moved((1.46, 0, 0)),
    ]


def _net() -> list[Mesh]:
    return [
        legs(IRON, [(0, -6.2), (0, 6.2)], 1.07, 0.08),
        boxes("#3b4440", ((0, 0, 0.3), (0.01, 12.3, 1.2))),
        boxes(WHITE_PAINT, ((0, 0, 0.93), (0.03, 12.3, 0.07))),
    ]


def _hull(colour: str) -> list[Mesh]:
    """Eight metres long, with its waterline at 0."""
    plan = np.array(
        [(-3.9, -1.05), (0, -1.3), (2.6, -0.8), (4, 0), (2.6, 0.8), (0, 1.3), (-3.9, 1.05)]
    )
    keel: Floats = np.column_stack([plan * (0.88, 0.7), np.full(len(plan), -0.2)])
    deck = np.column_stack([plan, 0.75 + 0.03 * plan[:, 0]])
    return [painted(loft([keel, deck]), colour), painted([deck], "#b8a688")]


def _cabin(back: float, front: float, top: float) -> list[Mesh]:
    sill, eaves = (
        level_ring(back, front - cut, 0.8 - cut / 4, z) for cut, z in ((0.2, top - 0.4), (0.6, top))
    )
    base = level_ring(back, front, 0.8, 0.6)
    return [
        painted([*loft([base, sill]), eaves], WHITE_PAINT),
        painted(loft([sill, eaves]), "#27323a"),
    ]


def _yacht() -> list[Mesh]:
    return [
        *_hull(WHITE_PAINT),
        *_cabin(-1.2, 1.8, 1.35),
        painted(tube([(0.7, 0, 1.2), (0.7, 0, 10)], (0.07, 0.04), 4), STEEL),
        boxes("#2f4668", ((-1.1, 0, 2.1), (3.5, 0.18, 0.24))),
    ]


def _boulder() -> list[Mesh]:
    rock = lathed("#7d7972", 5, (0.7, -0.9), (1, 0.1), (0.6, 0.7), (0.05, 0.8))
    return [rock.moved(rock.vertices[:, [2, 0, 1]] * (0.25, 0.15, 0.2))]


FITTINGS: dict[str, Callable[[], list[Mesh]]] = {
    "Bench": _bench,
    "PicnicTable": _picnic_table,
    "Shelter": _shelter,
    "StopSign": _stop_sign,
    "Fountain": _fountain,
    "Obelisk": _obelisk,
    "Statue": _statue,
    "MemorialStone": lambda: [
        boxes(DARK_STONE, ((0, 0, 0.45), (0.3, 0.9, 1.7)), ((0, 0, -0.1), (0.7, 1.2, 0.6)))
    ],
    "Cross": lambda: [
        legs(STONE, [(0, 0)], 2.6, 0.18),
        boxes(STONE, ((0, 0, 2), (0.16, 1.1, 0.18))),
    ],
    "Graves": _graves,
    "Bin": lambda: [lathed("#39463e", 6, (0.2, FOOT), (0.25, 0.9), (0.03, 0.95))],
    "Bollard": lambda: [lathed(IRON, 5, (0.08, FOOT), (0.07, 0.85), (0.02, 0.92))],
    "Flagpole": lambda: [lathed(WHITE_PAINT, 5, (0.08, FOOT), (0.035, 9))],
    "PostBox": lambda: [
        legs(IRON, [(0, 0)], 0.8, 0.08),
        boxes("#b5862a", ((0, 0, 1.05), (0.35, 0.45, 0.55))),
    ],
    "CycleStands": lambda: [
        legs(STEEL, [(x, y) for x in (-0.35, 0.35) for y in (-0.8, 0, 0.8)], 0.8, 0.05),
        boxes(STEEL, *(((0, y, 0.82), (0.76, 0.06, 0.05)) for y in (-0.8, 0, 0.8))),
    ],
    "Container": lambda: [boxes("#7a4636", ((0, 0, 1.0), (6.06, 2.44, 3.2)))],
    "Swing": _swing,
    "Slide": _slide,
    "Goal": _goal,
    "Hoop": _hoop,
    "Net": _net,
    "Motorboat": lambda: [*_hull("#2f4668"), *_cabin(-1.8, 1.5, 2.0)],
    "Yacht": _yacht,
    "Boulder": _boulder,
}
"""The parts of each, plain enough for middle detail."""
LARGE = ("Fountain", "Obelisk", "Shelter", "Container", "Motorboat", "Yacht", "Boulder")
"""Those that show from far enough to be in the second level of detail."""
