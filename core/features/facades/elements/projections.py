"""Spaces that stand out of the wall or go into it: balconies, oriels, loggias, arcades, fire escapes."""

import math
from itertools import pairwise
from typing import Literal

from ..drawing import Drawing, about, box_sides, divided
from ..outlines import Arch, Flat
from .parameters import Metres, Offset, PaintName, Panes
from .parapets import PAINTS, Parapet, draw_parapet
from .windows import glaze, window

SLAB, GUARD_HEIGHT = 0.14, 1.0
NARROWEST_LIGHT = 0.55
"""Metres of an oriel's side under which it has no window."""
RISER = 0.28
"""Metres from tread to tread of a fire escape."""


def balcony(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.0,
    width: Metres = 2.2,
    depth: Metres = 0.8,
    height: Metres = GUARD_HEIGHT,
    parapet: Parapet = "bars",
    brackets: bool = False,
    paint: PaintName = "",
) -> None:
    """A slab with a parapet, which `paint` is for. One as wide as its bay joins the next."""
    xs = about(x, width) if 0 < width < bay.width else about(0, bay.width - 0.01)
    floor, slab_paint = y + SLAB, "timber" if parapet == "boards" else "trim"
    bay.box(xs, (y, floor), (0, depth), slab_paint)
    inset = 0 if parapet == "solid" else 0.05
    left, right, out = xs[0] + inset, xs[1] - inset, depth - inset
    plan = [(left, 0.0), (left, out), (right, out), (right, 0.0)]
    if not width and parapet == "bars":
        plan = [(xs[0], out), (xs[1], out)]
        for side in xs:
            bay.box(about(side, 0.03), about(floor + height - 0.02, 0.04), (0, out), "metal", "lrb")
    draw_parapet(bay, plan, (floor, floor + height), parapet, paint or PAINTS[parapet])
    for middle in (xs[0] + 0.25, xs[1] - 0.25) if brackets else ():
        _bracket(bay, about(middle, 0.14), y, 0.75 * depth, slab_paint)
    ys = y, floor + (0 if parapet == "bars" else height)
    bay.silhouette += box_sides(xs, ys, (0, depth), "flrbt")


def oriel(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.0,
    width: Metres = 2.4,
    height: Metres = 0.0,
    depth: Metres = 0.6,
    splay: Metres = 0.45,
    window_y: Metres = 0.85,
    window_height: Metres = 1.5,
    panes: Panes = (2, 2),
    roof: Metres = 0.0,
    paint: PaintName = "wall",
) -> None:
    """A bay window. Those of the storey's height stack into one."""
    left, right = about(x, min(width or bay.width, bay.width))
    splay, top = min(splay, (right - left) / 3), min(y + (height or bay.height), bay.height)
    plan = [(left, 0.0), (left + splay, depth), (right - splay, depth), (right, 0.0)]
    for start, end in pairwise(plan):
        length = math.dist(start, end)
        if length < 0.05 or top - y < 0.3:
            continue
        facet = Drawing(length, top - y, bay.wall if paint == "wall" else paint)
        if length > NARROWEST_LIGHT:
            lights = panes if start[1] == end[1] else (1, panes[1])
            window(
                facet,
                y=window_y,
                width=length - 0.24,
                height=window_height,
                reveal=0.07,
                panes=lights,
                sill=0,
            )
        bay.attach(facet, start, end, y)
        ends = [(start[0], y, start[1]), (end[0], y, end[1])]
        bay.silhouette.append([*ends, *((px, top, pz) for px, _, pz in ends[::-1])])
    rim = [
        (px + (-0.05, -0.03, 0.03, 0.05)[at], pz and pz + 0.06) for at, (px, pz) in enumerate(plan)
    ]
    for level in (y + window_y - 0.075, top - 0.08):
        _course(bay, rim, (level, level + 0.07))
    bay.face([(px, y + 0.002, pz) for px, pz in plan[::-1]], "trim")
    bay.silhouette.append([(px, y, pz) for px, pz in plan[::-1]])
    bay.silhouette.append([(px, top - 0.01, pz) for px, pz in plan])
    if roof:
        eaves = [(px, top - 0.01, pz) for px, pz in rim]
        ridge = [(px, top + roof, 0.0) for px, _ in plan[1:3]]
        for points in ([*eaves[:2], ridge[0]], [*eaves[1:3], *ridge[::-1]], [*eaves[2:], ridge[1]]):
            bay.face(points, "roof")


