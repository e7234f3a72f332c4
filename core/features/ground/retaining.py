"""Retaining walls, and the steps in the ground that they hold.

A wall stands where a map has one on a hill, and behind the pavement wherever a road is cut well into
a slope. Within its thickness the ground climbs by the wall's height, and on either side it returns to
what it was over a terrace. A terrace takes only land that is clear of ways, buildings and water, so
those stay where they were planned.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    mask_of,
    ragged,
)
from ...geometry.chainage import Chainage
from ...geometry.shapes import Bounds, lines_of
from ...geometry.table import Table, column
from ...io.values import parse_length
from ..roads.network import Network
from ..roads.plan import RoadPlan
from ..roads.profile import Profile

THICKNESS = 0.5
_CLIMB = 0.3
"""Metres across which the ground climbs, well inside the wall."""
_SPACING = 4.0
_TERRACES = (12.0, 8.0, 5.0, 3.0)
"""The widths that are tried, in metres."""
_BEHIND_PAVEMENT = THICKNESS / 2 + 0.15
_MOST_SET_BACK = 3.5
"""Metres that a mapped wall may move out of a road whose width is a guess."""
_LEAST_CUT, _HIGHEST_CUT, _HIGHEST = 1.0, 4.0, 8.0
_CUT_PROBE = 3.0
"""Metres behind a road's wall at which the hill tells how high that must be."""
_GARDEN = 18.0
"""Metres behind a road within which a house needs its way to the street, and so gets no wall."""
_SLOPE_PROBE = 8.0
_LEAST_STATIONS = 4
_CLEAR_SLOPE = 0.04
"""A hill as steep as this overrules the direction in which a wall is drawn."""
_NEAREST = 6

HeightAt = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class MappedWalls(Table):
    """Lines with the higher ground on their left, as OpenStreetMap draws them."""

    lines: Geometries = column([], object)
    heights: Floats = column(np.nan, float)
    """NaN where the map does not say."""

    @classmethod
    def of(cls, features: TaggedFeatures) -> MappedWalls:
        """Those among a city's features."""
        barriers = features.of_kind("barrier")
        is_retaining = [
            "retaining_wall" in (it.get("barrier"), it.get("wall")) for it in barriers.tags
        ]
        walls = barriers.take(np.array(is_retaining, bool))
        heights = np.array([parse_length(it.get("height", "")) for it in walls.tags], float)
        return cls(walls.shapes, np.where(heights > 0, heights, np.nan))


@dataclass(frozen=True, eq=False)
class RetainingWalls(Table):
    """Straight spans, with the higher ground on their left.

    In the measures, the real part is at the span's start, and the imaginary part at its end.
    """

    starts: Complexes = column([], complex)
    ends: Complexes = column(0.0, complex)
    start_normals: Complexes = column(1j, complex)
    end_normals: Complexes = column(1j, complex)
    """To the left, and shared with the next span."""
    lifts: Complexes = column(0.0, complex)
    sinks: Complexes = column(0.0, complex)
    """Metres by which the ground rises behind the wall, and falls before it."""
    upper_terraces: Complexes = column(0.0, complex)
    lower_terraces: Complexes = column(0.0, complex)

    @cached_property
    def _index(self) -> KDTree:
        return KDTree(as_xy((self.starts + self.ends) / 2))

    def near(self, bounds: Bounds) -> RetainingWalls | None:
        """Those that can shape the ground in a box, if there are any."""
        low, high = np.reshape(bounds, (2, 2))
        reach = (high - low).max() / 2 + _TERRACES[0] + 2 * _SPACING
        found = self._index.query_ball_point((low + high) / 2, reach, p=np.inf)
        return self.take(np.sort(found)) if found else None

    def beside(self, offsets: Complexes | complex) -> Floats:
        """(S, 2, 2) each span's start and end, moved some metres to the left."""
        offsets = np.asarray(offsets)
        ends = (
            self.starts + self.start_normals * offsets.real,
            self.ends + self.end_normals * offsets.imag,
        )
        return as_xy(np.column_stack(ends))

    def band(self, right: Complexes | complex, left: Complexes | complex) -> Floats:
        """(S, 4, 2) the land between two offsets, anticlockwise from the start's right."""
        return np.hstack([self.beside(right), self.beside(left)[:, ::-1]])

    @cached_property
    def outlines(self) -> Geometries:
        """Where each span stands."""
        half = THICKNESS / 2 * (1 + 1j)
        return np.asarray(shapely.convex_hull(shapely.multipoints(self.band(-half, half))))

    @cached_property
    def breaks(self) -> Geometries:
        """The lines along which the ground bends."""
        half = (_CLIMB / 2 + 0.03) * (1 + 1j)
        bands = [
            self.band(-half, half),
            self.band(half, self.upper_terraces)[self.lifts != 0],
            self.band(-self.lower_terraces, -half)[self.sinks != 0],
        ]
        return np.asarray(shapely.linestrings(np.vstack(bands)[:, [0, 1, 2, 3, 0]]))

    def steps_at(self, points: Floats) -> Floats:
        """Metres by which the nearest wall raises the ground at points (P, 2)."""
        distances, near = self._index.query(
            points, _NEAREST, distance_upper_bound=_TERRACES[0] + _SPACING
        )
        steps, rows = np.zeros(len(points)), np.flatnonzero(np.isfinite(distances[:, 0]))
        near = np.where(np.isfinite(distances[rows]), near[rows], near[rows, :1])
        runs = (self.ends - self.starts)[near]
        frames = (as_complex(points[rows])[:, None] - self.starts[near]) / runs
        shares = frames.real.clip(0, 1)
        gaps = abs(frames - shares) * abs(runs)
        best = np.arange(len(rows)), gaps.argmin(axis=1)
        span, share, gap, is_behind = near[best], shares[best], gaps[best], frames[best].imag > 0

        def between(pairs: Complexes) -> Floats:
            return np.asarray(pairs[span].real * (1 - share) + pairs[span].imag * share)

        lifts, sinks = between(self.lifts), between(self.sinks)
        climbed = (0.5 + np.where(is_behind, gap, -gap) / _CLIMB).clip(0, 1)
        terraces = np.where(is_behind, between(self.upper_terraces), between(self.lower_terraces))
        fades = (1 - (gap - _CLIMB) / np.maximum(terraces - _CLIMB, _CLIMB)).clip(0, 1)
        steps[rows] = (climbed * (lifts + sinks) - sinks) * fades
        return steps


