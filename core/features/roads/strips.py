"""The stretches of way that leave the ground, and the lines that give their faces enough vertices."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Geometries, Ints, firsts_of
from ..surface.detail import Detail
from .junctions import Junctions
from .network import Network
from .profile import Profile
from .stations import SPACING

_OVERLAP = 0.4
"""Metres by which a strip is wider than its way, so as to take in all of its pavement."""
_WHOLE_NEED = 1024


@dataclass(frozen=True, eq=False)
class Strips:
    """Bridges, ramps and cuttings in plan."""

    outlines: Geometries
    ways: Ints
    ribs: Geometries
    """Lines across the strips, closer together where the grade changes."""


def raised_strips(
    network: Network, junctions: Junctions, profile: Profile | None, detail: Detail
) -> Strips:
    """A strip for each unbroken run of stations that are off the ground, or may be."""
    if profile is None:
        return Strips(np.empty(0, object), np.empty(0, np.int64), np.empty(0, object))
    stations, ways, chainage = profile.stations, network.ways, network.chainage
    raised = profile.displaced | (ways.levels[stations.ways] > 0)
    spans = (stations.ways[:-1] == stations.ways[1:]) & (raised[:-1] | raised[1:])
    first, last = np.flatnonzero(np.diff(spans, prepend=False, append=False)).reshape(-1, 2).T
    way = stations.ways[first]

    circles = np.pad(junctions.circles[network.roads.ends].max(axis=1), (0, len(network.paths)))
    halves = np.maximum(ways.widths / 2, circles) + _OVERLAP
    # At a node a strip reaches on, to take in the junction.
    starts = stations.along[first] - halves[way] * (first == stations.firsts[way])
    ends = stations.along[last] + halves[way] * (last + 1 == stations.firsts[way + 1])
    lines = chainage.stretches(way, starts, ends, np.zeros(len(way)))
    outlines = shapely.buffer(lines, halves[way], quad_segs=2, cap_style="flat")

    # A chord over n stations misses by n² / 8 of the heights' second difference.
    inner = np.flatnonzero(spans[:-1] & spans[1:]) + 1
    bends = abs(np.diff(profile.heights, 2))[inner - 1]
    needs = np.maximum(np.sqrt(bends / (8 * detail.sag)), SPACING / (2 * detail.ground_cell))
    # Summed in whole numbers and way by way, so that no way's ribs depend on another's.
    needs = np.round(np.minimum(needs, 1) * _WHOLE_NEED).astype(np.int64)
    before = firsts_of(needs)
    before = before - before[np.searchsorted(stations.ways[inner], stations.ways[inner])]
    ribs = inner[(before + needs) // _WHOLE_NEED > before // _WHOLE_NEED]
    reach = halves[stations.ways[ribs]] + _OVERLAP
    tips = [
        chainage.at(stations.ways[ribs], stations.along[ribs], sign * reach)[0] for sign in (1, -1)
    ]
    return Strips(outlines, way, shapely.linestrings(np.stack(tips, axis=1)))