def loggia(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.1,
    width: Metres = 2.6,
    height: Metres = 2.4,
    reveal: Metres = 1.1,
    arch: Arch = "none",
    parapet: Literal["solid", "bars", "glass"] = "solid",
    parapet_paint: PaintName = "",
    paint: PaintName = "frame",
) -> None:
    """A balcony in a recess, glazed at the back."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    glaze(bay, opening, (3, 1), paint, "home", bar=0.07)
    ys = opening.bottom, min(opening.bottom + GUARD_HEIGHT, opening.top)
    plan = [(opening.left, -0.02), (opening.right, -0.02)]
    usual = "trim" if parapet == "solid" else PAINTS[parapet]
    draw_parapet(bay, plan, ys, parapet, parapet_paint or usual)


def arcade(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.0,
    width: Metres = 2.3,
    height: Metres = 2.8,
    reveal: Metres = 1.5,
    arch: Arch = "round",
    back: Literal["wall", "shop", "dark"] = "shop",
    paint: PaintName = "trim",
) -> None:
    """An arch on piers, with a covered space behind it. `paint` is for the arch stones and imposts."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    if back == "shop":
        glaze(bay, opening, (3, 1), "shop", "shop", frame=0.12, bar=0.07)
    else:
        bay.plate(opening.xs, opening.ys, -opening.reveal, "wall" if back == "wall" else "shadow")
    stones = min(0.22, bay.width / 2 - max(-opening.left, opening.right), bay.height - opening.top)
    bay.strip(opening.grown(stones).head(), opening.head(), (0.025, 0.025), paint)
    ys = opening.springing - 0.14, opening.springing
    for xs in ((-bay.width / 2, opening.left + 0.04), (opening.right - 0.04, bay.width / 2)):
        bay.box(xs, ys, (-0.4, 0.05), paint)


def fire_escape(
    bay: Drawing,
    *,
    width: Metres = 0.0,
    depth: Metres = 0.9,
    stairs: bool = True,
    paint: PaintName = "metal",
) -> None:
    """An iron landing under the window, and the flight up to the next."""
    left, right = xs = about(0, min(width or bay.width, bay.width) - 0.1)
    floor = 0.45
    bay.box(xs, (floor - 0.06, floor), (0, depth), paint)
    plan = [(left, 0.0), (left, depth), (right, depth), (right, 0.0)]
    draw_parapet(bay, plan, (floor, floor + 0.9), "bars", paint, spread=1.6)
    bay.silhouette += box_sides(xs, (floor - 0.005, floor), (0, depth), "bt")
    if not stairs:
        return
    foot, head = (left + 0.4, floor), (right - 0.5, floor + bay.height - 0.06)
    zs = 0.4 * depth, 0.92 * depth
    for z, lift, height in ((zs[0], 0, 0.14), (zs[1], 0, 0.14), (zs[1], 0.7, 0.04)):
        low = [(px, py + lift, z) for px, py in (foot, head)]
        bay.sheet([*low, *((px, py + height, z) for px, py, _ in low[::-1])], paint)
    count = round(bay.height / RISER)
    places = (divided(ends, count)[1:-1] for ends in zip(foot, head, strict=True))
    for px, py in zip(*places, strict=True):
        bay.box(about(px, 0.18), (py + 0.04, py + 0.07), zs, paint, "tb")


def _bracket(bay: Drawing, xs: Flat, top: float, depth: float, paint: str) -> None:
    (left, right), low = xs, top - 0.6 * depth
    bay.face([(left, low, 0), (right, low, 0), (right, top, depth), (left, top, depth)], paint)
    bay.face([(left, low, 0), (left, top, depth), (left, top, 0)], paint)
    bay.face([(right, low, 0), (right, top, 0), (right, top, depth)], paint)


def _course(bay: Drawing, plan: list[Flat], ys: Flat) -> None:
    """A thin slab on a convex plan of points (x, z)."""
    low, high = ([(x, y, z) for x, z in plan] for y in ys)
    bay.face(high, "trim")
    bay.face(low[::-1], "trim")
    for under, over in zip(pairwise(low), pairwise(high), strict=True):
        bay.face([*under, *over[::-1]], "trim")
