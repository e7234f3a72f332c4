"""Tracks set out as linked stations, and the places where they cross roads and one another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Geometries, Ints, cross, mask_of, ragged
from ...geometry.chainage import Chainage
from ...geometry.table import Table, column
from ..roads.network import Network
from ..roads.stations import LinkedStations, Stations
from .tracks import Tracks

SPACING, _TRAM_SPACING = 6.0, 3.0
"""Metres between stations. A tram turns street corners."""
BED_WIDTH = 6.0
SAME_POINT = 0.3
_ABREAST, _AT_SWITCH = 13.0, 2.5
"""Tracks within the first lie level with each other, as across a platform; at a flyover, the second."""
_FLYOVER_REACH = 320.0
_TIE = 0.05
_LEAST_SINE, _ALONGSIDE = 0.2, 0.3
"""Of the angle between two lines: what a crossing's length is reckoned with, and where it is none."""
_MEETING = 2.0
_SHORTEST_BRIDGE = 3.0
_ABUTMENT, _MOST_OVERHANG = 4.0, 25.0
"""A road's width is a guess, so a bridge is lengthened, by up to the second, to end the first from it."""


@dataclass(frozen=True, eq=False)
class Passes(Table):
    """Places where tracks cross other lines, as one of the two sees them."""

    lines: Ints = column([], np.int64)
    along: Floats = column(0.0, float)
    reach: Floats = column(0.0, float)
    """Metres either way for which it overlaps the other."""

    def on(self, stations: Stations, margin: float = 0.0) -> tuple[Ints, Ints]:
        """The stations that each covers, and each one's row."""
        return stations.marked(self.lines, self.along, self.reach + margin)


@dataclass(frozen=True, eq=False)
class Meetings:
    """Crossings of tracks with other lines, in the same order on both sides."""

    track: Passes
    other: Passes

    def take(self, rows: Bools) -> Meetings:
        """The chosen ones."""
        return Meetings(self.track.take(rows), self.other.take(rows))


@dataclass(frozen=True, eq=False)
class TrackLayout:
    """The tracks in the open. Each array is for the stations."""

    tracks: Tracks
    stations: LinkedStations
    level_crossings: Meetings
    """Of railways with roads. Trams follow the street, and paths the ground."""
    over_ways: Meetings
    under_ways: Meetings
    over_tracks: Meetings
    levels: Ints
    """The track's, and 1 wherever else it must be on a bridge."""
    is_carried: Bools
    """A tram on a road's bridge."""
    is_portal: Bools

    def distances_from(self, chosen: Bools) -> Floats:
        """Metres along the tracks to the nearest of some stations."""
        return -self.stations.spread(np.where(chosen, 0.0, -np.inf), self.stations.runs)


def lay_out_tracks(every: Tracks, network: Network, water: Geometries) -> TrackLayout:
    """For tracks of which at least one is in the open."""
    tracks, ways = every.take(every.levels >= 0), network.ways
    beds = np.full(len(tracks), BED_WIDTH)
    meetings, sines = _meetings(tracks.lines, beds, ways.lines, ways.widths)
    track, way = meetings.track.lines, meetings.other.lines
    is_path = way >= len(network.roads)
    at_end = np.minimum(meetings.other.along, ways.lengths[way] - meetings.other.along) < _MEETING
    joins = (tracks.is_tram[track] & (at_end | (sines < _ALONGSIDE))) | (is_path & at_end)
    joins |= tracks.is_tram[track] & (tracks.levels[track] > 0) & (ways.levels[way] > 0)
    is_over = tracks.levels[track] > ways.levels[way]
    is_under = ~is_over & (ways.levels[way] > 0)
    over_tracks = _meetings(tracks.lines, beds, tracks.lines, beds)[0]
    over_tracks = over_tracks.take(_are_flyovers(tracks, over_tracks))

    stations = _set_out(tracks, over_tracks)
    probes, levels = shapely.points(stations.points), tracks.levels[stations.ways]
    index = shapely.STRtree(probes)
    levels = np.maximum(levels, _are_over_water(tracks, stations, index, water))
    raised = network.roads.take(network.roads.levels > 0)
    is_carried = mask_of(index.query(raised.lines, "dwithin", raised.widths / 2)[1], len(levels))
    is_carried &= tracks.is_tram[stations.ways] & (levels > 0)
    shares = np.bincount(stations.ways, is_carried) / np.bincount(stations.ways, levels > 0).clip(1)
    is_carried = (shares > 0.5)[stations.ways] & (levels > 0)
    is_over &= (shares <= 0.5)[track] & ~(is_path & at_end)

    below = np.unique(way[is_over])
    beside = index.query(ways.lines[below], "dwithin", ways.widths[below] / 2 + _ABUTMENT)[1]
    from_bridge = -stations.spread(np.where(levels > 0, 0.0, -np.inf), stations.runs)
    levels = np.maximum(levels, mask_of(beside, len(levels)) & (from_bridge < _MOST_OVERHANG))
    mouths = shapely.boundary(every.lines[every.levels < 0])
    is_portal = mask_of(index.query(mouths, "dwithin", SAME_POINT)[1], len(levels))
    return TrackLayout(
        tracks,
        stations,
        meetings.take(
            (tracks.levels[track] + ways.levels[way] == 0) & ~is_path & ~tracks.is_tram[track]
        ),
        meetings.take(is_over),
        meetings.take(is_under & ~joins),
        over_tracks,
        levels,
        is_carried,
        is_portal & are_ends(stations) & (levels == 0),
    )


