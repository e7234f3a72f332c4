"""Doors, garage doors and shop fronts."""

from itertools import pairwise
from typing import Annotated, Literal

from ..drawing import Doorway, Drawing, PictureFace, about, divided, rectangle
from ..outlines import Arch, Flat, Opening
from .parameters import Metres, Offset, PaintName, Panes, Share, Word
from .windows import FRAME_DEPTH, dress, frame_round, glaze, show_room

Leaf = Literal["panelled", "planked", "glazed", "half_glazed", "flush"]

HANDLE_HEIGHT = 1.02
STILE = 0.12
"""Metres of a leaf about its panels."""
PLANK, SECTION, SLAT = 0.17, 0.53, 0.13
"""Metres from joint to joint."""
SHOP_DOOR_WIDTH, SHOP_DOOR_HEIGHT = 1.05, 2.2
SIGN_ASPECT = 6.0
_SKIN = 0.004
"""Metres between a face and what is drawn on it."""


def door(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.15,
    width: Metres = 1.0,
    height: Metres = 2.1,
    reveal: Metres = 0.2,
    arch: Arch = "none",
    leaves: Annotated[int, 1, 2] = 1,
    look: Leaf = "panelled",
    fanlight: Metres = 0.0,
    casing: Metres = 0.0,
    lintel: Metres = 0.0,
    steps: Literal["plain", "railed"] = "plain",
    paint: PaintName = "door",
) -> None:
    """A door, whose height includes its fanlight."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    z, top = -opening.reveal, max(opening.top - fanlight, (opening.bottom + opening.top) / 2)
    light = frame_round(bay, opening, 0.05, "frame")
    bay.plate(opening.xs, (opening.bottom, top), z, paint)
    if fanlight:
        bay.plate(opening.xs, (top, opening.top), z, "glazing")
        bay.beam((light.left, top), (light.right, top), 0.07, (z, z + FRAME_DEPTH), "frame")
    edges = divided(light.xs, leaves)
    for xs in pairwise(edges):
        _leaf(bay, xs, (light.bottom, min(top, light.springing)), z, look, paint)
    if leaves == 2:
        bay.plate(about(edges[1], 0.015), (light.bottom, top), z + _SKIN, "shadow")
    handle = about(opening.bottom + HANDLE_HEIGHT, 0.14)
    bay.box(about(edges[1] - 0.06, 0.03), handle, (z, z + 0.05), "hardware", "flr")
    dress(bay, opening, lintel, casing, "frame")
    bay.doorways.append(Doorway(opening.middle, opening.bottom, opening.width, False, steps))


def garage_door(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.0,
    width: Metres = 2.4,
    height: Metres = 2.1,
    reveal: Metres = 0.14,
    arch: Arch = "none",
    look: Literal["sectional", "roller", "planked"] = "sectional",
    lintel: Metres = 0.0,
    paint: PaintName = "garage",
) -> None:
    """A door for a car or a lorry."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    z = -opening.reveal
    if look == "planked":
        bay.plate(opening.xs, opening.ys, z, paint)
        _planks(bay, opening.xs, opening.ys, z, 2 * PLANK)
    else:
        slatted(bay, opening.xs, opening.ys, z, SECTION if look == "sectional" else SLAT, paint)
    handle = about(opening.bottom + 0.7, 0.03)
    bay.box(about(opening.middle, 0.18), handle, (z, z + 0.05), "hardware", "ft")
    dress(bay, opening, lintel, 0, paint)
    bay.doorways.append(Doorway(opening.middle, opening.bottom, opening.width, True, "plain"))


