"""What lies on the face of the wall: mouldings, pilasters, quoins, timber frames and small fixtures."""

from itertools import pairwise
from typing import Annotated, Literal

from ..drawing import Drawing, Moulding, about, at_depth, divided
from ..outlines import Flat, Opening
from .doors import lettered
from .parameters import Count, Metres, Offset, PaintName, Spacing, Word

BURIED = 0.12
"""Metres that a plinth goes on below its floor, as the wall does."""
TIMBER_DEPTH = 0.03
_BRACED = 0.45
"""Metres: the least width and height of a panel that takes a brace."""


def plinth(
    bay: Drawing, *, height: Metres = 0.5, depth: Metres = 0.04, paint: PaintName = "base"
) -> None:
    """A thicker foot to the wall, which stops at doors."""
    for xs in bay.spans_between(0, height):
        bay.box(xs, (-BURIED, height), (0, depth), paint, "flrt")


def string_course(
    bay: Drawing,
    *,
    y: Offset = -0.16,
    height: Metres = 0.16,
    depth: Metres = 0.06,
    paint: PaintName = "trim",
) -> None:
    """A plain band along the floor."""
    low = y + bay.height * (y < 0)
    bay.bands.append(
        Moulding(((low, 0), (low, depth), (low + height, depth), (low + height, 0)), paint)
    )


def cornice(
    bay: Drawing,
    *,
    height: Metres = 0.4,
    depth: Metres = 0.3,
    brackets: Count = 0,
    paint: PaintName = "trim",
) -> None:
    """A frieze, a bed mould and a corona, at the top of the floor."""
    shares = ((1, 0), (1, 0.15), (0.6, 0.15), (0.3, 0.45), (0.3, 0.92), (0.04, 1), (0.01, 0))
    bay.bands.append(
        Moulding(tuple((bay.height - y * height, z * depth) for y, z in shares), paint)
    )
    ys = bay.height - 0.85 * height, bay.height - 0.3 * height
    for xs in pairwise(divided(about(0, bay.width), brackets) if brackets else ()):
        bay.box(about(sum(xs) / 2, 0.3 * height), ys, (0, 0.8 * depth), paint, "flrb")


def pilaster(
    bay: Drawing,
    *,
    width: Metres = 0.45,
    depth: Metres = 0.08,
    at: Literal["edges", "middle"] = "edges",
    capital: bool = False,
    paint: PaintName = "trim",
) -> None:
    """A flat column of the floor's height. At the edges, two bays each have half."""
    edge = bay.width / 2
    places = (0.0,) if at == "middle" else (-edge, edge)

    def part(x: float, swell: float, ys: Flat, sides: str) -> None:
        left, right = about(x, width + 2 * swell)
        end = edge - 0.05 * swell
        bay.box((max(left, -end), min(right, end)), ys, (0, depth + swell), paint, sides)

    for x in places:
        part(x, 0, (0, bay.height), "flr")
        if capital:
            part(x, 0.05, (bay.height - 0.25, bay.height - 0.003), "flrb")
            part(x, 0.04, (0.003, 0.2), "flrt")


def quoins(
    bay: Drawing,
    *,
    height: Metres = 0.36,
    width: Metres = 0.0,
    depth: Metres = 0.025,
    paint: PaintName = "trim",
) -> None:
    """Long and short blocks up the left edge, or one board. They reach round to meet the next wall's."""
    edge, width = -bay.width / 2, min(width or bay.width, bay.width)
    if not height:
        bay.box((edge - depth, edge + width), (0, bay.height), (0, depth), paint, "flr")
        return
    count = 2 * max(round(bay.height / max(height, 0.1) / 2), 1)
    for course, (low, high) in enumerate(pairwise(divided((0, bay.height), count))):
        xs = edge - depth, edge + width * (0.6 if course % 2 else 1)
        bay.box(xs, (low + 0.008, high - 0.008), (0, depth), paint, "fr")


def joints(
    bay: Drawing,
    *,
    spacing: Metres = 0.45,
    upright: bool = False,
    width: Metres = 0.03,
    paint: PaintName = "wall shaded",
) -> None:
    """Dark lines on the wall."""
    count = max(round(bay.height / max(spacing, 0.1)), 1) if spacing else 1
    for y in divided((0, bay.height), count)[:-1]:
        for xs in bay.spans_between(y, y + width):
            bay.plate(xs, (y, y + width), 0.004, paint)
    if upright:
        bay.plate((-bay.width / 2, width - bay.width / 2), (0, bay.height), 0.006, paint)


