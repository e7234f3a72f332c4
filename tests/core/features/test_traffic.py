import numpy as np
import pytest
import shapely

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.eras import Era
from citywright.core.features.lanes.graph import lane_graph
from citywright.core.features.lanes.signals import Aspect, plan_signals
from citywright.core.features.traffic.demand import lane_flows
from citywright.core.features.traffic.links import Links
from citywright.core.features.traffic.trajectories import STEP, sample_times
from citywright.core.features.traffic.vehicles import Roadway, drive, fleet_of
from citywright.core.features.traffic.walking import walk, walks_of
from citywright.core.features.vehicles.fleet import VEHICLES
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from citywright.core.progress import silent
from support import shared
from support.sites import (
    controlled,
    hillside,
    houses,
    lattice,
    misses,
    site_of,
    star,
    streets,
    upward,
    whole_site,
)
from support.traffic import overlaps_in

SECONDS = 60


def driven(site, roads, busy=1.0, seconds=SECONDS):
    graph = lane_graph(site, roads)
    lanes, signals = graph.lanes, plan_signals(site, graph.lanes)
    flows, eras = busy * lane_flows(lanes, roads), np.full(len(lanes), Era.MODERN)
    roadway = Roadway(Links.of(graph), signals, flows, eras, site.network.side)
    return (
        graph,
        signals,
        drive(roadway, fleet_of(Era.MODERN), seconds, np.random.default_rng(1), silent),
    )


def tangle(seed):
    """Streets of all classes between random points, some one-way, under random controls."""
    random = np.random.default_rng(seed)
    count = 7
    roads = streets(
        *random.uniform(-170, 170, (count, 2, 2)),
        classes=random.integers(StreetClass.LANE, StreetClass.MOTORWAY, count),
        one_way=random.random(count) < 0.3,
    ).planarised()
    return roads.with_controls(
        random.integers(0, len(Control), len(roads.nodes)) * (roads.degrees > 2)
    )


@pytest.mark.parametrize("seed", range(2))
def test_no_two_vehicles_overlap_in_a_tangle_at_the_rush_hour(seed):
    roads = tangle(seed)
    side = {"roads.driving_side": ("left", "right")[seed % 2]}
    tracks = driven(site_of(roads, settings=side), roads, busy=2, seconds=30)[2]
    assert len(tracks) > 10
    assert overlaps_in(tracks) == 0
    assert (tracks.metres[-1] > 10).mean() > 0.5


@pytest.mark.slow
def test_vehicles_keep_to_the_road_and_its_limit_on_a_hill():
    roads = controlled(lattice(3, 90, speeds=30.0), Control.ROUNDABOUT)
    site = site_of(roads, terrain=hillside(lambda x, y: y / 14))
    tracks = driven(site, roads, seconds=20)[2]
    assert misses(upward(site, "Roads"), tracks.positions[tracks.is_seen]).max() < 0.15
    assert 25 < 3.6 * np.diff(tracks.metres, axis=0).max() / STEP < 30 * 1.1
    steps = np.diff(tracks.positions, axis=0)
    is_climbing = (steps[..., 1] > 3) & (steps[..., 2] > 0.2)
    slopes = steps[is_climbing][:, 2] / steps[is_climbing][:, 1]
    assert np.median(-tracks.turns[1:, :, 1][is_climbing]) == pytest.approx(
        np.median(slopes), abs=0.01
    )


def test_nobody_passes_a_red_light_and_queues_wait_behind_the_line():
    roads = controlled(star([0, 90, 180, 270], 200, classes=StreetClass.AVENUE), Control.SIGNALS)
    graph, signals, tracks = driven(site_of(roads), roads, busy=2, seconds=90)
    halves = np.array([VEHICLES[name].length / 2 for name in tracks.names])
    noses = tracks.positions[..., :2] @ (1, 1j) + halves * np.exp(1j * tracks.turns[..., 2])
    times, shown, waits = sample_times(90), [], 0
    for lane in np.flatnonzero(signals.phases >= 0):
        before, end = shapely.get_coordinates(graph.lanes.lines[lane])[-2:] @ (1, 1j)
        past = (noses - end) / ((end - before) / abs(end - before)) + signals.stop_gaps[lane]
        in_lane = (abs(past.imag) < 1) & (abs(past.real) < 12)
        sample = np.nonzero(in_lane[1:] & (past.real[:-1] <= 0) & (past.real[1:] > 0))[0]
        shown += signals.aspects(np.full(len(sample), lane), times[sample]).tolist()
        waits += (in_lane[1:] & (np.diff(tracks.metres, axis=0) < 0.01)).any()
    assert len(shown) > 12
    assert Aspect.RED not in shown
    assert waits >= 3
    assert overlaps_in(tracks) == 0


