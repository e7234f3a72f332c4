"""The furniture of medieval and nineteenth-century streets. Each faces +X."""

from collections.abc import Callable

import numpy as np

from ...geometry.mesh import Mesh
from .modern import slats
from .solids import (
    DARK_STONE,
    FOOT,
    IRON,
    STONE,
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

_GREEN_IRON, _GILT, _WATER, _ROPE = "#222e29", "#a68a45", "#1f2e30", "#a08c66"
_OAKS = ("#6b5741", "#5b4a39", "#786349")
_STONES = (STONE, "#8a857a", "#a8a193", "#7f7b73", "#948b7b")
_POSTERS = ("#d8ccae", "#a5402f", "#d3b458", "#e0dac8", "#41617a", "#c9b28c", "#5d7a55")


def _iron_bench() -> list[Mesh]:
    seat = [(0.21, 0.42, 25.0), *((x, 0.435, 0.0) for x in (0.11, 0.01, -0.09))]
    back = [(-0.2, 0.56, 72.0), (-0.23, 0.67, 78.0), (-0.26, 0.78, 70.0)]
    frame = [
        rod(IRON, 0.024, (0.27, FOOT), (0.27, 0.02), (0.17, 0.16), (0.22, 0.38), (-0.17, 0.4)),
        rod(IRON, 0.024, (-0.31, FOOT), (-0.31, 0.02), (-0.17, 0.22), (-0.2, 0.48), (-0.31, 0.85)),
        rod(IRON, 0.02, (0.17, 0.42), (0.25, 0.53), (0.2, 0.64), (0, 0.62), (-0.26, 0.68)),
    ]
    return [slats(("#2f4a3a", "#35523f"), 1.8, *seat, *back), abreast((-0.86, 0.86), *frame)]


def _iron_bollard() -> list[Mesh]:
    shaft = (0.11, FOOT), (0.11, 0.12), (0.085, 0.16), (0.065, 0.7), (0.09, 0.73), (0.04, 0.79)
    return [lathed(IRON, 8, *shaft, (0.07, 0.85), (0.05, 0.91), (0.002, 0.93))]


def _iron_bin() -> list[Mesh]:
    urn = (0.17, FOOT), (0.17, 0.06), (0.07, 0.16), (0.17, 0.3), (0.21, 0.72), (0.25, 0.78)
    return [
        lathed(_GREEN_IRON, 10, *urn, (0.2, 0.78)),
        lathed("#101211", 10, (0.2, 0.78), (0.17, 0.6), (0.002, 0.6)),
    ]


def _pillar_box() -> list[Mesh]:
    cap = (0.28, 1.26), (0.28, 1.32), (0.17, 1.41), (0.002, 1.45)
    return [
        lathed(IRON, 16, (0.26, FOOT), (0.26, 0.24), (0.23, 0.28)),
        lathed("#9c2420", 16, (0.23, 0.28), (0.23, 1.22), *cap),
        boxes("#141516", ((0.215, 0, 1.12), (0.03, 0.2, 0.04))),
        boxes("#e0dac8", ((0.22, 0, 0.9), (0.025, 0.13, 0.16))),
    ]


def _advertising_column() -> list[Mesh]:
    parts = [
        lathed(_GREEN_IRON, 16, (0.62, FOOT), (0.62, 0.35), (0.55, 0.48), (0.55, 2.7)),
        lathed(_GREEN_IRON, 16, (0.55, 2.7), (0.74, 2.86), (0.5, 3.0), (0.34, 3.3), (0.04, 3.5)),
        lathed(_GILT, 6, (0.03, 3.48), (0.07, 3.58), (0.002, 3.8)),
    ]
    for row, (low, high) in enumerate(((0.58, 1.5), (1.55, 2.6))):
        for number in range(4):
            # Of the eight triangles that a quarter turn has, a poster takes three sides' six.
            sides = np.arange(6) + 8 * number + 2 * row
            colour, letters = (
                _POSTERS[(3 * row + 2 * number + it) % len(_POSTERS)] for it in (0, 1)
            )
            parts += [
                lathed(colour, 16, (0.558, low), (0.558, high)).take(sides),
                lathed(letters, 16, (0.564, high - 0.3), (0.564, high - 0.12)).take(sides),
            ]
    return parts


def _pump() -> list[Mesh]:
    shaft = (0.16, 0.1), (0.16, 0.3), (0.1, 0.38), (0.09, 1.05), (0.14, 1.1), (0.14, 1.35)
    return [
        boxes(DARK_STONE, ((0.12, 0, -0.15), (0.7, 0.5, 0.5))),
        lathed(_GREEN_IRON, 8, *shaft, (0.17, 1.38), (0.04, 1.52), (0.002, 1.62)),
        rod(_GREEN_IRON, 0.035, (0.05, 0.88), (0.26, 0.9), (0.34, 0.84), (0.35, 0.74), sides=6),
        rotated(rod(IRON, 0.02, (0.1, 1.33), (0.24, 1.3), (0.28, 0.95), (0.42, 0.62)), 90),
    ]


def _trough() -> list[Mesh]:
    """Of one hollowed stone, for horses."""
    rings = [
        level_ring(-x, x, y, z)
        for x, y, z in (
            (0.24, 0.84, FOOT),
            (0.3, 0.9, 0.56),
            (0.22, 0.82, 0.56),
            (0.21, 0.81, 0.46),
        )
    ]
    return [painted(loft(rings), _STONES[1]), painted(rings[-1:], _WATER)]


def _guard_stone() -> list[Mesh]:
    stone = lathed(
        _STONES[3], 7, (0.2, FOOT), (0.17, 0.3), (0.13, 0.55), (0.07, 0.63), (0.002, 0.65)
    )
    return [rotated(stone, -4, 1)]


def _plank_bench() -> list[Mesh]:
    splayed = [rod(_OAKS[1], 0.04, (0.26 * sign, -0.3), (0.08 * sign, 0.4)) for sign in (-1, 1)]
    return [boxes(_OAKS[2], ((0, 0, 0.415), (0.36, 1.7, 0.07))), abreast((-0.62, 0.62), *splayed)]


def _barrel(height: float) -> Mesh:
    def radius(share: float) -> float:
        return height * (0.37 - 0.3 * (share - 0.5) ** 2)

    shares = (0.0, 0.25, 0.5, 0.75, 1.0)
    body = [(radius(0), -0.15), *((radius(it), it * height) for it in shares)]
    body += [(radius(1) - 0.03, height), (radius(1) - 0.03, height - 0.04), (0.002, height - 0.04)]
    stave = np.arange(20 * (len(body) - 1)) // 2 % 2
    staves = [lathed(_OAKS[2 * it], 10, *body).take(stave == it) for it in (0, 1)]
    hoops = [
        lathed(IRON, 10, *((radius(it) + 0.006, it * height) for it in (low, low + 0.06)))
        for low in (0.19, 0.75)
    ]
    return Mesh.concatenate([*staves, *hoops])


def _barrels() -> list[Mesh]:
    return [_barrel(0.88).moved((0, -0.3, 0)), _barrel(0.66).moved((0.04, 0.34, 0))]


def _crate(side: float, sunk: float) -> Mesh:
    half = side / 2
    boards = [((half, 0, side * z), (0.025, side, 0.27 * side)) for z in (0.17, 0.5, 0.83)]
    batten = ((half, half, (side - sunk) / 2), (0.06, 0.06, side + sunk))
    body = boxes(_OAKS[1], ((0, 0, (side - sunk) / 2 - 0.01), (side, side, side + sunk)))
    return Mesh.concatenate([body, around(4, boxes("#8c7656", *boards), boxes(_OAKS[2], batten))])


def _crates() -> list[Mesh]:
    sack = lathed(
        _ROPE, 7, (0.2, -0.15), (0.24, 0.15), (0.2, 0.45), (0.05, 0.58), (0.09, 0.67), (0.002, 0.64)
    )
    return [
        _crate(0.56, 0.15).moved((0, -0.3, 0)),
        rotated(_crate(0.38, 0.0), 22).moved((0, -0.3, 0.55)),
        rotated(sack, 6, 0).moved((0, 0.32, 0)),
    ]


def _woodpile() -> list[Mesh]:
    parts = [legs(_OAKS[1], [(0, -0.72), (0, 0.72)], 0.85, 0.06)]
    for row in range(-1, 4):
        for place in range(7 - row % 2 - 2 * (row == 3)):
            number = 5 * row + 3 * place
            half = 0.22 + 0.015 * (number % 4)
            log = rod(_OAKS[number % 3], 0.1, (-half, 0), (half, 0), sides=5)
            cut = painted(log.vertices[-10:].reshape(2, 5, 3), ("#b59a6e", "#a3885f")[number % 2])
            log = Mesh.concatenate([log.take(np.arange(10)), cut])
            at = (0, 0.19 * (place - 3 + row % 2 / 2), 0.08 + 0.165 * row)
            parts.append(rotated(log, 23 * number, 0).moved(at))
    return parts


def _trestle_table() -> list[Mesh]:
    """With a stool on either side along Y."""
    stool = [
        lathed(_OAKS[2], 8, (0.002, 0.4), (0.18, 0.4), (0.18, 0.45), (0.002, 0.451)),
        around(3, rod(_OAKS[1], 0.025, (0.22, -0.15), (0.09, 0.41), sides=3)),
    ]
    trestle = [rod(_OAKS[1], 0.035, (0.36 * sign, -0.15), (-0.24 * sign, 0.7)) for sign in (-1, 1)]
    jug = lathed(
        "#8c5238", 6, (0.04, 0.75), (0.07, 0.84), (0.035, 0.93), (0.045, 0.97), (0.002, 0.95)
    )
    return [
        *(boxes(_OAKS[it], ((0.24 * (it - 1), 0, 0.725), (0.23, 0.8, 0.05))) for it in range(3)),
        abreast((-0.28, 0.28), *trestle),
        abreast((-0.68, 0.68), *stool),
        jug.moved((0.1, 0.08, 0)),
    ]


def _well() -> list[Mesh]:
    """A ring of coursed stones, under a windlass and a roof of boards."""
    parts = [
        lathed(_WATER, 10, (0.58, 0.25), (0.002, 0.25)),
        lathed(DARK_STONE, 10, (0.74, FOOT), (0.74, 0.66)),
    ]
    for course in range(3):
        for place in range(10):
            stone = boxes(
                _STONES[(7 * place + 3 * course + place // 3) % 5],
                ((0.66, 0, 0), (0.22, 0.44, 0.235)),
            )
            parts.append(
                rotated(stone, 36 * place + 18 * course).moved(
                    (0, 0, 0.1 + 0.25 * course + 0.002 * (place % 2))
                )
            )
    slope = [
        boxes(_OAKS[it % 3], ((0.1 + 0.2 * it, 0, -0.012 * it), (0.23, 1.9, 0.025)))
        for it in range(4)
    ]
    roof = rotated(Mesh.concatenate(slope), 36, 1).moved((0, 0, 2.45))
    windlass = rotated(rod(_OAKS[2], 0.07, (-0.86, 1.45), (0.86, 1.45), sides=8), 90)
    bucket = lathed(
        _OAKS[0], 8, (0.002, 0.85), (0.1, 0.85), (0.13, 1.08), (0.11, 1.08), (0.002, 0.95)
    )
    return [
        *parts,
        legs(_OAKS[1], [(0, -0.72), (0, 0.72)], 2.38, 0.11),
        boxes(_OAKS[1], *(((0, y, 2.03), (1.0, 0.07, 0.07)) for y in (-0.72, 0.72))),
        around(2, roof),
        windlass,
        boxes(IRON, ((0, 0.87, 1.33), (0.03, 0.02, 0.3)), ((0, 0.94, 1.2), (0.03, 0.15, 0.03))),
        rod(_ROPE, 0.012, (0.07, 1.0), (0.07, 1.45), sides=3),
        bucket.moved((0.07, 0, 0)),
    ]


HISTORIC: dict[str, Callable[[], list[Mesh]]] = {
    "IronBench": _iron_bench,
    "IronBollard": _iron_bollard,
    "IronBin": _iron_bin,
    "PillarBox": _pillar_box,
    "AdvertisingColumn": _advertising_column,
    "Pump": _pump,
    "Trough": _trough,
    "GuardStone": _guard_stone,
    "PlankBench": _plank_bench,
    "Barrels": _barrels,
    "Crates": _crates,
    "Woodpile": _woodpile,
    "TrestleTable": _trestle_table,
    "Well": _well,
}
