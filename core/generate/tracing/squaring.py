"""Fitted walls turned parallel or square to their neighbours, and joined at corners. In pixels.

This is the regularisation of building outlines. Walls that can share a right-angled grid take its
direction, those in line are merged, and the corners are where neighbouring walls cross.
"""

import numpy as np
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Complexes, Floats, Ints, as_xy, linked_groups
from .walls import STAIR_SCATTER, FittedWalls, crossings

_TURN_PRICE = 1.4
"""The scatter that a wall may gain by being turned square to a longer one."""
_TURN_PRICE_PER_POINT = 0.025
_NEAR_WALLS = 5
_ROUNDS = 3
_CORNER_REACH = 2.5
"""Walls that would cross farther than this from where their points meet are joined by a step."""
_LEAST_STEP = 0.4
_LEAST_JOG = 0.8
"""Parallel walls that are offset by less are one wall."""


def squared_directions(walls: list[FittedWalls]) -> list[Complexes]:
    """The unit direction of each wall of each set. Walls that can share a right-angled grid do."""
    centres, stretch, scatter = (
        np.concatenate([each.moments[it] for each in walls]) for it in range(3)
    )
    sizes = np.concatenate([each.sizes for each in walls])
    offsets = np.cumsum([0, *(len(each.starts) for each in walls)])
    in_chain = [
        np.column_stack([each.neighbours(step) for step in (-2, -1, 1, 2)]) + offset
        for each, offset in zip(walls, offsets, strict=False)
    ]
    places = as_xy(np.asarray(centres, complex))
    nearby = KDTree(places).query(places, k=[*range(1, min(_NEAR_WALLS, len(places)) + 1)])[1]
    own = np.arange(len(sizes))
    candidates = np.column_stack([own, np.concatenate(in_chain), nearby])
    slack = np.maximum(STAIR_SCATTER * sizes - scatter, _TURN_PRICE_PER_POINT * sizes)
    price = _TURN_PRICE + slack[:, None]

    # A family's pooled stretch gives its direction, and by its size how sure that direction is.
    family, pooled = own, stretch + 1e-9
    for _ in range(_ROUNDS):
        offered = pooled[family[candidates]]
        aligned = np.abs((stretch[:, None] * offered.conj()).real) / np.abs(offered)
        affordable = (np.abs(stretch)[:, None] - aligned) / 2 <= price
        choice = np.where(affordable, np.abs(offered), 0).argmax(axis=1)
        family = np.where(affordable.any(axis=1), family[candidates[own, choice]], own)
        # FittedWalls square to the family have the opposite stretch.
        signs = np.where((stretch * pooled[family].conj()).real < 0, -1, 1)
        pooled = np.full(len(own), 1e-9, complex)
        np.add.at(pooled, family, signs * stretch)
    return np.split(np.exp(0.5j * np.angle(signs * pooled[family])), offsets[1:-1])


def corners_of(walls: FittedWalls, along: Complexes) -> tuple[Floats, Ints]:
    """The corners (C, 2) of the chains in order, and each one's chain.

    A ring's first corner is not repeated. An open chain has a corner at either end as well.
    """
    (centres, runs_on), points = _lined_up(walls, along), walls.chains.points
    own, after = np.arange(len(centres)), walls.neighbours(1)
    last, first = points[walls.ends - 1], points[walls.starts[after]]
    is_open = ~walls.chains.closed[walls.chain]
    at_end = is_open & (after == own)
    meeting = np.where(at_end, last, (last + first) / 2)
    crossing = crossings(centres, along, centres[after], along[after])
    crosses = np.abs(crossing - meeting) <= _CORNER_REACH + np.abs(last - first) / 2
    leaving, joining = _onto(meeting, centres, along), _onto(meeting, centres[after], along[after])
    steps = ~crosses & (np.abs(leaving - joining) >= _LEAST_STEP)

    at_start = is_open & (walls.neighbours(-1) == own)
    single = np.where(crosses, crossing, (leaving + joining) / 2)
    corners = np.column_stack(
        [_onto(points[walls.starts], centres, along), np.where(steps, leaving, single), joining]
    )
    wanted = np.column_stack([at_start, ~runs_on, steps])
    chain = np.repeat(walls.chain, wanted.sum(axis=1))
    return as_xy(corners[wanted]), chain


def _lined_up(walls: FittedWalls, along: Complexes) -> tuple[Complexes, Bools]:
    """The walls' centres, shared by those that are in line; and which run on into the next."""
    centres, after = walls.moments[0], walls.neighbours(1)
    own = np.arange(len(centres))
    runs_on = (after != own) & (np.abs((along * along[after].conj()).imag) < 1e-9)
    runs_on &= np.abs(((centres[after] - centres) * along.conj()).imag) < _LEAST_JOG
    runs_on &= (walls.chords * walls.chords[after].conj()).real > 0
    line = linked_groups(own[runs_on], after[runs_on], len(own))
    totals = np.zeros(len(own), complex)
    np.add.at(totals, line, centres * walls.sizes)
    return totals[line] / np.bincount(line, walls.sizes)[line], runs_on


def _onto(points: Complexes, centres: Complexes, along: Complexes) -> Complexes:
    """The feet of the perpendiculars from points to lines."""
    return np.asarray(centres + along * ((points - centres) * along.conj()).real)