def are_ends(stations: Stations) -> Bools:
    """Which stations are the first or the last of their line."""
    return mask_of(np.append(stations.firsts[:-1], stations.firsts[1:] - 1), len(stations))


def _meetings(
    lines: Geometries, widths: Floats, others: Geometries, their_widths: Floats
) -> tuple[Meetings, Floats]:
    """With the sine of the angle at each."""
    pairs = shapely.STRtree(others).query(lines, "intersects")
    # The order of a tree's answers depends on all that it holds.
    line, other = pairs[:, np.lexsort(pairs)]
    line, other = (each[(lines is not others) | (line != other)] for each in (line, other))
    shared = shapely.intersection(lines[line], others[other])
    points, pair = shapely.get_coordinates(shared, return_index=True)
    line, other, probes = (
        line[pair].astype(np.int64),
        other[pair].astype(np.int64),
        shapely.points(points),
    )
    along = shapely.line_locate_point(lines[line], probes)
    across = shapely.line_locate_point(others[other], probes)
    first, second = Chainage(lines).at(line, along)[1], Chainage(others).at(other, across)[1]
    sines, cosines = abs(cross(first, second)), abs((first * second).sum(axis=1))
    own, their, spread = widths[line] / 2, their_widths[other] / 2, np.maximum(sines, _LEAST_SINE)
    return Meetings(
        Passes(line, along, (their + own * cosines) / spread),
        Passes(other, across, (own + their * cosines) / spread),
    ), sines


def _are_flyovers(tracks: Tracks, meetings: Meetings) -> Bools:
    upper, lower = meetings.track, meetings.other
    left = shapely.length(tracks.lines)[upper.lines] - upper.along
    # Two bridges of different layers that meet at a switch share a vertex.
    points = shapely.line_interpolate_point(tracks.lines[upper.lines], upper.along)
    vertices = shapely.extract_unique_points(tracks.lines[upper.lines])
    is_switch = shapely.dwithin(points, vertices, 1e-3) & (tracks.levels[lower.lines] > 0)
    is_above = tracks.levels[upper.lines] > tracks.levels[lower.lines]
    return np.asarray(is_above & (np.minimum(upper.along, left) > SAME_POINT) & ~is_switch)


def _are_over_water(
    tracks: Tracks, stations: Stations, index: shapely.STRtree, water: Geometries
) -> Bools:
    body, track = shapely.STRtree(tracks.lines).query(water, "intersects")
    wet = shapely.intersection(tracks.lines[track], water[body])
    wet = wet[shapely.length(wet) > _SHORTEST_BRIDGE]
    return mask_of(index.query(wet, "dwithin", SAME_POINT)[1], len(stations))


def _set_out(tracks: Tracks, flyovers: Meetings) -> LinkedStations:
    chainage = Chainage(tracks.lines)
    spacings = np.where(tracks.is_tram, _TRAM_SPACING, SPACING)
    counts = np.ceil(chainage.lengths / spacings).astype(np.int64) + 1
    track, place = ragged(counts)
    along = chainage.lengths[track] * place / (counts[track] - 1)
    points, headings = chainage.at(track, along)
    behind = np.flatnonzero(track[:-1] == track[1:])

    pairs = KDTree(points).query_pairs(_ABREAST, output_type="ndarray").astype(np.int64)
    one, other = pairs[np.lexsort(pairs.T)].T
    steps = points[other] - points[one]
    ahead, gaps = abs((steps * headings[one]).sum(axis=1)), np.hypot(*steps.T)
    crossed = chainage.at(flyovers.track.lines, flyovers.track.along)[0]
    at_flyover = np.isfinite(KDTree(crossed).query(points, distance_upper_bound=_FLYOVER_REACH)[0])
    is_alike = (tracks.levels[track[one]] == tracks.levels[track[other]]) & (
        tracks.is_tram[track[one]] == tracks.is_tram[track[other]]
    )
    is_abreast = is_alike & (ahead <= SPACING / 2)
    is_abreast &= ~at_flyover[one] | (gaps < SPACING / 2 + _AT_SWITCH / 2)
    is_end = (place == 0) | (place == counts[track] - 1)
    tied = (track[one] != track[other]) & (is_abreast | (is_end[one] & (gaps < SAME_POINT)))
    return LinkedStations(
        track,
        along,
        points,
        headings,
        np.append(0, np.cumsum(counts)),
        np.hstack([[behind, behind + 1], [one[tied], other[tied]]]),
        np.append(np.diff(along)[behind], ahead[tied] + _TIE),
    )
