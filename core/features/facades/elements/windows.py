"""Glazed and blind openings."""

from ..drawing import Drawing, PictureFace, at_depth, divided, rectangle
from ..outlines import Arch, Opening
from .parameters import Count, Metres, Offset, PaintName, Panes, Room

FRAME_DEPTH = 0.045
"""Metres that a frame stands in front of its glass."""
SILL_HEIGHT, SILL_EARS = 0.07, 0.06
LINTEL_BEARING, LINTEL_DEPTH = 0.12, 0.02
CASING_DEPTH = 0.03


def window(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.9,
    width: Metres = 1.1,
    height: Metres = 1.45,
    reveal: Metres = 0.14,
    arch: Arch = "none",
    panes: Panes = (2, 1),
    frame: Metres = 0.06,
    bar: Metres = 0.03,
    transom: Metres = 0.0,
    sill: Metres = 0.06,
    lintel: Metres = 0.0,
    casing: Metres = 0.0,
    room: Room = "home",
    paint: PaintName = "frame",
) -> None:
    """A window set back in its reveal."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    glaze(bay, opening, panes, paint, room, frame=frame, bar=bar, transom=transom)
    if sill:
        xs = opening.grown(SILL_EARS + casing).xs
        ys = opening.bottom - SILL_HEIGHT, opening.bottom
        bay.box(xs, ys, (0, sill), paint if casing else "trim")
    dress(bay, opening, lintel, casing, paint)


def curtain_wall(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.0,
    width: Metres = 0.0,
    height: Metres = 0.0,
    reveal: Metres = 0.05,
    arch: Arch = "none",
    panes: Panes = (2, 1),
    bar: Metres = 0.06,
    spandrel: Metres = 0.9,
    spandrel_paint: PaintName = "spandrel",
    fin: Metres = 0.08,
    room: Room = "office",
    paint: PaintName = "frame",
) -> None:
    """Glass over a spandrel panel, between mullions that stand out."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    z, sill = -opening.reveal, min(opening.bottom + spandrel, opening.top - 0.1)
    bay.plate(opening.xs, (opening.bottom, sill), z, spandrel_paint)
    show_room(bay, opening._replace(bottom=sill), room)
    for level in divided((sill, opening.top), panes[1])[:-1]:
        bay.bar((opening.left, level), (opening.right, level), bar, (z, z + FRAME_DEPTH), paint)
    stations = divided(opening.xs, panes[0])
    for station in stations[1:-1]:
        bay.beam((station, opening.bottom), (station, opening.top), bar, (z, fin), paint)
    # Half a mullion at each side makes a whole one with the next bay's.
    for station, inward in ((stations[0], 1), (stations[-1], -1)):
        edge = -inward * bay.width / 2 if not width else station
        left, right = sorted((edge, station + inward * bar / 4))
        bay.box((left, right), opening.ys, (z, max(fin, 0.01)), paint, "flr")


def louvre(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 1.2,
    width: Metres = 0.8,
    height: Metres = 1.0,
    reveal: Metres = 0.15,
    arch: Arch = "none",
    slats: Count = 6,
    paint: PaintName = "shutter",
) -> None:
    """Sloping slats with darkness behind them."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    bay.plate(opening.xs, opening.ys, -opening.reveal, "shadow")
    pitch = (opening.top - opening.bottom) / max(slats, 1)
    for low in divided(opening.ys, max(slats, 1))[:slats]:
        front = at_depth([(opening.left, low), (opening.right, low)], -0.02)
        high = low + 0.7 * pitch
        back = at_depth([(opening.right, high), (opening.left, high)], -opening.reveal)
        bay.face(front + back, paint)


def niche(
    bay: Drawing,
    *,
    x: Offset = 0.0,
    y: Metres = 0.9,
    width: Metres = 1.1,
    height: Metres = 1.45,
    reveal: Metres = 0.08,
    arch: Arch = "none",
    paint: PaintName = "wall",
) -> None:
    """A blind recess."""
    opening = bay.cut(x, y, width, height, reveal, arch)
    bay.plate(opening.xs, opening.ys, -opening.reveal, paint)


def glaze(
    bay: Drawing,
    opening: Opening,
    panes: tuple[int, int],
    paint: str,
    room: str,
    *,
    frame: float = 0.06,
    bar: float = 0.03,
    transom: float = 0.0,
) -> None:
    """Fill the back of an opening with glass, a frame and glazing bars."""
    show_room(bay, opening, room)
    light = frame_round(bay, opening, frame, paint)
    zs = -opening.reveal, FRAME_DEPTH - opening.reveal
    top = light.springing if opening.arch not in ("none", "segment") else light.top
    if 0 < transom < light.top - light.bottom:
        top = light.top - transom
    if top < light.top:
        bay.bar((light.left, top), (light.right, top), max(frame, bar), zs, paint)
    for place, x in enumerate(divided(light.xs, panes[0])[1:-1] if bar else (), 1):
        # Two casements meet in the middle, as two sashes do halfway up.
        width = max(1.3 * frame, bar) if 2 * place == panes[0] else bar
        bay.bar((x, light.bottom), (x, light.top), width, zs, paint)
    for place, y in enumerate(divided((light.bottom, top), panes[1])[1:-1] if bar else (), 1):
        width = max(frame, bar) if 2 * place == panes[1] and panes[0] % 2 else bar
        bay.bar((light.left, y), (light.right, y), width, (zs[0], zs[1] - 0.01), paint)


def frame_round(bay: Drawing, opening: Opening, width: float, paint: str) -> Opening:
    """Line the back of an opening with a frame, and give what is left within it."""
    light, z = opening.grown(-width), -opening.reveal
    if width:
        # One splayed face for each side does the work of a front and an edge.
        bay.strip(opening.ring(), light.ring(), (z + FRAME_DEPTH, z + 0.012), paint)
    return light


def show_room(bay: Drawing, opening: Opening, room: str) -> None:
    """One rectangle of glass behind an opening. The wall hides what an arch leaves over."""
    if room == "dark":
        bay.plate(opening.xs, opening.ys, -opening.reveal, "glazing")
    else:
        bay.panes.append(PictureFace(rectangle(opening.xs, opening.ys, -opening.reveal), room))


def dress(bay: Drawing, opening: Opening, lintel: float, casing: float, paint: str) -> None:
    """Give an opening its lintel or arch stones, and its casing."""
    if casing:
        border(bay, opening, casing, CASING_DEPTH, paint)
    within = opening.grown(casing)
    if lintel and opening.arch == "none":
        ys = within.top, within.top + lintel
        bay.box(within.grown(LINTEL_BEARING).xs, ys, (0, LINTEL_DEPTH), "trim", "fb")
    elif lintel:
        depths = LINTEL_DEPTH, LINTEL_DEPTH
        bay.strip(within.grown(lintel).head(), within.head(), depths, "trim")


def border(bay: Drawing, opening: Opening, width: float, depth: float, paint: str) -> None:
    """A raised band up the sides of an opening and over it."""
    inner, outer = opening.jambs_and_head(), opening.grown(width).jambs_and_head(opening.bottom)
    bay.strip(outer, inner, (depth, depth), paint)
    bay.sides(outer, (0, depth), paint)
    bay.sides(inner[::-1], (0, depth), paint)
