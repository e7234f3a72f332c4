"""The lane graph: where vehicles drive and turn and people walk, as lines on the finished surface."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.tagged_sections import Movement
from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    cross,
    firsts_of,
    groups_of,
    ragged,
)
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import lines_between, lines_of, segments_of, widened
from ...geometry.table import Table, column
from ..ground.site import Site
from ..roads.junctions import neighbouring_arms
from ..surface.kinds import FIRST_ROAD, Surface
from .tables import LaneGraph, Lanes, Turns
from .turn_paths import Mouths, smooth_curves, turn_paths
from .ways_on import with_tunnels, with_ways_back

_STRAIGHT = np.radians(35.0)
_SHARPEST_TURN = np.radians(150.0)
_SHARPEST_MOTORWAY_TURN = np.radians(75.0)
_INWARD_STEPS = (1.0, 0.6, 0.3, 0.0)
"""Shares of a lane's offset that are tried in turn where a wall or an island is in its way."""
_RIM_MARGIN = 0.05
_STEP_ON_SLOPES = 3.0
_CLEAR = 0.03
"""Metres kept from the edge of the surface, so that rounding in an engine does not miss it."""


@dataclass(frozen=True, eq=False)
class _Tracks(Table):
    """Lanes in plan."""

    lines: Geometries = column([], object)
    entries: Ints = column(0, np.int64)
    """The arm by which each enters its road; it leaves by the other."""
    places: Ints = column(0, np.int64)
    """0 by the kerb."""
    counts: Ints = column(1, np.int64)
    """How many lanes run the same way on its road."""


class _Obstacles:
    """The faces that have none of some surfaces at any level."""

    def __init__(self, site: Site, allowed: Bools) -> None:
        self._index = shapely.STRtree(np.delete(site.skin.polygons, site.skin.faces[allowed]))

    def hit(self, lines: Geometries) -> Bools:
        hits = np.zeros(len(lines), bool)
        # Asked this way round, each large face is indexed once for all the short lines near it.
        hits[shapely.STRtree(lines).query(self._index.geometries, "dwithin", _CLEAR)[1]] = True
        return hits

    def removed_from(self, lines: Geometries) -> tuple[Geometries, Ints]:
        """The longer pieces of the lines that keep clear, and each one's line."""
        starts, ends, line = segments_of(shapely.segmentize(lines, _STEP_ON_SLOPES))
        steps = lines_between(starts, ends)
        clear = ~self.hit(steps)
        owners, owner = np.unique(line[clear], return_inverse=True)
        if not len(owners):
            return steps[clear], owners
        pieces, piece = lines_of(
            shapely.line_merge(shapely.multilinestrings(steps[clear], indices=owner))
        )
        return pieces, owners[piece]