@dataclass(frozen=True, eq=False)
class _Stations(Table):
    """Points along walls, in order."""

    walls: Ints = column([], np.int64)
    places: Complexes = column(0.0, complex)
    normals: Complexes = column(1j, complex)
    heights: Floats = column(np.nan, float)

    def probes(self, offsets: Floats | float) -> Floats:
        return as_xy(self.places + self.normals * offsets)


class _Land:
    """What a terrace must keep off."""

    def __init__(self, network: Network, circles: Floats, solids: Geometries) -> None:
        ways, nodes = network.ways, network.roads.nodes[circles > 0]
        self._index = shapely.STRtree(np.concatenate([ways.lines, shapely.points(nodes), solids]))
        self._halves = np.concatenate(
            [ways.widths / 2, circles[circles > 0], np.zeros(len(solids))]
        )

    def is_clear(self, points: Floats, radius: float) -> Bools:
        reach = radius + self._halves.max(initial=0)
        point, shape = self._index.query(shapely.box(*(points - reach).T, *(points + reach).T))
        gaps = shapely.distance(shapely.points(points)[point], self._index.geometries[shape])
        return ~mask_of(point[gaps - self._halves[shape] < radius], len(points))

    def terraces(self, stations: _Stations, side: int) -> Floats:
        """The widest that fits on the left (1) or the right (-1) of each station, or 0."""
        widths = np.zeros(len(stations))
        for width in _TERRACES:
            rows = np.flatnonzero(widths == 0)
            widths[rows[self.is_clear(stations.probes(side * width / 2)[rows], width / 2)]] = width
        return widths


def plan_retaining_walls(
    mapped: MappedWalls,
    roads: RoadPlan,
    solids: tuple[Geometries, Geometries],
    heights: tuple[HeightAt, HeightAt],
) -> RetainingWalls | None:
    """The walls of a city on hills, if it has any.

    `solids` are the buildings, and all else that must stay as it is.
    `heights` give the land before and after the roads were built.
    """
    (natural, built), network, profile = heights, roads.network, roads.profile
    land = _Land(network, roads.junctions.circles, np.concatenate(solids))
    walls = _mapped_walls(_along_mapped(mapped, network, built), land, built)
    if profile is not None:
        cuts = _along_cuts(network, profile, natural, built)
        if len(walls):
            cuts = cuts.take(
                KDTree(as_xy(walls.starts)).query(as_xy(cuts.places))[0] > _TERRACES[0]
            )
        gardens = shapely.STRtree(shapely.points(cuts.probes(_GARDEN / 2)))
        cuts = cuts.take(~mask_of(gardens.query(solids[0], "dwithin", _GARDEN / 2)[1], len(cuts)))
        upper = land.terraces(cuts, 1)
        is_kept = (upper > _TERRACES[-1]) & land.is_clear(as_xy(cuts.places), THICKNESS / 2)
        walls = RetainingWalls.concatenate([walls, _spans(cuts, is_kept, upper, 0 * upper)])
    return walls or None


