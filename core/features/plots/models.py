"""The meshes of what stands in gardens, yards, playgrounds and markets. Each faces +X."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...geometry.mesh import Mesh
from ..furniture.solids import (
    FOOT,
    abreast,
    around,
    boxes,
    lathed,
    legs,
    level_ring,
    loft,
    painted,
    rod,
    rotated,
)
from ..materials.catalogue import Material
from ..surface.detail import CLOSE, MIDDLE
from .huts import hut

_WOOD, _PALE_WOOD, _STEEL, _BLACK, _STONE = "#6f5238", "#b0936a", "#8d9295", "#232526", "#948f84"
_WHITE, _RED, _BLUE, _GREEN, _YELLOW = "#e2e0d8", "#a8382e", "#33608c", "#3d6644", "#d9b43a"
_CANVAS = "#d8cdb4"


def _tub(colour: str, depth: float, width: float, low: float, high: float) -> Mesh:
    """An open box that widens upwards."""
    foot = level_ring(-0.4 * depth, 0.4 * depth, 0.42 * width, low)
    return painted(loft([foot, level_ring(-depth / 2, depth / 2, width / 2, high)]), colour)


def _wheelie_bin(body: str, lid: str) -> Mesh:
    wheels = boxes(_BLACK, *(((-0.25, y, 0.08), (0.2, 0.05, 0.24)) for y in (-0.26, 0.26)))
    top = boxes(lid, ((-0.02, 0, 1.02), (0.72, 0.58, 0.06)))
    return Mesh.concatenate([_tub(body, 0.64, 0.54, -0.1, 1.0), top, wheels])


def _wheelie_bins() -> list[Mesh]:
    return [
        _wheelie_bin("#34383a", "#34383a").moved((0, -0.34, 0)),
        rotated(_wheelie_bin("#35553c", "#35553c"), 7).moved((0.04, 0.34, 0)),
    ]


def _waste_container() -> list[Mesh]:
    lid = [level_ring(-0.53, 0.53, 0.66, 1.15), level_ring(-0.25, 0.25, 0.64, 1.36)]
    return [
        _tub("#3f5a48", 1.0, 1.26, 0.15, 1.15),
        painted([*loft(lid), lid[1], lid[0][::-1]], _BLACK),
        legs(_BLACK, [(x, y) for x in (-0.3, 0.3) for y in (-0.45, 0.45)], 0.16, 0.12),
    ]


def _shed(colour: str) -> list[Mesh]:
    return [
        hut((2.2, 2.8, 1.9, 0.55), (Material.TIMBER, colour), (Material.FLAT_ROOF, "#4a4a48")),
        boxes("#4a3a2a", ((1.11, 0.65, 0.85), (0.04, 0.75, 1.7))),
        boxes(_WHITE, ((1.1, -0.55, 1.3), (0.04, 0.9, 0.6))),
        boxes("#27323a", ((1.11, -0.55, 1.3), (0.04, 0.78, 0.48))),
    ]


def _glasshouse() -> list[Mesh]:
    glass = Material.CAR_PAINT, "#8fa8a4"
    rib = rod(
        _WHITE, 0.025, (-1.02, FOOT), (-1.02, 1.52), (0, 2.23), (1.02, 1.52), (1.02, FOOT), sides=3
    )
    return [
        hut((2.0, 2.6, 1.5, 0.7), glass, glass, eaves=0),
        abreast((-1.3, -0.43, 0.43, 1.3), rib),
    ]


def _garden_table() -> list[Mesh]:
    chair = boxes(
        _WOOD, ((0.85, 0, 0.22), (0.42, 0.44, 0.46)), ((1.08, 0, 0.62), (0.04, 0.44, 0.5))
    )
    return [
        lathed(_WOOD, 8, (0.04, FOOT), (0.04, 0.7), (0.55, 0.7), (0.55, 0.74), (0.02, 0.74)),
        lathed(_CANVAS, 6, (0.02, 0.74), (0.02, 2.3), (1.2, 1.95), (0.02, 2.35)),
        around(3, chair, start=30),
    ]


def _washing_line() -> list[Mesh]:
    washing = (
        (-1.2, 0.9, 0.9, _WHITE),
        (-0.3, 0.45, 0.6, _BLUE),
        (0.3, 0.4, 0.5, _RED),
        (1.1, 0.7, 0.8, _CANVAS),
    )
    return [
        legs(_STEEL, [(0, -2), (0, 2)], 1.85, 0.05),
        boxes(_WHITE, ((0, 0, 1.8), (0.012, 4, 0.012))),
        *(
            boxes(colour, ((0, y, 1.81 - drop / 2), (0.02, width, drop)))
            for y, width, drop, colour in washing
        ),
    ]


def _mailbox() -> list[Mesh]:
    return [
        legs(_WHITE, [(0, 0)], 1.0, 0.09),
        boxes(_BLACK, ((0.08, 0, 1.1), (0.48, 0.18, 0.21))),
        boxes(_RED, ((0.15, 0.1, 1.2), (0.05, 0.01, 0.16))),
    ]


def _sandpit() -> list[Mesh]:
    return [
        lathed(_PALE_WOOD, 4, (1.9, FOOT), (1.9, 0.28), (1.6, 0.28), (1.6, 0.12)),
        lathed("#cdb98c", 4, (1.6, 0.12), (0.01, 0.22)),
    ]


def _seesaw() -> list[Mesh]:
    beam = boxes(_YELLOW, ((0, 0, 0), (0.22, 3.0, 0.07)))
    grips = boxes(_RED, *(((0, y, 0.15), (0.3, 0.04, 0.25)) for y in (-1.05, 1.05)))
    tilted = rotated(Mesh.concatenate([beam, grips]), 14, axis=0)
    return [legs(_BLUE, [(-0.16, 0), (0.16, 0)], 0.6, 0.1), tilted.moved((0, 0, 0.5))]


def _climbing_frame() -> list[Mesh]:
    arch = rod(_GREEN, 0.04, (-1.3, FOOT), (-0.9, 1.5), (0.9, 1.5), (1.3, FOOT))
    rungs = (
        (-1.13, 0.4),
        (-1.02, 0.95),
        (-0.9, 1.5),
        (-0.3, 1.5),
        (0.3, 1.5),
        (0.9, 1.5),
        (1.02, 0.95),
        (1.13, 0.4),
    )
    return [
        abreast((-0.6, 0.6), arch),
        boxes(_YELLOW, *(((x, 0, z), (0.05, 1.2, 0.05)) for x, z in rungs)),
    ]


def _stall(stripe: str, goods: tuple[str, str, str]) -> list[Mesh]:
    """Three metres of counter under a striped canopy."""
    section = np.array([(-1.15, 1.95), (-1.15, 2.15), (0, 2.65), (1.25, 2.15), (1.25, 1.95)])
    canopy = []
    for number, start in enumerate(np.arange(-1.6, 1.5, 0.4)):
        near, far = (np.insert(section, 1, y, axis=1) for y in (start, start + 0.4))
        quads = np.stack([near[:-1], near[1:], far[1:], far[:-1]], axis=1)
        both = np.concatenate([quads, quads[:, ::-1] * (0.99, 1, 1) - (0, 0, 0.01)])
        canopy.append(painted(both, (stripe, _CANVAS)[number % 2]))
    crates = [
        part.moved((0.62, y, 0))
        for y, colour in zip((-0.95, 0, 0.95), goods, strict=True)
        for part in (
            boxes(_PALE_WOOD, ((0, 0, 0.92), (0.66, 0.8, 0.14))),
            lathed(colour, 4, (0.44, 0.98), (0.3, 1.08), (0.01, 1.12)),
        )
    ]
    return [
        *canopy,
        *crates,
        legs(_WOOD, [(x, y) for x in (-1.05, 1.05) for y in (-1.5, 1.5)], 2.18, 0.06),
        boxes(_WOOD, ((0.62, 0, 0.3), (0.8, 2.9, 1.1)), ((-0.6, 0.9, 0.1), (0.5, 0.6, 0.8))),
    ]


def _skip() -> list[Mesh]:
    return [_tub("#b5862a", 3.5, 1.8, -0.2, 1.15), boxes("#5c554c", ((0, 0, 0.9), (3.3, 1.7, 0.1)))]


def _pallets() -> list[Mesh]:
    decks = [((0.6, -0.6, 0.1 + 0.15 * layer), (1.2, 1.0, 0.08)) for layer in range(6)]
    return [
        boxes(_PALE_WOOD, *decks, ((-0.65, 0.6, -0.1), (1.2, 1.0, 0.5))),
        boxes(_WOOD, ((0.6, -0.6, 0.25), (1.0, 0.85, 1.2))),
        boxes("#b9bcc0", ((-0.65, 0.6, 0.7), (1.1, 0.95, 1.1))),
    ]


def _town_fountain() -> list[Mesh]:
    """Eight metres across."""
    rim = (4.0, FOOT), (4.0, 0.14), (3.6, 0.14), (3.6, 0.55), (3.7, 0.62), (3.25, 0.62), (3.25, 0.4)
    stem = (0.8, 0.3), (0.6, 0.9), (0.28, 1.1), (0.3, 1.6), (1.5, 1.95), (1.5, 2.05), (0.22, 1.98)
    crown = (0.14, 2.8), (0.7, 3.0), (0.7, 3.07), (0.12, 3.03), (0.16, 3.4), (0.01, 3.7)
    jet = rod("#c9dadd", 0.025, (1.45, 2.05), (1.85, 1.9), (2.15, 1.3), (2.3, 0.45), sides=3)
    water = lathed("#3f6068", 16, (3.26, 0.45), (0.4, 0.45))
    return [
        lathed(_STONE, 16, *rim),
        lathed(_STONE, 10, *stem, *crown),
        replace(water, materials=np.full(len(water), Material.CAR_PAINT, np.int8)),
        around(8, jet),
    ]


_PARTS: dict[str, Callable[[], list[Mesh]]] = {
    "WheelieBins": _wheelie_bins,
    "WasteContainer": _waste_container,
    "Shed": partial(_shed, "#7d6146"),
    "PaintedShed": partial(_shed, "#5d7468"),
    "Glasshouse": _glasshouse,
    "GardenTable": _garden_table,
    "WashingLine": _washing_line,
    "Mailbox": _mailbox,
    "Sandpit": _sandpit,
    "Seesaw": _seesaw,
    "ClimbingFrame": _climbing_frame,
    "RedStall": partial(_stall, _RED, ("#c2571e", "#6f8f3a", "#a8282a")),
    "GreenStall": partial(_stall, _GREEN, ("#d9b43a", "#7a3a5a", "#6f8f3a")),
    "BlueStall": partial(_stall, _BLUE, ("#b58a52", "#d8cdb4", "#c2571e")),
    "Skip": _skip,
    "Pallets": _pallets,
    "TownFountain": _town_fountain,
}
_ON_SQUARES = ("RedStall", "GreenStall", "BlueStall", "TownFountain")


def _model(name: str, _level: int) -> Mesh:
    return Mesh.concatenate(_PARTS[name]())


MODELS = {
    name: (MIDDLE if name in _ON_SQUARES else CLOSE, partial(_model, name)) for name in _PARTS
}
"""By name, the last level of detail that shows each, and what makes its mesh."""