def lane_graph(site: Site, streets: StreetGraph | None = None) -> LaneGraph:
    """The lanes of a site, each with a way on. One that a building blocks is left out, with its turns.

    The city's `streets` are needed for their tunnels, which a site does not have.
    """
    roads, skin = site.network.roads, site.skin
    kerbed = _Obstacles(site, skin.surfaces == Surface.CARRIAGEWAY)
    off_road = _Obstacles(site, skin.surfaces >= FIRST_ROAD)
    tracks = _tracks(site, kerbed, off_road)
    edge, node = tracks.entries // 2, roads.ends.ravel()
    lanes = Lanes(
        _on_ways(site, tracks.lines, edge),
        site.network.sections.speeds[edge],
        site.network.sections.lane_widths[edge],
        roads.classes[edge],
        roads.names[edge],
        node[tracks.entries],
        node[tracks.entries ^ 1],
        tracks.entries ^ 1,
        tracks.places,
    )
    arms = np.unique(node, return_index=True)[1]
    expected = _expected(site, arms // 2, roads.nodes)
    junctions = np.column_stack([roads.nodes, site.lookup.nearest(roads.nodes, expected)[0]])
    turns = _turns(site, tracks, kerbed, off_road)
    turns = with_ways_back(lanes, with_tunnels(site, lanes, turns, streets or StreetGraph()))
    return LaneGraph(lanes, turns, junctions, roads.controls, _pavements(site, off_road))


def _tracks(site: Site, kerbed: _Obstacles, off_road: _Obstacles) -> _Tracks:
    network, sections = site.network, site.network.sections
    shared = (sections.backward_lanes == 0) & ~network.roads.one_way
    counts = np.column_stack([sections.forward_lanes, sections.backward_lanes + shared]).ravel()
    entry, place = ragged(counts)
    edge, backward = entry // 2, entry % 2 == 1
    aside = sections.take(edge).from_kerb(backward) - (place + 0.5) * sections.lane_widths[edge]
    offsets = network.side * np.where(backward, -aside, aside)
    # A little is left even where a road merely goes on, so that every turn has a length.
    gaps = np.maximum(
        site.junctions.setbacks.reshape(-1, 2), np.minimum(1.0, network.roads.lengths / 20)[:, None]
    )
    starts, ends = gaps[edge, 0], (network.roads.lengths - gaps[:, 1])[edge]

    lines, pending = np.full(len(edge), None), np.arange(len(edge))
    for obstacles, share in [
        (each, share) for each in (kerbed, off_road) for share in _INWARD_STEPS
    ]:
        tried = network.chainage.stretches(
            edge[pending], starts[pending], ends[pending], share * offsets[pending]
        )
        blocked = obstacles.hit(tried)
        lines[pending[~blocked]], pending = tried[~blocked], pending[blocked]
    lines = np.where(backward, shapely.reverse(lines), lines)
    return _Tracks(lines, entry, place, counts[entry]).take(~shapely.is_missing(lines))


def _turns(site: Site, tracks: _Tracks, kerbed: _Obstacles, off_road: _Obstacles) -> Turns:
    network = site.network
    node, setbacks = network.roads.ends.ravel(), site.junctions.setbacks
    order = np.argsort(node[tracks.entries], kind="stable")
    leaving = np.bincount(node[tracks.entries], minlength=len(network.roads.nodes))
    source, place = ragged(leaving[node[tracks.entries ^ 1]])
    arrival = tracks.entries[source] ^ 1
    target = order[firsts_of(leaving)[node[arrival]] + place]
    departure = tracks.entries[target]

    inward, outward = (
        -network.chainage.on_arm(arrival, setbacks[arrival])[1],
        network.chainage.on_arm(departure, setbacks[departure])[1],
    )
    angles = np.arctan2(cross(inward, outward), (inward * outward).sum(axis=1))
    kinds = np.where(
        abs(angles) < _STRAIGHT, "straight", np.where(angles > 0, "left", "right")
    ).astype(object)
    kinds[arrival == departure] = "u_turn"
    allowed = _allowed(site, tracks.take(source), tracks.take(target), source, angles)
    source, target, arrival = source[allowed], target[allowed], arrival[allowed]

    mouths = Mouths(
        shapely.get_coordinates(shapely.get_point(tracks.lines, -1))[source],
        inward[allowed],
        shapely.get_coordinates(shapely.get_point(tracks.lines, 0))[target],
        outward[allowed],
        arrival,
        departure[allowed],
    )
    lines, pending = np.full(len(source), None), np.arange(len(source))
    for obstacles, hugging in [
        (each, hugging) for each in (kerbed, off_road) for hugging in (False, True)
    ]:
        tried = turn_paths(network, site.junctions, mouths.take(pending), hugging)
        blocked = obstacles.hit(tried)
        lines[pending[~blocked]], pending = tried[~blocked], pending[blocked]
    turns = Turns(
        lines, source, target, node[arrival], kinds[allowed], site.junctions.gives_way[arrival]
    )
    turns = turns.take(~shapely.is_missing(lines))
    return turns.with_columns(
        lines=_on_ways(site, turns.lines, *(tracks.entries[[turns.sources, turns.targets]] // 2))
    )


def _allowed(site: Site, sources: _Tracks, targets: _Tracks, source: Ints, angles: Floats) -> Bools:
    """Straight on, lanes keep their places; a turn is from and to the lane on its own side."""
    roads, arrival = site.network.roads, sources.entries ^ 1
    node = roads.ends.ravel()[arrival]
    kerbside = (sources.places == 0) & (targets.places == 0)
    offside = (sources.places == sources.counts - 1) & (targets.places == targets.counts - 1)
    in_place = np.minimum(sources.places, targets.counts - 1) == np.minimum(
        targets.places, sources.counts - 1
    )
    onward = (abs(angles) < _STRAIGHT) | (roads.degrees[node] == 2)
    allowed = np.where(
        onward, in_place, np.where(angles * site.network.side > 0, kerbside, offside)
    )

    motorway = (roads.classes == StreetClass.MOTORWAY)[[arrival // 2, targets.entries // 2]].all(
        axis=0
    )
    # A slip road joins and leaves a divided motorway by its kerbside lane.
    slip = (
        motorway
        & (roads.one_way[arrival // 2] != roads.one_way[targets.entries // 2])
        & (roads.degrees[node] > 3)
    )
    allowed &= ~slip | kerbside
    doubles_back = arrival == targets.entries
    allowed = _as_signed(site, sources, targets, np.where(doubles_back, np.pi, angles), allowed)
    gentle = (
        abs(angles) < np.where(motorway, _SHARPEST_MOTORWAY_TURN, _SHARPEST_TURN)
    ) & ~doubles_back
    allowed &= gentle | (site.junctions.islands[node] > 0)
    # A lane with no other way out takes any, so that no vehicle is stranded.
    stranded = np.bincount(source, allowed)[source] == 0
    return np.asarray(
        allowed
        | stranded & in_place & (~doubles_back | (np.bincount(source, ~doubles_back)[source] == 0))
    )


def _as_signed(
    site: Site, sources: _Tracks, targets: _Tracks, angles: Floats, usual: Bools
) -> Bools:
    """The turns that the arrows allow, at junctions that have a way out for each arrow; else `usual`.

    Lanes that turn side by side keep their order. A lane without an arrow goes straight on.
    """
    network, arrival = site.network, sources.entries ^ 1
    allowed = usual.copy()
    is_junction = network.roads.degrees[network.roads.ends.ravel()[arrival]] > 2
    signed = np.flatnonzero((network.sections.turns[arrival] != "") & is_junction)
    signed = signed[abs(angles[signed]) < _SHARPEST_TURN]
    for group in groups_of(arrival[signed]):
        rows = signed[group]
        arrows = network.sections.movements(arrival[rows], sources.places[rows])
        made = _movements(angles[rows], np.bitwise_or.reduce(arrows))
        arrows = np.where(arrows > 0, arrows, int(Movement.THROUGH))
        if np.bitwise_or.reduce(arrows) & ~np.bitwise_or.reduce(made):
            continue
        allowed[rows] = False
        for movement in np.unique(made):
            turns = rows[(made == movement) & (arrows & movement > 0)]
            lanes, rank = np.unique(sources.places[turns], return_inverse=True)
            places, last = targets.places[turns], targets.counts[turns] - 1
            if movement == (Movement.RIGHT if network.side > 0 else Movement.LEFT):
                rank, places = len(lanes) - 1 - rank, last - places
            # The last of those lanes also feeds any further ones, if it goes straight on.
            reach = np.minimum(places, len(lanes) - 1) if movement == Movement.THROUGH else places
            allowed[turns] = np.minimum(rank, last) == reach
    return allowed


def _movements(angles: Floats, signed: int) -> Ints:
    """The `Movement` of each turn from one arm. At a fork, the branch that is less straight turns."""
    sideways = np.where(angles > 0, int(Movement.LEFT), int(Movement.RIGHT))
    is_straightest = abs(angles) == abs(angles).min()
    is_slight = ~is_straightest & (sideways & signed > 0)
    return np.where((abs(angles) < _STRAIGHT) & ~is_slight, int(Movement.THROUGH), sideways)


def _pavements(site: Site, off_road: _Obstacles) -> Geometries:
    """Along each side of each road, round its corners, and along each path, less what is blocked."""
    network, sections, roads = site.network, site.network.sections, site.network.roads
    chainage, setbacks = network.chainage, site.junctions.setbacks
    walked = roads.classes != StreetClass.MOTORWAY
    aside = (sections.kerbs + sections.verges + roads.widths / 2) / 2
    edge = np.repeat(np.flatnonzero(walked), 2)
    signs = np.resize([1, -1], len(edge))
    paved = np.where(
        signs == network.side, sections.near_pavements[edge], sections.far_pavements[edge]
    )
    edge, offsets = edge[paved], (aside[edge] * signs)[paved]
    sides = chainage.stretches(
        edge, setbacks[2 * edge], roads.lengths[edge] - setbacks[2 * edge + 1], offsets
    )

    right, left, _ = neighbouring_arms(roads)
    right, left = np.stack([right, left])[
        :, walked[right // 2] & walked[left // 2] & (right != left)
    ]
    starts, outward = chainage.on_arm(right, setbacks[right], aside[right // 2])
    ends, onward = chainage.on_arm(left, setbacks[left], -aside[left // 2])
    corners = smooth_curves(Mouths(starts, -outward, ends, onward, right, left))
    lines = np.concatenate([sides, corners, network.paths.lines])
    way = np.concatenate([edge, right // 2, len(roads) + np.arange(len(network.paths))])
    lines, way = lines[shapely.length(lines) > _CLEAR], way[shapely.length(lines) > _CLEAR]
    clear = ~off_road.hit(lines)
    pieces, line = off_road.removed_from(lines[~clear])
    return _on_ways(
        site, np.concatenate([lines[clear], pieces]), np.append(way[clear], way[~clear][line])
    )


def _expected(site: Site, way: Ints, points: Floats) -> Floats:
    if site.profile is None:
        return np.zeros(len(way))
    return site.profile.at(
        way, shapely.line_locate_point(site.network.ways.lines[way], shapely.points(points))
    )


def _on_ways(site: Site, lines: Geometries, *ways: Ints) -> Geometries:
    """The lines laid on whichever surface is nearest in height to the ways that each follows."""
    if not len(lines):
        return lines
    if site.profile is not None:
        raised = np.bincount(site.profile.stations.ways, site.profile.heights != 0) > 0
        lines = np.where(
            raised[np.array(ways)].any(axis=0), shapely.segmentize(lines, _STEP_ON_SLOPES), lines
        )
    points, line = shapely.get_coordinates(lines, return_index=True)
    # A road that meets the ground's rim aslant has one lane that would end beyond it.
    points = np.clip(points, *np.reshape(widened(site.plan.bounds, -_RIM_MARGIN), (2, 2)))
    expected = np.mean([_expected(site, way[line], points) for way in ways], axis=0)
    heights = site.lookup.nearest(points, expected)[0]
    return np.asarray(shapely.linestrings(np.column_stack([points, heights]), indices=line))
