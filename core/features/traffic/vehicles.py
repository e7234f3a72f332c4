"""The vehicles of a town: which there are, where they start, and the record of their driving."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...city.eras import Era
from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    Objects,
    firsts_of,
    greatest,
    groups_of,
    mask_of,
    ragged,
)
from ...geometry.street_kinds import StreetClass
from ...geometry.table import Table, column
from ...progress import Progress
from ..lanes.signals import NO_SIGNAL, SignalPlan
from ..lanes.tables import leading_on
from ..vehicles.fleet import VEHICLES, traffic_mix
from .conflicts import NOWHERE, Conflicts, Envelope, neighbours
from .demand import random_routes, turning_flows
from .driving import Driving, Itineraries
from .links import Links
from .trajectories import STEP, Trajectories, sample_count

WARM_UP = 20.0
"""Seconds that are driven before the record begins, so that queues have formed."""
LONG_VEHICLE, WIDE_LANE, WIDE_BEND = 8.0, 2.9, 11.0
"""Metres: what is longer keeps to main roads with lanes so wide and bends of such a radius."""
ON_MAIN_ROADS = 7.0
"""Times its share of all traffic that such a vehicle starts with there. Many find no route."""
SLOW_VEHICLE = 9.0
"""m/s. What is slower keeps off boulevards and motorways, unless all traffic is slow."""
TOWN_SPEED = 30.0
"""km/h that a journey through junctions averages at best, whatever the limit."""
CROWDED = 0.055
"""The most vehicles that start on a metre of lane."""
TEMPERS = 0.85, 1.05
"""The shares of a speed limit at which drivers go."""
NARROW_VEHICLE, KERBWARD = 1.0, 0.55
"""Metres: what is narrower, as a bicycle is, rides so far from the lane's middle."""


@dataclass(frozen=True, eq=False)
class Fleet(Table):
    """The kinds of vehicle, with a row for each era in which one occurs."""

    names: Objects = column([], object)
    lengths: Floats = column(4.5, float)
    widths: Floats = column(1.8, float)
    top_speeds: Floats = column(50.0, float)
    shares: Floats = column(1.0, float)
    eras: Ints = column(0, np.int64)


@dataclass(frozen=True, eq=False)
class Roadway:
    """All that vehicles need to know of a town."""

    links: Links
    signals: SignalPlan
    flows: Floats
    eras: Ints
    """(L,) of each lane."""
    side: int
    """Where traffic keeps: 1 for left, -1 for right."""


def fleet_of(*eras: Era) -> Fleet:
    """What drives in some eras."""
    rows = [
        (name, VEHICLES[name].length, VEHICLES[name].width, VEHICLES[name].top_speed, share, era)
        for era in eras
        for name, share in zip(*traffic_mix(era.name.lower()), strict=True)
    ]
    return Fleet(*map(np.array, zip(*rows, strict=True)))


def drive(
    roadway: Roadway, fleet: Fleet, seconds: float, random: np.random.Generator, progress: Progress
) -> Trajectories:
    """Simulate the traffic, and record so many seconds of it."""
    links, is_long = roadway.links, fleet.lengths > LONG_VEHICLE
    open_links, purposes = _open_links(roadway, fleet)
    envelopes = [
        Envelope(
            fleet.lengths[kinds].max(initial=0),
            fleet.widths[kinds].max(initial=0),
            open_links[purposes[kinds]].any(axis=0),
        )
        for kinds in (~is_long, is_long)
    ]
    if not open_links.any():
        return Trajectories()
    conflicts = Conflicts.of(links, envelopes, roadway.signals.stop_gaps)
    cells, kinds = _starts(roadway, fleet, conflicts, open_links[purposes], random)
    if not len(cells):
        return Trajectories()
    walks, taken = [], []
    for rows in groups_of(purposes[kinds]):
        turning = turning_flows(links, roadway.flows, open_links[purposes[kinds[rows[0]]]])
        lasting = (WARM_UP + seconds) * TEMPERS[1] + 10
        walk, link = random_routes(links, turning, links.of_cells[cells[rows]], lasting, random)
        walks.append(rows[walk])
        taken.append(link)
    order = np.argsort(np.concatenate(walks), kind="stable")
    kept, driver = np.unique(np.concatenate(walks)[order], return_inverse=True)
    if not len(kept):
        return Trajectories()
    vehicles, cells, legs = (
        fleet.take(kinds[kept]),
        cells[kept],
        (driver, np.concatenate(taken)[order]),
    )
    routes, route_cells = _routes(roadway, conflicts, envelopes, vehicles, cells, legs, random)

    driving, record = Driving(routes, conflicts, roadway.signals), []
    steps = range(-round(WARM_UP / STEP), sample_count(seconds) - 1)
    for step in steps:
        if step % 20 == 0:
            progress("Driving the traffic", (step - steps.start) / len(steps))
        record.append(driving.metres)
        driving.step(step * STEP, STEP)
    return _tracks(
        roadway, vehicles, routes, route_cells, np.array(record[-sample_count(seconds) :])
    )