def shop_front(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.0,
    width: Metres = 0.0,
    height: Metres = 0.0,
    reveal: Metres = 0.12,
    arch: Arch = "none",
    door: bool = False,
    riser: Metres = 0.5,
    fascia: Metres = 0.55,
    panes: Panes = (2, 1),
    sign: Word = "none",
    shuttered: Share = 0.0,
    paint: PaintName = "shop",
) -> None:
    """A shop window between pilasters and under a fascia. Its size includes both."""
    width = min(width or bay.width, bay.width)
    top = min(y + height if height else bay.height - 0.2, bay.height)
    pier, fascia = min(0.16, width / 8), min(fascia, (top - y) / 3)
    opening = bay.cut(x, y, width - 2 * pier, top - fascia - y, reveal, arch)
    xs, z = about(opening.middle, width), -opening.reveal
    if arch == "none":
        for side in ((xs[0], opening.left), (opening.right, xs[1])):
            bay.box(side, (y, opening.top), (0, 0.05), paint, "flr")
    if fascia:
        bay.box(xs, (opening.top, top), (0, 0.09), paint, "flrb")
        bay.box(xs, (top, top + 0.06), (0, 0.17), paint)
        letters = min(0.82 * fascia, (width - 0.1) / 5)
        board = about(opening.middle, min(SIGN_ASPECT * letters, width - 0.1))
        lettered(bay, board, about(top - fascia / 2, letters), 0.105, sign)

    glass = opening._replace(bottom=min(opening.bottom + riser, opening.top - 0.3))
    if door and opening.width > 1.6 * SHOP_DOOR_WIDTH and arch == "none":
        glass = glass._replace(left=opening.left + SHOP_DOOR_WIDTH)
        _shop_door(bay, opening._replace(right=glass.left), paint)
        panes = max(panes[0] - 1, 1), panes[1]
    elif door:
        _shop_door(bay, opening, paint)
    if not door or glass.left > opening.left:
        bay.box(glass.xs, (opening.bottom, glass.bottom), (z, z + 0.08), paint, "flt")
        glaze(bay, glass, panes, paint, "shop", frame=0.05, bar=0.05)
    if shuttered:
        low = opening.top - shuttered * (opening.top - opening.bottom)
        slatted(bay, opening.xs, (low, opening.top), -0.025, SLAT, "hardware")


def lettered(bay: Drawing, xs: Flat, ys: Flat, z: float, word: str) -> None:
    """A sign's face."""
    if word != "none":
        bay.signs.append(PictureFace(rectangle(xs, ys, z), word))


def slatted(bay: Drawing, xs: Flat, ys: Flat, z: float, pitch: float, paint: str) -> None:
    """Level slats that lap one another, so that each casts a line of shadow."""
    bay.plate(xs, ys, z, "shadow")
    for low, high in pairwise(divided(ys, max(round((ys[1] - ys[0]) / pitch), 1))):
        foot = [(xs[0], low + 0.012, z + 0.018), (xs[1], low + 0.012, z + 0.018)]
        bay.face([*foot, (xs[1], high, z + _SKIN), (xs[0], high, z + _SKIN)], paint)


def _shop_door(bay: Drawing, opening: Opening, paint: str) -> None:
    transom = max(opening.top - opening.bottom - SHOP_DOOR_HEIGHT, 0)
    leaves = 2 if opening.width > 1.5 else 1
    glaze(bay, opening, (leaves, 1), paint, "shop", frame=0.09, transom=transom * (transom > 0.2))
    z, x = -opening.reveal, opening.middle if leaves == 2 else opening.right
    bay.box(opening.xs, (opening.bottom, opening.bottom + 0.3), (z, z + 0.05), paint, "ft")
    handle = about(opening.bottom + HANDLE_HEIGHT, 0.4)
    bay.box(about(x - 0.13, 0.03), handle, (z, z + 0.09), "hardware", "flr")
    bay.doorways.append(Doorway(opening.middle, opening.bottom, opening.width, False, "plain"))


def _leaf(bay: Drawing, xs: Flat, ys: Flat, z: float, look: Leaf, paint: str) -> None:
    if look == "planked":
        _planks(bay, xs, ys, z, PLANK)
    if look in ("planked", "flush") or min(xs[1] - xs[0], ys[1] - ys[0] - 1) < 3 * STILE:
        return
    whole = Opening(*xs, ys[0] + STILE, ys[1], -z - _SKIN, "none").grown(-STILE)
    rail = ys[0] + HANDLE_HEIGHT - 0.15
    lower, upper = whole._replace(top=rail - STILE / 2), whole._replace(bottom=rail + STILE / 2)
    panels, lights = {
        "panelled": ([lower, upper], []),
        "half_glazed": ([lower], [upper]),
        "glazed": ([], [whole]),
    }[look]
    for light in lights:
        show_room(bay, light, "dark")
    for panel in panels:
        field = panel.grown(-0.04)
        bay.strip(panel.ring(), field.ring(), (z, z + 0.025), paint)
        bay.plate(field.xs, field.ys, z + 0.025, paint)


def _planks(bay: Drawing, xs: Flat, ys: Flat, z: float, pitch: float) -> None:
    for x in divided(xs, max(round((xs[1] - xs[0]) / pitch), 1))[1:-1]:
        bay.plate(about(x, 0.01), ys, z + _SKIN, "shadow")
