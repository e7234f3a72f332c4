"""Ants that go out round by round: foragers, and a colony that follows its own pheromone.

Foragers estimate a local betweenness, from one search that starts at many nests. The colony is ant
colony optimisation (Marsault, 5.4): used edges grow cheaper, and pheromone evaporates. Both give a
load for each edge.
"""

import numpy as np

from ...geometry.arrays import Floats, Ints, best_of_groups
from ...geometry.graph import StreetGraph
from .ants import RoutingGraph

FORAGING_ROUNDS = 16
COLONY_ROUNDS = 30
NESTS_PER_ROUND = 10
EVAPORATION = 0.15
"""The share of both pheromones that is lost in a round."""
REINFORCEMENT = 0.3
"""Cost falls as pheromone to this power. Much more, and all traffic drains into one tree."""


def one_per_square(points: Floats, side: float, scores: Floats) -> Ints:
    """The highest-scoring point in each square of a grid."""
    squares = np.unique(np.floor(points / side) @ (1, 1j), return_inverse=True)[1]
    return best_of_groups(squares, scores)


def forage(
    streets: StreetGraph, costs: Floats, homes: Floats, reach: float, random: np.random.Generator
) -> Floats:
    """The mean load on each edge when the ants at each node walk to nests about `reach` apart.

    One search serves all nests, so the time is linear and the load is alike in towns of any size.
    """
    ways = RoutingGraph(streets, costs)
    loads = np.zeros(len(streets))
    for _ in range(FORAGING_ROUNDS):
        # The largest of these draws falls on each node in proportion to its ants.
        draws = (homes + 1e-9) / random.exponential(size=len(homes))
        nests = one_per_square(streets.nodes + reach * random.random(2), reach, draws)
        loads += ways.spread(nests).loads(homes, len(streets))
    return loads / FORAGING_ROUNDS


def colony_traffic(streets: StreetGraph, costs: Floats, random: np.random.Generator) -> Floats:
    """The share of journeys on each edge once a colony has worn its trails (Marsault, 5.4).

    Trail pheromone makes an edge cheaper. A second pheromone is left where journeys end, as strong
    as the trail that led there, and draws the next nests: so centres and main roads grow together.
    """
    size = len(streets.nodes)
    trails, ends = np.zeros(len(streets)), np.full(size, 1 / size)
    for _ in range(COLONY_ROUNDS):
        scent = trails / max(float(trails.mean()), 1e-12)
        ways = RoutingGraph(streets, costs / (1 + scent) ** REINFORCEMENT)
        laid, left = np.zeros(len(streets)), np.full(size, float(NESTS_PER_ROUND))
        for nest in random.choice(size, (NESTS_PER_ROUND, 1), p=ends / ends.sum()):
            forest = ways.spread(nest)
            laid += forest.loads(np.full(size, 1 / size), len(streets))
            left += np.where(forest.edges >= 0, scent[forest.edges], 0)
        trails += EVAPORATION * (laid / NESTS_PER_ROUND - trails)
        ends += EVAPORATION * (left / left.sum() - ends)
    return trails
