"""The heights of tracks, and what those ask of the roads.

A track is graded like a road, but far more gently. It then rises to pass over roads and sinks to
enter tunnels, as far as its level crossings allow. Last the roads give way: they meet it at level
crossings, rise over its wires, and sink under its bridges by whatever is still lacking.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Ints, greatest, mask_of
from ...geometry.raster import Raster
from ..roads.network import Network
from ..roads.profile import DECK_DEPTH, HEADROOM, PATH_HEADROOM, Profile
from ..roads.stations import LinkedStations, Stations
from .layout import Meetings, Passes, TrackLayout
from .tracks import Tracks

RAIL_DECK_DEPTH = 1.0
WIRED_HEADROOM, TRAIN_HEADROOM = 7.0, 5.8
"""Metres over the bed: with a catenary; and without one, or with a tram's single wire."""
PORTAL_HEIGHT = 8.0
_SMOOTHING, _EASING = 60.0, 10.0
"""Metres over which a track ignores the land's bumps, and over which a change of grade is eased."""
_SPARE = 0.3
"""What easing may take off a crest again."""
_CROSSING_TRUST, _BRIDGE_TRUST = 20.0, 1e-3
_ROAD_GRADE, _STEEPEST_ROAD, _STAIRS_GRADE = 0.06, 0.2, 0.4
_ROAD_EASING = 4.0
_PATH_REACH = 7.0
_LEAST_LIFT = 0.02
_DECIMALS = 3
"""Heights are solved for all tracks at once. Rounded, they keep no trace of a change far away."""


def track_heights(
    layout: TrackLayout, network: Network, profile: Profile, terrain: Raster | None
) -> tuple[Floats, Floats]:
    """The height of the bed at each station; and how much of that is for bridges and tunnels."""
    stations, tracks = layout.stations, layout.tracks
    limits = tracks.grades[stations.ways][stations.links].min(axis=0) * stations.runs
    land = np.zeros(len(stations)) if terrain is None else terrain.sample(stations.points)
    crossed, row = layout.level_crossings.track.on(stations)
    roads = layout.level_crossings.other
    wanted, trust = land.copy(), np.where(layout.levels > 0, _BRIDGE_TRUST, 1.0)
    wanted[crossed], trust[crossed] = profile.at(roads.lines, roads.along)[row], _CROSSING_TRUST
    # A tram keeps close to the land, and so to its street.
    trust[tracks.is_tram[stations.ways]] *= (_SMOOTHING / _EASING) ** 2
    graded = stations.smoothed(wanted, trust, _SMOOTHING)
    graded = (stations.spread(graded, limits) - stations.spread(-graded, limits)) / 2

    ceilings = np.where(layout.is_portal, land - PORTAL_HEIGHT - 2 * _SPARE, np.inf)
    heights = np.minimum(graded, -stations.spread(-ceilings, limits))
    over = layout.over_ways
    floors = _highest(over.other, profile.stations, profile.heights) + _road_room(network, over)
    heights = _raised(heights, stations, over.track, floors, limits)
    held = mask_of(crossed, len(stations))
    heights = graded + _within_reach(stations, heights - graded, held, limits)
    over = layout.over_tracks
    if len(over.track):
        floors = _highest(over.other, stations, heights) + _train_room(tracks, over.other.lines)
        lifts = _raised(heights, stations, over.track, floors + RAIL_DECK_DEPTH, limits) - heights
        held[over.other.on(stations)[0]] = True
        heights = heights + _within_reach(stations, lifts, held, 2 * limits)
    lifts = _rounded(heights - graded)
    return _rounded(stations.smoothed(heights, np.ones(len(stations)), _EASING)), lifts


