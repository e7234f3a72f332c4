"""Where the next settlement goes: the lowest potential among some places drawn at random.

This is the potential field of Courtat, Gloaguen and Douady (2011): streets repel within a spacing
and attract beyond it. The more places are drawn, the nearer the best lies to a minimum, and the
more organised the town.
"""

import math

import numpy as np

from ...geometry.arrays import Complexes, Floats, as_complex, as_xy
from ..land.land import Land
from ..planar_graph import (
    PlanarGraph,
)
from .preferences import Preferences
from .town import GrowingTown

_MOST_DRAWS = 3000
_NEAR_A_MINIMUM = 0.5
"""The paper's e, in spacings. It gives none; this meets its Table II."""
_REACH = 4.0
"""In spacings, how far from its streets a town without a window looks: to the potential's lowest."""
_FEWEST_AT_ONCE, _MOST_PAIRS_AT_ONCE = 8, 30_000
_CHOICE, _FEWEST_PREFERRED = 25, 400
"""A preference keeps one free place in so many, out of at least so many draws."""
_LEAST_DENSITY, _SURE_DENSITY = 0.03, 0.5
"""Between these greys of the density picture, the chance that a place is tried rises from 0 to 1."""
_SPARSEST = 2.5
"""The most by which a dark density picture widens the spacing."""


def potential(
    graph: PlanarGraph, points: Complexes, spacings: Floats, reach: float = np.inf
) -> Floats:
    """Equation 16 over β at each point where it is negative, and otherwise 0.

    It is negative from a spacing λ0 off the streets. Past `reach` spacings it is not worked out.
    """
    nearest = graph.distances(points)
    free = np.flatnonzero((nearest > spacings) & (nearest <= reach * spacings))
    potentials = np.zeros(len(points))
    potentials[free] = np.sqrt(spacings[free]) / nearest[free] - 1 / np.sqrt(nearest[free])
    at_once = max(_MOST_PAIRS_AT_ONCE // len(graph.lengths), 1)
    for first in range(0, len(free), at_once):
        some = free[first : first + at_once]
        potentials[some] *= _attraction(graph, points[some])
    return potentials


def _attraction(graph: PlanarGraph, points: Complexes) -> Floats:
    """The integral over all streets of one over the root of the taxicab distance, in closed form."""
    along, aside = graph.local_coordinates(points)
    root = np.sqrt(aside)

    def primitive(upto: Floats) -> Floats:
        return np.asarray(np.copysign(np.sqrt(np.abs(upto) + aside) - root, upto))

    beyond = along - graph.lengths.astype(np.float32)
    return np.asarray(2 * (primitive(along) - primitive(beyond)).sum(axis=1))


def draws_for(organisation: float, area: float, junctions: int, spacing: float) -> int:
    """How many places to try, so that one lies near a minimum with that probability (equation 22)."""
    if organisation >= 1:
        return _MOST_DRAWS
    near_minima = 3 * junctions * math.pi * (_NEAR_A_MINIMUM * spacing) ** 2
    return min(max(math.ceil(-math.log1p(-organisation) * area / near_minima), 1), _MOST_DRAWS)


def local_spacings(land: Land, points: Complexes, spacing: float) -> Floats:
    """The spacing at each point: wider where the town is less dense."""
    return np.asarray(spacing / np.sqrt(land.density_at(as_xy(points)).clip(_SPARSEST**-2)))


def choose_place(
    town: GrowingTown,
    preferences: Preferences,
    organisation: float,
    spacing: float,
    window: float,
    random: np.random.Generator,
) -> complex | None:
    """A place for a settlement, or None if the few rounds that were drawn held no free one."""
    land = preferences.land
    if window:
        low, high = np.full(2, -window / 2), np.full(2, window / 2)
    else:
        margin = _REACH * spacing * (1 if land.density is None else _SPARSEST)
        low, high = town.graph.bounds[0] - margin, town.graph.bounds[1] + margin
    draws = draws_for(organisation, float(np.prod(high - low)), town.junctions, spacing)
    if preferences.are_felt:
        draws = min(max(_CHOICE * draws, _FEWEST_PREFERRED), _MOST_DRAWS)
    places = random.uniform(low, high, (math.ceil(_FEWEST_AT_ONCE / draws) * draws, 2))
    points, potentials = as_complex(places), np.zeros(len(places))
    allowed = land.allows(places)
    if land.density is not None:
        needed = random.uniform(_LEAST_DENSITY, _SURE_DENSITY, len(places))
        allowed &= land.density_at(places) > needed
    spacings = local_spacings(land, points[allowed], spacing)
    potentials[allowed] = potential(
        town.graph, points[allowed], spacings, np.inf if window else _REACH
    )
    if preferences.are_felt and len(free := np.flatnonzero(potentials < 0)):
        # Gumbel noise makes the best few a sample in proportion to the scores' exponentials.
        scores = preferences.scores(town.graph, points[free]) + random.gumbel(size=len(free))
        potentials[free[np.argsort(-scores, kind="stable")[1 + len(free) // _CHOICE :]]] = 0
    rounds = zip(points.reshape(-1, draws), potentials.reshape(-1, draws), strict=True)
    for each_round, values in rounds:
        if values.min() < 0:
            return complex(each_round[values.argmin()])
    return None
