"""Turns for the lanes that no junction leads on from: through tunnels, and else back the way they came."""

from collections import deque
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    best_of_groups,
    cross,
    mask_of,
    objects,
    pair_keys,
)
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetClass, StreetGraph
from ..ground.site import Site
from .tables import Lanes, Turns, leading_on

_AT_MOUTH = 0.05
_TUNNEL_STEP = 4.0
_TUNNEL_DEPTH = 6.0
"""Metres from the ground down to the floor, where a tunnel is not built: a bus, and some cover."""


def with_tunnels(site: Site, lanes: Lanes, turns: Turns, streets: StreetGraph) -> Turns:
    """The turns, with one from each lane that enters a portal to each portal that it can leave by."""
    bores = site.plan.roads.bores
    tunnels = streets.take((streets.levels < 0) & (streets.classes > StreetClass.PATH))
    if not len(bores) or not len(tunnels) or not len(lanes):
        return turns
    portals = shapely.get_coordinates(shapely.get_point(bores.lines, 0))
    junctions = KDTree(site.network.roads.nodes).query(portals)[1]
    gaps, nodes = KDTree(tunnels.nodes).query(portals)
    found = [
        _through(site, lanes, course, junctions, np.array([first, last]))
        for first, last, course in _courses(tunnels, nodes)
        if max(gaps[first], gaps[last]) < _AT_MOUTH
    ]
    through = Turns.concatenate(found)
    is_needless = (turns.kinds == "u_turn") & np.isin(turns.sources, through.sources)
    return Turns.concatenate([turns.take(~is_needless), through])


def _courses(tunnels: StreetGraph, nodes: Ints) -> list[tuple[int, int, Floats]]:
    """For each pair of the nodes that tunnels join, their places in the list and the points between."""
    arms = np.flatnonzero(~(tunnels.one_way[:, None] & [False, True]))
    tails, heads, size = (
        tunnels.ends.ravel()[arms],
        tunnels.ends.ravel()[arms ^ 1],
        len(tunnels.nodes),
    )
    lengths = tunnels.lengths[arms // 2]
    shortest = best_of_groups(pair_keys(tails, heads, size), -lengths)
    pairs = tails[shortest].astype(np.int32), heads[shortest].astype(np.int32)
    arm_of = dict(zip(zip(*pairs, strict=True), arms[shortest], strict=True))
    matrix = csr_array((lengths[shortest], pairs), shape=(size, size))
    metres, before = csgraph.dijkstra(matrix, indices=nodes, return_predecessors=True)
    courses = []
    for first, last in np.argwhere(np.isfinite(metres[:, nodes]) & (metres[:, nodes] > 0)).tolist():
        passed = [nodes[last]]
        while passed[0] != nodes[first]:
            passed.insert(0, before[first, passed[0]])
        taken = (arm_of[pair] for pair in pairwise(passed))
        pieces = [
            shapely.get_coordinates(tunnels.lines[it // 2])[:: 1 - 2 * (it % 2)] for it in taken
        ]
        courses.append((first, last, np.concatenate(pieces)))
    return courses


def _through(site: Site, lanes: Lanes, course: Floats, junctions: Ints, ends: Ints) -> Turns:
    """The turns along a course between two bores. Each lane keeps its place."""
    bores = site.plan.roads.bores.take(ends)
    chainage = Chainage(objects([shapely.remove_repeated_points(shapely.LineString(course))]))
    length = float(chainage.lengths[0])
    along = np.linspace(0, length, int(length / _TUNNEL_STEP) + 3)
    middles, headings = chainage.at(np.zeros(len(along), np.int64), along)
    sources = _facing(lanes, lanes.ends == junctions[ends[0]], -1, headings[0])
    targets = _facing(lanes, lanes.starts == junctions[ends[1]], 0, headings[-1])
    if not len(sources) or not len(targets):
        return Turns()
    ranks = np.arange(max(len(sources), len(targets)))
    sources, targets = (it[np.minimum(ranks, len(it) - 1)] for it in (sources, targets))

    built = np.minimum(shapely.length(bores.lines), length / 2)
    marks, falls = [0, built[0], length - built[1], length], bores.far_floors - bores.floors
    is_unbuilt = (along > marks[1] + _TUNNEL_STEP) & (along < marks[2] - _TUNNEL_STEP)
    ceiling = np.where(is_unbuilt, site.plan.relief.at(middles) - _TUNNEL_DEPTH, np.inf)
    lines = []
    for source, target in zip(sources, targets, strict=True):
        start, end = _points(lanes.lines[source])[-1], _points(lanes.lines[target])[0]
        aside = cross(headings[[0, -1]], np.array([start, end])[:, :2] - middles[[0, -1]])
        plan = chainage.at(
            np.zeros(len(along), np.int64), along, np.interp(along, [0, length], aside)
        )[0]
        floor = np.interp(along, marks, [start[2], start[2] + falls[0], end[2] + falls[1], end[2]])
        inside = np.column_stack([plan, np.minimum(floor, ceiling)])[1:-1]
        lines.append(shapely.LineString([start, *inside, end]))
    return Turns(objects(lines), sources, targets, lanes.ends[sources]).with_columns(in_tunnel=True)


def _facing(lanes: Lanes, chosen: Bools, end: int, heading: Floats) -> Ints:
    """Those of the chosen lanes that run about along a heading at one end, from the kerb outward."""
    rows = np.flatnonzero(chosen)
    tips = [_points(line)[-2:] if end else _points(line)[:2] for line in lanes.lines[rows]]
    rows = rows[np.array([(second - first)[:2] @ heading > 0 for first, second in tips], bool)]
    return np.asarray(rows[np.argsort(lanes.places[rows], kind="stable")])


def with_ways_back(lanes: Lanes, turns: Turns) -> Turns:
    """The turns, with one from each lane that has none: back along the road to where another leads on."""
    stranded = np.flatnonzero(~mask_of(turns.sources, len(lanes)))
    leads_on = leading_on(turns.sources, turns.targets, np.ones(len(lanes), bool))
    ways = [_way_back(lanes, turns, leads_on, lane) for lane in stranded.tolist()]
    lines = objects(shapely.remove_repeated_points(shapely.LineString(it)) for it, _ in ways)
    targets = np.array([target for _, target in ways], np.int64)
    back = Turns(lines, stranded, targets, lanes.ends[stranded])
    back = back.with_columns(kinds="u_turn", gives_way=True, is_way_back=True)
    return Turns.concatenate([turns, back])


def _way_back(lanes: Lanes, turns: Turns, leads_on: Bools, lane: int) -> tuple[Floats, int]:
    """Its points and its target, by a breadth-first search upstream. Failing all, the furthest lane."""
    waiting, seen = deque([(lane, _points(lanes.lines[lane])[::-1])]), {lane}
    while waiting:
        reached, points = waiting.popleft()
        for turn in np.flatnonzero(turns.targets == reached).tolist():
            source = int(turns.sources[turn])
            further = np.concatenate([points, _points(turns.lines[turn])[::-1]])
            onward = np.flatnonzero((turns.sources == source) & leads_on[turns.targets])
            if len(onward):
                way = np.concatenate([further, _points(turns.lines[onward[0]])])
                return way, int(turns.targets[onward[0]])
            if source not in seen:
                seen.add(source)
                waiting.append(
                    (source, np.concatenate([further, _points(lanes.lines[source])[::-1]]))
                )
    return points, reached


def _points(line: shapely.LineString) -> Floats:
    return np.asarray(shapely.get_coordinates(line, include_z=True))
