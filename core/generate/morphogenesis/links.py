"""The streets by which a settlement can join the town: to its visible relative neighbours.

The candidates are the nearest points of the streets that the settlement can see. As in Toussaint's
relative neighbourhood graph, one is dropped if another is nearer both to it and to the settlement.
"""

import numpy as np

from ...geometry.arrays import Bools, Complexes, Ints
from ..planar_graph import (
    PlanarGraph,
    Segments,
)

AT_A_NODE = -1
_MOST_SEGMENTS = 160
"""Only so many of the nearest are looked at. Farther ones are hidden, or not relative neighbours."""
_LEAST_SNAP = 0.01
"""Metres. A foot always moves onto a node that it all but hits."""
_GRAZE = 1e-9


def possible_links(
    graph: PlanarGraph, place: complex, longest: float, snap: float
) -> tuple[Complexes, Ints]:
    """Where links could end, nearest first, and the segment that each would split or `AT_A_NODE`.

    They end at the local minima of distance; one within `snap` metres of a visible node, on that node.
    """
    along, distances = (each[0] for each in graph.projections(np.array([place])))
    near = np.flatnonzero(distances <= max(longest, distances.min()) + snap)
    if len(near) > _MOST_SEGMENTS:
        near = near[np.argsort(distances[near], kind="stable")[:_MOST_SEGMENTS]]
    segments, along, lengths = graph.segments[near], along[near], graph.lengths[near]
    starts, ends = segments["start"], segments["end"]
    nearer_end = np.where(along < lengths / 2, starts, ends)
    within = (along > 0) & (along < lengths)
    feet = np.where(within, starts + (ends - starts) * along / lengths, nearer_end)

    # A node is a minimum only if it is the nearest point of every segment that ends there.
    downhill = np.concatenate([starts[along > 0], ends[along < lengths]])
    usable = segments["joinable"] & (within | (feet[:, None] != downhill).all(axis=1))
    usable[usable] = _visible(place, feet[usable], segments)
    snaps = usable & within & (abs(feet - nearer_end) < max(snap, _LEAST_SNAP))
    snaps[snaps] = _visible(place, nearer_end[snaps], segments)
    targets, first = np.unique(np.where(snaps, nearer_end, feet)[usable], return_index=True)
    split = np.where(within & ~snaps, near, AT_A_NODE)[usable][first]

    reach = abs(targets - place)
    rivalled = np.maximum(reach, abs(targets[:, None] - targets)) < reach[:, None] - _GRAZE
    order = np.flatnonzero(~rivalled.any(axis=1))
    order = order[np.argsort(reach[order], kind="stable")]
    return targets[order], split[order]


def meets_squarely(
    graph: PlanarGraph, place: complex, targets: Complexes, least_angle: float
) -> Bools:
    """Whether each link keeps that angle from every street at the node where it ends."""
    square = np.ones(len(targets), bool)
    for link, target in enumerate(targets):
        arms = graph.neighbours_of(target) - target
        square[link] = (np.abs(np.angle(arms / (place - target))) >= least_angle).all()
    return square


def _visible(place: complex, targets: Complexes, segments: Segments) -> Bools:
    # In each sight line's own frame, it runs from 0 to 1 along the real axis.
    scale = 1 / (targets - place)[:, None]
    starts, ends = (segments["start"] - place) * scale, (segments["end"] - place) * scale
    with np.errstate(divide="ignore", invalid="ignore"):
        meeting = starts.real + (ends.real - starts.real) * starts.imag / (starts.imag - ends.imag)
    crosses = (starts.imag * ends.imag <= 0) & (meeting > 0) & (meeting < 1 - _GRAZE)
    return np.asarray(~crosses.any(axis=1))
