"""Chaining edges into strokes: the runs that people would call one street.

This is Thomson and Richardson's (1999) good continuation, by the every-best-fit rule: at each node
the best pair of arms is joined first, then the best of the rest. The caller gives each pair of arms
a merit, usually from its bend, and gets each edge's stroke. A city keeps its strokes as `axes`.
"""

import numpy as np

from .arrays import Floats, Ints
from .graph import UNPAIRED, StreetGraph, follow_chains


def straightness_through(streets: StreetGraph, reach: float) -> Floats:
    """The cosine of the turn through each of `arm_pairs()`, seen over `reach` metres."""
    first, second = streets.arm_pairs()
    headings = streets.headings(reach)
    return np.asarray(-(headings[first] * headings[second]).sum(axis=1))


def bends(streets: StreetGraph, reach: float) -> Floats:
    """The angle turned through each of `arm_pairs()`, seen over `reach` metres; 0 is straight on."""
    return np.asarray(np.arccos(np.clip(straightness_through(streets, reach), -1, 1)))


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


def number_strokes(partners: Ints) -> Ints:
    """The stroke of each edge, given each arm's partner."""
    entries, chain = follow_chains(partners)
    strokes = np.empty(len(entries), np.int64)
    strokes[entries // 2] = chain
    return strokes
