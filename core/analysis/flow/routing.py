"""A greatest flow along quick ways, by successive shortest paths.

Each round finds the quickest way to every exit through what capacity is left, where undoing earlier
flow counts as time gained, and fills those ways. Potentials keep the times positive for Dijkstra. The
result takes the least time in all for the share that each exit gets.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array

from ...geometry.arrays import Floats, Ints

_TICKS = 100
"""To the second. Whole numbers break ties alike on every system."""


def route_flow(
    tails: Ints, heads: Ints, capacities: Ints, seconds: Floats, source: int, sink: int
) -> Ints:
    """The flow on each arc, of a network whose last vertex is the sink."""
    count, ticks = len(tails), np.round(seconds * _TICKS)
    order = np.argsort(np.concatenate([tails, heads]), kind="stable")
    starts, ends, times, spare = (
        np.concatenate(both)[order]
        for both in ((tails, heads), (heads, tails), (ticks, -ticks), (capacities, 0 * capacities))
    )
    place = np.argsort(order)
    reverse = place[(order + count) % (2 * count)]
    firsts = np.searchsorted(starts, np.arange(sink + 2))
    pattern = ends.astype(np.int32), firsts.astype(np.int32)
    is_last, potentials = ends == sink, np.zeros(sink + 1)
    while True:
        reduced = times + potentials[starts] - potentials[ends]
        reduced[(spare == 0) | is_last] = np.inf
        matrix = csr_array((reduced, *pattern), shape=(sink + 1, sink + 1))
        totals, before = csgraph.dijkstra(matrix, indices=source, return_predecessors=True)
        is_reached = np.isfinite(totals)
        potentials += np.where(is_reached, totals, totals[is_reached].max())
        lasts = np.flatnonzero(is_last & is_reached[starts] & (spare > 0))
        if not len(lasts):
            return np.asarray(spare[place[count:]])
        in_tree = (before[ends] == starts) & (totals[starts] + reduced == totals[ends])
        arc_to = np.zeros(sink + 1, np.int64)
        arc_to[ends[in_tree]] = np.flatnonzero(in_tree)
        for last in lasts[np.argsort(potentials[starts[lasts]], kind="stable")]:
            way = [last]
            while (vertex := starts[way[-1]]) != source:
                way.append(arc_to[vertex])
            amount = spare[way].min()
            spare[way] -= amount
            spare[reverse[way]] += amount
