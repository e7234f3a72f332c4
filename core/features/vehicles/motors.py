"""The meshes of cars, vans and buses, from a few measures of their side view.

The body is one surface of cross-sections from tail to nose, which rise over the wheels and close
to the middle line at each end; lamps and grilles are cells of it in another coat. The cabin is a
second surface of level rings, whose cells are glass, pillars or roof.
"""

from collections.abc import Iterator

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...geometry.shaded_mesh import ShadedMesh
from ..materials.catalogue import Material
from ..sculpting import Coat, coated, joined, on_both_sides, rings_along, skinned
from ..surface.detail import CLOSE, MIDDLE, PLAIN
from .fleet import Vehicle
from .parts import ALLOY, GLASS, RUBBER, TRIM, box, lamp_coats, turned

_PAINT, _DARK, _GLASS, _HEAD, _TAIL = range(5)
_ENDS = {
    CLOSE: ((0, 0), (0.02, 0.46), (0.07, 0.72), (0.17, 0.9), (0.4, 0.99)),
    MIDDLE: ((0, 0), (0.02, 0.5), (0.2, 0.98)),
    PLAIN: ((0, 0), (0.05, 0.97)),
}
"""The cross-sections at each end: metres from it, and their share of the full width."""
_SECTION_POINTS = {CLOSE: range(7), MIDDLE: (0, 3, 5, 6), PLAIN: (0, 5, 6)}
"""Of the sill's foot and top, the bumper's lip, the lamps' foot and top, the shoulder, the middle."""
_SET_BACK = np.array([0.07, 0.01, 0.0, 0.01, 0.06, 0.13, 0.16])
"""Metres by which each of those lies behind the very end."""
_END_ROUNDING = {"cars": (0.85, 1.0), "vans": (0.45, 1.0), "buses": (0.35, 0.35)}
"""How fully the tail and the nose are rounded."""
_ARCH_GAP, _ARCH_POINTS, _TYRE_WIDTH = 0.05, 7, 0.21
_SHOULDER, _TUMBLEHOME = 0.075, 0.13
"""Metres by which the cabin is narrower than the body on each side, and its roof than its foot."""
_OCTAGON = np.array([(0, 1, 2, 3), (0, 3, 4, 7), (4, 5, 6, 7)])
_LETTERS = (-0.19, -0.135, -0.055, 0.0, 0.08, 0.135, 0.19)
"""Metres from the middle of a number plate to the marks that stand for its letters."""
_MIRROR = np.array(
    [
        (-0.12, 0.02, 0.02, 0.03),
        (-0.06, 0.05, 0.02, 0.03),
        (-0.04, 0.07, 0.06, 0.045),
        (0.1, 0.08, 0.055, 0.035),
        (0.125, 0.08, 0.0, 0.0),
    ]
)
"""Its rings: metres out from the side and over the sill, half its height, and half its depth."""
_PROUD = 0.004
"""Metres that a seam or a plate lies off the body."""


def motor_mesh(vehicle: Vehicle, level: int, *, moving: bool) -> ShadedMesh:
    """With lamps that shine at night, if it is moving."""
    level = min(level, PLAIN)
    coats = [Coat(vehicle.paint, Material.CAR_PAINT), TRIM, GLASS, *lamp_coats(moving)]
    parts = [_body(vehicle, level, coats), _cabin(vehicle, level, coats)]
    if level <= MIDDLE:
        parts.append(on_both_sides(*_running_gear(vehicle, level)))
    if level == CLOSE:
        parts += [
            on_both_sides(*_side_fittings(vehicle, coats[_PAINT])),
            *_end_fittings(vehicle, moving),
        ]
    return joined(parts)


def _deck(vehicle: Vehicle, x: Floats | float) -> Floats:
    """The height of the bonnet, the window sills and the boot."""
    return np.asarray(np.interp(x, *np.transpose(vehicle.deck)))


def _flank(vehicle: Vehicle, z: Floats) -> Floats:
    """The body's half width at each height."""
    top = max(height for _, height in vehicle.deck)
    return vehicle.width / 2 - np.interp(
        z, (vehicle.floor, 0.5, 0.72 * top, top), (0.05, 0, 0, 0.045)
    )