def timber_frame(
    bay: Drawing,
    *,
    pattern: Literal["studs", "braces", "crosses", "square"] = "braces",
    beam: Annotated[float, 0.04, 0.5] = 0.15,
    spacing: Spacing = 0.45,
    jetty: Metres = 0.0,
    paint: PaintName = "timber",
) -> None:
    """Plates, posts beside each opening, rails, and the pattern in the panels between them."""
    edge, top = bay.width / 2, bay.height - beam
    for ys in ((0, beam), (top, bay.height)):
        for xs in bay.spans_between(*ys):
            bay.box(xs, ys, (0, TIMBER_DEPTH + 0.012), paint, "ftb")
    for xs in pairwise(divided((-edge, edge), 5) if jetty else ()):
        bay.box(about(sum(xs) / 2, beam), (top - 0.02, bay.height - 0.02), (0, jetty), paint)
    for left, right in bay.spans_between(beam, top):
        # A post on the bay's edge is shared with the next bay.
        within = (
            left + beam / (2 if left <= -edge else 1),
            right - beam / (2 if right >= edge else 1),
        )
        posts = (
            [(left, within[0]), (within[1], right)] if within[0] < within[1] else [(left, right)]
        )
        for xs in posts:
            bay.box(xs, (beam, top), (0, TIMBER_DEPTH + 0.006), paint, "flr")
        _infill(bay, within, (beam, top), pattern, beam, spacing, paint)
    for opening in bay.openings:
        rails = (opening.bottom - beam, opening.bottom), (opening.top, opening.top + beam)
        for low, high in rails:
            bay.box(opening.xs, (max(low, beam), min(high, top)), (0, TIMBER_DEPTH), paint, "ftb")
        under = "crosses" if pattern == "braces" else pattern
        _infill(bay, opening.xs, (beam, rails[0][0]), under, beam, spacing, paint)


def block(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Offset = 0.0,
    width: Metres = 0.0,
    height: Metres = 0.2,
    depth: Metres = 0.1,
    count: Count = 1,
    spacing: Spacing = 0.5,
    paint: PaintName = "trim",
) -> None:
    """A box, or a row of them about `x`. A negative `y` counts from the top."""
    low = y + bay.height * (y < 0)
    for place in range(count):
        xs = about(x + spacing * (place - (count - 1) / 2), width or bay.width)
        sides = "flrtb" if depth > 0.015 else "f"
        bay.box(xs, (low, low + (height or bay.height - low)), (0, max(depth, 0.005)), paint, sides)


def sign(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 2.4,
    width: Metres = 2.4,
    height: Metres = 0.42,
    sign: Word = "shop",
    paint: PaintName = "metal",
) -> None:
    """A lettered board in a thin frame."""
    board = Opening(*about(x, width or bay.width), y, y + height, 0, "none")
    bay.box(board.grown(0.02).xs, board.grown(0.02).ys, (0, 0.06), paint)
    lettered(bay, board.xs, board.ys, 0.085, sign)


def air_conditioner(
    bay: Drawing,
    *,
    x: Offset = 1.0,
    y: Metres = 0.3,
    width: Metres = 0.75,
    height: Metres = 0.52,
    depth: Metres = 0.3,
    paint: PaintName = "white",
) -> None:
    """The outdoor unit, with its fan."""
    bay.box(about(x, width), (y, y + height), (0, depth), paint)
    radius = 0.4 * min(width, height)
    spokes = (radius * 1j ** (step / 2) for step in range(8))
    fan = [(x - 0.12 * width + it.real, y + height / 2 + it.imag) for it in spokes]
    bay.face(at_depth(fan, depth + 0.004), f"{paint} shaded")


def _infill(
    bay: Drawing, xs: Flat, ys: Flat, pattern: str, beam: float, spacing: float, paint: str
) -> None:
    (left, right), (low, high) = xs, ys
    if min(right - left, high - low) < beam:
        return
    if pattern in ("studs", "square"):
        pitch = spacing * (2 if pattern == "square" else 1)
        for x in divided(xs, max(round((right - left) / pitch), 1))[1:-1]:
            bay.beam((x, low), (x, high), 0.9 * beam, (0, TIMBER_DEPTH), paint)
    is_tall = high - low > 1.5
    if is_tall and pattern != "studs":
        rail = about(low + 0.3 * (high - low), 0.9 * beam)
        bay.box(xs, rail, (0, TIMBER_DEPTH - 0.005), paint, "ftb")
    if pattern in ("braces", "crosses") and min(right - left, high - low) > _BRACED:
        # Braces lean towards the middle of the bay. Each lies at its own depth, as they cross.
        feet = xs if left + right < 0 else xs[::-1]
        for brace, (foot, head) in enumerate([feet, feet[::-1]][: 1 + (pattern == "crosses")]):
            zs = 0, TIMBER_DEPTH - 0.01 - 0.005 * brace
            bay.beam((foot, low), (head, high), 0.8 * beam, zs, paint)