def _open_links(roadway: Roadway, fleet: Fleet) -> tuple[Bools, Ints]:
    """(rows, links) where kinds of vehicle can go, and the row of each kind.

    Long ones may meet dead ends, as main roads seldom form a ring. The rest can go on for ever.
    """
    links, lanes = roadway.links, roadway.links.lanes
    is_slow = fleet.top_speeds < SLOW_VEHICLE
    is_slow &= (greatest(fleet.eras, fleet.top_speeds, fleet.eras.max() + 1) >= SLOW_VEHICLE)[
        fleet.eras
    ]
    traits = np.column_stack([fleet.eras, fleet.lengths > LONG_VEHICLE, is_slow])
    traits, purposes = np.unique(traits, axis=0, return_inverse=True)
    is_gentle = -greatest(links.of_cells, -links.radii(), len(links.counts)) >= WIDE_BEND
    rows = []
    for era, long, slow in traits.tolist():
        usable = (roadway.eras == era) & ((lanes.classes < StreetClass.BOULEVARD) | (not slow))
        if long:
            usable &= (lanes.classes >= StreetClass.AVENUE) & (lanes.widths >= WIDE_LANE)
        turns = is_gentle[len(lanes) :] | (not long)
        if not long:
            usable = leading_on(links.turns.sources, links.turns.targets, usable)
        rows.append(np.append(usable, turns) & usable[links.sources] & usable[links.targets])
    return np.array(rows), purposes.ravel()


def _starts(
    roadway: Roadway,
    fleet: Fleet,
    conflicts: Conflicts,
    open_links: Bools,
    random: np.random.Generator,
) -> tuple[Ints, Ints]:
    """The cell and the kind of each vehicle. A lane has its flow over its speed to each metre."""
    links, count = roadway.links, len(roadway.links.lanes)
    cells = np.flatnonzero((conflicts.bays != NOWHERE) & (links.of_cells < count))
    lane = links.of_cells[cells]
    is_motorway = links.lanes.classes == StreetClass.MOTORWAY
    speeds = np.minimum(links.lanes.speeds, np.where(is_motorway, np.inf, TOWN_SPEED))
    numbers = roadway.flows / (1000 * speeds) * links.lengths[:count]
    chances = np.minimum(numbers[lane] / np.bincount(lane)[lane], CROWDED * links.spans[cells])
    # Systematic sampling spreads them out, where chance alone would put many on top of one another.
    due = np.cumsum(chances * random.uniform(0.2, 1.8, len(cells))) + random.random()
    cells = cells[np.diff(np.floor(due), prepend=0) > 0]
    is_long = fleet.lengths > LONG_VEHICLE
    shares = fleet.shares * np.where(is_long, ON_MAIN_ROADS, 1)
    shares = np.cumsum(shares * open_links[:, links.of_cells[cells]].T, axis=1)
    cells, shares = cells[shares[:, -1] > 0], shares[shares[:, -1] > 0]
    kinds = (shares <= (random.random(len(cells)) * shares[:, -1])[:, None]).sum(axis=1)
    poses = conflicts.poses[is_long.astype(np.int64)[kinds], cells]
    owners = np.full(conflicts.clashes.shape[0], NOWHERE)
    owners[poses] = np.arange(len(poses))
    vehicle, pose = neighbours(conflicts.clashes, poses)
    is_free = ~mask_of(vehicle[owners[pose] > vehicle], len(poses))
    return cells[is_free], kinds[is_free]