def _arch(vehicle: Vehicle, axle: float) -> Floats:
    """(N, 2) its x and z."""
    angles, radius = np.linspace(np.pi, 0, _ARCH_POINTS), vehicle.wheel + _ARCH_GAP
    x, z = axle + radius * np.cos(angles), vehicle.wheel + radius * np.sin(angles)
    z[[0, -1]], x[[1, -2]] = vehicle.floor, axle + 0.92 * radius * np.array([-1, 1])
    return np.column_stack([x, z])


def _whole(half: Floats, which: Ints) -> tuple[Floats, Ints]:
    """A surface (R, K, 3) that ends on the middle line, and its coats, with their mirror images."""
    return np.concatenate([half, half[:, -2::-1] * (1, -1, 1)], 1), np.hstack(
        [which, which[:, ::-1]]
    )


def _body(vehicle: Vehicle, level: int, coats: list[Coat]) -> ShadedMesh:
    nose, floor = vehicle.length / 2, vehicle.floor
    gaps, shares = np.transpose(_ENDS[level])
    overhangs = nose - np.abs(vehicle.axles) - vehicle.wheel - _ARCH_GAP
    tail, head = np.minimum(overhangs / 0.55, _END_ROUNDING[vehicle.group])
    between = np.array([(min(vehicle.cabin[-1], nose - 0.5), floor)])
    if level == CLOSE:
        rear, front = (_arch(vehicle, axle) for axle in vehicle.axles)
        between = np.concatenate([rear, [((rear[-1, 0] + front[0, 0]) / 2, floor)], front])
    x = np.concatenate([tail * gaps - nose, between[:, 0], nose - head * gaps[::-1]])
    count, deck = len(gaps), _deck(vehicle, x)
    lamps = np.interp(x, vehicle.axles, vehicle.lamps)
    flat = np.full(len(x), floor)
    levels = [flat, flat + 0.09, flat + 0.23, lamps - 0.06, lamps + 0.055, deck, deck + 0.045]
    feet = np.pad(between[:, 1], count, constant_values=floor)
    z = np.maximum(np.column_stack(levels), feet[:, None])
    y = (_flank(vehicle, z) - (0, 0, 0, 0, 0, 0.04, 0)) * (1, 1, 1, 1, 1, 1, 0)
    y *= np.concatenate([shares, np.ones(len(between)), shares[::-1]])[:, None]
    curl = np.interp(gaps, (0.17, 0.5), (1, 0))
    curl = np.concatenate([tail * curl * 0.6, np.zeros(len(between)), -head * curl[::-1]])
    points = list(_SECTION_POINTS[level])
    half = np.dstack([x[:, None] + np.outer(curl, _SET_BACK), y, z])[:, points]
    which = np.full((len(x) - 1, len(points) - 1), _PAINT)
    if level == CLOSE:
        which[:, 0], which[-2:, 1], which[-1, 3] = _DARK, _DARK, _DARK
        which[-3:-1, 3], which[1:4, 3], which[:2, 1] = _HEAD, _TAIL, _DARK
    elif level == MIDDLE:
        which[-1, 1], which[-2, 1], which[1, 1] = _DARK, _HEAD, _TAIL
    rings, which = _whole(half, which)
    return skinned(rings, coats, which, closed=False)


