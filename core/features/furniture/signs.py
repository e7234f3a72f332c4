"""Traffic lights and road signs. Each faces +X, toward the traffic that arrives."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...geometry.mesh import Mesh
from ..surface.detail import CLOSE
from .lights import SIGNAL_LENSES
from .solids import STEEL, WHITE_PAINT, boxes, disc, lathed, loft, painted, turned_round

_POLE, _BLACK, _RED = "#4a4f52", "#1d1e20", "#c1221e"
_LIT = {"red": "#ff3020", "green": "#20e090"}
_UNLIT = {"red": "#3a1a17", "amber": "#40321a", "green": "#17302a"}


def _signal(showing: str, level: int) -> list[Mesh]:
    *middles, radius = SIGNAL_LENSES
    is_close = level == CLOSE
    parts = [
        lathed(_POLE, 8 if is_close else 5, (0.06, -0.3), (0.06, 2.5)),
        boxes(_BLACK, ((0, 0, 3.0), (0.24, 0.32, 1.0))),
    ]
    for name, middle in zip(_UNLIT, middles, strict=True):
        lens = disc(middle, radius, 12 if is_close else 6)
        parts.append(
            painted(lens, _LIT[name], name) if name == showing else painted(lens, _UNLIT[name])
        )
        if is_close:
            rim = disc(middle, radius + 0.015, 12)[0] - (0.015, 0, 0)
            visor = painted(loft([rim, np.add(rim, (0.17, 0, -0.01))])[3:9], _BLACK)
            parts += [visor, turned_round(visor).moved((0, 0, -0.004))]
    if is_close:
        parts += [
            boxes(WHITE_PAINT, ((-0.03, 0, 3.0), (0.012, 0.56, 1.22))),
            boxes(_BLACK, ((-0.03, 0, 3.0), (0.024, 0.49, 1.15))),
            boxes("#d9b43a", ((0, 0.09, 1.1), (0.11, 0.08, 0.2))),
        ]
    return parts


def _yield_sign(level: int) -> list[Mesh]:
    """A triangle on its point, white within a red border."""
    clamps = boxes(_POLE, *(((0, 0, z), (0.085, 0.2, 0.035)) for z in (2.4, 2.65)))
    return [
        lathed(STEEL, 8 if level == CLOSE else 4, (0.035, -0.3), (0.035, 2.7)),
        turned_round(painted(disc((0.044, 0, 2.5), 0.5, 3), STEEL)),
        painted(disc((0.05, 0, 2.5), 0.5, 3), _RED),
        painted(disc((0.06, 0, 2.5), 0.33, 3), WHITE_PAINT),
        *[clamps] * (level == CLOSE),
    ]


SIGNS: dict[str, Callable[[int], list[Mesh]]] = {
    "RedSignal": partial(_signal, "red"),
    "GreenSignal": partial(_signal, "green"),
    "YieldSign": _yield_sign,
}
"""The parts of each at a level of detail."""
