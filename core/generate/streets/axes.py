"""Chaining edges into axes: the runs that people would call one street."""

import numpy as np

from ...geometry.arrays import Floats, Ints, halfway_sums
from ...geometry.graph import UNPAIRED, StreetGraph, follow_chains


def bends(streets: StreetGraph, reach: float) -> Floats:
    """The angle turned through each of `arm_pairs()`, judged over `reach` metres; 0 is straight on."""
    first, second = streets.arm_pairs()
    headings = streets.headings(reach)
    return np.asarray(np.arccos(np.clip(-(headings[first] * headings[second]).sum(axis=1), -1, 1)))


def pair_arms(streets: StreetGraph, merits: Floats) -> Ints:
    """Each arm's partner, taking `arm_pairs()` best first and leaving those with no positive merit."""
    order = np.argsort(-merits, kind="stable")[: np.count_nonzero(merits > 0)]
    pairs = np.column_stack(streets.arm_pairs())[order]
    partners = np.full(2 * len(streets), UNPAIRED)
    while len(pairs):
        is_best = np.zeros(pairs.size, bool)
        is_best[np.unique(pairs, return_index=True)[1]] = True
        first, second = pairs[is_best.reshape(-1, 2).all(axis=1)].T
        partners[first], partners[second] = second, first
        pairs = pairs[(partners[pairs] == UNPAIRED).all(axis=1)]
    return partners


def number_axes(partners: Ints) -> Ints:
    """The axis of each edge, given each arm's partner."""
    entries, chain = follow_chains(partners)
    axes = np.empty(len(entries), np.int64)
    axes[entries // 2] = chain
    return axes


def mean_by(groups: Ints, values: Floats, weights: Floats) -> Floats:
    """The weighted mean of each group's values."""
    totals = np.bincount(groups, weights)
    return np.asarray(np.bincount(groups, values * weights) / np.where(totals > 0, totals, 1))


def shares_below(values: Floats, weights: Floats) -> Floats:
    """For each value, the share of all weight on smaller values, plus half of that on equal ones."""
    level = np.unique(values, return_inverse=True)[1]
    at_level = np.bincount(level, weights)
    return np.asarray(halfway_sums(at_level)[level] / at_level.sum())