def _cabin(vehicle: Vehicle, level: int, coats: list[Coat]) -> ShadedMesh:
    """Rings from the windscreen's middle round the left side: at the sills, the eaves and the roof."""
    (foot_back, back, front, foot_front), is_tall = vehicle.cabin, vehicle.group != "cars"
    side = vehicle.width / 2 - _SHOULDER
    eaves = side - _TUMBLEHOME * (0.2 if vehicle.group == "buses" else 1)
    bow = 0.1 if vehicle.group == "buses" else 0.24
    foot = _cabin_ring(vehicle, (foot_back, foot_front), side, bow, vehicle.glass_ends[0])
    top = _cabin_ring(vehicle, (back, front), eaves, 0.6 * bow, vehicle.glass_ends[1])
    along = (top[:, 0] - (back + front) / 2) / ((front - back) / 2)
    roof = vehicle.height - (0.02 if is_tall else 0.055) * along**2
    rings = [np.column_stack([foot, _deck(vehicle, foot[:, 0]) - 0.01])]
    for inset, drop in ((0, vehicle.roof), (0.05, 0.035), (0.26, 0.004), (eaves, 0)):
        shrunk = top[:, 0] - along * min(1.6 * inset, 0.4), top[:, 1] * (1 - inset / eaves)
        rings.append(np.column_stack([*shrunk, roof - drop]))
    glazing = [_GLASS, _GLASS, _PAINT, *(_GLASS, _DARK) * len(vehicle.pillars), _GLASS]
    which = np.full((len(rings) - 1, len(top) - 1), _PAINT)
    which[0] = [*glazing, _PAINT, _PAINT, *(_PAINT if vehicle.group == "vans" else _GLASS,) * 2]
    half = np.array(rings)
    if level > CLOSE:
        columns = [0, 3, -5, -4, -1] if level == MIDDLE else [0, 3, -4, -1]
        half, which = half[[0, 2, 4]][:, columns], which[[0, 2]][:, columns[:-1]]
        which[0, -1] = _PAINT if vehicle.group == "vans" else _GLASS
    rings_round, which = _whole(half, which)
    return skinned(rings_round[:, :-1], coats, which)


def _cabin_ring(
    vehicle: Vehicle, ends: tuple[float, float], side: float, bow: float, glass_end: float
) -> Floats:
    """(K, 2) in plan. The windscreen bows forward by `bow`, and the rear window by half that."""
    back, front = ends
    pillars = [(x + half, side) for x in vehicle.pillars for half in (0.045, -0.045)]
    screen = [(front, 0), (front - 0.3 * bow, 0.55 * side), (front - bow, side - 0.05)]
    rear = [(back + bow / 2, side - 0.1), (back + 0.15 * bow, 0.5 * side), (back, 0)]
    flank = [(front - bow - 0.08, side), *pillars, (glass_end, side), (back + bow / 2 + 0.07, side)]
    return np.array([*screen, *flank, *rear])


