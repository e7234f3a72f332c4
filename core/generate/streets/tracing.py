"""From a skeleton's cells to the nodes and edges of a graph (Marsault, 4).

A cell with other than two neighbours is a node, and each run of cells between nodes is an edge.
"""

import numpy as np

from ...geometry.arrays import Ints
from ...geometry.graph import UNPAIRED, follow_chains


def trace(cells: Ints) -> tuple[Ints, Ints]:
    """Walk cells (C, 2) from node to node: the cells of each edge in order, and each one's edge.

    A node is a cell with other than two neighbours. A ring with no node starts anywhere.
    """
    tips = _links(cells).ravel()
    if not len(tips):
        return cells[:0], tips
    entries, edge = follow_chains(_partners(tips))
    lasts = np.flatnonzero(np.diff(edge, append=-1))
    walked = np.insert(tips[entries], lasts + 1, tips[entries[lasts] ^ 1])
    return cells[walked], np.insert(edge, lasts + 1, edge[lasts])


def _partners(tips: Ints) -> Ints:
    """For the end of each link, the other end in its cell, where there are just two."""
    order = np.argsort(tips, kind="stable")
    first, second = order[(np.bincount(tips) == 2)[tips[order]]].reshape(-1, 2).T
    partners = np.full(len(tips), UNPAIRED)
    partners[first], partners[second] = second, first
    return partners


def _links(cells: Ints) -> Ints:
    """Pairs (L, 2) of neighbouring cells, less the diagonals that cut a corner of the line."""
    width = cells[:, 1].max(initial=0) + 2
    keys = cells[:, 0].astype(np.int64) * width + cells[:, 1]
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    steps = np.array([1, width, -1, width + 1, width - 1])
    east, south, west, south_east, south_west = (
        keys.take(np.searchsorted(keys, keys + step), mode="clip") == keys + step for step in steps
    )
    # A full square of four cells encloses nothing, so it loses its northern side.
    linked = [east & ~(south & south_east), south, np.zeros_like(west)]
    linked += [south_east & ~south & ~east, south_west & ~south & ~west]
    step, cell = np.nonzero(linked)
    return np.column_stack([order[cell], order[np.searchsorted(keys, keys[cell] + steps[step])]])
