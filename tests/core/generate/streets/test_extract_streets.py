"""The paper's way, and what holds for both. learned/ has the rest of the default's tests."""

import runpy
import warnings
from functools import partial

import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from shapely import affinity

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightWarning
from citywright.core.generate.streets.extract_streets import keep_streets
from citywright.core.geometry import arrays
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass
from citywright.core.progress import silent
from support import DISTRICTS, plans, shared
from support.plans import BLOCK, PITCH, STREET, assert_sound, gridiron, lattice

both_ways = pytest.mark.parametrize("inference", ["ants", "learned"])
inferred = partial(plans.inferred, inference="ants")
GAP = {(2, row) for row in range(6)}
CHANNEL = shapely.box(2 * PITCH + 18, -300, 3 * PITCH - 18, 900)


@pytest.mark.parametrize("turn", [0, 17, 45])
def test_a_gridiron_gets_straight_streets_and_one_node_at_each_crossroads(turn):
    outlines = gridiron(4, 4, turn=turn)
    streets = inferred(outlines).streets
    assert_sound(streets, outlines)
    back = shapely.get_coordinates(
        affinity.rotate(shapely.multipoints(streets.nodes), -turn, (0, 0))
    )
    crossroads = back[streets.degrees == 4]
    assert len(crossroads) == 9
    assert crossroads == pytest.approx(PITCH * np.round(crossroads / PITCH), abs=1)
    inner = (streets.degrees[streets.ends] == 4).any(axis=1)
    assert (shapely.get_num_coordinates(streets.lines[inner]) == 2).all()
    assert streets.degrees.min() == 3


def test_the_size_of_batches_changes_nothing(monkeypatch):
    outlines, water = gridiron(5, 4, without=GAP), objects([CHANNEL])
    whole = inferred(outlines, water=water).streets
    monkeypatch.setattr(arrays, "_BATCH", 13)
    batched = inferred(outlines, water=water).streets
    assert whole.levels.any()
    assert shapely.to_wkb(batched.lines).tolist() == shapely.to_wkb(whole.lines).tolist()
    assert batched.least_clearance.tolist() == whole.least_clearance.tolist()


def test_streets_run_along_the_fronts_of_houses_and_not_between_their_garages():
    random = np.random.default_rng(0)
    houses = []
    for block, plot, row in np.ndindex(2, 14, 4):
        for depth, size in [(17, 10), (30, 4), (42, 4), (55, 10)]:
            x, y = np.array([14 * plot + 220 * block, 72 * row + depth]) + random.uniform(
                -1.5, 1.5, 2
            )
            houses.append(shapely.Point(x, y).buffer(size / 2, cap_style="square"))
    streets = inferred(objects(houses)).streets
    fronts = shapely.multilinestrings([[(10, 72 * row), (390, 72 * row)] for row in (1, 2, 3)])
    assert fronts.within(shapely.union_all(streets.lines).buffer(3))
    backs = shapely.multipolygons(
        [
            shapely.box(x, 72 * row + 25, x + 160, 72 * row + 47)
            for x in (10, 230)
            for row in range(4)
        ]
    )
    assert (
        shapely.length(shapely.intersection(streets.lines, backs)).sum()
        < 0.02 * streets.lengths.sum()
    )


def test_a_dead_end_that_houses_need_stays():
    west, middle = 2 * PITCH + STREET / 2, 3 * PITCH
    corners = west + 17 * np.array(list(np.ndindex(8, 8)))
    blind_alley = shapely.box(middle - 6, west - 1, middle + 6, west + 95)
    houses = shapely.difference(shapely.box(*corners.T, *(corners + 17).T), blind_alley)
    outlines = gridiron(5, 5, without={(2, 2), (2, 3), (3, 2), (3, 3)})
    streets = inferred(np.append(outlines, houses)).streets
    (tip,) = streets.nodes[streets.degrees == 1]
    assert tip == pytest.approx((middle, west + 89), abs=5)


def test_an_empty_block_is_a_square_with_the_road_along_its_frontage():
    city = inferred(gridiron(5, 5, without={(2, 2)}))
    middle = shapely.Point(2.5 * PITCH, 2.5 * PITCH)
    (square,) = city.squares
    assert square.contains(middle)
    assert square.area == pytest.approx(BLOCK**2, rel=0.25)
    assert shapely.distance(city.streets.lines, middle).min() == pytest.approx(PITCH / 2, abs=3)


def test_four_empty_blocks_are_a_park_and_not_a_lake():
    with pytest.warns(CitywrightWarning, match="no open band"):
        city = inferred(gridiron(6, 6, without={(2, 2), (2, 3), (3, 2), (3, 3)}), river=True)
    assert shapely.contains_xy(city.parks, 3 * PITCH, 3 * PITCH).tolist() == [True]
    assert not len(city.water)


def test_a_band_across_the_town_is_a_river_only_when_asked():
    outlines = gridiron(5, 6, without=GAP)
    assert not len(inferred(outlines).water)
    city = inferred(outlines, river=True)
    (river,) = city.water
    assert river.contains(shapely.LineString([(2.5 * PITCH, 0), (2.5 * PITCH, 6 * PITCH)]))
    assert not shapely.intersects(outlines, river).any()
    assert (city.streets.levels > 0).any()


