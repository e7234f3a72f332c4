"""Deciding the railways for the whole city, between the roads and the ground."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    groups_of,
    linked_groups,
    mask_of,
    unit,
)
from ...geometry.raster import Raster
from ...geometry.shapes import bounds_of, lines_between, polygons_of
from ..roads.network import Network
from ..roads.plan import RoadPlan
from ..roads.profile import Profile
from ..roads.stations import set_out
from ..surface.neighbours import Neighbours
from .earthworks import REACH, Earthworks, batters_for
from .heights import RAIL_DECK_DEPTH, fitted_roads, track_heights
from .layout import BED_WIDTH, SAME_POINT, SPACING, TrackLayout, are_ends, lay_out_tracks
from .railway import RailDecks, Railway, TrackPoints, TrackSpans
from .supports import SPAN, place_supports
from .tracks import TRAM_PLATFORM_HEIGHT, MappedRailway, Platforms, Tracks

DECK_HALF_WIDTH = 3.3
_BALLAST_HALF_WIDTH, _YARD_GAP = 2.5, 5.0
"""Metres. Ballast also fills any gap between two tracks' own that is under the second."""
_AT_PLATFORM, _PLATFORM_BED = 4.0, 8.0
_PLATFORM_EDGE, _TRAM_PLATFORM_EDGE = 1.65, 1.3
"""Metres from the middle of a track."""
_PIER_STATIONS = 3
_GATE_SETBACK = 1.2
_MAP_EDGE, _BURIED = 12.0, 0.1
_ONE_PORTAL = 8.0
_LONGEST_SPAN = 1.5 * SPAN


