"""The meshes of carts, covered wagons and carriages with their horses, and of a handcart."""

from collections.abc import Iterator

import numpy as np

from ...geometry.shaded_mesh import ShadedMesh
from ..materials.catalogue import Material
from ..people.cast import PEOPLE
from ..people.figures import posed
from ..people.poses import SEAT_HEIGHT, seated
from ..sculpting import Coat, coated, joined, on_both_sides, pipe, rings_along, shifted, skinned
from ..surface.detail import CLOSE
from .fleet import Vehicle
from .horses import SHAFT_END, horse_mesh
from .parts import GLASS, TRIM, box, lamp_coats, spoked_wheel

_DARK_WOOD, _IRON, _CANVAS = Coat("#5a4632"), Coat("#38332e"), Coat("#cbc0a4")
_SACK, _CASK = Coat("#a8946a"), Coat("#74563a")
_HORSE_ROOM = 2.4
_FRONT_WHEELS = 0.76
"""Their share of the rear wheels' size, so that they can turn under the body."""


def cart_mesh(vehicle: Vehicle, level: int, *, moving: bool) -> ShadedMesh:
    """An open cart with its load, or a covered wagon."""
    back, front = 0.05 - vehicle.length / 2, vehicle.length / 2 - _HORSE_ROOM - 0.1
    floor, side = vehicle.wheel + 0.22, vehicle.width / 2 - 0.22
    parts = [*_wheels(vehicle, level, _DARK_WOOD), *_bed(vehicle, (back, front), side, floor, 3)]
    if vehicle.covered:
        angles = np.linspace(0, np.pi, 8)
        rise = vehicle.height - floor - 0.45
        hoop = np.column_stack(
            [0 * angles, 1.05 * side * np.cos(angles), rise * np.sin(angles).clip(0) ** 0.5]
        )
        # The canvas sags between its hoops, and is gathered at both ends.
        stations = np.pad(np.linspace(back, front - 0.6, 7), 1, "edge")
        sizes = (0, 1, 0.95, 1, 0.95, 1, 0.95, 1, 0)
        rings = [
            hoop * size + (x, 0, floor + 0.45) for x, size in zip(stations, sizes, strict=True)
        ]
        parts.append(skinned(rings, _CANVAS, closed=False))
    else:
        parts += _load(back + 0.4, side, floor)
    parts.append(box((front - 0.3, 0, floor + 0.5), (0.34, 2 * side, 0.04), _DARK_WOOD))
    parts += _team(
        vehicle, level, (front, floor), "#8a6a4c" if vehicle.covered else "#63412a", moving
    )
    if moving:
        parts.append(_driver("Peasant", front - 0.3, floor + 0.52))
    return joined(parts)


def handcart_mesh(vehicle: Vehicle, level: int, *, moving: bool) -> ShadedMesh:
    """At rest on its two legs."""
    back, floor, side = -vehicle.length / 2, vehicle.wheel + 0.1, vehicle.width / 2 - 0.17
    handle = pipe([(back, side, floor - 0.04), (-back, side - 0.08, floor + 0.1)], 0.03, _DARK_WOOD)
    leg = pipe([(0.2, side, floor), (0.28, side, 0)], 0.028, _DARK_WOOD)
    bed = _bed(vehicle, (back, 0.3), side, floor, 2)
    wheels = _wheels(vehicle, level, _DARK_WOOD)
    return joined([*wheels, *bed, on_both_sides(handle, leg), *_load(back + 0.32, side, floor)])