@pytest.mark.parametrize(
    "widths", [[11.5, 11.5, 11, 11], pytest.param([11, 11, 11.5, 11.5], marks=pytest.mark.slow)]
)
def test_of_two_equally_busy_streets_the_narrower_waits(widths):
    roads = controlled(star([0, 180, 90, 270], 200, widths=widths), Control.YIELD)
    tracks = driven(site_of(roads), roads, busy=1.3, seconds=90)[2]
    places = abs(tracks.positions[1:, :, :2])[np.diff(tracks.metres, axis=0) < 0.05]
    waits = np.bincount(places[places.max(axis=1) < 100].argmax(axis=1), minlength=2)
    main, side = waits if widths[0] > widths[2] else waits[::-1]
    assert side > 3 * main


@pytest.mark.slow
def test_the_side_street_has_less_traffic_and_slows_at_its_line():
    roads = star([0, 180, 90, 270], 260, traffic=[0.5, 0.5, 0.1, 0.1])
    roads = controlled(roads, Control.YIELD)
    tracks = driven(site_of(roads), roads, busy=1.5, seconds=90)[2]
    east, north = abs(tracks.positions[1:, :, :2]).transpose(2, 0, 1)
    speeds = np.diff(tracks.metres, axis=0) / STEP
    inward = np.diff(np.linalg.norm(tracks.positions, axis=2), axis=0) < 1e-6
    main, side = ((one > 8) & (other < 4) for one, other in ((east, north), (north, east)))
    assert main.sum() > 1.5 * side.sum() > 0
    near = inward & (np.hypot(east, north) < 20)
    assert speeds[main & near].mean() > 1.5 * speeds[side & near].mean()


@pytest.mark.slow
def test_buses_run_on_the_main_road_only_and_touch_nobody():
    main = streets([(-900, 0), (900, 0)], classes=StreetClass.BOULEVARD)
    roads = StreetGraph.concatenate([main, lattice(2, 120)]).planarised()
    tracks = driven(site_of(roads), roads, seconds=15)[2]
    is_bus = np.array([VEHICLES[name].group == "buses" for name in tracks.names])
    assert abs(tracks.positions[:, is_bus, 1]).max() < 10 < tracks.metres[-1, is_bus].max()
    assert overlaps_in(tracks) == 0


def test_people_keep_to_the_pavements_and_out_of_each_other():
    site = site_of(lattice(3, 70), terrain=hillside(lambda x, y: x / 15))
    lines = walks_of(lane_graph(site).pavements, site.carriageways)
    people = walk(lines, lambda at: np.where(at[:, 0] > 0, 0.2, 0.02), 20, np.random.default_rng(0))
    places = people.positions.reshape(-1, 3)
    assert (people.positions[0, :, 0] > 0).mean() > 0.8
    assert misses(upward(site, "Roads"), places[::7]).max() < 0.1
    assert not len(shapely.STRtree(shapely.points(places)).query(site.carriageways, "contains")[0])
    steps = np.diff(people.positions[..., :2] @ (1, 1j), axis=0)
    assert 1.1 < np.median(abs(steps)) / STEP < 1.55
    assert abs(steps).max() < 1
    assert np.quantile(np.cos(np.angle(steps) - people.turns[1:, :, 2]), 0.05) > 0.9
    for sample in people.positions:
        assert np.sort(np.linalg.norm(sample - sample[:, None], axis=2), axis=1)[:, 1].min() > 0.4


def test_with_no_pavement_nobody_walks():
    site = site_of(StreetGraph(), buildings=houses((0, 0, 9, 9)))
    lines = walks_of(lane_graph(site).pavements, site.carriageways)
    assert not len(walk(lines, len, 5, np.random.default_rng(0)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("district", ["rouen-centre"])
def test_on_real_streets_every_lane_has_a_way_on_and_no_two_vehicles_overlap(district):
    (source,) = shared(f"data/districts/{district}").glob("*.osm*")
    city = make_city(settings := settings_for(source))
    graph, _, tracks = driven(whole_site(city, settings), city.streets)
    assert set(graph.turns.sources) == set(range(len(graph.lanes)))
    assert len(tracks) > 100
    assert overlaps_in(tracks) == 0
    assert (tracks.metres[-1] > 10).mean() > 0.9
