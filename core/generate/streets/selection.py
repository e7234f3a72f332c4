"""From each edge's chance of being a street to one connected network that serves the buildings.

Edges over a threshold are kept, and their dead ends carried on where that is cheap. The pieces are
joined by Mehlhorn's (1988) approximate Steiner tree, pruned as in the prize-collecting problem. It
gives a mask of the edges.
"""

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, pair_keys, unit
from ...geometry.graph import StreetGraph
from .access import Doors, serve, without_idle_ends
from .ants import RoutingGraph, ShortestPathForest

BRIDGE_COST = 3.0
"""How many metres of unlikely street a metre of bridge is worth."""
LONGEST_GAP = 22.0
"""The most that closing the gap ahead of a dead end may cost, in metres of street that is not one."""
LONGEST_APPROACH = 400.0
"""The same for a bridge, which must lead somewhere."""
WIDEST_SWERVE = np.radians(55)
"""How far from straight ahead of a dead end the street that it joins may lie."""
SQUEEZE = 2.0
"""Metres of clearance at which the tightness of a gap starts to count against a way through it."""
SURE_DEAD_END = 2.1
"""A dead end that no building needs must be this many times likelier than other streets."""


def choose_streets(
    streets: StreetGraph,
    chances: Floats,
    least: float,
    doors: Doors,
    effort: Floats | float = 1.0,
    sure_dead_end: float = SURE_DEAD_END,
) -> Bools:
    """The edges whose chance is over `least`, and those that join them up and reach the buildings.

    `effort` multiplies what each edge costs as a way between them.
    """
    costs = effort * streets.lengths * np.maximum(1 - chances / least, 0.02)
    costs *= np.where(streets.levels > 0, BRIDGE_COST, 1 + SQUEEZE / (1 + streets.least_clearance))
    ways = RoutingGraph(streets, costs)
    pieces = streets.components()
    main = pieces == np.bincount(pieces, streets.lengths * (chances + 0.01)).argmax()
    chosen = main & (chances >= min(least, chances[main].max()))
    chosen = _close_gaps(streets, ways, chosen)
    chosen = _connect(streets, ways, chosen, streets.lengths * np.maximum(chances / least - 1, 0))
    chosen = _close_gaps(streets, ways, chosen)
    chosen = without_idle_ends(streets, chosen, chances - sure_dead_end * least, doors)
    return _close_gaps(streets, ways, serve(streets, ways, chosen, doors))


def _meetings(
    streets: StreetGraph, ways: RoutingGraph, chosen: Bools
) -> tuple[ShortestPathForest, Ints, Ints, Floats]:
    """Where ways out from two chosen nodes meet: the forest, the edge, those nodes, and the cost."""
    forest = ways.spread(np.unique(streets.ends[chosen]))
    roots = forest.roots[streets.ends]
    edges = np.flatnonzero(~chosen & (roots[:, 0] != roots[:, 1]))
    return (
        forest,
        edges,
        roots[edges],
        forest.costs[streets.ends[edges]].sum(1) + ways.costs[2 * edges],
    )


def _with_ways_home(
    streets: StreetGraph, chosen: Bools, forest: ShortestPathForest, edges: Ints
) -> Bools:
    """The chosen edges, the given ones, and the ways from both their ends back to the chosen."""
    walkers = np.bincount(streets.ends[edges].ravel(), minlength=len(streets.nodes))
    added = forest.loads(walkers.astype(float), len(streets)) > 0
    added[edges] = True
    return np.asarray(chosen | added)


def _close_gaps(streets: StreetGraph, ways: RoutingGraph, chosen: Bools) -> Bools:
    """Carry each dead end on to a street ahead of it or close beside, if the way there is short or likely."""
    kept = streets.take(chosen).dissolved(())
    tips = np.flatnonzero(kept.degrees[kept.ends.ravel()] == 1)
    ahead = np.zeros_like(streets.nodes)
    node = KDTree(streets.nodes).query(kept.nodes[kept.ends.ravel()[tips]])[1]
    ahead[node] = -kept.headings(30.0)[tips]
    asides = np.zeros(len(ahead))
    asides[node] = np.where(kept.levels[tips // 2] > 0, LONGEST_APPROACH, LONGEST_GAP)
    forest, edges, roots, costs = _meetings(streets, ways, chosen)
    towards = unit(streets.nodes[roots[:, ::-1]] - streets.nodes[roots])
    cosines = (ahead[roots] * towards).sum(axis=-1)
    # Two dead ends that face each other are twice the evidence.
    allowed = LONGEST_GAP * np.maximum(cosines, 0).sum(axis=1) * (1 + (cosines > 0.8).all(axis=1))
    is_ahead = cosines > np.cos(WIDEST_SWERVE)
    is_beside = (cosines > -0.2) & (costs[:, None] < asides[roots])
    meeting, end = np.nonzero(is_ahead & (costs < allowed)[:, None] | is_beside)
    best = best_of_groups(
        roots[meeting, end], -(costs / np.maximum(allowed, LONGEST_GAP / 2))[meeting]
    )
    return _with_ways_home(streets, chosen, forest, edges[meeting[best]])


def _connect(streets: StreetGraph, ways: RoutingGraph, chosen: Bools, prizes: Floats) -> Bools:
    """Join the chosen pieces by Mehlhorn's Steiner tree, less the branches not worth their cost."""
    pieces = streets.take(chosen).components()
    count = pieces.max() + 1
    piece_at = np.zeros(len(streets.nodes), np.int64)
    piece_at[streets.ends[chosen]] = pieces[:, None]
    forest, edges, roots, costs = _meetings(streets, ways, chosen)
    low, high = np.sort(piece_at[roots], axis=1).T
    links = best_of_groups(pair_keys(low, high, count), -costs)
    cells = low[links].astype(np.int32), high[links].astype(np.int32)
    tree = csgraph.minimum_spanning_tree(coo_array((costs[links], cells), shape=(count, count)))
    worth = np.bincount(pieces, prizes[chosen])
    order, parents = csgraph.breadth_first_order(tree, worth.argmax(), directed=False)
    link_of = dict(zip(zip(*cells, strict=True), links, strict=True))
    branches = [(p, link_of[min(p, parents[p]), max(p, parents[p])]) for p in order[1:]]
    for piece, link in reversed(branches):
        worth[piece] -= costs[link]
        worth[parents[piece]] += max(worth[piece], 0)
    kept = np.arange(count) == order[0]
    for piece, _ in branches:
        kept[piece] = kept[parents[piece]] and worth[piece] > 0
    built = np.array([link for piece, link in branches if kept[piece]], np.int64)
    return _with_ways_home(
        streets, chosen & kept[piece_at[streets.ends[:, 0]]], forest, edges[built]
    )