def _running_gear(vehicle: Vehicle, level: int) -> Iterator[ShadedMesh]:
    """The left wheels, and the dark that shows behind and under them."""
    radius, outer = vehicle.wheel, vehicle.width / 2 + (-0.012 if level == CLOSE else 0.01)
    for axle in vehicle.axles:
        hub = axle, outer, radius
        if level > CLOSE:
            tyre, cap = turned(hub, [(radius, 0), (0.6 * radius, 0.01)], 8)
            yield coated([*tyre[_OCTAGON], *cap[_OCTAGON]], [RUBBER, ALLOY], np.arange(6) // 3)
            tread = turned(hub, [(radius, -_TYRE_WIDTH), (radius, 0)], 8)[:, [6, 0, 2]]
            yield skinned(tread, RUBBER, closed=False)
            continue
        tyre = [(radius, -_TYRE_WIDTH), (radius, -0.025), (0.7 * radius, 0)]
        yield skinned(turned(hub, tyre, 14), RUBBER)
        rim = [(0.7 * radius, 0), (0.62 * radius, -0.008), (0.24 * radius, 0), (0, 0.006)]
        is_gap = np.outer((0, vehicle.group != "buses", 0), np.arange(14) % 2)
        yield skinned(turned(hub, rim, 14), [ALLOY, TRIM], is_gap)
        x, z = _arch(vehicle, axle).T
        edges = [(x, y + 0 * x, z) for y in (outer - 0.3, _flank(vehicle, z))]
        yield skinned(np.transpose(edges, (0, 2, 1))[::-1], TRIM, closed=False)
    if level == CLOSE:
        low, high = vehicle.floor, 2 * radius + _ARCH_GAP
        length = vehicle.axles[1] - vehicle.axles[0] + 2 * (radius + _ARCH_GAP)
        inner, middle = outer - 0.25, sum(vehicle.axles) / 2
        yield box((middle, inner / 2, (low + high) / 2), (length, inner, high - low), TRIM)


def _on_flank(vehicle: Vehicle, x: float, width: float, z: Floats, coat: Coat) -> ShadedMesh:
    """An upright strip on the left side."""
    y = _flank(vehicle, z) + _PROUD
    edges = [(np.full(len(z), x + half), y, z) for half in (-width / 2, width / 2)]
    return skinned(np.transpose(edges, (0, 2, 1)), coat, closed=False)


def _side_fittings(vehicle: Vehicle, paint: Coat) -> Iterator[ShadedMesh]:
    """Doors with their handles, and a mirror."""
    side, screen = vehicle.width / 2, vehicle.cabin[-1]
    for x in vehicle.doors:
        low, high = vehicle.floor + 0.08, vehicle.height - vehicle.roof
        for leaf in (x - 0.3, x + 0.3):
            yield box((leaf, side - 0.06, (low + high) / 2), (0.6, 0.13, high - low), TRIM)
            yield box((leaf, side, (low + high) / 2), (0.5, 0.02, high - low - 0.16), GLASS)
    if vehicle.doors:
        yield box((screen - 0.22, side, 2.2), (0.08, 0.26, 0.38), TRIM)
        return
    sill = float(_deck(vehicle, screen - 0.5))
    stem = [(screen - 0.5 - 0.25 * y, side + y, sill + z) for y, z in _MIRROR[:, :2]]
    rings = rings_along(stem, _MIRROR[:, 2:], 5, (1, 0, 0))
    yield skinned(rings, [TRIM, paint], [[0], [1], [1], [1]])
    hinge = vehicle.axles[1] - vehicle.wheel - 0.16
    posts = [*vehicle.pillars[:1]] or [vehicle.glass_ends[0], vehicle.glass_ends[0] - 1.2]
    lamps = np.interp([hinge, *posts], vehicle.axles, vehicle.lamps)
    for x, top in zip((hinge, *posts), lamps + 0.055, strict=True):
        yield _on_flank(vehicle, x, 0.012, np.array([vehicle.floor + 0.09, 0.5, top]), TRIM)
    for x in (
        posts[0],
        *([vehicle.axles[0] + 0.15] if vehicle.length > 4 and vehicle.pillars else []),
    ):
        yield box((x + 0.17, side - 0.02, sill - 0.11), (0.17, 0.05, 0.028), ALLOY)


def _end_fittings(vehicle: Vehicle, lit: bool) -> Iterator[ShadedMesh]:
    """Number plates; and a bus's destination board and the plant on its roof."""
    nose, plate = vehicle.length / 2, Coat("#c9c8c0")
    for sign, z in ((1, vehicle.floor + 0.25), (-1, vehicle.lamps[0] - 0.2)):
        yield box((sign * (nose - 0.02), 0, z), (0.04, 0.53, 0.135), TRIM)
        face = np.array([(0, -1, -1), (0, 1, -1), (0, 1, 1), (0, -1, 1)]) * (1.0, sign, 1.0)
        yield coated(face * (0, 0.25, 0.055) + (sign * (nose + _PROUD), 0, z), plate)
        marks = [(sign * (nose + 2 * _PROUD), y, z) for y in _LETTERS]
        yield coated(face * (0, 0.017, 0.032) + np.array(marks)[:, None], TRIM)
    if vehicle.doors:
        x, z = vehicle.cabin[2] - 0.06, vehicle.height - vehicle.roof / 2 - 0.04
        yield box((x, 0, z), (0.12, 1.7, 0.28), TRIM)
        yield box(
            (x + 0.01, 0, z), (0.12, 1.2, 0.11), Coat("#e0a030", swatch="lamp" if lit else "paint")
        )
        yield box((-1.5, 0, vehicle.height + 0.06), (2.6, 1.6, 0.2), Coat("#c9cac6"))
