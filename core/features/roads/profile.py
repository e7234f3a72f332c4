"""The height of every way along its length: graded over the land, then raised or sunk to cross."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, Ints, greatest, linked_groups
from ...geometry.graph import StreetClass
from ...geometry.raster import Raster
from ..surface.neighbours import Neighbours
from .network import Network
from .stations import SPACING, LinkedStations, Stations, set_out
from .steep_lanes import is_stairway

DECK_DEPTH, FOOTBRIDGE_DEPTH = 0.9, 0.4
HEADROOM = 4.7
PATH_HEADROOM = 2.5
"""Metres under a deck, for lorries and for walkers."""
_SPARE_HEADROOM = 0.35
"""What easing the crest of a ramp may take off again."""
_LEAST_LACK, _REPAIRS = 0.05, 4
"""Metres of headroom that a crossing must lack to be raised once more, and how often that is tried."""
ON_GROUND = 1.5
"""Metres above the land up to which the ground is filled to meet a bridge's graded height."""
_RAMP_GRADE = 0.06
_TUNNEL_GRADE, _GARAGE_GRADE = 0.08, 0.14
_STEEPEST_RAMP = 0.2
"""Allowed only where the map leaves no room for a proper ramp."""
_STAIRS_GRADE = 0.4
_SMOOTHING = 14.0
_EASING = 4.0
"""Metres over which roads ignore the land's bumps, and over which a change of grade is eased."""
_GRADE_MARGIN = 0.8
"""The inside of a bend is steeper than the centre line, and so are the triangles beside a junction."""
_ARCH_RISE = 1.5
_ARCH_GRADE = 0.03
_SHORTEST_DIP = 300.0
_LONGEST_GANGWAY = 12.0
_FRONTAGE = 5.0
_MEETING = 2.0
"""Lines that cross this near an end of either meet there."""
_LEAST_LIFT = 0.03
_DECIMALS = 4
"""Heights are solved for all ways at once. Rounded, they keep no trace of a change far away."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Heights of the pavement at each station."""

    stations: Stations
    graded: Floats
    """On the land, which is cut and filled to meet it."""
    heights: Floats
    """As built, with ramps and cuttings, which are walled."""

    @property
    def displaced(self) -> Bools:
        """Which stations are on a ramp or in a cutting."""
        return np.asarray(self.heights != self.graded)

    def at(self, way: Ints, along: Floats) -> Floats:
        """Heights at distances along ways."""
        return self.stations.interpolate(self.heights, way, along)

    def of_ways(self, ways: Ints) -> "Profile":
        """The profile of the chosen ways."""
        stations, rows = self.stations.of_ways(ways)
        return Profile(stations, self.graded[rows], self.heights[rows])


@dataclass(frozen=True, eq=False)
class Descents:
    """Ends of roads that are to lie some metres below the land at a point nearby."""

    arms: Ints
    depths: Floats
    points: Floats


@dataclass(frozen=True, eq=False)
class _Crossings:
    """Places where one way passes over another. Row 0 is the upper."""

    ways: Ints
    along: Floats
    reach: Floats
    """How far either side of the crossing each way overlaps the other."""


