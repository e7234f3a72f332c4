import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.analysis.report import measure_city
from citywright.core.build.pipeline import load_city
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.generate.junctions.control_junctions import control_junctions, street_flows
from citywright.core.generate.junctions.controls import COSTS
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from citywright.core.progress import silent
from support import shared
from support.junctions import lattice, star

PATH, LANE, STREET, AVENUE, BOULEVARD, MOTORWAY = StreetClass


def controlled(streets, *buildings, **options):
    city = City(Footprints(np.array(buildings, object), 9.0), streets=streets)
    changes = {f"junctions.{name}": value for name, value in options.items()}
    return control_junctions(city, Settings().updated(changes), silent)


def at_origin(city):
    return city.streets.controls[np.hypot(*city.streets.nodes.T).argmin()]


@pytest.mark.parametrize(
    ("arms", "control"),
    [
        ([LANE] * 3, Control.UNCONTROLLED),
        ([STREET] * 4, Control.UNCONTROLLED),
        ([AVENUE, PATH, AVENUE, PATH], Control.UNCONTROLLED),
        ([STREET] * 3, Control.YIELD),
        ([AVENUE, LANE, AVENUE, LANE], Control.YIELD),
        ([MOTORWAY, AVENUE, MOTORWAY, AVENUE], Control.YIELD),
        ([AVENUE, STREET, AVENUE, STREET], Control.SIGNALS),
        ([BOULEVARD, AVENUE, BOULEVARD], Control.SIGNALS),
        ([AVENUE] * 5, Control.ROUNDABOUT),
    ],
)
def test_the_usual_control_follows_the_classes(arms, control):
    assert at_origin(controlled(star(arms))) == control


def test_a_roundabout_needs_room_from_buildings_junctions_and_other_streets():
    five = star([AVENUE] * 5)
    assert at_origin(controlled(five, shapely.box(20, 10, 30, 15))) == Control.ROUNDABOUT
    assert at_origin(controlled(five, shapely.box(8, 6, 30, 15))) == Control.SIGNALS
    side = StreetGraph(shapely.linestrings([[(30, 0), (30, 15)]]))
    crowded = StreetGraph.concatenate([five, side]).planarised()
    assert at_origin(controlled(crowded)) == Control.SIGNALS
    flyover = StreetGraph(shapely.linestrings([[(-90, 5), (90, 5)]]), levels=1)
    assert at_origin(controlled(StreetGraph.concatenate([five, flyover]))) == Control.SIGNALS


def test_a_roundabout_drawn_as_a_ring_gets_no_signals():
    corners = 15 * np.exp(2j * np.pi * np.arange(17) / 16).round(9)
    corners = np.column_stack([corners.real, corners.imag])
    ring = np.array([shapely.LineString(corners[at : at + 5]) for at in range(0, 16, 4)])
    arms = shapely.linestrings(np.stack([corners[:16:4], 8 * corners[:16:4]], axis=1))
    streets = StreetGraph(np.concatenate([ring, arms]), AVENUE, one_way=[True] * 4 + [False] * 4)
    assert set(controlled(streets).streets.controls[streets.degrees == 3]) == {Control.YIELD}


@pytest.mark.parametrize("method", ["usual", "flow", "none"])
def test_the_source_s_controls_are_kept(method):
    streets = lattice(5)
    given = np.arange(len(streets.nodes)) % len(Control)
    controls = controlled(
        streets.with_controls(given), method=method, generations=3
    ).streets.controls
    assert (controls[given > 0] == given[given > 0]).all()


def test_by_default_classes_and_widths_are_left_alone():
    streets = controlled(lattice(7)).streets
    assert set(streets.classes) == {STREET}
    assert set(streets.widths) == {11}


def test_arteries_run_straight_from_the_centre_to_the_exits_where_there_is_room():
    stubs = star([STREET] * 4, 500)
    streets = StreetGraph.concatenate([lattice(7), stubs]).planarised()
    house = shapely.box(130, 6, 170, 20)
    streets = controlled(streets, house, method="flow", exits=4, generations=1).streets
    avenues = shapely.union_all(streets.lines[streets.classes == AVENUE])
    expected = shapely.union_all(stubs.lines, grid_size=0.001) - shapely.box(100, -1, 200, 1)
    assert avenues.equals(expected)
    assert set(streets.widths[streets.classes == AVENUE]) == {17}


def test_the_search_raises_the_flow_within_its_budget():
    usual = controlled(lattice(7)).streets.controls
    city = controlled(lattice(7), method="flow", arteries=False, budget=12, generations=8)
    controls = city.streets.controls
    assert 0 < COSTS[controls[controls != usual]].sum() <= 12
    assert city.records["flow"][-1] > city.records["flow"][0]


POINTS = st.tuples(st.integers(0, 3), st.integers(0, 3))
EDGES = st.tuples(st.lists(POINTS, min_size=2, max_size=3), st.integers(0, 5), st.booleans())


@given(st.lists(EDGES, max_size=8), st.sampled_from(["usual", "flow"]))
def test_any_streets_at_all_get_controls_only_at_junctions(edges, method):
    lines = np.array([shapely.LineString(80.0 * np.array(edge[0])) for edge in edges], object)
    classes, one_way = [edge[1] for edge in edges], [edge[2] for edge in edges]
    streets = StreetGraph(lines, classes, one_way=one_way)
    streets = controlled(streets, method=method, generations=2).streets
    assert len(streets) == len(edges)
    assert not len(streets) or not streets.controls[streets.degrees < 3].any()


@pytest.mark.slow
def test_a_real_district_gets_more_flow_and_keeps_its_lines():
    streets = load_city(str(shared("data/districts/rouen-centre/streets.geojson"))).streets
    city = controlled(streets, method="flow")
    assert city.records["flow"][-1] > city.records["flow"][0] > 0
    assert (city.streets.lines == streets.lines).all()
    assert (city.streets.classes >= streets.classes).all()


def test_the_flow_that_is_shown_is_the_one_that_the_search_reports():
    city = controlled(lattice(7), method="flow", arteries=False, budget=12, generations=8)
    (_, before), (along, after) = (street_flows(city, tuned=each) for each in (False, True))
    assert (before, after) == (city.records["flow"][0], city.records["flow"][-1])
    assert 0 < along.max() < after < along.sum()
    assert measure_city(city, Settings(), silent)["flow"] == {"before": before, "after": after}
