"""What is fixed to the opening before it: surrounds, shutters, railings, grilles and window boxes."""

from itertools import pairwise
from typing import Literal

from ..drawing import Drawing, about, at_depth, divided
from ..outlines import Flat, Opening
from .doors import slatted
from .parameters import Metres, PaintName, Share, Spacing
from .parapets import draw_parapet
from .windows import border

SHUTTER_DEPTHS = (0.03, 0.07)
LOUVRE_PITCH = 0.17
"""Metres. Real slats are three times closer, and would take most of a building's triangles."""


def surround(
    bay: Drawing,
    *,
    width: Metres = 0.16,
    depth: Metres = 0.04,
    pediment: Literal["none", "hood", "triangle", "segment"] = "none",
    keystone: bool = False,
    paint: PaintName = "trim",
) -> None:
    """An architrave, and what crowns it."""
    opening = bay.openings[-1]
    if width and depth:
        border(bay, opening, width, depth, paint)
    outer = opening.grown(width)
    if keystone:
        ys = opening.top - 0.03, outer.top + 0.05
        bay.box(about(opening.middle, 0.2), ys, (0, depth + 0.04), paint, "flrb")
    if pediment == "none":
        return
    (left, right), out, base = outer.grown(0.08).xs, depth + 0.12, outer.top + 0.16
    bay.box((left, right), (base - 0.09, base), (0, out), paint)
    rises = {"hood": (), "triangle": (0, 1, 0), "segment": (0, 0.55, 0.75, 0.55, 0)}[pediment]
    if rises:
        rise = min(0.2 * (right - left), max(bay.height - base, 0.1))
        stations = divided((right, left), len(rises) - 1)
        line = [(x, base + rise * share) for x, share in zip(stations, rises, strict=True)]
        bay.face(at_depth(line, out - 0.04), paint)
        bay.sides(line, (0, out - 0.04), paint)


def shutters(
    bay: Drawing,
    *,
    look: Literal["louvred", "panelled", "planked", "roller"] = "louvred",
    closed: Share = 0.0,
    paint: PaintName = "shutter",
) -> None:
    """Two leaves, of which one is shut from a third `closed` and both from two thirds; or a roller."""
    opening = bay.openings[-1]
    if look == "roller":
        low = opening.top - max(closed, 0.12) * (opening.top - opening.bottom)
        slatted(bay, opening.xs, (low, opening.top), -opening.reveal / 2, LOUVRE_PITCH, paint)
        return
    half, edge = opening.width / 2, bay.width / 2
    shut = (opening.left, opening.middle - 0.004), (opening.middle + 0.004, opening.right)
    left, right = opening.grown(0.02).xs
    open_ = (max(left - half, -edge), left), (right, min(right + half, edge))
    for side in (0, 1):
        xs = (shut if closed > (1 + side) / 3 else open_)[side]
        if xs[1] - xs[0] > 0.15:
            _shutter(bay, xs, (opening.bottom + 0.01, opening.springing), look, paint)


def railing(bay: Drawing, *, height: Metres = 0.5, paint: PaintName = "metal") -> None:
    """A guard across the foot of a tall window."""
    opening = bay.openings[-1]
    ys = opening.bottom, opening.bottom + height
    draw_parapet(bay, [(opening.left, 0.03), (opening.right, 0.03)], ys, "bars", paint)


def grille(
    bay: Drawing,
    *,
    spacing: Spacing = 0.14,
    depth: Metres = 0.04,
    look: Literal["bars", "grid", "slats"] = "bars",
    paint: PaintName = "metal",
) -> None:
    """Iron bars or wooden slats over the whole opening."""
    outer = bay.openings[-1].grown(0.04)
    z, thickness = depth + 0.01, 0.4 * spacing if look == "slats" else 0.018
    for x in divided(outer.xs, max(round(outer.width / spacing), 1)):
        bay.plate(about(x, thickness), outer.ys, z, paint)
    rails = max(round((outer.top - outer.bottom) / spacing), 1) if look == "grid" else 2
    for level, y in enumerate(divided(outer.ys, rails)):
        sides = "flrtb" if level in (0, rails) and depth > 0.06 else "f"
        bay.box(outer.xs, about(y, 0.025), (0, z + 0.004), paint, sides)


def window_box(
    bay: Drawing, *, flowers: PaintName = "flowers", paint: PaintName = "timber"
) -> None:
    """A trough of plants under the sill."""
    opening = bay.openings[-1]
    rim = opening.bottom - 0.04
    bay.box(opening.xs, (rim - 0.17, rim), (0, 0.24), paint, "flrb")
    bay.box(opening.xs, (rim - 0.02, rim), (0, 0.24), "leaves", "t")
    for tuft, xs in enumerate(pairwise(divided(opening.xs, max(round(opening.width / 0.16), 1)))):
        tip = ((xs[0] + xs[1]) / 2, rim + (0.2, 0.13, 0.17)[tuft % 3], 0.2 + 0.07 * (tuft % 2))
        left, right = xs[0] - 0.04, xs[1] + 0.04
        foot = [(left, rim, 0.08), (tip[0], rim - 0.06, 0.3), (right, rim, 0.08)]
        for side, (first, second) in enumerate(pairwise(foot)):
            bay.face([first, second, tip], flowers if (tuft + side) % 3 else "leaves")


def _shutter(bay: Drawing, xs: Flat, ys: Flat, look: str, paint: str) -> None:
    z = SHUTTER_DEPTHS[1]
    bay.box(xs, ys, SHUTTER_DEPTHS, paint, "flr")
    field = Opening(*xs, *ys, 0, "none").grown(-0.06)
    if look == "louvred":
        count = max(round((field.top - field.bottom) / LOUVRE_PITCH), 1)
        for low, high in pairwise(divided(field.ys, count)):
            bay.plate(field.xs, (low, low + 0.3 * (high - low)), z + 0.003, f"{paint} shaded")
    elif look == "panelled":
        for low, high in pairwise(divided(field.ys, 2)):
            bay.plate(field.xs, (low + 0.03, high - 0.03), z + 0.003, f"{paint} shaded")
    else:
        for y in divided(field.ys, 6)[1::4]:
            bay.box(xs, about(y, 0.08), (z, z + 0.02), f"{paint} shaded", "fb")