def _along_cuts(
    network: Network, profile: Profile, natural: HeightAt, built: HeightAt
) -> _Stations:
    """Behind the pavements, wherever the hill stands well above them."""
    roads = network.roads
    counts = (roads.lengths // _SPACING).astype(np.int64) * (roads.levels == 0)
    wall, place = ragged(np.repeat(counts, 2))
    road, sides = wall // 2, 1 - wall % 2 * 2
    # The wall on the right runs backward, so as to have the hill on its left.
    along = roads.lengths[road] * (0.5 + sides * ((place + 0.5) / counts[road] - 0.5))
    points, headings = network.chainage.at(
        road, along, sides * (roads.widths[road] / 2 + _BEHIND_PAVEMENT)
    )
    stations = _Stations(wall, as_complex(points), 1j * sides * as_complex(headings))
    levels = profile.at(road, along)
    hills = natural(stations.probes(_CUT_PROBE))
    rows = np.flatnonzero(hills - levels > _LEAST_CUT)
    # Where the road itself is sunk below the ground, it has a wall already.
    rows = rows[abs(built(points[rows]) - levels[rows]) < _LEAST_CUT / 2]
    depths = np.minimum(hills - levels, _HIGHEST_CUT)
    return stations.with_columns(heights=depths.round(2)).take(rows)


def _along_mapped(mapped: MappedWalls, network: Network, built: HeightAt) -> _Stations:
    """Moved behind any pavement that has spread over them, and turned if the hill says so."""
    lines, row = lines_of(shapely.remove_repeated_points(mapped.lines))
    if not len(lines):
        return _Stations()
    chainage = Chainage(lines)
    counts = np.maximum(np.ceil(chainage.lengths / _SPACING).astype(np.int64), _LEAST_STATIONS - 1)
    wall, place = ragged(counts + 1)
    points = chainage.at(wall, chainage.lengths[wall] * place / counts[wall])[0]
    places, ways = as_complex(points), network.ways.take(network.ways.levels == 0)
    probes = shapely.points(points)
    way, point = shapely.STRtree(probes).query(
        ways.lines, "dwithin", ways.widths / 2 + _BEHIND_PAVEMENT
    )
    ends = as_complex(
        shapely.get_coordinates(shapely.shortest_line(ways.lines[way], probes[point]))
    )
    outward = ends[1::2] - ends[::2]
    shifts = ways.widths[way] / 2 + _BEHIND_PAVEMENT - abs(outward)
    moves = shifts < np.minimum(_MOST_SET_BACK, ways.widths[way] / 2)
    np.add.at(places, point[moves], (shifts * np.exp(1j * np.angle(outward)))[moves])

    number = np.arange(len(wall))
    runs = places[number + (place < counts[wall])] - places[number - (place > 0)]
    stations = _Stations(wall, places, 1j * np.exp(1j * np.angle(runs)), mapped.heights[row[wall]])
    rises = built(stations.probes(_SLOPE_PROBE)) - built(stations.probes(-_SLOPE_PROBE))
    is_turned = (np.bincount(wall, rises) / (counts + 1) < -2 * _SLOPE_PROBE * _CLEAR_SLOPE)[wall]
    stations = stations.with_columns(normals=np.where(is_turned, -1, 1) * stations.normals)
    return stations.take(np.where(is_turned, number + counts[wall] - 2 * place, number))


def _mapped_walls(stations: _Stations, land: _Land, built: HeightAt) -> RetainingWalls:
    upper, lower = land.terraces(stations, 1), land.terraces(stations, -1)
    # One of no stated height makes its terraces level.
    rises = built(stations.probes(upper)) - built(stations.probes(-lower))
    guessed = rises.clip(_LEAST_CUT, _HIGHEST_CUT).round(2)
    heights = np.where(np.isnan(stations.heights), guessed, np.minimum(stations.heights, _HIGHEST))
    is_kept = (upper + lower > 0) & land.is_clear(as_xy(stations.places), THICKNESS / 2)
    return _spans(stations.with_columns(heights=heights), is_kept, upper, lower)


def _spans(stations: _Stations, is_kept: Bools, upper: Floats, lower: Floats) -> RetainingWalls:
    """Between kept stations that follow one another. A wall sinks into the ground at either end."""
    stations, upper, lower = stations.take(is_kept), upper[is_kept], lower[is_kept]
    if not len(stations):
        return RetainingWalls()
    gaps = abs(np.diff(stations.places))
    goes_on = (np.diff(stations.walls) == 0) & (gaps < 1.6 * _SPACING) & (gaps > THICKNESS)
    run = np.append(0, np.cumsum(~goes_on))
    first = np.flatnonzero(goes_on & (np.bincount(run)[run[1:]] >= _LEAST_STATIONS))
    heights = stations.heights * (np.append(goes_on, False) & np.append(False, goes_on))
    lifts = heights * upper / (upper + lower)

    def pairs(values: Floats) -> Complexes:
        return np.asarray(values[first] + 1j * values[first + 1])

    ends = (values[first + it] for values in (stations.places, stations.normals) for it in (0, 1))
    measures = lifts, heights - lifts, np.maximum(upper, _CLIMB), np.maximum(lower, _CLIMB)
    return RetainingWalls(*ends, *map(pairs, measures))
