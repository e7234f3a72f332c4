"""Edge betweenness: how many cheapest paths use each edge and each turn.

Marsault (5.2) has ants walk between all pairs of nodes and count themselves, which comes to
Brandes's (2001) algorithm. It takes a graph, a cost for each edge and perhaps a sample of sources,
called nests.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csgraph, csr_array
from scipy.sparse.linalg import spsolve_triangular

from ...geometry.arrays import Floats, Ints, best_of_groups, pair_keys
from ...geometry.graph import PRECISION, StreetClass, StreetGraph

WIDEST_CLEARANCE = 20.0
"""Metres past which more room is no better, or one huge square would flatten all differences."""
BATCH_CELLS = 100_000
"""Nests times arms worked on at once: small enough to stay in the processor's cache."""


def valuation(streets: StreetGraph, preference: float) -> Floats:
    """Each edge's cost V2: its length times (widest clearance + 1 − its least clearance) ** α.

    Half the street's width stands in for a footpath, and where no clearance was measured.
    """
    unmeasured = np.isnan(streets.least_clearance) | (streets.classes == StreetClass.PATH)
    room = np.where(unmeasured, streets.widths / 2, streets.least_clearance).clip(
        0, WIDEST_CLEARANCE
    )
    return whole_costs(streets.lengths * (room.max(initial=0) + 1 - room) ** preference)


def whole_costs(metres: Floats) -> Floats:
    """Costs as whole numbers, which add up exactly: so the equal routes of a grid tie when turned."""
    return np.asarray(np.maximum(np.round(metres / PRECISION), 1))


class RoutingGraph:
    """A graph with costs, ready for many searches. Arm a is the way along its edge from its node."""

    def __init__(self, streets: StreetGraph, costs: Floats) -> None:
        self.size = len(streets.nodes)
        self.tails, self.heads = streets.ends.ravel(), streets.ends[:, ::-1].ravel()
        self.costs = np.repeat(costs, 2)
        pairs = pair_keys(self.tails, self.heads, self.size)
        # A sparse matrix would add up parallel edges, so it gets the cheapest of them.
        self._arms = best_of_groups(pairs, -self.costs)
        self._pairs = pairs[self._arms]
        cells = self.tails[self._arms].astype(np.int32), self.heads[self._arms].astype(np.int32)
        self.matrix = csr_array((self.costs[self._arms], cells), shape=(self.size, self.size))

    def edges_between(self, tails: Ints, heads: Ints) -> Ints:
        """The cheapest edge between each two neighbouring nodes."""
        pairs = pair_keys(tails, heads, self.size)
        return np.asarray(self._arms[np.searchsorted(self._pairs, pairs)] // 2)

    def spread(self, nests: Ints, limit: float = np.inf) -> ShortestPathForest:
        """The cheapest way to every node from whichever nest is nearest."""
        costs, parents, roots = csgraph.dijkstra(
            self.matrix, indices=nests, return_predecessors=True, min_only=True, limit=limit
        )
        reached = np.flatnonzero(parents >= 0)
        edges = np.full(self.size, -1)
        edges[reached] = self.edges_between(parents[reached], reached)
        return ShortestPathForest(costs, np.maximum(parents, -1), roots, edges)


@dataclass(frozen=True, eq=False)
class ShortestPathForest:
    """For each node: the cost from its nest, the node before it, that nest, and the edge it came by.

    The last three are negative where there is none.
    """

    costs: Floats
    parents: Ints
    roots: Ints
    edges: Ints

    def loads(self, ants: Floats, edge_count: int) -> Floats:
        """How many ants cross each edge when so many walk home from each node."""
        reached = self.edges >= 0
        carried = subtree_sums(self.parents, ants)
        return np.bincount(self.edges[reached], carried[reached], edge_count).astype(float)


def subtree_sums(parents: Ints, values: Floats) -> Floats:
    """Each node's value plus those of all its descendants, in a forest whose roots have parent −1."""
    beyond = len(parents)
    ancestors = np.append(np.where(parents < 0, beyond, parents), beyond).astype(np.intp)
    sums = np.append(values, 0.0)
    # Each round hands the sums twice as far up, so a depth of d takes log d rounds.
    while ancestors.min() < beyond:
        sums += np.bincount(ancestors, sums, beyond + 1)
        sums[beyond] = 0
        ancestors = ancestors.take(ancestors)
    return sums[:beyond]


@dataclass(frozen=True, eq=False)
class Betweenness:
    """What the ants leave: journeys along each edge, and through each of `arm_pairs()`."""

    edges: Floats
    turns: Floats


def edge_betweenness(
    streets: StreetGraph, costs: Floats, nests: Ints | None = None, *, turns: bool = False
) -> Betweenness:
    """Count the cheapest paths between all pairs of nodes; equal paths share a journey.

    From all nodes this is edge betweenness. From some `nests`, it is scaled up to estimate it.
    """
    ways = RoutingGraph(streets, costs)
    nests = np.arange(ways.size) if nests is None else nests
    first, second = streets.arm_pairs()
    on_arms, on_turns = np.zeros(2 * len(streets)), np.zeros(len(first))
    batch = max(BATCH_CELLS // len(on_arms), 1)
    for start in range(0, len(nests), batch):
        nest, arm, flow, share = _flows(ways, nests[start : start + batch])
        on_arms += np.bincount(arm, flow, len(on_arms))
        if turns:
            leaving, arriving = np.zeros((2, batch, len(on_arms)))
            leaving[nest, arm], arriving[nest, arm ^ 1] = flow, share
            both_ways = arriving[:, first] * leaving[:, second]
            both_ways += arriving[:, second] * leaving[:, first]
            on_turns += both_ways.sum(axis=0)
    scale = ways.size / len(nests) / 2
    return Betweenness(scale * on_arms.reshape(-1, 2).sum(axis=1), scale * on_turns)


def _flows(ways: RoutingGraph, nests: Ints) -> tuple[Ints, Ints, Floats, Floats]:
    """For each arm on a cheapest path from a nest: nest, arm, ants, and share of its head's ants."""
    costs = csgraph.dijkstra(ways.matrix, indices=nests)
    costs[np.isinf(costs)] = np.nan
    cheapest = costs.take(ways.tails, axis=1) + ways.costs == costs.take(ways.heads, axis=1)
    nest, arm = np.divmod(np.flatnonzero(cheapest), len(ways.tails))
    tails, heads = nest * ways.size + ways.tails[arm], nest * ways.size + ways.heads[arm]
    parents = np.full(costs.size, -1)
    parents[heads] = tails
    if np.count_nonzero(parents >= 0) == len(arm):
        return nest, arm, subtree_sums(parents, np.ones(costs.size))[heads], np.ones(len(arm))
    return nest, arm, *_shared_flows(costs, tails, heads)


def _shared_flows(costs: Floats, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
    """Brandes's two sweeps where paths tie, as triangular systems in the order of cost."""
    by_cost = np.argsort(costs, axis=1, kind="stable")
    order = pair_keys(np.arange(len(costs))[:, None], by_cost, costs.shape[1])
    diagonal = np.arange(costs.size, dtype=np.int32)
    place = np.empty_like(diagonal)
    place[order.ravel()] = diagonal
    tails, heads = place[tails], place[heads]
    entries = np.concatenate([np.ones(costs.size), np.full(len(tails), -1.0)])
    steps = csc_array((entries, (np.append(diagonal, heads), np.append(diagonal, tails))))
    at_nest = (diagonal % costs.shape[1] == 0).astype(float)
    paths = spsolve_triangular(steps, at_nest, lower=True, unit_diagonal=True)
    onward = spsolve_triangular(steps.T, 1 / np.maximum(paths, 1), lower=False, unit_diagonal=True)
    return paths[tails] * onward[heads], paths[tails] / paths[heads]


def routing_table(streets: StreetGraph, betweenness: Betweenness) -> Floats:
    """For each of `arm_pairs()`, (2, P): the chance that an ant passing in by one leaves by the other."""
    arms = np.array(streets.arm_pairs())
    passing = np.bincount(arms.ravel(), np.tile(betweenness.turns, 2), 2 * len(streets))
    return np.asarray(betweenness.turns / np.where(passing > 0, passing, 1)[arms])
