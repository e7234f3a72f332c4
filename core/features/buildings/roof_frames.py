"""Roof shapes that are laid out on a rectangle, as in OpenStreetMap's Simple 3D Buildings.

Each is a list of flat faces in a unit box: along the ridge, across it from the side that
`roof:direction` names, and up. Where neighbouring faces differ in height, a wall closes the step.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from .styles import Roof

Face = Sequence[tuple[float, float, float]]
TOOTH_WIDTH = 7.0
"""Metres from one ridge of a sawtooth roof to the next."""
_HALF_HIP = 0.6
"""The share of the roof's height up to which a half-hipped end is a gable."""
_ARC = [math.pi * step / 10 for step in range(11)]


def _extruded(*section: tuple[float, float]) -> list[Face]:
    """The faces of one cross-section, from gable to gable."""
    return [
        [(0, near, low), (1, near, low), (1, far, high), (0, far, high)]
        for (near, low), (far, high) in pairwise(section)
        if far > near
    ]


def _mirrored(faces: list[Face]) -> list[Face]:
    """The faces of the near side, and their like on the far one."""
    return faces + [[(along, 1 - across, up) for along, across, up in face] for face in faces]


def _hips(hip: float, first: float, last: float) -> list[Face]:
    """Each end is a gable up to its share of the height, and a hip above that."""
    starts, ends = hip * (1 - first), 1 - hip * (1 - last)
    slope = [
        *((0, 0, 0), (1, 0, 0), (1, last / 2, last)),
        *((ends, 0.5, 1), (starts, 0.5, 1), (0, first / 2, first)),
    ]
    tips = [
        [(edge, share / 2, share), (ridge, 0.5, 1), (edge, 1 - share / 2, share)]
        for edge, ridge, share in ((0, starts, first), (1, ends, last))
        if share < 1
    ]
    return [*_mirrored([slope]), *tips]


def _skirt(hip: float, inset: float, up: float) -> list[Face]:
    """Four slopes from the eaves to a level rectangle, whose sides lie `inset` of the width in."""
    end = 2 * hip * inset
    side = [(0, 0, 0), (1, 0, 0), (1 - end, inset, up), (end, inset, up)]
    ends = [
        [(edge, 0, 0), (inner, inset, up), (inner, 1 - inset, up), (edge, 1, 0)]
        for edge, inner in ((0, end), (1, 1 - end))
    ]
    return [*_mirrored([side]), *ends]


def _truncated(hip: float, _: float) -> list[Face]:
    end = 0.6 * hip
    top = [(end, 0.3, 1), (1 - end, 0.3, 1), (1 - end, 0.7, 1), (end, 0.7, 1)]
    return [*_skirt(hip, 0.3, 1), top]


def _hipped_and_gabled(hip: float, _: float) -> list[Face]:
    end = hip / 2
    upper = [(end, 0.25, 0.5), (1 - end, 0.25, 0.5), (1 - end, 0.5, 1), (end, 0.5, 1)]
    return [*_skirt(hip, 0.25, 0.5), *_mirrored([upper])]


def _crossed(*_: float) -> list[Face]:
    middle = (0.5, 0.5, 1)
    halves = [
        [(edge, 0, 0), gable, middle] for edge in (0, 1) for gable in ((0.5, 0, 1), (edge, 0.5, 1))
    ]
    return _mirrored([*halves])


def _sawtooth(_: float, width: float) -> list[Face]:
    teeth = min(max(round(width / TOOTH_WIDTH), 2), 40)
    return _extruded(*(((tooth + up) / teeth, up) for tooth in range(teeth) for up in (0, 1)))


FRAMES: dict[Roof, Callable[[float, float], list[Face]]] = {
    Roof.GABLED: lambda *_: _extruded((0, 0), (0.5, 1), (1, 0)),
    Roof.GAMBREL: lambda *_: _extruded((0, 0), (0.16, 0.68), (0.5, 1), (0.84, 0.68), (1, 0)),
    Roof.HIPPED: lambda hip, _: _hips(hip, 0, 0),
    Roof.HALF_HIPPED: lambda hip, _: _hips(hip, _HALF_HIP, _HALF_HIP),
    Roof.SIDE_HIPPED: lambda hip, _: _hips(hip, 1, 0),
    Roof.SIDE_HALF_HIPPED: lambda hip, _: _hips(hip, 1, _HALF_HIP),
    Roof.HIPPED_AND_GABLED: _hipped_and_gabled,
    Roof.GABLED_HEIGHT_MOVED: lambda *_: _extruded((0, 0), (0.55, 1), (0.55, 0.6), (1, 0)),
    Roof.SALTBOX: lambda *_: _extruded((0, 0), (0.68, 1), (1, 0.45)),
    Roof.DOUBLE_SALTBOX: lambda *_: _extruded((0, 0), (0.3, 1), (0.7, 1), (1, 0)),
    Roof.QUADRUPLE_SALTBOX: _truncated,
    Roof.ROUND: lambda *_: _extruded(*((0.5 - math.cos(it) / 2, math.sin(it)) for it in _ARC)),
    Roof.BUTTERFLY: lambda *_: _extruded((0, 1), (0.5, 0), (1, 1)),
    Roof.SAWTOOTH: _sawtooth,
    Roof.CROSSPITCHED: _crossed,
}
"""Each takes the share of the length that a hip runs in, and the width in metres."""

MAIN_RUNS = {
    Roof.GABLED_HEIGHT_MOVED: 0.55,
    Roof.SALTBOX: 0.68,
    Roof.DOUBLE_SALTBOX: 0.3,
    Roof.QUADRUPLE_SALTBOX: 0.3,
}
"""The share of the width over which the main slope rises, where that is not a half."""
