"""The furniture of today's streets, as it is seen from the pavement. Each faces +X."""

from collections.abc import Callable

import numpy as np

from ...geometry.mesh import Mesh
from .solids import (
    FOOT,
    IRON,
    STEEL,
    WHITE_PAINT,
    abreast,
    around,
    block,
    boxes,
    disc,
    lathed,
    legs,
    painted,
    rod,
    rotated,
    turned_round,
)

_SLATS = ("#8a6844", "#7d5c3b", "#93714c")
_ANTHRACITE, _BLACK, _YELLOW, _PANE = "#3b3f42", "#141516", "#d9b43a", "#9db1b5"
_CANE, _MARBLE = "#a9844f", "#d9d6cc"


def slats(colours: tuple[str, ...], length: float, *sections: tuple[float, float, float]) -> Mesh:
    """Boards along Y, each given by its X, its Z and its tilt in degrees."""
    return Mesh.concatenate(
        rotated(
            boxes(colours[number % len(colours)], ((0, 0, 0), (0.085, length, 0.035))), tilt, 1
        ).moved((x, 0, z))
        for number, (x, z, tilt) in enumerate(sections)
    )


def _bench() -> list[Mesh]:
    seat = [(x, 0.435, 0.0) for x in (0.17, 0.07, -0.03, -0.13)]
    back = [(-0.225 - 0.022 * row, 0.58 + 0.105 * row, 78.0) for row in range(3)]
    frame = [
        rod(_ANTHRACITE, 0.025, (0.2, FOOT), (0.2, 0.58), (0.15, 0.64), (-0.27, 0.64)),
        rod(_ANTHRACITE, 0.025, (-0.23, FOOT), (-0.23, 0.42), (-0.315, 0.83)),
        rod(_ANTHRACITE, 0.022, (0.2, 0.4), (-0.23, 0.4)),
    ]
    return [slats(_SLATS, 1.8, *seat, *back), abreast((-0.78, 0.78), *frame)]


def _bin() -> list[Mesh]:
    return [
        lathed("#39463e", 16, (0.21, FOOT), (0.21, 0.76)),
        lathed(_BLACK, 8, (0.225, 0.755), (0.17, 0.76), (0.17, 0.92)),
        around(4, boxes("#39463e", ((0.195, 0, 0.84), (0.025, 0.06, 0.18))), start=45),
        lathed(STEEL, 16, (0.15, 0.915), (0.225, 0.92), (0.19, 0.98), (0.002, 1.02)),
    ]


def _bollard() -> list[Mesh]:
    return [
        lathed(_ANTHRACITE, 8, (0.055, FOOT), (0.055, 0.74)),
        lathed(WHITE_PAINT, 8, (0.055, 0.74), (0.055, 0.8)),
        lathed(_ANTHRACITE, 8, (0.055, 0.8), (0.055, 0.88), (0.002, 0.91)),
    ]


def _shelter() -> list[Mesh]:
    """Its panes are only their frames and safety stripes, as opaque glass would hide whoever waits."""
    posts = [(-0.6, y) for y in (-1.6, -0.53, 0.53, 1.6)] + [(0.35, -1.6), (0.35, 1.6)]
    rails = [((-0.6, 0.0, z), (0.04, 3.2, 0.04)) for z in (0.2, 2.15)]
    rails += [((-0.12, -1.6, z), (0.95, 0.04, 0.04)) for z in (0.2, 2.15)]
    stripes = [((-0.6, 0.0, z), (0.008, 3.2, 0.035)) for z in (1.2, 1.28, 1.36)]
    stripes += [((-0.12, -1.6, z), (0.95, 0.008, 0.035)) for z in (1.2, 1.28, 1.36)]
    return [
        legs(_ANTHRACITE, posts, 2.36, 0.07),
        boxes(
            _ANTHRACITE,
            *rails,
            ((0, 0, 2.4), (1.5, 3.5, 0.1)),
            ((-0.12, 1.6, 1.2), (0.9, 0.12, 1.9)),
        ),
        boxes(_PANE, *stripes),
        painted(block((-0.12, 1.6, 1.2), (0.78, 0.135, 1.72))[[0, 2]], "#e3d9c2", "lamp"),
        boxes("#b5472f", ((-0.12, 1.6, 1.42), (0.6, 0.145, 0.8))),
        boxes("#2f4668", ((-0.12, 1.6, 0.7), (0.6, 0.145, 0.14))),
        boxes(WHITE_PAINT, ((-0.58, -1.06, 1.55), (0.03, 0.62, 0.85))),
        slats(_SLATS, 2.0, *((x, 0.45, 0.0) for x in (-0.48, -0.38, -0.28))),
        legs(_ANTHRACITE, [(-0.38, -0.8), (-0.38, 0.8)], 0.43, 0.06),
    ]


