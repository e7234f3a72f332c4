"""Array types, and the ragged-array steps that every subject needs.

Before numpy 2, the default integer has 32 bits on Windows, and scipy's indices have everywhere. They
overflow silently. So name `np.int64` rather than `int`, and multiply indices through `pair_keys`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complexfloating[Any, Any]]
"""Points or directions in the plane as east + north·j, so that turning is multiplying."""
Objects = NDArray[np.object_]
Geometries = NDArray[np.object_]
"""A one-dimensional array of shapely geometries."""

_BATCH = 1 << 15


def in_batches(work: Callable[..., NDArray[Any]], *columns: NDArray[Any]) -> NDArray[Any]:
    """`work(*columns)`, some rows at a time, so that what it makes on the way stays small."""
    starts = range(0, max(len(columns[0]), 1), _BATCH)
    return np.concatenate([work(*(each[at : at + _BATCH] for each in columns)) for at in starts])


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """Lay groups of the given sizes end to end: each item's group, and its place in that group."""
    groups = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return groups, np.arange(len(groups)) - firsts_of(counts)[groups]


def firsts_of(counts: Ints) -> Ints:
    """Where each group starts, when groups of the given sizes are laid end to end."""
    return np.asarray(np.cumsum(counts, dtype=np.int64) - counts)


def pair_keys(first: Ints, second: Ints | int, count: int) -> Ints:
    """One number for each pair, whose `second` is under `count`. `divmod` by that gives the pair back.

    It has 64 bits whatever the indices have: with 32, the pairs of 46,341 items overflow.
    """
    return np.asarray(np.asarray(first, np.int64) * count + second)


def next_round(groups: Ints) -> Ints:
    """For items sorted by group, the next of the same group, the last being followed by the first."""
    following = np.arange(1, len(groups) + 1, dtype=np.int64)
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    following[np.roll(firsts, -1) - 1] = firsts
    return following


def members(groups: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Pair each of `wanted` with every item of that group, given the items' sorted groups.

    Returns the indices into `wanted` and into `groups`.
    """
    firsts = np.searchsorted(groups, wanted)
    asker, place = ragged(np.searchsorted(groups, wanted, side="right") - firsts)
    return asker, firsts[asker] + place


def greatest(groups: Ints, values: Floats | Ints, count: int, otherwise: float = -np.inf) -> Floats:
    """The greatest value in each of `count` groups, and at least `otherwise`."""
    result = np.full(count, otherwise, dtype=float)
    np.maximum.at(result, groups, values)
    return result


def middle_values(groups: Ints, values: Ints) -> Ints:
    """By group number, the median of whole numbers under 2³²: the higher of two, and 0 of none."""
    counts = np.bincount(groups)
    # With the group in the high bits, one plain sort orders them all.
    keys = np.sort(groups.astype(np.int64) << 32 | values)
    return np.where(counts > 0, keys[firsts_of(counts) + counts // 2] & 0xFFFFFFFF, 0)


def halfway_sums(amounts: Floats | Ints) -> Floats:
    """The running sum up to the middle of each item. Cutting there comes nearest to a wanted total."""
    return np.asarray(np.cumsum(amounts) - amounts / 2)


def mean_by(groups: Ints, values: Floats, weights: Floats) -> Floats:
    """The weighted mean of each group's values."""
    totals = np.bincount(groups, weights)
    return np.asarray(np.bincount(groups, values * weights) / np.where(totals > 0, totals, 1))


def shares_below(values: Floats, weights: Floats) -> Floats:
    """For each value, the share of all weight on smaller values, plus half of that on equal ones."""
    level = np.unique(values, return_inverse=True)[1]
    at_level = np.bincount(level, weights)
    return np.asarray(halfway_sums(at_level)[level] / at_level.sum())


def mask_of(indices: Ints, count: int) -> Bools:
    """Which of `count` items are among the indices."""
    mask = np.zeros(count, bool)
    mask[indices] = True
    return mask


def linked_groups(first: Ints, second: Ints, count: int) -> Ints:
    """For each of `count` items, the number of the group that links between pairs join it to."""
    # Enabling the extension loads this module, and must not wait for scipy.
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])


def best_of_groups(groups: Ints, scores: Floats) -> Ints:
    """The index of the highest-scoring item of each group that occurs, in the groups' order."""
    order = np.lexsort((-scores, groups))
    is_first = np.ones(len(order), bool)
    is_first[1:] = groups[order[1:]] != groups[order[:-1]]
    return np.asarray(order[is_first])


def denoised(values: Floats) -> Floats:
    """Values to a millionth, for ranking or cutting where exact ties are common, as on a grid.

    The last digits of a sine differ between systems, and must not be what breaks a tie.
    """
    # The offset keeps round numbers off the borders between two results.
    return np.asarray(np.round(values + 1.234e-8, 6))


def unit(vectors: Floats) -> Floats:
    """Vectors of length 1 along the last axis; a zero vector stays zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1.0))


def cross(first: Floats, second: Floats) -> Floats:
    """The cross product of plane vectors: positive where `second` turns left from `first`."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def left_of(vectors: Floats) -> Floats:
    """Plane vectors turned a quarter anticlockwise."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def as_xy(points: Complexes) -> Floats:
    """East and north along a last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def as_complex(points: Floats) -> Complexes:
    """The reverse of `as_xy`."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def objects(items: Any) -> Objects:
    """A flat object array of the items, even where numpy would take them for nested sequences."""
    return np.fromiter(items, dtype=object)


def groups_of(keys: Ints) -> list[Ints]:
    """The indices of the items that share each key, in the keys' order."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []
