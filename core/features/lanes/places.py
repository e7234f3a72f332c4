"""Places along the lane graph that a game needs: crossings, parking, stops and where to spawn."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...analysis.flow.turns import priority_arms
from ...city.settings import Settings
from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    Objects,
    as_complex,
    as_xy,
    mask_of,
    objects,
)
from ...geometry.shapes import centres_of
from ...geometry.table import Table, column
from ..fixtures.free_space import FreeSpace
from ..ground.site import Site
from ..rail.plan import standing_heights
from ..roads.crossings import CROSSING_LENGTH, CROSSING_SETBACK, on_roads
from ..vehicles.fleet import VEHICLES
from ..vehicles.parking import parked_cars
from .signals import NO_SIGNAL, SignalPlan
from .tables import LaneGraph, Lanes

NONE = -1
SAME_STOP, BESIDE_LANE, SAME_PLACE = 25.0, 20.0, 2.0
"""Metres: from a mapped stop to its sign, from a place to its lane, and from a place to its car."""
SHORTEST_SPAWN_LINE = 15.0
_STOP_KINDS = (
    ("highway", "bus_stop", "bus"),
    ("railway", "tram_stop", "tram"),
    ("railway", "station", "train"),
    ("railway", "halt", "train"),
)


@dataclass(frozen=True, eq=False)
class GamePlaces(Table):
    """Points on the finished surface, each facing one way."""

    points: Complexes = column([], complex)
    heights: Floats = column(0.0, float)
    headings: Complexes = column(1.0, complex)
    kinds: Objects = column("", object)
    names: Objects = column("", object)
    lanes: Ints = column(NONE, np.int64)
    """The lane that each is on or beside."""

    @property
    def positions(self) -> Floats:
        """(P, 3)"""
        return np.column_stack([as_xy(self.points), self.heights])


@dataclass(frozen=True, eq=False)
class Crossings(Table):
    """Where people cross a carriageway."""

    lines: Geometries = column([], object)
    """3D, from kerb to kerb."""
    junctions: Ints = column(NONE, np.int64)
    phases: Ints = column(NO_SIGNAL, np.int64)
    """The phase of its junction's signals in which people cross."""


def find_crossings(site: Site, lanes: Lanes, signals: SignalPlan) -> Crossings:
    """Those at junctions, and those that a map has between them."""
    network, at_junctions = site.network, np.flatnonzero(site.plan.roads.crossings)
    _, edges, along = on_roads(network, site.plan.crossings)
    arms = np.append(at_junctions, 2 * edges)
    if not len(arms):
        return Crossings()
    out = site.junctions.setbacks[at_junctions] + CROSSING_SETBACK + CROSSING_LENGTH / 2
    out, edge = np.append(out, along), arms // 2
    ends = [network.chainage.on_arm(arms, out, side * network.kerbs[edge])[0] for side in (1, -1)]
    along = np.where(arms % 2, network.roads.lengths[edge] - out, out)
    level = site.profile.at(edge, along) if site.profile else 0 * along
    points = [np.column_stack([each, site.lookup.nearest(each, level)[0]]) for each in ends]
    junctions = np.pad(
        network.roads.ends.ravel()[at_junctions], (0, len(edges)), constant_values=NONE
    )
    has_signals = np.isin(junctions, lanes.ends[signals.phases != NO_SIGNAL])
    # People cross an arm while its own traffic waits: the main road in the second phase.
    phases = priority_arms(network.roads)[arms].astype(np.int64)
    lines = shapely.linestrings(np.stack(points, axis=1))
    return Crossings(lines, junctions, np.where(has_signals, phases, NO_SIGNAL))


def find_parking(site: Site, lanes: Lanes, props: GamePlaces) -> tuple[GamePlaces, Bools]:
    """Every place at a kerb and each other that has a car, and which of them are taken."""
    cars = props.take(
        np.isin(props.names, [it for it, each in VEHICLES.items() if each.group != "bicycles"])
    )
    full = parked_cars(FreeSpace(site), Settings().updated({"props.cars": 1}))
    kerbside = GamePlaces(
        as_complex(full.points), site.height_at(full.points), np.exp(1j * full.turns)
    ).with_columns(kinds="kerb")
    elsewhere = cars.take(~_near(cars, kerbside, SAME_PLACE)).with_columns(kinds="off_street")
    places = GamePlaces.concatenate([kerbside, elsewhere])
    return _beside_lanes(places, lanes), _near(places, cars, SAME_PLACE)


def find_stops(site: Site, lanes: Lanes, features: TaggedFeatures, props: GamePlaces) -> GamePlaces:
    """The stops and stations of the map, and the bus stops that were put along the streets."""
    found = []
    for key, value, kind in _STOP_KINDS:
        rows = features.of_kind("furniture").tagged(key, value)
        points, names = centres_of(rows.shapes), objects(it.get("name", "") for it in rows.tags)
        stops = GamePlaces(as_complex(points), standing_heights(site, points), names=names)
        found.append(stops.with_columns(kinds=kind).take(site.covers(points)))
    mapped = GamePlaces.concatenate(found)
    signs = props.take(props.names == "StopSign").with_columns(kinds="bus", names="")
    stops = _beside_lanes(
        GamePlaces.concatenate([mapped, signs.take(~_near(signs, mapped, SAME_STOP))]), lanes
    )
    return stops.with_columns(lanes=np.where(stops.kinds == "train", NONE, stops.lanes))


def find_spawn_points(graph: LaneGraph) -> GamePlaces:
    """Where lanes enter the map, the middles of lanes and of pavements, and one for the player."""
    lanes, entries = graph.lanes, np.flatnonzero(graph.entries)
    long = np.flatnonzero((shapely.length(lanes.lines) > SHORTEST_SPAWN_LINE) & ~graph.exits)
    walks = _along(graph.pavements[shapely.length(graph.pavements) > SHORTEST_SPAWN_LINE], 0.5)
    central = np.argsort(abs(walks.points - walks.points.sum() / max(len(walks), 1)), kind="stable")
    return GamePlaces.concatenate(
        [
            walks.take(central[:1]).with_columns(kinds="player"),
            _along(lanes.lines[entries], 0.0).with_columns(kinds="entry", lanes=entries),
            _along(lanes.lines[long], 0.5).with_columns(kinds="vehicle", lanes=long),
            walks.with_columns(kinds="pedestrian"),
        ]
    )


def _along(lines: Geometries, share: float) -> GamePlaces:
    points, ahead = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(lines, it, normalized=True), include_z=True
        )
        for it in (share, share + 0.01)
    )
    headings = np.exp(1j * np.angle(as_complex((ahead - points)[:, :2])))
    return GamePlaces(as_complex(points[:, :2]), points[:, 2], headings)


def _near(places: GamePlaces, others: GamePlaces, reach: float) -> Bools:
    own, probes = (shapely.points(as_xy(each.points)) for each in (places, others))
    return mask_of(shapely.STRtree(own).query(probes, "dwithin", reach)[1], len(places))


def _beside_lanes(places: GamePlaces, lanes: Lanes) -> GamePlaces:
    nearest = np.full(len(places), NONE)
    place, lane = shapely.STRtree(lanes.lines).query_nearest(
        shapely.points(as_xy(places.points)), BESIDE_LANE, all_matches=False
    )
    nearest[place] = lane
    return places.with_columns(lanes=nearest)
