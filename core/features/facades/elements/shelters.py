"""What roofs the opening before it: awnings, canopies and porches."""

from itertools import pairwise
from typing import Literal

from ..drawing import Drawing, Point, about, at_depth, divided
from ..outlines import Flat
from .parameters import Metres, PaintName

STRIPE, VALANCE = 0.28, 0.16
SLAB = 0.12
"""Metres: the thickness of a small roof."""
PORCH_PITCH, PORCH_EAVES = 0.5, 0.15


def awning(
    bay: Drawing,
    *,
    depth: Metres = 0.9,
    drop: Metres = 0.4,
    striped: bool = False,
    paint: PaintName = "canvas",
) -> None:
    """Canvas that slopes out from the head of the opening, with a valance."""
    opening = bay.openings[-1]
    top, low = opening.top, opening.top - drop
    stripes = max(round(opening.width / STRIPE) | 1, 1) if striped else 1

    def canvas(left: float, right: float) -> list[list[Point]]:
        edge = at_depth([(left, low), (right, low)], depth)
        hem = at_depth([(left, low - VALANCE), (right, low - VALANCE)], depth)
        return [edge + at_depth([(right, top), (left, top)], 0.05), hem + edge[::-1]]

    for stripe, xs in enumerate(pairwise(divided(opening.xs, stripes))):
        for points in canvas(*xs):
            bay.face(points, "white" if stripe % 2 else paint)
    whole = canvas(*opening.xs)
    linings = [[(x, y - 0.004, z - 0.004) for x, y, z in points[::-1]] for points in whole]
    for points in linings:
        bay.face(points, paint)
    for x in opening.xs:
        bay.sheet([(x, low, 0.05), (x, low, depth), (x, top, 0.05)], paint)
    bay.silhouette += whole + linings


def canopy(
    bay: Drawing,
    *,
    depth: Metres = 0.7,
    width: Metres = 0.0,
    rise: Metres = 0.0,
    paint: PaintName = "trim",
) -> None:
    """A slab or a lean-to over the opening, with no posts."""
    opening = bay.openings[-1]
    xs = about(opening.middle, width or min(opening.width + 0.6, bay.width))
    low = opening.top + 0.12
    bay.box(xs, (low, low + SLAB * (0.5 if rise else 1)), (0, depth), paint)
    if rise:
        _lean_to(bay, xs, low + SLAB / 2, rise, depth, paint)


def porch(
    bay: Drawing,
    *,
    depth: Metres = 1.4,
    width: Metres = 2.2,
    roof: Literal["gabled", "lean_to", "flat"] = "gabled",
    post: Metres = 0.14,
    paint: PaintName = "frame",
) -> None:
    """A roof on two posts, over a deck at the height of the opening's foot."""
    opening = bay.openings[-1]
    xs = about(opening.middle if width else 0, width or bay.width)
    floor = opening.bottom if bay.doorways else 0.15
    eaves = min(opening.top + 0.15, bay.height - 0.2)
    # It goes well below the floor, to meet ground that falls away.
    bay.box(xs, (floor - 1.5, floor), (0, depth), "base", "flrt")
    for x in (xs[0] + post, xs[1] - post):
        bay.box(about(x, post), (floor, eaves), about(depth - post, post), paint, "flrk")
    top = eaves + 1.5 * SLAB
    bay.box(xs, (eaves, top), (0, depth), paint, "flrb")
    out = depth + PORCH_EAVES
    wide = about((xs[0] + xs[1]) / 2, xs[1] - xs[0] + 2 * PORCH_EAVES * bool(width))
    bay.box(wide, (top, top + 0.05), (0, out), paint)
    if roof == "lean_to":
        _lean_to(bay, wide, top + 0.05, 0.3 * depth, out, paint)
    elif roof == "gabled":
        middle, foot = (xs[0] + xs[1]) / 2, top + 0.05
        line = [(wide[1], foot), (middle, foot + PORCH_PITCH * (middle - wide[0])), (wide[0], foot)]
        bay.face(at_depth(line, depth), paint)
        bay.sides(line, (0, out), "roof")
        bay.sides([(x, y - 0.01) for x, y in line[::-1]], (depth, out), paint)
    if bay.doorways:
        bay.doorways[-1] = bay.doorways[-1]._replace(reach=depth)


def _lean_to(bay: Drawing, xs: Flat, low: float, rise: float, depth: float, paint: str) -> None:
    (left, right), high = xs, low + rise
    bay.face([(left, low, depth), (right, low, depth), (right, high, 0), (left, high, 0)], "roof")
    bay.face([(left, low, 0), (left, low, depth), (left, high, 0)], paint)
    bay.face([(right, low, depth), (right, low, 0), (right, high, 0)], paint)