def carriage_mesh(vehicle: Vehicle, level: int, *, moving: bool) -> ShadedMesh:
    """A brougham: a closed body for two, behind the driver's box."""
    paint, side, top = Coat(vehicle.paint, Material.CAR_PAINT), 0.62, vehicle.height
    # Level rings: the height, the back, the front, and half the width.
    rows = [(0.55, -1.5, -0.95, 0), (0.55, -1.55, -0.88, 0.5), (0.85, -2.0, -0.82, 0.58)]
    rows += [(1.25, -2.16, -0.8, side), (top - 0.08, -2.16, -0.8, side)]
    rows += [
        (top - 0.07, -2.2, -0.76, side + 0.03),
        (top, -1.9, -1.05, 0.35),
        (top, -1.9, -1.05, 0),
    ]
    rings = np.array([[(b, -y, z), (f, -y, z), (f, y, z), (b, y, z)] for z, b, f, y in rows])
    quads = np.stack(
        [rings[:-1], np.roll(rings, -1, 1)[:-1], np.roll(rings, -1, 1)[1:], rings[1:]], 2
    )
    is_roof = np.repeat(np.arange(len(rows) - 1) >= 4, 4)
    brass, (x, y, z) = Coat("#a8884a"), vehicle.headlamp or (0, 0, 0)
    parts = [
        coated(quads, [paint, TRIM], is_roof.astype(np.int64)),
        box((-0.8, 0, 1.58), (0.02, 0.95, 0.48), GLASS),
        on_both_sides(
            box((-1.2, side, 1.57), (0.6, 0.012, 0.56), brass),
            box((-1.2, side, 1.57), (0.54, 0.024, 0.5), GLASS),
            box((-1.48, side, 1.24), (1.36, 0.016, 0.02), brass),
            box((-1.2, side + 0.05, 0.4), (0.26, 0.2, 0.02), _IRON),
            box((x, y, z), (0.11, 0.11, 0.15), lamp_coats(moving)[0]),
            pipe(
                [(x - 0.08, side, z - 0.3), (x, y, z - 0.08), (x, y, z + 0.15)],
                (0.015, 0.04, 0.02),
                brass,
            ),
            pipe([(-1.95, 0.45, 0.9), (vehicle.axles[0], 0.5, vehicle.wheel)], 0.04, _IRON),
        ),
        box((-0.58, 0, 1.15), (0.45, 0.9, 0.45), paint),
        box((-0.56, 0, 1.41), (0.44, 0.96, 0.08), TRIM),
        box((-0.25, 0, 0.97), (0.6, 0.9, 0.05), paint),
        box((0.05, 0, 1.14), (0.03, 0.9, 0.38), paint),
        box((vehicle.axles[1], 0, 0.7), (0.14, 0.7, 0.5), _IRON),
        *_wheels(vehicle, level, Coat("#7a2c20")),
        *_team(vehicle, level, (-0.2, 0.75), "#4a2f20", moving),
    ]
    return joined([*parts, _driver("Gentleman", -0.52, 1.45)] if moving else parts)


def _wheels(vehicle: Vehicle, level: int, wood: Coat) -> Iterator[ShadedMesh]:
    y, spokes = vehicle.width / 2 - 0.09, 12 if level == CLOSE else 4
    for x, share in zip(vehicle.axles, (1, _FRONT_WHEELS), strict=False):
        radius = share * vehicle.wheel
        yield on_both_sides(spoked_wheel(x, y, radius, 0.068, (_IRON, wood), spokes))
        yield pipe([(x, -y, radius), (x, y, radius)], 0.045, _IRON)


def _bed(
    vehicle: Vehicle, ends: tuple[float, float], side: float, floor: float, boards: int
) -> Iterator[ShadedMesh]:
    """A floor on bolsters, within boards on posts."""
    wood, middle, length = Coat(vehicle.paint), sum(ends) / 2, ends[1] - ends[0]
    yield box((middle, 0, floor), (length, 2 * side, 0.06), _DARK_WOOD)
    for x in vehicle.axles:
        yield box((x, 0, floor - 0.17), (0.12, 1.7 * side, 0.32), _DARK_WOOD)
    for z in floor + 0.11 + 0.16 * np.arange(boards):
        yield on_both_sides(box((middle, side, z), (length, 0.03, 0.135), wood))
        yield box((ends[0] + 0.02, 0, z), (0.03, 2 * side, 0.135), wood)
    for x in np.linspace(ends[0] + 0.08, ends[1] - 0.08, 3):
        post = [(x, side + 0.03, floor - 0.05), (x, side + 0.03, floor + 0.16 * boards + 0.1)]
        yield on_both_sides(pipe(post, 0.035, _DARK_WOOD))


def _load(x: float, side: float, floor: float) -> Iterator[ShadedMesh]:
    """A cask and two sacks."""
    cask = [(x, 0.35 * side, floor + z) for z in (0, 0.1, 0.14, 0.33, 0.52, 0.56, 0.66, 0.65)]
    rings = rings_along(cask[:-1], (0.21, 0.24, 0.25, 0.27, 0.25, 0.24, 0.21), 9)
    rings = np.concatenate([rings, np.tile(cask[-1], (1, 9, 1))])
    yield skinned(rings, [_CASK, _IRON], np.array([0, 1, 0, 0, 1, 0, 0])[:, None])
    for ahead, y in ((0.45, -0.45 * side), (0.75, 0.4 * side)):
        sack = [(x + ahead + 0.15 * z, y, floor + z) for z in (0, 0.18, 0.42, 0.5, 0.55, 0.56)]
        yield skinned(rings_along(sack, (0.2, 0.24, 0.21, 0.13, 0.05, 0), 6), _SACK)


def _team(
    vehicle: Vehicle, level: int, hitch: tuple[float, float], colour: str, moving: bool
) -> Iterator[ShadedMesh]:
    """The horse, between shafts that start at an x and a height."""
    nose = vehicle.length / 2, 0, 0
    yield shifted(horse_mesh(colour, 8 if level == CLOSE else 4, walking=moving), nose)
    shaft = np.array([(hitch[0] - 0.2, 0.44, hitch[1]), np.add(SHAFT_END, nose)])
    yield on_both_sides(pipe(shaft, 0.032, _DARK_WOOD))


def _driver(name: str, x: float, seat: float) -> ShadedMesh:
    person = PEOPLE[name]
    return shifted(posed(person, seated(person.height)), (x, 0, seat - SEAT_HEIGHT))