@dataclass(frozen=True, eq=False)
class Trackbed:
    """The tracks in the open, at their heights."""

    layout: TrackLayout
    heights: Floats
    is_draped: Bools
    """Trams follow the street or the ground, but on their own bridges and ramps."""

    @classmethod
    def of(
        cls, tracks: Tracks, roads: RoadPlan, terrain: Raster | None, water: Geometries
    ) -> tuple[Trackbed, RoadPlan]:
        """For tracks of which at least one is in the open; and the roads, fitted to them."""
        network, profile = roads.network, roads.profile
        layout, stations = lay_out_tracks(tracks, network, water), set_out(network)
        if profile is None:
            unlinked = stations.of_ways(np.arange(len(network.ways)))[0]
            profile = Profile(unlinked, np.zeros(len(stations)), np.zeros(len(stations)))
        heights, lifts = track_heights(layout, network, profile, terrain)
        if len(stations):
            profile = fitted_roads(layout, heights, network, profile, stations)
        if len(stations) and (roads.profile or profile.heights.any() or heights.any()):
            roads = replace(roads, profile=profile)
        is_draped = (
            layout.tracks.is_tram[layout.stations.ways] & (lifts == 0) & (layout.levels == 0)
        )
        return cls(layout, heights, is_draped | layout.is_carried), roads

    def earthworks(
        self, terrain: Raster | None, platforms: Platforms, neighbours: Neighbours
    ) -> Earthworks:
        """What must be cut and filled."""
        layout, stations, heights = self.layout, self.layout.stations, self.heights
        land = np.zeros(len(heights)) if terrain is None else terrain.sample(stations.points)
        # A bridge in a cutting needs the cutting too.
        is_buried = (layout.levels > 0) & (land > heights + _BURIED)
        heights = heights - RAIL_DECK_DEPTH * is_buried
        depths = abs(heights - land).round(3)
        kept = ((layout.levels == 0) | is_buried) & ~self.is_draped
        if terrain is None:
            moved = KDTree(stations.points[kept & (depths > 0)])
            kept &= np.isfinite(moved.query(stations.points, distance_upper_bound=REACH)[0])
        if not kept.any():
            return Earthworks()
        behind, ahead = (each[kept] for each in self._neighbours())
        probes = shapely.points(stations.points[kept])
        served = shapely.STRtree(probes).query(platforms.outlines, "dwithin", _AT_PLATFORM)[1]
        halves = np.where(mask_of(served, len(probes)), _PLATFORM_BED, BED_WIDTH / 2)
        batters = batters_for(stations.points[kept], depths[kept], halves, neighbours)
        # Slopes narrow toward a portal, behind which the land is whole.
        batters = np.minimum(
            batters, layout.distances_from(layout.is_portal)[kept].round(3) / 2 + 1
        )
        return Earthworks(
            as_complex(stations.points[kept]),
            as_complex(stations.headings[kept]),
            heights[kept],
            (self.heights[ahead] - self.heights[behind])
            / (stations.along[ahead] - stations.along[behind]),
            halves,
            batters,
        )

    def railway(
        self,
        mapped: MappedRailway,
        roads: RoadPlan,
        ground_at: Callable[[Floats], Floats],
        buildings: Geometries,
        water: Geometries,
    ) -> Railway:
        """All that stands on the finished ground."""
        layout, heights = self.layout, self._as_laid(roads, ground_at)
        stations, tracks = layout.stations, layout.tracks
        supports, is_held = place_supports(
            layout, heights, roads.network, np.append(buildings, water)
        )
        from_support = layout.distances_from(is_held).round(3)
        sags = 1 - (1 - np.minimum(2 * from_support / SPAN, 1)) ** 2
        sags[~tracks.is_wired[stations.ways] | (from_support > _LONGEST_SPAN)] = np.nan
        indoors = shapely.STRtree(shapely.points(stations.points)).query(buildings, "contains")[1]
        sags[indoors[tracks.is_wired[stations.ways[indoors]]]] = 1

        behind, ahead = self._neighbours()
        asides = 1j * as_complex(unit(stations.points[ahead] - stations.points[behind]))
        start = np.flatnonzero(ahead > np.arange(len(stations)))
        end, own_levels = start + 1, layout.levels * ~layout.is_carried
        spans = TrackSpans(
            lines_between(stations.points[start], stations.points[end]),
            heights[start],
            heights[end],
            asides[start],
            asides[end],
            sags[start],
            sags[end],
            tracks.gauges[stations.ways[start]],
            np.maximum(own_levels[start], own_levels[end]),
            tracks.is_tram[stations.ways[start]],
            self.is_draped[start] & self.is_draped[end],
        )
        return Railway(
            spans,
            supports,
            _decks(spans),
            _beside_tracks(mapped.platforms, spans),
            self._piers(roads, heights),
            _joined(self._at(layout.is_portal, heights)),
            self._at(self._are_buffered(mapped), heights),
            self._gates(roads.network),
        )

    def _neighbours(self) -> tuple[Ints, Ints]:
        """The station before and after each on its own track, or itself at an end."""
        stations = self.layout.stations
        number, firsts = np.arange(len(stations)), stations.firsts
        return (
            np.maximum(number - 1, firsts[stations.ways]),
            np.minimum(number + 1, firsts[stations.ways + 1] - 1),
        )

    def _as_laid(self, roads: RoadPlan, ground_at: Callable[[Floats], Floats]) -> Floats:
        """The heights, with the trams at those of the streets or the ground that they lie on."""
        points, heights = self.layout.stations.points, self.heights.copy()
        heights[self.is_draped] = ground_at(points[self.is_draped])
        streets, draped = roads.network.roads, np.flatnonzero(self.is_draped)
        if roads.profile is not None:
            probes = shapely.points(points[draped])
            road, probe = shapely.STRtree(probes).query(
                streets.lines, "dwithin", streets.widths / 2
            )
            is_own = (streets.levels[road] > 0) == self.layout.is_carried[draped[probe]]
            road, probe = road[is_own], probe[is_own]
            along = shapely.line_locate_point(streets.lines[road], probes[probe])
            heights[draped[probe]] = roads.profile.at(road, along)
        return heights.round(3) + 0.0

    def _at(self, chosen: Bools, heights: Floats) -> TrackPoints:
        """Stations, headed the way of their tracks; but the first of a track the other way."""
        stations = self.layout.stations
        signs = np.where(stations.along == 0, -1, 1)
        return TrackPoints(
            shapely.points(stations.points[chosen]),
            (signs * as_complex(stations.headings))[chosen],
            heights[chosen],
            self.layout.tracks.gauges[stations.ways[chosen]],
        )

    def _piers(self, roads: RoadPlan, heights: Floats) -> TrackPoints:
        """At even spans, and on both sides of whatever a bridge crosses."""
        layout, stations, ways = self.layout, self.layout.stations, roads.network.ways
        is_aloft = (layout.levels > 0) & ~layout.is_carried
        below, index = (
            layout.over_ways.other.lines,
            shapely.STRtree(shapely.points(stations.points)),
        )
        over = index.query(ways.lines[below], "dwithin", ways.widths[below] / 2 + BED_WIDTH / 3)[1]
        is_free = ~mask_of(np.append(over, layout.over_tracks.track.on(stations)[0]), len(stations))
        behind, ahead = self._neighbours()
        is_even = (np.arange(len(stations)) - stations.firsts[stations.ways]) % _PIER_STATIONS == 0
        wanted = is_even | ~is_free[behind] | ~is_free[ahead]
        return self._at(is_aloft & is_free & wanted, heights)

    def _gates(self, network: Network) -> TrackPoints:
        """On the traffic's side of each road that leads to a level crossing, outside all its tracks."""
        passes, tracks = self.layout.level_crossings.other, self.layout.tracks
        road, signs = np.tile(passes.lines, 2), np.repeat([1.0, -1.0], len(passes))
        along = np.tile(passes.along, 2) - signs * (np.tile(passes.reach, 2) + _GATE_SETBACK)
        offsets = signs * network.side * (network.kerbs[road] + _GATE_SETBACK / 2)
        points, headings = network.chainage.at(road, along, offsets)
        gates = TrackPoints(
            shapely.points(points), signs * as_complex(headings), widths=network.kerbs[road]
        )
        between = shapely.STRtree(gates.points).query(tracks.lines, "dwithin", BED_WIDTH / 2)[1]
        is_clear = ~mask_of(between, len(gates))
        pairs = KDTree(points[is_clear]).query_pairs(BED_WIDTH / 2, output_type="ndarray")
        return gates.take(np.delete(np.flatnonzero(is_clear), pairs[:, 1]))

    def _are_buffered(self, mapped: MappedRailway) -> Bools:
        """Where buffer stops are mapped, and at the dead ends of sidings."""
        stations, tracks = self.layout.stations, self.layout.tracks
        index = shapely.STRtree(shapely.points(stations.points))
        met = np.bincount(
            index.query(mapped.tracks.lines, "dwithin", SAME_POINT)[1], minlength=len(stations)
        )
        is_dead = (
            are_ends(stations) & (met == 1) & (tracks.is_siding & ~tracks.is_tram)[stations.ways]
        )
        # A siding that ends at the edge of the map was cut off there.
        low, high = np.reshape(bounds_of(mapped.tracks.lines, -_MAP_EDGE), (2, 2))
        is_dead &= ((stations.points > low) & (stations.points < high)).all(axis=1)
        stop, station = index.query_nearest(mapped.buffer_stops, SPACING, all_matches=False)
        taken = index.query(mapped.buffer_stops[stop], "dwithin", SPACING / 2)[1]
        return np.asarray(
            is_dead & ~mask_of(taken, len(stations)) | mask_of(station, len(stations))
        )