def design_profile(
    network: Network,
    terrain: Raster | None,
    water: Geometries,
    neighbours: Neighbours,
    steepest: float,
    descents: Descents,
) -> Profile | None:
    """The ways' heights, or None if they all lie at 0. `steepest` is rise over run."""
    ways = network.ways
    is_grounded = not ways.levels.any() and not len(descents.arms)
    if not len(ways) or (terrain is None and is_grounded):
        return None
    stations = set_out(network)
    on_path = (stations.ways >= len(network.roads))[stations.links].any(axis=0)
    limits = np.where(on_path, 2.0, 1.0) * steepest * _GRADE_MARGIN * stations.runs
    is_stairs = np.array([is_stairway(tags) for tags in ways.tags.tolist()], bool)
    on_stairs = is_stairs[stations.ways][stations.links].all(axis=0)
    limits = np.maximum(limits, on_stairs * _STAIRS_GRADE * stations.runs)
    graded = np.zeros(len(stations))
    if terrain is not None:
        graded = _graded(network, stations, terrain, limits).round(_DECIMALS) + 0.0
    unlinked = stations.of_ways(np.arange(len(ways)))[0]
    if is_grounded:
        return Profile(unlinked, graded, graded)

    # A ramp takes only what grade the hill has left over.
    climbs = np.diff(graded[stations.links], axis=0) * [[1], [-1]]
    falls = np.clip(limits + climbs, 0, _RAMP_GRADE * stations.runs)
    from_path = (stations.ways >= len(network.roads))[stations.links]
    falls = np.where(on_path, _STAIRS_GRADE * stations.runs, falls)
    falls[from_path & ~from_path[::-1]] = np.inf

    crossings = _find_crossings(network)
    heights = graded + _arches(network, stations, water)
    heights = heights - _approaches(network, stations, descents, terrain, heights)
    heights = heights - _cuttings(
        network, stations, crossings, heights, falls, (neighbours.index, shapely.STRtree(water))
    )
    heights = heights - _sunken_paths(network, stations, crossings, heights)
    for level in np.unique(ways.levels[crossings.ways[0]]):
        chosen = ways.levels[crossings.ways[0]] == level
        shortfalls = _shortfalls(network, stations, crossings, heights)
        heights = heights + _ramps(network, stations, crossings, chosen, shortfalls, falls)

    def eased(heights: Floats) -> Profile:
        lifts = stations.smoothed(heights - graded, np.ones(len(graded)), _EASING).round(_DECIMALS)
        return Profile(unlinked, graded, graded + np.where(abs(lifts) > _LEAST_LIFT, lifts, 0.0))

    # The ramp to one bridge may have lifted the road under another.
    profile = eased(heights)
    lacks, can_rise = (
        _lacks(network, profile, crossings, terrain),
        np.ones(len(crossings.along[0]), bool),
    )
    for _ in range(_REPAIRS):
        if not (chosen := can_rise & (lacks > _LEAST_LACK)).any():
            break
        raised = heights + _ramps(
            network, stations, crossings, chosen, lacks + _SPARE_HEADROOM, falls
        )
        left = _lacks(network, trial := eased(raised), crossings, terrain)
        # A bridge that has no room for its ramp, or takes the lower way up with it, is left as it was.
        can_rise &= ~chosen | (left <= _LEAST_LACK)
        if can_rise[chosen].all():
            heights, profile, lacks = raised, trial, left
    return profile


def _graded(network: Network, stations: LinkedStations, terrain: Raster, limits: Floats) -> Floats:
    """Smooth heights near the land's, midway between the lowest and highest that keep to the limits."""

    def limited(heights: Floats) -> Floats:
        return (stations.spread(heights, limits) - stations.spread(-heights, limits)) / 2

    # A bridge runs straight between its ends, and a path gives way to the roads.
    trust = np.where(stations.ways < len(network.roads), 1.0, 0.3)
    trust[network.ways.levels[stations.ways] > 0] = 1e-3
    land = terrain.sample(stations.points)
    heights = limited(stations.smoothed(land, trust, _SMOOTHING))
    return limited(stations.smoothed(heights, np.ones(len(stations)), _EASING))


def _arches(network: Network, stations: LinkedStations, water: Geometries) -> Floats:
    """A slight rise toward the middle of each crossing of water."""
    wet = np.zeros(len(stations), bool)
    aloft = np.flatnonzero(network.ways.levels[stations.ways] > 0)
    spans = shapely.STRtree(shapely.points(stations.points[aloft]))
    wet[aloft[spans.query(water, predicate="contains")[1]]] = True
    from_land = -stations.spread(np.where(wet, -np.inf, 0.0), stations.runs)
    return np.asarray(_ARCH_RISE * np.tanh(from_land * _ARCH_GRADE / _ARCH_RISE))