def _stop_sign() -> list[Mesh]:
    bus = [((0.27, 0, 2.66), (0.3, 0.036, 0.15))]
    bus += [((x, 0, 2.57), (0.05, 0.036, 0.04)) for x in (0.18, 0.36)]
    windows = [((x, 0, 2.69), (0.07, 0.042, 0.05)) for x in (0.175, 0.27, 0.365)]
    return [
        lathed(STEEL, 8, (0.035, FOOT), (0.035, 2.9), (0.002, 2.92)),
        boxes(_YELLOW, ((0.27, 0, 2.64), (0.46, 0.025, 0.44)), *windows),
        boxes("#1f4a35", *bus),
        boxes(
            WHITE_PAINT, ((0.27, 0, 2.32), (0.46, 0.025, 0.16)), ((0, 0, 1.5), (0.28, 0.1, 0.48))
        ),
        boxes(_ANTHRACITE, ((0, 0, 1.5), (0.34, 0.09, 0.55))),
    ]


def _post_box() -> list[Mesh]:
    return [
        legs(_ANTHRACITE, [(0, 0)], 0.75, 0.1),
        boxes("#c99a2a", ((0, 0, 1.0), (0.34, 0.44, 0.56)), ((0.02, 0, 1.295), (0.4, 0.47, 0.03))),
        boxes(_BLACK, ((0.17, 0, 1.19), (0.012, 0.3, 0.035))),
        boxes(WHITE_PAINT, ((0.17, 0, 1.0), (0.008, 0.16, 0.13))),
    ]


def _cycle_stands() -> list[Mesh]:
    half = (0.35, FOOT), (0.35, 0.66), (0.32, 0.75), (0.23, 0.79)
    hoop = rod(STEEL, 0.025, *half, *((-x, z) for x, z in half[::-1]), sides=6)
    return [abreast((-0.8, 0, 0.8), hoop)]


def _hydrant() -> list[Mesh]:
    body = (0.13, FOOT), (0.13, 0.06), (0.085, 0.08), (0.085, 0.58), (0.12, 0.6), (0.07, 0.72)
    outlet = lathed(STEEL, 6, (0.045, 0), (0.045, 0.14), (0.002, 0.15))
    return [
        lathed("#a32c22", 8, *body, (0.025, 0.74), (0.02, 0.79)),
        around(3, rotated(outlet, 90, 1).moved((0, 0, 0.46))),
    ]


def _cabinet() -> list[Mesh]:
    """For the telephone's or the signals' wiring."""
    louvres = [((0.16, y, z), (0.012, 0.26, 0.014)) for y in (-0.24, 0.24) for z in (1.0, 1.05)]
    return [
        boxes("#7f7d77", ((0, 0, -0.13), (0.34, 0.98, 0.54))),
        boxes("#a3a8a2", ((0, 0, 0.67), (0.32, 0.95, 1.06)), ((0, 0, 1.22), (0.37, 1.0, 0.04))),
        boxes(_ANTHRACITE, ((0.16, 0, 0.67), (0.006, 0.012, 1.0)), *louvres),
    ]