def ballast_of(spans: TrackSpans, squares: Geometries) -> Geometries:
    """The polygons that are ballasted. A tram crosses a square in its paving."""
    on_square = mask_of(shapely.STRtree(spans.lines).query(squares, "intersects")[1], len(spans))
    lines = spans.lines[(spans.decks == 0) & ~(spans.is_draped & on_square)]
    return _bands(lines, _BALLAST_HALF_WIDTH, "round")


def _bands(lines: Geometries, half_width: float, cap: str) -> Geometries:
    """Along lines, joined wherever they nearly meet."""
    runs = (
        shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
        if len(lines)
        else lines
    )
    reach, style = half_width + _YARD_GAP / 2, shapely.BufferCapStyle[cap]
    wide = polygons_of(
        shapely.union_all(shapely.buffer(runs, reach, quad_segs=2, cap_style=style))
    )[0]
    narrow = shapely.buffer(wide, -_YARD_GAP / 2, join_style="mitre")
    return np.asarray(shapely.normalize(polygons_of(narrow)[0]))


def _decks(spans: TrackSpans) -> RailDecks:
    decks = []
    for level in np.unique(spans.decks[spans.decks > 0]).tolist():
        plan = spans.points[spans.decks == level, :, :2]
        # Longer by what closing the gaps takes off their ends again.
        steps = unit(plan[:, 1] - plan[:, 0]) * (_YARD_GAP / 2 + SAME_POINT)
        outlines = _bands(
            lines_between(plan[:, 0] - steps, plan[:, 1] + steps), DECK_HALF_WIDTH, "flat"
        )
        decks.append(RailDecks(outlines).with_columns(levels=level))
    return RailDecks.concatenate(decks)


def _beside_tracks(platforms: Platforms, spans: TrackSpans) -> Platforms:
    """The platforms, less what trains need and what an earlier one covers."""
    index, outlines = shapely.STRtree(spans.lines), np.array(platforms.outlines)
    edges = np.where(spans.is_tram, _TRAM_PLATFORM_EDGE, _PLATFORM_EDGE)
    heights, others = np.array(platforms.heights), shapely.STRtree(platforms.outlines)
    for row, outline in enumerate(platforms.outlines):
        near = index.query(outline, "dwithin", _AT_PLATFORM)
        earlier = [platforms.outlines[it] for it in others.query(outline) if it < row]
        taken = shapely.buffer(spans.lines[near], edges[near], cap_style="square")
        left = shapely.difference(outline, shapely.union_all([*taken, *earlier]))
        outlines[row] = shapely.simplify(left, 0.05)
        if len(near) and spans.is_tram[near].all():
            heights[row] = min(heights[row], TRAM_PLATFORM_HEIGHT)
    pieces, rows = polygons_of(outlines)
    return Platforms(pieces, heights[rows]).take(shapely.area(pieces) > 1)


def _joined(mouths: TrackPoints) -> TrackPoints:
    """One portal for the tracks that enter a tunnel side by side."""
    places = as_complex(shapely.get_coordinates(mouths.points))
    first, second = KDTree(as_xy(places)).query_pairs(_ONE_PORTAL, output_type="ndarray").T
    alike = (mouths.headings[first] / mouths.headings[second]).real > 0
    portals = []
    for rows in groups_of(linked_groups(first[alike], second[alike], len(places))):
        heading = mouths.headings[rows[0]]
        steps = (places[rows] - places[rows[0]]) / heading
        middle = steps.real.min() + 0.5j * (steps.imag.min() + steps.imag.max())
        point = shapely.points(as_xy(places[rows[:1]] + middle * heading))
        portals.append(
            mouths.take(rows[:1]).with_columns(points=point, widths=np.ptp(steps.imag) + BED_WIDTH)
        )
    return TrackPoints.concatenate(portals)
