"""Flat things that lie just above a carriageway, such as paint and patches."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Ints, left_of, unit
from ...geometry.shapes import segments_of
from ...geometry.table import Table, column
from ..surface.kinds import Surface
from ..surface.lookup import Lookup
from ..surface.region import Region
from .network import Network
from .plan import RoadPlan

LINE_WIDTH = 0.14
_LONGEST_DROPPED = 3.1
"""Metres. A piece no longer than a dash is left out whole if any of it is off the road."""
_LONGEST_PIECE = 24.0
_LESSER_ROAD = 0.7
"""A road's lines run on through another that has less than this share of its width."""
_MOST_SAG = 0.008
_PROBES = np.array([[2, 2, 2, 2], [3, 1, 1, 3], [1, 3, 3, 1]]) / 8
"""The middle and quarter points of a piece, as shares of its four corners."""


@dataclass(frozen=True, eq=False)
class Strokes(Table):
    """Bands that run along roads."""

    edges: Ints = column([], np.int64)
    starts: Floats = column(0.0, float)
    ends: Floats = column(0.0, float)
    offsets: Floats = column(0.0, float)
    widths: Floats = column(LINE_WIDTH, float)


def stroke_pieces(strokes: Strokes, network: Network, region: Region) -> tuple[Floats, Ints]:
    """The straight pieces (P, 4, 2) that lie in a region and in no other road; and each one's stroke."""
    lines = network.chainage.stretches(strokes.edges, strokes.starts, strokes.ends, strokes.offsets)
    starts, ends, stroke = segments_of(shapely.segmentize(lines, _LONGEST_PIECE))
    starts, ends, segment = region.split(starts, ends)
    stroke, kept = stroke[segment], np.hypot(*(ends - starts).T) > 0.04
    kept &= ~_in_other_road(network, (starts + ends) / 2, strokes.edges[stroke])
    stroke = stroke[kept]
    aside = left_of(unit(ends - starts))[kept] * strokes.widths[stroke, None] / 2
    starts, ends = starts[kept], ends[kept]
    return np.stack([starts - aside, ends - aside, ends + aside, starts + aside], axis=1), stroke


def _in_other_road(network: Network, points: Floats, edges: Ints) -> Bools:
    """Which points lie on a greater road's carriageway as well as their own."""
    roads, kerbs = network.roads, network.sections.kerbs
    bands = shapely.buffer(roads.lines, kerbs, quad_segs=2, cap_style="flat")
    other, point = shapely.STRtree(shapely.points(points)).query(bands, predicate="contains")
    own = edges[point]
    meet = (roads.ends[own, :, None] == roads.ends[other, None, :]).any(axis=(1, 2))
    clash = (other != own) & (meet | (roads.levels[other] == roads.levels[own]))
    clash &= kerbs[other] > _LESSER_ROAD * kerbs[own]
    return np.bincount(point[clash], minlength=len(points)) > 0


def draped(plan: Floats, edges: Ints, roads: RoadPlan, lookup: Lookup, lift: float) -> Floats:
    """The pieces (P, 4, 2) `lift` metres above the carriageway: halved where it bends, left out off it."""
    laid, network, profile = [], roads.network, roads.profile
    while len(plan):
        probes = np.concatenate([plan, _PROBES @ plan], axis=1)
        expected = np.zeros(len(plan))
        if profile is not None:
            along = shapely.line_locate_point(
                network.roads.lines[edges], shapely.points(plan.mean(axis=1))
            )
            expected = profile.at(edges, along)
        heights, surfaces = lookup.nearest(
            probes.reshape(-1, 2), np.repeat(expected, probes.shape[1])
        )
        heights, on_road = (
            heights.reshape(len(plan), -1),
            surfaces.reshape(len(plan), -1) == Surface.CARRIAGEWAY,
        )
        sags = heights[:, 4:] - heights[:, :4] @ _PROBES.T
        sides = np.linalg.norm(plan[:, [1, 3]] - plan[:, :1], axis=2)
        flat, divisible = abs(sags).max(axis=1) < _MOST_SAG, sides.max(axis=1) > 1.0
        done = (
            on_road.all(axis=1)
            & (flat | ~divisible)
            & (np.ptp(heights, axis=1) < 0.4 * sides.sum(axis=1))
        )
        rise = lift + sags.max(axis=1, keepdims=True).clip(0)
        laid.append(np.dstack([plan, heights[:, :4] + rise])[done])
        again = (
            ~done
            & divisible
            & on_road.any(axis=1)
            & (on_road.all(axis=1) | (sides.max(axis=1) > _LONGEST_DROPPED))
        )
        # Turned, if need be, so that the cut goes across the longer side.
        plan = np.where((sides[:, 1] > sides[:, 0])[:, None, None], np.roll(plan, 1, axis=1), plan)[
            again
        ]
        cut = (plan[:, [0, 3]] + plan[:, [1, 2]]) / 2
        first, second = plan.copy(), plan.copy()
        first[:, [1, 2]] = second[:, [0, 3]] = cut
        plan, edges = np.concatenate([first, second]), np.tile(edges[again], 2)
    return np.concatenate([np.empty((0, 4, 3)), *laid])
