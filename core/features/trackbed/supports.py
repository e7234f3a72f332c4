"""Where the masts of overhead lines stand.

Along each track in turn, a line is laid square across it at the first station that no earlier
support holds. The nearest free ground on either side gives the feet. One or two tracks get a mast
with a cantilever each, and more share a gantry.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Geometries, Ints, cross, left_of, mask_of
from ...geometry.shapes import lines_between
from ...geometry.table import Table, column
from ..roads.network import Network
from .layout import SPACING, TrackLayout

SPAN, TRAM_SPAN = 50.0, 30.0
_ASIDE = np.arange(2.5, 60.0, 0.5)
"""Metres from a track at which a foot is tried."""
_FROM_TRACK, _FROM_KERB, _FROM_BRIDGE = (2.85, 2.1), 0.5, 2.0
"""Metres. In a yard too wide for a gantry, a mast makes do with the second distance from a track."""
_TRIES = 24
_LONGEST_ARM, _OTHER_LEVEL = 12.0, 4.0
_PAIR = 6.0
"""Metres between the outer tracks that cantilevers can still hold."""


@dataclass(frozen=True, eq=False)
class Supports(Table):
    """Lines from the foot of a mast: to the tip of its arm, or to a gantry's other foot."""

    lines: Geometries = column([], object)
    heights: Floats = column(0.0, float)
    """Of the bed."""
    is_gantry: Bools = column(False, bool)
    is_tram: Bools = column(False, bool)
    is_aloft: Bools = column(False, bool)


class _Obstacles:
    """What no mast stands in."""

    def __init__(self, tracks: Geometries, network: Network, solid: Geometries) -> None:
        ways = network.ways
        self._beds = [
            shapely.union_all(shapely.buffer(tracks, it, quad_segs=2)) for it in _FROM_TRACK
        ]
        shapely.prepare(self._beds)
        self._index = shapely.STRtree(np.append(ways.lines, solid))
        self._levels = np.append(ways.levels, np.zeros(len(solid), np.int64))
        self._kerbs = np.append(network.kerbs, np.zeros(len(solid))) + _FROM_KERB
        self._edges = np.append(ways.widths / 2, np.zeros(len(solid))) + _FROM_BRIDGE

    def foot(self, point: Floats, outward: Floats, level: int) -> float:
        """Metres to the nearest free place in a direction, or inf."""
        places = point + _ASIDE[:, None] * outward
        for bed in self._beds:
            tries = np.flatnonzero(~shapely.contains_xy(bed, *places.T))[:_TRIES]
            if not len(tries):
                continue
            probes = shapely.points(places[tries])
            near = self._near(shapely.multipoints(probes), self._kerbs, level, level)
            is_taken = shapely.dwithin(
                self._index.geometries[near, None], probes, self._kerbs[near, None]
            )
            if len(free := tries[~is_taken.any(axis=0)]):
                return float(_ASIDE[free[0]])
        return np.inf

    def is_under_bridge(self, line: shapely.Geometry, level: int) -> bool:
        """Whether a way of a higher level passes over a line."""
        return len(self._near(line, self._edges, level + 1, np.inf)) > 0

    def _near(self, shape: shapely.Geometry, reach: Floats, low: float, high: float) -> Ints:
        rows = self._index.query(shape, "dwithin", self._edges.max(initial=0))
        rows = rows[(self._levels[rows] >= low) & (self._levels[rows] <= high)]
        return np.asarray(rows[shapely.dwithin(self._index.geometries[rows], shape, reach[rows])])


def place_supports(
    layout: TrackLayout, heights: Floats, network: Network, solid: Geometries
) -> tuple[Supports, Bools]:
    """The supports, and the stations at which they hold a wire. `solid` are buildings and water."""
    stations, tracks = layout.stations, layout.tracks
    is_wired, is_tram = tracks.is_wired[stations.ways], tracks.is_tram[stations.ways]
    if not is_wired.any():
        return Supports(), is_wired
    obstacles, index = _Obstacles(tracks.lines, network, solid), KDTree(stations.points)
    is_waiting, held, rows, ends, gantries = is_wired.copy(), [], [], [], []
    lengths = shapely.length(tracks.lines).round(1)[stations.ways]
    for station in np.argsort(-lengths, kind="stable").tolist():
        if not is_waiting[station]:
            continue
        point, heading = stations.points[station], stations.headings[station]
        level, left = int(layout.levels[station]), left_of(heading)
        feet = np.array([side * obstacles.foot(point, side * left, level) for side in (-1, 1)])
        near = np.array(index.query_ball_point(point, _ASIDE[-1] + SPAN), np.int64)
        near = near[is_wired[near] & (abs(heights[near] - heights[station]) < _OTHER_LEVEL)]
        steps = stations.points[near] - point
        ahead, aside = abs(steps @ heading), cross(heading, steps)
        low, high = np.where(np.isfinite(feet), feet, (-_PAIR, _PAIR))
        between = (aside > low) & (aside < high)
        abreast = between & (ahead <= SPACING / 2)
        reaches, is_gantry = _arms(feet, aside[abreast].min(), aside[abreast].max())
        across = shapely.linestrings([point + low * left, point + high * left])
        if not reaches or obstacles.is_under_bridge(across, level):
            is_waiting[near[abreast]] = False
            continue
        is_waiting[near[between & (ahead < (TRAM_SPAN if is_tram[station] else SPAN))]] = False
        held.extend(near[abreast])
        rows += [station] * len(reaches)
        gantries += [is_gantry] * len(reaches)
        ends.extend(point + np.array(reaches)[..., None] * left)
    chosen, plan = np.array(rows, np.int64), np.reshape(ends, (-1, 2, 2))
    supports = Supports(
        lines_between(plan[:, 0], plan[:, 1]),
        heights[chosen],
        np.array(gantries, bool),
        is_tram[chosen],
        layout.levels[chosen] > 0,
    )
    return supports, mask_of(np.array(held, np.int64), len(stations))


def _arms(feet: Floats, first: float, last: float) -> tuple[list[tuple[float, float]], bool]:
    """The offsets of each support's two ends, and whether it is a gantry. The outer tracks are given."""
    right, left = feet.tolist()
    if last - first < _PAIR:
        own = [(right, first), (left, last)]
        if last - first > _PAIR / 2 and max(first - right, left - last) <= _LONGEST_ARM:
            return own, False
        shared = min([(right, last), (left, first)], key=lambda arm: abs(arm[0] - arm[1]))
        if abs(shared[0] - shared[1]) <= _LONGEST_ARM:
            return [shared], False
    return ([(right, left)] if np.isfinite(feet).all() else []), True
