import networkx as nx
import numpy as np
import pytest
import shapely

from citywright.core.features.lanes.graph import lane_graph
from citywright.core.features.materials.catalogue import Material
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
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
)

MOTORWAY_AND_AVENUE = [StreetClass.MOTORWAY] * 2 + [StreetClass.AVENUE] * 2
SITES = {
    "hills": lambda: site_of(
        lattice(3, 90), terrain=hillside(lambda x, y: 8 * np.sin(x / 50) + y / 14)
    ),
    "roundabouts": lambda: site_of(
        controlled(lattice(3, 90, classes=StreetClass.BOULEVARD), Control.ROUNDABOUT)
    ),
    "on the left": lambda: site_of(
        controlled(star([0, 70, 150, 250]), Control.ROUNDABOUT),
        settings={"roads.driving_side": "left"},
    ),
    "fork": lambda: site_of(star([0, 14, 100, 185], classes=[1, 2, 3, 4])),
    "flyover": lambda: site_of(star([0, 180, 90, 270], 400, classes=MOTORWAY_AND_AVENUE)),
    "river": lambda: site_of(lattice(2, 120), water=objects([shapely.box(-25, -200, 25, 200)])),
    "close": lambda: site_of(
        StreetGraph.concatenate([lattice(2, 160), streets([(-80, -80), (0, 0)])])
    ),
}


def along(lines):
    return shapely.get_coordinates(shapely.segmentize(lines, 0.7), include_z=True)


@pytest.mark.parametrize("name", SITES)
def test_rays_along_lanes_and_turns_hit_the_road_and_every_lane_reaches_every_other(name):
    site = SITES[name]()
    graph = lane_graph(site)
    lanes, turns = graph.lanes, graph.turns
    roads = upward(site, "Roads", "Bridges")
    assert (
        misses(roads, along(np.concatenate([lanes.lines, turns.lines, graph.pavements]))).max()
        < 0.2
    )
    assert (
        misses(
            upward(site, "Roads", "Bridges", material=Material.ASPHALT), along(lanes.lines)
        ).max()
        < 0.1
    )
    for end, rows in ((0, turns.sources), (-1, turns.targets)):
        joints = shapely.distance(
            shapely.get_point(turns.lines, end), shapely.get_point(lanes.lines[rows], -1 - end)
        )
        assert joints.max() < 1e-9
    assert set(turns.sources) == set(turns.targets) == set(range(len(lanes)))
    if name in ("hills", "fork", "on the left"):
        assert nx.is_strongly_connected(nx.DiGraph(zip(turns.sources, turns.targets, strict=True)))


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
def test_lanes_keep_to_the_driving_side_at_the_street_s_speed(side, sign):
    graph = streets([(0, 0), (100, 0)], classes=StreetClass.AVENUE, speeds=40.0)
    lanes = lane_graph(site_of(graph, settings={"roads.driving_side": side})).lanes
    (eastward,) = [line for line in lanes.lines if line.coords[0][0] < line.coords[-1][0]]
    assert eastward.coords[0][1] == pytest.approx(sign * 3.25 / 2)
    assert list(lanes.speeds) == [40, 40]


def test_a_crossroads_has_twelve_turns_and_its_minor_street_gives_way():
    crossroads = controlled(star([0, 180, 90, 270], classes=[3, 3, 2, 2]), Control.YIELD)
    graph = lane_graph(site_of(crossroads))
    turns = graph.turns.take(graph.controls[graph.turns.junctions] == Control.YIELD)
    assert sorted(turns.kinds) == ["left"] * 4 + ["right"] * 4 + ["straight"] * 4
    assert list(turns.gives_way) == list(graph.lanes.classes[turns.sources] == StreetClass.STREET)


def test_traffic_on_the_right_circles_anticlockwise():
    graph = lane_graph(site_of(controlled(star([0, 120, 240]), Control.ROUNDABOUT)))
    circling = graph.turns.lines[graph.controls[graph.turns.junctions] == Control.ROUNDABOUT]
    assert len(circling) == 9
    for line in circling:
        assert (np.diff(np.unwrap(np.angle(shapely.get_coordinates(line) @ (1, 1j)))) > 0).all()


def test_one_way_streets_run_one_way_and_blocked_ones_not_at_all():
    graph = streets([(0, 0), (100, 0)], [(0, 50), (100, 50)], one_way=[True, False])
    (line,) = lane_graph(site_of(graph, buildings=houses((40, 40, 60, 60)))).lanes.lines
    assert line.coords[0][0] < line.coords[-1][0]


def test_a_city_without_streets_has_no_lanes():
    graph = lane_graph(site_of(StreetGraph(), buildings=houses((0, 0, 9, 9))))
    assert len(graph.lanes) == len(graph.turns) == len(graph.pavements) == 0


def test_a_one_way_street_off_the_map_is_an_exit_with_a_way_back_on_the_road():
    spur = streets([(45, 45), (120, 60), (200, 45)], one_way=True)
    site = site_of(StreetGraph.concatenate([lattice(2, 90), spur]))
    graph = lane_graph(site)
    (back,) = graph.turns.lines[graph.turns.is_way_back]
    (last,) = graph.lanes.lines[graph.exits]
    assert back.coords[0] == last.coords[-1]
    assert last.coords[-1][0] > 190 > 60 > back.coords[-1][0]
    assert misses(upward(site, "Roads"), along(back)).max() < 0.1
    assert set(graph.turns.sources) == set(range(len(graph.lanes)))


@pytest.mark.parametrize("one_way", [False, True])
def test_lanes_go_on_through_a_tunnel_under_the_hill_and_on_their_own_side(one_way):
    lines = [(-330, 0), (-150, 0)], [(-150, 0), (150, 0)], [(150, 0), (330, 0)]
    road = streets(*lines, levels=[0, -1, 0], one_way=one_way)
    hill = hillside(lambda x, y: np.maximum(30 - abs(x) / 5, 0))
    graph = lane_graph(site_of(road, terrain=hill), road)
    through = graph.turns.take(graph.turns.in_tunnel)
    assert len(through) == (1 if one_way else 2)
    assert list(np.bincount(graph.turns.sources)) == [1] * len(graph.lanes)
    for line, source, target in zip(through.lines, through.sources, through.targets, strict=True):
        points = along(line)
        assert line.coords[0] == graph.lanes.lines[source].coords[-1]
        assert line.coords[-1] == graph.lanes.lines[target].coords[0]
        assert (points[:, 2] < hill.sample(points[:, :2]) - 3)[abs(points[:, 0]) < 110].all()
        assert one_way or (points[:, 1] * points[0, 0] > 0).all()