def _ticket_machine() -> list[Mesh]:
    panel = rotated(boxes("#1b2438", ((0, 0, 0), (0.34, 0.38, 0.03))), 18, 1)
    return [
        boxes("#565c60", ((0, 0, 0.6), (0.26, 0.36, 2.0))),
        boxes("#27508f", ((0, 0, 1.5), (0.275, 0.375, 0.16))),
        boxes(_PANE, ((0.13, 0, 1.27), (0.012, 0.2, 0.1))),
        boxes(
            _BLACK,
            ((0.13, -0.06, 1.08), (0.014, 0.12, 0.14)),
            ((0.13, 0.05, 0.8), (0.02, 0.12, 0.05)),
        ),
        panel.moved((0, 0, 1.66)),
    ]


def _no_parking_sign() -> list[Mesh]:
    """Its two faces look along the road."""
    bar = rotated(painted(block((0.056, 0, 0), (0.004, 0.05, 0.44))[1:2], "#c1221e"), 45, 0)
    face = [
        painted(disc((0.045, 0, 2.45), 0.28, 16), "#c1221e"),
        painted(disc((0.051, 0, 2.45), 0.215, 16), "#27508f"),
        bar.moved((0, 0, 2.45)),
        turned_round(painted(disc((0.04, 0, 2.45), 0.28, 16), STEEL)),
    ]
    return [
        lathed(STEEL, 8, (0.032, FOOT), (0.032, 2.75), (0.002, 2.76)),
        around(2, *face, start=90),
    ]


def _cafe_table() -> list[Mesh]:
    """With a chair on either side along Y."""
    hoop = np.linspace(0, np.pi, 6)
    back = zip(0.18 * np.cos(hoop), 0.68 + 0.17 * np.sin(hoop), strict=True)
    frame = rod(IRON, 0.014, (0.2, -0.1), *back, (-0.2, -0.1), sides=3)
    chair = [
        lathed(_CANE, 8, (0.002, 0.42), (0.21, 0.425), (0.21, 0.45), (0.002, 0.455)),
        frame.moved((0, 0.19, 0)),
        boxes(_CANE, ((0, 0.19, 0.71), (0.34, 0.02, 0.13))),
        *(
            rod(IRON, 0.014, (1.15 * x, -0.1), (x, 0.43), sides=3).moved((0, -0.13, 0))
            for x in (-0.14, 0.14)
        ),
    ]
    return [
        lathed(IRON, 8, (0.2, -0.1), (0.2, 0.02), (0.03, 0.07), (0.025, 0.7), (0.3, 0.715)),
        lathed(_MARBLE, 16, (0.28, 0.71), (0.33, 0.715), (0.33, 0.74), (0.002, 0.741)),
        around(2, Mesh.concatenate(chair).moved((0, 0.62, 0))),
    ]


def _parasol_table() -> list[Mesh]:
    canvas = lathed("#ddd3bb", 8, (1.05, 2.05), (1.05, 2.16), (0.02, 2.6))
    return [
        *_cafe_table(),
        lathed(_SLATS[0], 6, (0.02, 0.74), (0.02, 2.68), (0.002, 2.7)),
        canvas,
        lathed("#ddd3bb", 8, (0.02, 2.59), (1.04, 2.155), (1.05, 2.05)),
    ]


MODERN: dict[str, Callable[[], list[Mesh]]] = {
    "Bench": _bench,
    "Bin": _bin,
    "Bollard": _bollard,
    "Shelter": _shelter,
    "StopSign": _stop_sign,
    "PostBox": _post_box,
    "CycleStands": _cycle_stands,
    "Hydrant": _hydrant,
    "Cabinet": _cabinet,
    "TicketMachine": _ticket_machine,
    "NoParkingSign": _no_parking_sign,
    "CafeTable": _cafe_table,
    "ParasolTable": _parasol_table,
}