def _approaches(
    network: Network,
    stations: LinkedStations,
    descents: Descents,
    terrain: Raster | None,
    heights: Floats,
) -> Floats:
    """How far roads sink toward their tunnels. Streets that they meet on the way stay where they are."""
    roads, edge = network.roads, descents.arms // 2
    if not len(edge):
        return np.zeros(len(stations))
    along = roads.lengths[edge] * (descents.arms % 2)
    land = terrain.sample(descents.points) if terrain else 0.0
    needs = stations.interpolate(heights, edge, along) + descents.depths - land
    station, descent = stations.marked(edge, along, np.full(len(edge), _EASING))
    peaks = greatest(station, np.where(needs > 0, needs, -np.inf)[descent], len(stations))
    is_lane = (network.ways.classes[stations.ways[stations.links]] <= StreetClass.LANE).all(axis=0)
    depths = stations.spread(peaks, np.where(is_lane, _GARAGE_GRADE, _TUNNEL_GRADE) * stations.runs)

    first, second = roads.arm_pairs()
    goes_on = roads.degrees[roads.ends.ravel()[first]] == 2
    chain = linked_groups(first[goes_on] // 2, second[goes_on] // 2, len(roads))
    is_free = np.isin(chain, chain[edge]) | (roads.classes == StreetClass.MOTORWAY)
    is_held = np.pad(~is_free | (roads.levels > 0), (0, len(network.paths)))
    return _within_reach(network, stations, depths, is_held[stations.ways], _STEEPEST_RAMP)


def _find_crossings(network: Network) -> _Crossings:
    ways = network.ways
    bridges = np.flatnonzero(ways.levels > 0)
    bridge, lower = shapely.STRtree(ways.lines).query(ways.lines[bridges], predicate="crosses")
    pairs = np.stack([bridges[bridge], lower])
    pairs = pairs[:, ways.levels[pairs[0]] > ways.levels[pairs[1]]]
    points, pair = shapely.get_coordinates(
        shapely.intersection(*ways.lines[pairs]), return_index=True
    )
    pairs = pairs[:, pair]
    along = shapely.line_locate_point(ways.lines[pairs], shapely.points(points))
    ends = ways.nodes[ways.ends[pairs]]
    at_end = np.linalg.norm(ends - points[:, None], axis=-1) < _MEETING
    joined = (ways.ends[pairs[0], :, None] == ways.ends[pairs[1], None, :]).any(axis=(1, 2))
    # Ways are often split at a bridge. A path meets a road where it stops or comes to land.
    lowest = -greatest(ways.ends, -ways.levels[:, None], len(ways.nodes))
    stops = at_end & (ways.degrees[ways.ends[pairs]] == 1)
    stops[0] |= at_end[0] & (lowest[ways.ends[pairs[0]]] <= ways.levels[pairs[1], None])
    meets = (stops.any(axis=2) & (pairs >= len(network.roads))).any(axis=0)
    meets &= (pairs < len(network.roads)).any(axis=0)
    meets |= at_end.any(axis=2).all(axis=0) & joined
    pairs, along = pairs[:, ~meets], along[:, ~meets]

    upper, under = (network.chainage.at(*each)[1] for each in zip(pairs, along, strict=True))
    cosine = abs((upper * under).sum(axis=1))
    sine = np.sqrt(np.maximum(1 - cosine**2, 0.04))
    halves = ways.widths[pairs] / 2
    return _Crossings(pairs, along, (halves[::-1] + halves * cosine) / sine)


def _shortfalls(
    network: Network, stations: LinkedStations, crossings: _Crossings, heights: Floats
) -> Floats:
    """How much more room each crossing needs."""
    extremes = []
    for sign, *place in zip((-1, 1), crossings.ways, crossings.along, crossings.reach, strict=True):
        station, crossing = stations.marked(*place)
        extremes.append(greatest(crossing, sign * heights[station], crossings.ways.shape[1]))
    headroom = _headrooms(network, crossings)
    return np.asarray(headroom + DECK_DEPTH + _SPARE_HEADROOM + extremes[0] + extremes[1])


def _headrooms(network: Network, crossings: _Crossings) -> Floats:
    return np.where(crossings.ways[1] < len(network.roads), HEADROOM, PATH_HEADROOM)


def _lacks(
    network: Network, profile: Profile, crossings: _Crossings, terrain: Raster | None
) -> Floats:
    """The headroom that each crossing lacks as it would be built, where the centre lines cross."""
    places = list(zip(crossings.ways, crossings.along, strict=True))
    decks, floors = (profile.at(*place) for place in places)
    is_path = crossings.ways >= len(network.roads)
    if terrain is not None:
        # A path lies on the ground, which may be filled toward the road above it.
        above, own = (profile.stations.interpolate(profile.graded, *place) for place in places)
        filled = np.minimum(above, terrain.sample(network.chainage.at(*places[0])[0]) + ON_GROUND)
        is_buried = is_path[1] & ~is_path[0] & (floors == own)
        floors = np.where(is_buried, np.maximum(floors, filled), floors)
    soffits = decks - np.where(is_path[0], FOOTBRIDGE_DEPTH, DECK_DEPTH)
    return np.asarray(_headrooms(network, crossings) + floors - soffits)


def _demands(stations: LinkedStations, crossings: _Crossings, row: int, amounts: Floats) -> Floats:
    """The amounts at the stations of the crossings' upper (0) or lower (1) ways; elsewhere -inf."""
    station, crossing = stations.marked(
        crossings.ways[row], crossings.along[row], crossings.reach[row] + _EASING
    )
    return greatest(station, np.where(amounts > 0, amounts, -np.inf)[crossing], len(stations))


def _cuttings(
    network: Network,
    stations: LinkedStations,
    crossings: _Crossings,
    heights: Floats,
    falls: Floats,
    frontages: tuple[shapely.STRtree, ...],
) -> Floats:
    """How far roads sink to pass under streets, so that these can stay among their houses.

    A road cannot sink where it runs along a frontage, be it of buildings or of water.
    """
    ways = network.ways
    chosen = ~np.isin(ways.classes[crossings.ways[0]], (StreetClass.MOTORWAY, StreetClass.PATH))
    chosen &= (ways.levels[crossings.ways[1]] == 0) & (crossings.ways[1] < len(network.roads))
    shortfalls = chosen * _shortfalls(network, stations, crossings, heights)
    depths = stations.spread(_demands(stations, crossings, 1, shortfalls), falls[::-1])
    held = ways.levels[stations.ways] > 0
    asked = np.flatnonzero((depths > 0) & (stations.ways < len(network.roads)))
    asked = asked[ways.classes[stations.ways[asked]] != StreetClass.MOTORWAY]
    probes, reach = (
        shapely.points(stations.points[asked]),
        ways.widths[stations.ways[asked]] / 2 + _FRONTAGE,
    )
    for index in frontages:
        held[asked[index.query(probes, "dwithin", reach)[0]]] = True
    return _within_reach(network, stations, depths, held, 1.5 * _RAMP_GRADE)


def _sunken_paths(
    network: Network, stations: LinkedStations, crossings: _Crossings, heights: Floats
) -> Floats:
    """How far paths sink under footbridges that end at a door, and would else end in the air."""
    ways, count = network.ways, len(network.roads)
    chosen = (crossings.ways >= count).all(axis=0) & (ways.levels[crossings.ways[1]] == 0)
    chosen &= (ways.degrees[ways.ends[crossings.ways[0]]] == 1).any(axis=1)
    chosen &= ways.lengths[crossings.ways[0]] < _LONGEST_GANGWAY
    if not chosen.any():
        return np.zeros(len(stations))
    shortfalls = chosen * _shortfalls(network, stations, crossings, heights)
    depths = stations.spread(
        _demands(stations, crossings, 1, shortfalls), _STAIRS_GRADE * stations.runs
    )
    held = (ways.levels[stations.ways] > 0) | (stations.ways < count)
    return _within_reach(network, stations, depths, held, _STEEPEST_RAMP)


def _ramps(
    network: Network,
    stations: LinkedStations,
    crossings: _Crossings,
    chosen: Bools,
    shortfalls: Floats,
    falls: Floats,
) -> Floats:
    """How far the chosen crossings' upper ways rise, with all that leads to them."""
    needs = _demands(stations, crossings, 0, chosen * shortfalls)
    # A viaduct keeps its height from one crossing to the next.
    asked = np.flatnonzero(np.isfinite(needs))
    for start, end in pairwise(asked):
        if stations.ways[start] == stations.ways[end] and (end - start) * SPACING < _SHORTEST_DIP:
            needs[start : end + 1] = np.linspace(needs[start], needs[end], end - start + 1)
    held = np.isfinite(_demands(stations, crossings, 1, chosen.astype(float)))
    return _within_reach(network, stations, stations.spread(needs, falls), held, _STEEPEST_RAMP)


def _within_reach(
    network: Network, stations: LinkedStations, lifts: Floats, held: Bools, grade: float
) -> Floats:
    """The lifts, cut down to what can be reached at a grade from the stations that are held still."""
    on_path = (stations.ways >= len(network.roads))[stations.links].any(axis=0)
    climbs = np.where(on_path, 2 * _STAIRS_GRADE, grade) * stations.runs
    most = -stations.spread(np.where(held, 0.0, -np.inf), climbs)
    return np.asarray(np.clip(lifts, 0, np.maximum(most, 0)))
