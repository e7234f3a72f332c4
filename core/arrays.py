"""Array types, and the ragged-array steps that every subject needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Objects = NDArray[np.object_]
Geometries = NDArray[np.object_]
"""A one-dimensional array of shapely geometries."""


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """Lay groups of the given sizes end to end: each item's group, and its place in that group."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


def best_of_groups(groups: Ints, scores: Floats) -> Ints:
    """The index of the highest-scoring item of each group that occurs, in the groups' order."""
    order = np.lexsort((-scores, groups))
    return np.asarray(order[np.unique(groups[order], return_index=True)[1]])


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


def objects(items: Any) -> Objects:
    """A flat object array of the items, even where numpy would take them for nested sequences."""
    return np.fromiter(items, dtype=object)


def groups_of(keys: Ints) -> list[Ints]:
    """The indices of the items that share each key, in the keys' order."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []
