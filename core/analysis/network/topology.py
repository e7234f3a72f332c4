"""Whole streets as chains of edges, and distances between them counted in turns.

This is the dual graph of space syntax, as Courtat, Gloaguen and Douady (2011) use it: each stroke
is a vertex, and two are linked where they meet. Shortest paths in it give the topological centre,
each edge's distance from it, and the diameter.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

from ...geometry.arrays import Floats, Ints
from ...geometry.graph import StreetGraph
from ...geometry.strokes import number_strokes, pair_arms, straightness_through

GREATEST_BEND = np.pi / 10
"""The most that a street turns at a junction and is still the same street: the paper's θ."""
MOST_STREETS_TRIED = 1500
"""Up to so many streets, every one is tried as the centre. The cost of that is quadratic."""
SAMPLE = 200
"""In a larger town, so many streets estimate the mean distances, and so many of the best are tried."""
_TANGENT_REACH = 0.01
"""Metres: so short that a heading is that of the first straight piece, however the line is divided."""


def chain_streets(streets: StreetGraph) -> Ints:
    """For each edge, the number of its street. The straightest pair at a junction is joined first."""
    if not len(streets):
        return np.empty(0, dtype=np.int64)
    # Rounded, so that turning the town does not break ties another way.
    straightness = np.round(straightness_through(streets, _TANGENT_REACH), 8)
    straightness[streets.degrees[streets.ends.ravel()[streets.arm_pairs()[0]]] == 2] = 1
    merits = np.where(straightness >= np.cos(GREATEST_BEND), straightness, 0)
    return number_strokes(pair_arms(streets, merits))


def street_lengths(streets: StreetGraph) -> Floats:
    """Metres along each whole street."""
    return np.asarray(np.bincount(chain_streets(streets), streets.lengths), dtype=float)


@dataclass(frozen=True, eq=False)
class TopologicalCentre:
    """The street from which the rest of the network's longest piece is fewest turns away."""

    distances: Floats
    """Turns from the centre to each edge; NaN on the pieces that it does not reach."""
    mean_distance: float
    """Weighted by length."""
    radius: int


def topological_centre(streets: StreetGraph) -> TopologicalCentre:
    """The centre of a network with at least one street. Of equal centres, that of least radius."""
    street, members, meetings = _street_graph(streets)
    lengths = np.bincount(street, streets.lengths)[members]
    shares = lengths / (lengths.sum() or 1.0)
    tried = np.arange(len(members))
    if len(members) > MOST_STREETS_TRIED:
        by_length = np.argsort(np.round(lengths, 3), kind="stable")
        sample = np.searchsorted(np.cumsum(shares[by_length]), (np.arange(SAMPLE) + 0.5) / SAMPLE)
        estimates = _turns(meetings, by_length[sample]).sum(axis=0)
        tried = np.argsort(estimates, kind="stable")[:SAMPLE]
    turns = _turns(meetings, tried)
    means = turns @ shares
    best = np.lexsort((turns.max(axis=1), np.round(means, 9)))[0]
    distances = np.full(street.max() + 1, np.nan)
    distances[members] = turns[best]
    return TopologicalCentre(distances[street], float(means[best]), int(turns[best].max()))


def topological_distances(streets: StreetGraph) -> Floats:
    """Turns from the central street to each edge; NaN where there is no way."""
    return topological_centre(streets).distances if len(streets) else np.empty(0)


def topological_diameter(streets: StreetGraph) -> int:
    """The most turns between any two streets of the network's longest piece."""
    if not len(streets):
        return 0
    meetings = _street_graph(streets)[2]
    # Each search bounds every street's greatest distance, so few need one of their own
    # (Takes and Kosters, 2011). Central streets lower the bounds, remote ones raise the diameter.
    at_least, at_most = np.zeros(meetings.shape[0]), np.full(meetings.shape[0], np.inf)
    unsearched = np.ones(len(at_most), bool)
    while at_most.max() > at_least.max():
        pair = np.array([at_most.argmax(), np.where(unsearched, at_least, np.inf).argmin()])
        turns = _turns(meetings, pair)
        farthest = turns.max(axis=1, keepdims=True)
        at_least = np.maximum(at_least, np.maximum(turns, farthest - turns).max(axis=0))
        at_most = np.minimum(at_most, (farthest + turns).min(axis=0))
        unsearched[pair] = False
    return int(at_least.max())


def _street_graph(streets: StreetGraph) -> tuple[Ints, Ints, csr_array]:
    """Each edge's street, the streets of the longest piece, and which of those meet."""
    street, piece = chain_streets(streets), streets.components()
    members = np.unique(street[piece == np.bincount(piece, streets.lengths).argmax()])
    arms = (np.repeat(street, 2), streets.ends.ravel().astype(np.int32))
    passes = coo_array((np.ones(2 * len(streets)), arms)).tocsr()[members]
    return street, members, passes @ passes.T


def _turns(meetings: csr_array, sources: Ints) -> Floats:
    return np.asarray(csgraph.dijkstra(meetings, unweighted=True, indices=sources))
