"""The lamps of each era. Each faces +X, which is toward the road."""

from collections.abc import Callable

from ...geometry.mesh import Mesh
from ..surface.detail import CLOSE, MIDDLE
from .lights import LAMP_HEIGHT
from .solids import (
    FOOT,
    IRON,
    around,
    block,
    boxes,
    lathed,
    legs,
    level_ring,
    loft,
    painted,
    rod,
    rotated,
    tube,
)

_GALVANISED, _ANTHRACITE, _GREEN_IRON = "#7d8386", "#3b3f42", "#222e29"
_GLOBE, _HORN, _OAK = "#e8e6da", "#dcc48e", "#5b4a39"


def _lamp(level: int) -> list[Mesh]:
    """A steel column whose arm reaches over the road."""
    top = LAMP_HEIGHT
    if level > CLOSE:
        path = [(0, 0, -0.3), (0, 0, 1.0), (0, 0, 6.3), (0.3, 0, 6.85), (1.1, 0, top)]
        head = block((1.4, 0, top), (0.8, 0.32, 0.1))
        if level > MIDDLE:
            return [
                painted(tube(path[::2], 0.07, 3), _GALVANISED),
                painted(head[4:], _GLOBE, "lamp"),
            ]
        light = block((1.45, 0, top - 0.08), (0.6, 0.26, 0.06))[[0, 1, 2, 3, 5]]
        pole = tube(path, (0.1, 0.07, 0.05, 0.04, 0.04), 5)
        return [painted([*pole, *head], _GALVANISED), painted(light, _GLOBE, "lamp")]
    arm = [
        (0, 0, 6.1),
        (0.03, 0, 6.45),
        (0.16, 0, 6.73),
        (0.42, 0, 6.91),
        (0.75, 0, 6.98),
        (1.1, 0, top),
    ]
    rim, crown = level_ring(1.05, 1.8, 0.16, top - 0.05), level_ring(1.05, 1.62, 0.09, top + 0.07)
    glass = level_ring(1.25, 1.72, 0.12, top - 0.05), level_ring(1.3, 1.67, 0.08, top - 0.1)
    return [
        lathed(_GALVANISED, 8, (0.095, FOOT), (0.095, 1.15), (0.065, 1.3), (0.045, 6.12)),
        boxes(_ANTHRACITE, ((0.085, 0, 0.7), (0.015, 0.06, 0.42))),
        painted(tube(arm, (0.044, 0.04, 0.036, 0.034, 0.032, 0.032), 6), _GALVANISED),
        painted([*loft([rim, crown]), crown, rim[::-1]], _ANTHRACITE),
        painted([*loft(glass[::-1]), glass[1][::-1]], _GLOBE, "lamp"),
    ]


def _post_lamp(level: int) -> list[Mesh]:
    """A short column with a flat head, for lanes and paths."""
    sides = 8 if level == CLOSE else 4
    head = block((0.3, 0, 4.5), (0.72, 0.24, 0.07))
    return [
        lathed(_ANTHRACITE, sides, (0.075, FOOT), (0.075, 0.9), (0.05, 1), (0.04, 4.47)),
        painted(head, _ANTHRACITE),
        painted(block((0.4, 0, 4.455), (0.44, 0.19, 0.02))[[0, 1, 2, 3, 5]], _GLOBE, "lamp"),
    ]


def _lantern_head(level: int, frame: str = _GREEN_IRON) -> Mesh:
    """Four tapering panes under a roof, 0.45 m across, standing on its origin."""
    parts = [
        lathed(_GLOBE, 4, (0.02, 0), (0.14, 0.01), (0.27, 0.44), swatch="lamp"),
        lathed(frame, 4, (0.27, 0.44), (0.33, 0.46), (0.07, 0.64), (0.01, 0.8)),
    ]
    if level == CLOSE:
        parts += [
            around(
                4, rod(frame, 0.014, (0.03, -0.14), (0.145, 0), (0.278, 0.45), sides=3), start=45
            ),
            lathed(frame, 4, (0.13, -0.012), (0.16, -0.01), (0.16, 0.025)),
            lathed(frame, 6, (0.05, 0.62), (0.085, 0.69), (0.02, 0.75)),
        ]
    return Mesh.concatenate(parts)


def _cast_column(level: int, height: float, girth: float) -> Mesh:
    profile = [(0.16, FOOT), (0.09, 0.9), (0.05, 1.05), (0.04, height)]
    if level == CLOSE:
        base = (0.17, FOOT), (0.17, 0.14), (0.12, 0.22), (0.105, 0.75), (0.135, 0.82), (0.07, 0.95)
        neck = (0.04, height - 0.5), (0.07, height - 0.45), (0.035, height - 0.36)
        profile = [*base, (0.06, 1.35), (0.08, 1.39), (0.052, 1.45), *neck, (0.03, height)]
    sides = 8 if level == CLOSE else 4
    return lathed(_GREEN_IRON, sides, *((radius * girth, z) for radius, z in profile))


def _lantern(level: int) -> list[Mesh]:
    """A gas lamp, with the bar for the lamplighter's ladder."""
    bar = [boxes(_GREEN_IRON, ((0, 0, 3.08), (0.025, 0.62, 0.025)))] * (level == CLOSE)
    return [_cast_column(level, 3.35, 1), _lantern_head(level).moved((0, 0, 3.35)), *bar]


def _candelabra(level: int) -> list[Mesh]:
    """Two gas lamps on scrolled arms, and a third above them."""
    head = _lantern_head(level)
    scroll = [(0, 3.75), (0.2, 3.55), (0.5, 3.52), (0.66, 3.68), (0.68, 4.0)]
    arm = rod(_GREEN_IRON, 0.03, *scroll[:: 1 if level == CLOSE else 2])
    return [
        _cast_column(level, 4.65, 1.35),
        head.moved((0, 0, 4.65)),
        around(2, arm, head.moved((0.68, 0, 4.0)), start=90),
    ]


def _oil_lantern(level: int) -> list[Mesh]:
    """A horn lantern that hangs from a timber post."""
    lantern = [
        lathed(_HORN, 6, (0.01, 2.26), (0.11, 2.27), (0.11, 2.54), swatch="lamp"),
        lathed(IRON, 6, (0.11, 2.54), (0.135, 2.55), (0.02, 2.7), (0.008, 2.9)),
    ]
    if level == CLOSE:
        lantern += [
            around(6, rod(IRON, 0.011, (0.112, 2.26), (0.112, 2.55), sides=3), start=30),
            lathed(IRON, 6, (0.1, 2.245), (0.125, 2.25), (0.125, 2.285)),
        ]
    return [
        legs(_OAK, [(0, 0)], 3.15, 0.14),
        boxes(_OAK, ((0.3, 0, 2.94), (0.95, 0.08, 0.09))),
        rotated(boxes(_OAK, ((0, 0, 0), (0.06, 0.06, 0.62))), 42, 1).moved((0.24, 0, 2.68)),
        Mesh.concatenate(lantern).moved((0.62, 0, 0)),
    ]


LAMPS: dict[str, Callable[[int], list[Mesh]]] = {
    "Lamp": _lamp,
    "PostLamp": _post_lamp,
    "Lantern": _lantern,
    "Candelabra": _candelabra,
    "OilLantern": _oil_lantern,
}
"""The parts of each at a level of detail."""