def _routes(
    roadway: Roadway,
    conflicts: Conflicts,
    envelopes: Sequence[Envelope],
    vehicles: Fleet,
    starts: Ints,
    legs: tuple[Ints, Ints],
    random: np.random.Generator,
) -> tuple[Itineraries, Ints]:
    """The routes, and each stop's cell, from the vehicle and the link of each leg."""
    links, (driver, link), count = roadway.links, legs, len(roadway.links.lanes)
    skipped = np.where(np.diff(driver, prepend=-1) > 0, starts[driver] - links.firsts[link], 0)
    leg, place = ragged(links.counts[link] - skipped)
    cells, vehicle = (links.firsts[link] + skipped)[leg] + place, driver[leg]
    spans, stops = links.spans[cells], np.bincount(vehicle)
    metres, firsts = np.cumsum(spans) - spans / 2, firsts_of(stops)

    phases = np.pad(roadway.signals.phases, (0, len(links.turns)), constant_values=NO_SIGNAL)
    lit = np.flatnonzero(phases[link] != NO_SIGNAL)
    ends = np.cumsum(spans)[np.searchsorted(leg, lit, "right") - 1]
    waiting = ends - roadway.signals.stop_gaps[link[lit]] - vehicles.lengths[driver[lit]] / 2
    lines = np.maximum(np.searchsorted(metres, waiting, "right") - 1, firsts[driver[lit]])
    across = "right" if roadway.side > 0 else "left"
    ranks = np.select([links.turns.gives_way, links.turns.kinds == across], [2, 1], 0)
    size = (vehicles.lengths > LONG_VEHICLE).astype(np.int64)
    speeds = links.speed_limits()[cells] * random.uniform(*TEMPERS, len(vehicles))[vehicle]
    routes = Itineraries(
        firsts,
        firsts + stops - 1,
        metres,
        conflicts.poses[size[vehicle], cells],
        conflicts.bays[cells],
        np.minimum(speeds, vehicles.top_speeds[vehicle]),
        np.pad(ranks, (count, 0))[link[leg]],
        np.sort(lines, kind="stable"),
        link[lit][np.argsort(lines, kind="stable")],
        np.array([each.length for each in envelopes])[size] + 3.5 * links.spans.max(),
    )
    return routes, cells


def _tracks(
    roadway: Roadway, vehicles: Fleet, routes: Itineraries, cells: Ints, metres: Floats
) -> Trajectories:
    links = roadway.links
    points, is_hidden = links.points[cells], links.is_hidden[links.of_cells[cells]]

    def along(values: Floats | Bools, ahead: Floats | float = 0.0) -> Floats:
        return np.asarray(np.interp(metres + ahead, routes.metres, values))

    headings = along(np.unwrap(links.headings[cells]))
    headings -= 2 * np.pi * np.round(headings[0] / (2 * np.pi))
    axle = 0.3 * vehicles.lengths
    rises = along(points[:, 2], axle) - along(points[:, 2], -axle)
    is_on_road = (along(is_hidden, axle) + along(is_hidden, -axle) == 0) & (
        metres - axle > routes.metres[routes.firsts]
    )
    pitches = -np.arctan2(rises * is_on_road, 2 * axle)
    aside = roadway.side * KERBWARD * (vehicles.widths < NARROW_VEHICLE)
    east, north, up = map(along, points.T)
    return Trajectories(
        vehicles.names,
        np.dstack([east - aside * np.sin(headings), north + aside * np.cos(headings), up]),
        np.dstack([0 * pitches, pitches, headings]),
        metres - metres[0],
        along(is_hidden) == 0,
    )
