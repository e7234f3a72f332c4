"""The borders between the areas of a label raster, walked in order.

This is crack following: it walks the sides between unlike pixels, and gives rings around the areas
and the party walls between them. Points are in pixels from the raster's north-west corner, X east
and Y north.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_array

from ...geometry.arrays import Bools, Floats, Ints

_STEPS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
"""East, north, west and south: each a left turn from the one before."""
_NONE = -1


@dataclass(frozen=True, eq=False)
class Borders:
    """Chains of pixel sides, one chain after another, each with its own area on the left."""

    starts: Floats
    """Where each side starts, (S, 2)."""
    steps: Floats
    """From each side's start to its end, (S, 2)."""
    chain: Ints
    """Each side's chain."""
    closed: Bools
    """For each chain."""
    labels: Ints
    """The label on each chain's left."""

    @property
    def middles(self) -> Floats:
        """The middle of each side: never over half a pixel from the line that was drawn."""
        return self.starts + self.steps / 2


def rings_around(labels: Ints) -> Borders:
    """The rings around every area but 0. Pixels that touch only at a corner are kept apart."""
    return _walk(labels, party_walls=False)


def party_walls(labels: Ints) -> Borders:
    """The border between each two areas but 0, once, from junction to junction."""
    return _walk(labels, party_walls=True)


def _walk(labels: Ints, *, party_walls: bool) -> Borders:
    starts, heading, left, right = _sides(labels)
    wanted = (left > right) & (right > 0) if party_walls else left > 0
    starts, heading, left, right = (each[wanted] for each in (starts, heading, left, right))
    if not len(starts):
        return Borders(np.empty((0, 2)), np.empty((0, 2)), left, left > 0, left)

    weights = np.array([4, -4 * (labels.shape[1] + 1)])
    keys, arrivals = starts @ weights + heading, (starts + _STEPS[heading]) @ weights
    by_key = np.argsort(keys, kind="stable")
    following, sorted_keys = np.full(len(keys), _NONE), keys[by_key]
    for turn in (-1, 0, 1):  # The last to match wins: a left turn.
        sought = arrivals + (heading + turn) % 4
        side = by_key[np.searchsorted(sorted_keys, sought).clip(max=len(keys) - 1)]
        matches = (keys[side] == sought) & (left[side] == left)
        if party_walls:
            matches &= right[side] == right
        following[matches] = side[matches]

    order, chain, heads, closed = _in_walking_order(following)
    steps = _STEPS[heading[order]].astype(float)
    return Borders(starts[order].astype(float), steps, chain, closed, left[heads])


def _sides(labels: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Each side between unlike pixels, in both directions: start, heading, left and right label."""
    padded = np.pad(labels, 1)
    row, column = np.nonzero(padded[:-1, 1:-1] != padded[1:, 1:-1])
    north, south = padded[row, column + 1], padded[row + 1, column + 1]
    sides = [(column, -row, north, south)]
    westward = (column + 1, -row, south, north)
    row, column = np.nonzero(padded[1:-1, :-1] != padded[1:-1, 1:])
    west, east = padded[row + 1, column], padded[row + 1, column + 1]
    sides += [(column, -row - 1, west, east), westward, (column, -row, east, west)]
    x, y, left, right = map(np.concatenate, zip(*sides, strict=True))
    heading = np.repeat(np.arange(4), [len(each[0]) for each in sides])
    return np.column_stack([x, y]), heading, left, right


def _in_walking_order(following: Ints) -> tuple[Ints, Ints, Ints, Bools]:
    """The sides in order and their chains; then each chain's first side and whether it closes."""
    count, chain = csgraph.connected_components(_links(following), directed=False)
    before = np.full(len(following), _NONE)
    before[following[following != _NONE]] = np.flatnonzero(following != _NONE)
    heads, closed = np.empty(count, np.int64), np.ones(count, bool)
    heads[chain] = np.arange(len(chain))
    loose = np.flatnonzero(before == _NONE)
    heads[chain[loose]], closed[chain[loose]] = loose, False
    tails = before[heads]
    tails[chain[following == _NONE]] = np.flatnonzero(following == _NONE)
    # With each chain's tail led to the next one's head, one search in C walks them all.
    path = following.copy()
    path[tails] = np.append(heads[1:], _NONE)
    order = csgraph.breadth_first_order(_links(path), heads[0], return_predecessors=False)
    return order, chain[order], heads, closed


def _links(following: Ints) -> csr_array:
    linked = following != _NONE
    offsets = np.append(0, np.cumsum(linked)).astype(np.int32)
    targets = following[linked].astype(np.int32)
    return csr_array((np.ones(len(targets)), targets, offsets), shape=(len(following),) * 2)