def test_known_water_overrides_the_guess_and_is_bridged_where_axes_meet_it():
    outlines = gridiron(5, 6, without=GAP)
    city = inferred(outlines, [CHANNEL], river=True)
    streets = city.streets
    assert city.water.tolist() == [CHANNEL]
    assert_sound(streets, outlines)
    wet = shapely.intersects(streets.lines, CHANNEL)
    assert (wet == (streets.levels > 0)).all()
    assert wet.sum() >= 2
    northings = streets.nodes[streets.ends[wet], 1]
    assert northings == pytest.approx(PITCH * np.round(northings[:, [0, 0]] / PITCH), abs=4)


def test_a_bridge_that_lands_among_sheds_goes_on_to_the_streets():
    sheds = [shapely.box(3 * PITCH + 9, y, 3 * PITCH + 14, y + 5) for y in PITCH * np.arange(7) + 4]
    outlines = np.append(gridiron(6, 6, without=GAP | {(3, row) for row in range(6)}), sheds)
    streets = inferred(outlines, [CHANNEL]).streets
    assert (streets.levels > 0).sum() >= 2
    assert streets.degrees[streets.ends[streets.levels > 0]].min() > 1


@both_ways
def test_far_hamlets_keep_their_streets_and_are_joined_by_a_road(inference):
    outlines = np.concatenate([gridiron(2, 2), gridiron(1, 1, shift=(3000, 900))])
    streets = inferred(outlines, inference=inference).streets
    assert_sound(streets, outlines)
    assert shapely.distance(outlines, shapely.union_all(streets.lines)).max() < 60


def test_open_outskirts_have_no_road_round_the_town():
    streets = inferred(gridiron(3, 3), outskirts="open").streets
    assert np.bincount(streets.degrees).tolist() == [0, 8, 0, 0, 4]


def test_untidy_streets_are_the_skeleton_itself():
    outlines = shapely.buffer(gridiron(2, 2), -2, join_style="mitre")
    assert len(inferred(outlines, tidy=False).streets.faces()) == len(outlines)


def test_the_slider_gives_fewer_or_more_streets():
    outlines = shapely.buffer(gridiron(3, 3), -2, join_style="mitre")
    lengths = [inferred(outlines, amount=amount).streets.lengths.sum() for amount in (0, 0.5, 1)]
    assert lengths[0] <= lengths[1] < lengths[2]


@pytest.mark.parametrize("side", [0.3, 10, 300])
@both_ways
def test_a_single_building_gets_a_street(side, inference):
    outlines = objects([shapely.box(0, 0, side, side)])
    assert_sound(inferred(outlines, inference=inference).streets, outlines)


@both_ways
def test_no_room_for_a_street_is_a_warning(inference):
    with pytest.warns(CitywrightWarning, match="no room"):
        city = inferred(gridiron(1, 1), [shapely.box(-500, -500, 500, 500)], inference=inference)
    assert not len(city.streets)


@both_ways
@settings(max_examples=10, phases=[Phase.generate])
@given(st.integers(0, 10_000), st.integers(2, 60), st.floats(0, 1), st.booleans())
def test_any_scatter_of_buildings_gets_a_sound_network(inference, seed, count, amount, wet):
    random = np.random.default_rng(seed)
    corners = random.uniform(0, 220, (count, 2))
    boxes = shapely.box(*corners.T, *(corners + random.uniform(1, 45, (count, 2))).T)
    outlines = objects(affinity.rotate(box, random.uniform(0, 90)) for box in boxes)
    stream = [shapely.LineString([(-200, 60), (500, 170)]).buffer(9)] if wet else []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_sound(
            inferred(outlines, stream, amount=amount, inference=inference).streets, outlines
        )


def test_the_same_footprints_give_the_same_streets():
    first, second = (inferred(gridiron(3, 2, turn=9)).streets for _ in range(2))
    assert shapely.to_wkb(first.lines).tolist() == shapely.to_wkb(second.lines).tolist()
    assert first.classes.tolist() == second.classes.tolist()


def test_kept_streets_keep_their_classes_and_gain_axes_traffic_and_clearance():
    streets = lattice(4, PITCH).with_columns(classes=StreetClass.MOTORWAY, widths=30)
    kept = keep_streets(
        City(Footprints(gridiron(3, 3)), streets=streets), Settings(), silent
    ).streets
    assert (kept.classes == StreetClass.MOTORWAY).all()
    assert (kept.widths == 30).all()
    assert kept.least_clearance == pytest.approx(STREET / 2)
    assert kept.axes.min() == 0 < kept.traffic.min()


@pytest.mark.slow
def test_inferred_streets_match_the_real_ones_of_six_districts():
    scorer = runpy.run_path(str(shared("tools/score_streets.py")))
    scores = []
    for name in DISTRICTS:
        district = scorer["District"](shared(f"data/districts/{name}"))
        outlines = shapely.make_valid(district.buildings, method="structure")
        streets = inferred(outlines).streets
        assert_sound(streets, outlines)
        points, edge = district.sample(streets.lines)
        scores.append(district.score(points, streets.classes[edge]))
    assert np.mean([score["f1"] for score in scores]) >= 0.78
    assert np.mean([score["major_auc"] for score in scores]) >= 0.75
