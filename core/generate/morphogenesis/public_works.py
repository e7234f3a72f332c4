"""Public works: a ring road about the town, and boulevards cut through it.

The old streets are drawn onto the new line where they come near it, so that it leaves no slivers.
"""

import numpy as np
import shapely

from ...geometry.arrays import Bools, Complexes, Floats, Ints, as_complex, as_xy, mask_of
from ...geometry.graph import StreetClass
from ..land.land import Land
from ..planar_graph import (
    GROWN,
    PlanarGraph,
    new_segments,
    segment_lines,
)
from .noding import noded, split_by
from .town import GrowingTown

_CORRIDOR = 22.0
"""Metres each side of a work's line within which junctions move onto it, and merge along it."""
_RINGED_SHARE = 0.93
"""Of the junctions, nearest the middle first. A ring about the last stragglers would run through fields."""
_RING_ROUNDING = 0.6
"""The radius of a ring's bends, over that of the largest circle within the hull."""
_GOLDEN_TURN = np.pi * (np.sqrt(5) - 1) / 2
"""Between one boulevard and the next, so that however many there are, they fan out."""
_ASIDE = 0.25
"""How far from the middle a boulevard may pass, over the town's radius."""


def ring_line(graph: PlanarGraph) -> shapely.Geometry:
    """The convex hull of the town, rounded. Empty if the town has no breadth."""
    nodes = np.unique([graph.segments["start"], graph.segments["end"]])
    remoteness = abs(nodes - nodes.mean())
    ringed = nodes[remoteness <= np.quantile(remoteness, _RINGED_SHARE)]
    hull = shapely.multipoints(as_xy(ringed)).convex_hull
    if hull.area < (4 * _CORRIDOR) ** 2:
        return shapely.LineString()
    radius = _RING_ROUNDING * shapely.maximum_inscribed_circle(hull).length
    return shapely.LineString(hull.buffer(-radius).buffer(radius).simplify(_CORRIDOR / 8).exterior)


def boulevard_line(
    graph: PlanarGraph, number: int, bearing: float, random: np.random.Generator
) -> shapely.Geometry:
    """A straight line that passes near the middle, just across the first and last streets it meets."""
    segments = graph.segments
    middle = np.median(as_xy(segments["start"]), axis=0) @ [1, 1j]
    remoteness = abs(segments["start"] - middle)
    heading = np.exp(1j * (bearing + number * _GOLDEN_TURN))
    middle += 1j * heading * random.uniform(-_ASIDE, _ASIDE) * np.median(remoteness)
    line = shapely.LineString(as_xy(middle + heading * 2 * remoteness.max() * np.array([-1, 1])))
    met = shapely.get_coordinates(shapely.intersection(segment_lines(segments), line))
    along = ((as_complex(met) - middle) / heading).real
    if len(met) < 2 or np.ptp(along) < 2 * _CORRIDOR:
        return shapely.LineString()
    return shapely.LineString(
        as_xy(middle + heading * np.array([along.min() - 1, along.max() + 1]))
    )


def build_work(town: GrowingTown, line: shapely.LineString, land: Land, birth: int) -> bool:
    """Lay a planned street along the line, wherever the land allows. False if it allows none."""
    if line.is_empty:
        return False
    segments = split_by(town.graph.segments, line, land)
    nodes, node = np.unique([segments["start"], segments["end"]], return_inverse=True)
    node = node.reshape(2, -1)
    points = shapely.points(as_xy(nodes))
    fixed = mask_of(node[:, segments["source"] != GROWN], len(nodes))
    along = shapely.line_locate_point(line, points)
    on_line = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
    drawn = shapely.dwithin(points, line, np.where(fixed, 1e-6, _CORRIDOR)) & land.is_dry(on_line)
    if not drawn.any():
        return False
    stations, station = _stations(line, along[drawn], nodes[drawn], fixed[drawn], land)
    station_of = np.full(len(nodes), -1)
    station_of[drawn], nodes[drawn] = station, stations[station]
    segments["start"], segments["end"] = nodes[node]

    starts, ends = (
        (stations, np.roll(stations, -1)) if line.is_closed else (stations[:-1], stations[1:])
    )
    work = new_segments(starts, ends, birth)
    work["kind"] = StreetClass.BOULEVARD
    absorbed = drawn[node].all(axis=0) & (segments["source"] == GROWN)
    pairs = np.sort(station_of[node[:, absorbed]].T)
    for pair, older in zip(pairs, segments["birth"][absorbed], strict=True):
        covered = (np.arange(len(work)) >= pair[0]) & (np.arange(len(work)) < pair[1])
        covered ^= line.is_closed and covered.mean() > 0.5
        work["birth"][covered] = np.minimum(work["birth"][covered], older)
    possible = (work["birth"] < birth) | land.passable(as_xy(starts), as_xy(ends))
    work = work[possible & (starts != ends)]
    if not len(work):
        return False
    town.graph = PlanarGraph(noded(np.concatenate([segments[~absorbed], work])))
    spanning = work[land.spans(as_xy(work["start"]), as_xy(work["end"])) > 0]
    town.bridges += ((spanning["start"] + spanning["end"]) / 2).tolist()
    return True


def _stations(
    line: shapely.LineString, along: Floats, nodes: Complexes, fixed: Bools, land: Land
) -> tuple[Complexes, Ints]:
    """The work's own nodes in order, and which of them each of the old nodes becomes."""
    bends = shapely.get_coordinates(line)[1:-1]
    bends = bends[land.allows(bends)]
    along = np.concatenate([along, shapely.line_locate_point(line, shapely.points(bends))])
    is_fixed = np.concatenate([fixed, np.zeros(len(bends), bool)])
    station, pinned = np.zeros(len(along), np.int64), False
    firsts: list[int] = []
    for each in np.argsort(along, kind="stable"):
        if not firsts or along[each] - along[firsts[-1]] > _CORRIDOR or (pinned and is_fixed[each]):
            firsts.append(each)
        elif is_fixed[each]:
            firsts[-1] = each
        station[each], pinned = len(firsts) - 1, is_fixed[firsts[-1]]
    if line.is_closed and not pinned and line.length - np.ptp(along[firsts]) < _CORRIDOR:
        firsts.pop()
        station[station == len(firsts)] = 0
    stations = as_complex(
        shapely.get_coordinates(shapely.line_interpolate_point(line, along[firsts]))
    )
    stations[station[: len(nodes)][fixed]] = nodes[fixed]
    return stations, station[: len(nodes)]