def fitted_roads(
    layout: TrackLayout, beds: Floats, network: Network, profile: Profile, stations: LinkedStations
) -> Profile:
    """The roads' profile once the tracks lie at `beds`. `stations` are the profile's, with links."""
    on_path = (stations.ways >= len(network.roads))[stations.links]
    falls = np.where(on_path.any(axis=0), _STAIRS_GRADE, _ROAD_GRADE) * stations.runs * [[1], [1]]
    # Steps lead up from a road, and never take it along.
    falls[on_path & ~on_path[::-1]] = np.inf
    steepest = np.where(on_path.any(axis=0), 2 * _STAIRS_GRADE, _STEEPEST_ROAD) * stations.runs

    def needs(passes: Passes, heights: Floats, present: Floats) -> Floats:
        station, row = passes.on(stations, _ROAD_EASING)
        return greatest(station, heights[row] - present[station], len(stations))

    def spread(peaks: Floats) -> Floats:
        return stations.spread(np.where(peaks > _LEAST_LIFT, peaks, -np.inf), falls).clip(0)

    def eased(shifts: Floats) -> Floats:
        return _rounded(stations.smoothed(shifts, np.ones(len(stations)), _ROAD_EASING))

    level, over, under = layout.level_crossings, layout.over_ways, layout.under_ways
    rails = layout.stations.interpolate(beds, level.track.lines, level.track.along)
    rises, drops = (needs(level.other, sign * rails, sign * profile.heights) for sign in (1, -1))
    walked = _beside_paths(layout, beds, network, stations) - profile.graded
    shifts = eased(spread(np.fmax(rises, walked)) - spread(np.fmax(drops, -walked)))
    graded, heights = profile.graded + shifts, profile.heights + shifts

    soffits = -_highest(over.track, layout.stations, -beds) - _road_room(network, over)
    dips = needs(over.other, -soffits, -heights)
    dips = spread(np.where(dips > _SPARE, dips, -np.inf))
    decks = _highest(under.track, layout.stations, beds) + DECK_DEPTH + _SPARE
    ramps = needs(under.other, decks + _train_room(layout.tracks, under.track.lines), heights)
    held = np.isfinite(rises) | mask_of(over.other.on(stations)[0], len(stations))
    held |= _are_under_bridges(network, stations)
    dips = _within_reach(stations, dips, np.isfinite(rises) | np.isfinite(ramps), steepest)
    lifts = eased(_within_reach(stations, spread(ramps), held, steepest) - dips)
    return Profile(profile.stations, graded, heights + lifts)


def _beside_paths(
    layout: TrackLayout, beds: Floats, network: Network, stations: Stations
) -> Floats:
    """The bed's height at the stations of paths that lie on it or on a platform, and elsewhere NaN."""
    on_ground = (layout.levels == 0) & ~layout.tracks.is_tram[layout.stations.ways]
    is_walked = (stations.ways >= len(network.roads)) & (network.ways.levels[stations.ways] == 0)
    is_walked &= ~np.isin(stations.ways, layout.over_ways.other.lines)
    index, heights = KDTree(layout.stations.points[on_ground]), np.full(len(stations), np.nan)
    nearest = index.query(stations.points[is_walked], distance_upper_bound=_PATH_REACH)[1]
    heights[is_walked] = np.append(beds[on_ground], np.nan)[nearest]
    return heights


def _road_room(network: Network, over: Meetings) -> Floats:
    is_road = over.other.lines < len(network.roads)
    return np.asarray(np.where(is_road, HEADROOM, PATH_HEADROOM) + RAIL_DECK_DEPTH + _SPARE)


def _train_room(tracks: Tracks, rows: Ints) -> Floats:
    return np.where((tracks.is_wired & ~tracks.is_tram)[rows], WIRED_HEADROOM, TRAIN_HEADROOM)


def _highest(passes: Passes, stations: Stations, heights: Floats) -> Floats:
    station, row = passes.on(stations)
    return greatest(row, heights[station], len(passes))


def _raised(
    heights: Floats, stations: LinkedStations, passes: Passes, floors: Floats, limits: Floats
) -> Floats:
    station, row = passes.on(stations, _EASING)
    peaks = greatest(station, floors[row] + _SPARE, len(stations))
    return np.asarray(np.maximum(heights, stations.spread(peaks, limits)))


def _within_reach(stations: LinkedStations, lifts: Floats, held: Bools, climbs: Floats) -> Floats:
    """The lifts, up or down, cut to what the links can climb from the stations that are held still."""
    most = (-stations.spread(np.where(held, 0.0, -np.inf), climbs)).clip(0)
    return np.asarray(np.clip(lifts, -most, most))


def _are_under_bridges(network: Network, stations: Stations) -> Bools:
    ways = network.ways
    bridges = np.flatnonzero(ways.levels > 0)
    bridge, lower = shapely.STRtree(ways.lines).query(ways.lines[bridges], "crosses")
    kept = (ways.levels[lower] == 0) & (lower < len(network.roads))
    bridge, lower = bridges[bridge[kept]], lower[kept]
    shared = shapely.intersection(ways.lines[bridge], ways.lines[lower])
    points, pair = shapely.get_coordinates(shared, return_index=True)
    along = shapely.line_locate_point(ways.lines[lower[pair]], shapely.points(points))
    station = stations.marked(lower[pair], along, ways.widths[bridge[pair]] / 2)[0]
    return mask_of(station, len(stations))


def _rounded(heights: Floats) -> Floats:
    return np.where(abs(heights) > _LEAST_LIFT, heights.round(_DECIMALS), 0.0)
