"""Symbols that are painted in the lanes: arrows before a junction, and bicycles."""

from itertools import pairwise

import numpy as np

from ...city.tagged_sections import Movement
from ...geometry.arrays import Bools, Floats, Ints, left_of, ragged, unit
from .network import Network
from .outlines import CROSSING_ROOM

_ARROW_LENGTH = 4.2
_ARROW_PLACES = np.array([2.0, 24.0])
"""Metres before the stop line at which each row of arrows ends."""
_BICYCLE_SPACING = 45.0
_SHORTEST_CYCLEWAY = 8.0


def _strokes(width: float, *points: tuple[float, float]) -> Floats:
    """Quads (Q, 4, 2) along a line whose points are metres ahead and to the left."""
    starts, ends = np.array(list(pairwise(points))).transpose(1, 0, 2)
    aside = left_of(unit(ends - starts)) * width / 2
    return np.stack([starts - aside, ends - aside, ends + aside, starts + aside], axis=1)


def _head(base: tuple[float, float], tip: tuple[float, float], width: float) -> Floats:
    """An arrowhead, as a quad with a blunt tip."""
    aside = left_of(unit(np.subtract(tip, base))) / 2
    return np.array(
        [[base - aside * width, tip - aside / 25, tip + aside / 25, base + aside * width]]
    )


def _arrow(movements: Movement) -> Floats:
    """Its tail is at the origin."""
    turn = bool(movements & Movement.LEFT) - bool(movements & Movement.RIGHT)
    stem, is_through = -0.3 * turn, Movement.THROUGH in movements
    fork = 1.1 if is_through else 2.6
    quads = [_strokes(0.17, (0, stem), (2.8 if is_through else fork, stem))]
    if is_through:
        quads.append(_head((2.8, stem), (_ARROW_LENGTH, stem), 0.62))
    for movement, sign in ((Movement.LEFT, 1), (Movement.RIGHT, -1)):
        if movement in movements:
            elbow = fork + 0.6, stem + 0.55 * sign
            quads.append(_strokes(0.2, (fork - 0.15, stem + 0.04 * sign), elbow))
            quads.append(_head(elbow, (elbow[0] + 0.1, stem + 1.05 * sign), 1.5))
    return np.concatenate(quads)


def _bicycle() -> Floats:
    """Seen from its side, and drawn out along the road as such symbols are."""
    turns = np.linspace(0, 2 * np.pi, 7)
    wheels = [
        _strokes(0.05, *zip(0.2 * np.cos(turns), hub + 0.19 * np.sin(turns), strict=True))
        for hub in (-0.28, 0.28)
    ]
    frame = (0, -0.28), (0, -0.03), (0.3, 0.18), (0.3, -0.12), (0, -0.28)
    fork = (0, 0.28), (0.44, 0.14), (0.44, 0.02)
    quads = np.concatenate([*wheels, _strokes(0.05, *frame), _strokes(0.05, *fork)])
    return np.asarray(quads * (1.8, 1.0))


def lane_symbols(network: Network, setbacks: Floats, crossings: Bools) -> tuple[Floats, Ints]:
    """The quads (Q, 4, 2) of all the symbols, and the road of each."""
    found = [*_arrows(network, setbacks, crossings), _bicycles(network, setbacks)]
    quads, edges = map(np.concatenate, zip(*found, strict=True))
    return quads, edges


def _arrows(network: Network, setbacks: Floats, crossings: Bools) -> list[tuple[Floats, Ints]]:
    roads, sections = network.roads, network.sections
    arms = np.flatnonzero((sections.turns != "") & (roads.degrees[roads.ends.ravel()] > 1))
    arm, place = ragged(np.array([len(it) for it in sections.turns[arms]], np.int64))
    arm, place = arms[arm].repeat(len(_ARROW_PLACES)), place.repeat(len(_ARROW_PLACES))
    edge, movements = arm // 2, sections.movements(arm, place)
    out = setbacks[arm] + crossings[arm] * CROSSING_ROOM + np.resize(_ARROW_PLACES, len(arm))
    out += _ARROW_LENGTH
    fits = out < roads.lengths[edge] - setbacks[arm ^ 1] - crossings[arm ^ 1] * CROSSING_ROOM
    aside = sections.take(edge).from_kerb(arm % 2 == 0) - (place + 0.5) * sections.lane_widths[edge]
    chosen = {int(it): fits & (movements == it) for it in np.unique(movements[movements > 0])}
    return [
        _facing_in(network, _arrow(Movement(movement)), arm[rows], out[rows], aside[rows])
        for movement, rows in chosen.items()
    ]


def _bicycles(network: Network, setbacks: Floats) -> tuple[Floats, Ints]:
    sections, edge = network.sections, np.arange(len(setbacks)) // 2
    is_far = np.arange(len(setbacks)) % 2 == 0
    clear = network.roads.lengths - setbacks.reshape(-1, 2).sum(axis=1) - 2 * CROSSING_ROOM
    inner, outer = sections.take(edge).cycleway(is_far)
    has_room = (outer > inner) & (clear[edge] > _SHORTEST_CYCLEWAY)
    counts = np.ceil(clear[edge] / _BICYCLE_SPACING).astype(np.int64) * has_room
    arm, place = ragged(counts)
    out = setbacks[arm] + CROSSING_ROOM + clear[arm // 2] * (place + 0.5) / counts[arm]
    return _facing_in(network, _bicycle(), arm, out, (inner + outer)[arm] / 2)


def _facing_in(
    network: Network, symbol: Floats, arms: Ints, out: Floats, aside: Floats
) -> tuple[Floats, Ints]:
    """Copies of a symbol for traffic that arrives by the arms, `aside` metres toward its kerb."""
    points, outward = network.chainage.on_arm(arms, out, -network.side * aside)
    axes = np.stack([-outward, -left_of(outward)], axis=1)
    quads = points[:, None, None] + np.einsum("qck,skj->sqcj", symbol, axes)
    return quads.reshape(-1, 4, 2), np.repeat(arms // 2, len(symbol))
