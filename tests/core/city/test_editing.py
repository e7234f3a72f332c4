from dataclasses import replace

import numpy as np
import pytest
import shapely

import citywright
from citywright import CitywrightError, CitywrightWarning
from citywright.core.build.pipeline import make_city
from citywright.core.city.city import City, Footprints
from citywright.core.city.editing import with_edits_applied
from citywright.core.city.edits import ROOF_SHAPES
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.buildings.style_file import read_styles
from citywright.core.features.buildings.styles import Roof
from citywright.core.geometry.arrays import objects
from citywright.core.io.archive import digest
from citywright.core.io.text import text_file

pytestmark = pytest.mark.filterwarnings("error::citywright.CitywrightWarning")


def edit_building(city, at, **values):
    return citywright.edit(city, {"kind": "building", "at": at, **values})


def boxes(*wests):
    return objects(shapely.box(west, 0, west + 10, 10) for west in wests)


PAIR = City(
    Footprints(boxes(0, 10), [20, 9], 0, ["a", "b"], {"building:levels": "6", "name": "Hall"}),
    Footprints(objects([shapely.box(0, 0, 10, 10), shapely.box(2, 2, 8, 8)]), [5, 20], [0, 5], "a"),
)


@pytest.fixture(scope="module")
def town():
    return citywright.build("organic", {"morphogenesis.settlements": 12}, seed=3)


def a_house_of(city):
    """A place in a building that has no parts."""
    row = np.flatnonzero(~np.isin(city.buildings.ids, city.parts.ids))[5]
    return city.buildings.outlines[row].point_on_surface().coords[0]


def building_at(city, place):
    return city.buildings.take(shapely.intersects_xy(city.buildings.outlines, *place))


def test_an_edit_changes_its_building_and_its_parts_and_leaves_the_old_city_alone():
    before = digest(PAIR)
    city = edit_building(PAIR, (1, 1), height=40, roof="Dome", colour="tan")
    assert digest(PAIR) == before
    assert city.buildings.heights.tolist() == [40, 9]
    assert (city.parts.heights.tolist(), city.parts.min_heights.tolist()) == ([10, 40], [0, 10])
    look = {"roof:shape": "dome", "building:colour": "tan"}
    assert list(city.buildings.tags) == [{"name": "Hall"} | look, PAIR.buildings.tags[1]]
    assert list(city.parts.tags) == [{"building:colour": "tan"}, look]
    assert digest(with_edits_applied(city)) == digest(city)


def test_later_decisions_join_the_earlier_ones():
    city = edit_building(PAIR, (1, 1), height=40, roof="dome", locked=True)
    (edit,) = edit_building(city, (9, 9), height=30).edits
    assert (edit.height, edit.roof, edit.locked[0].height) == (30, "dome", 20)
    assert not edit_building(edit_building(PAIR, (1, 1), locked=True), (2, 2), locked=False).edits


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"at": (50, 50)}, r"no building at \(50, 50\)"),
        ({"at": (np.nan, 0)}, "at: .* not a number"),
        ({"height": 0}, "height: 0 is out of range"),
        ({"roof": "thatch"}, "roof: there is no choice"),
        ({"colour": "#12"}, "is not a colour"),
    ],
)
def test_a_senseless_edit_is_refused(given, message):
    with pytest.raises(CitywrightError, match=message):
        edit_building(PAIR, **{"at": (1, 1)} | given)


def test_an_edit_follows_its_building_a_little_way_and_its_place_under_a_new_id():
    edits = edit_building(PAIR, (11, 1), height=33).edits

    def heights(wests, ids):
        buildings = Footprints(boxes(*wests), 9, 0, ids)
        return with_edits_applied(City(buildings, edits=edits)).buildings.heights.tolist()

    assert heights((0, 25), ["a", "b"]) == [9, 33]
    assert heights((0, 10), ["b", "c"]) == [9, 33]
    with pytest.warns(CitywrightWarning, match=r"edited at \(15, 5\) is gone"):
        assert heights((0, 200), ["a", "b"]) == [9, 9]


def test_a_locked_building_comes_back_with_its_parts_in_the_place_of_others():
    edits = edit_building(PAIR, (1, 1), locked=True).edits
    others = Footprints(boxes(5, -10), 7, 0, ["x", "a"])
    city = with_edits_applied(City(others, others, edits=edits))
    assert dict(zip(city.buildings.ids, city.buildings.heights, strict=True)) == {"a-2": 7, "a": 20}
    assert list(city.parts.ids) == ["a-2", "a", "a"]
    assert digest(with_edits_applied(city)) == digest(city)


def test_an_edit_outlives_saving_and_a_stage_that_runs_again(town, tmp_path):
    place = a_house_of(town)
    citywright.save(edit_building(town, place, height=45, roof="dome"), tmp_path / "town.geojson")
    taller = citywright.build(tmp_path / "town.geojson", {"lots.height": 2})
    assert np.median(taller.buildings.heights) > 1.3 * np.median(town.buildings.heights)
    edited = building_at(taller, place)
    assert (edited.heights[0], edited.tags[0]["roof:shape"]) == (45, "dome")


def test_an_edit_whose_building_is_gone_is_reported_and_waits_for_it(town):
    city = edit_building(town, place := a_house_of(town), height=45)
    with pytest.warns(CitywrightWarning, match="is gone"):
        bare = make_city(town.settings.updated({"lots.fill": "never"}), start=city)
    assert building_at(make_city(town.settings, start=bare), place).heights.tolist() == [45]


def test_a_locked_building_outlives_another_town_and_nothing_overlaps_it(town, tmp_path):
    place = a_house_of(town)
    citywright.save(edit_building(town, place, locked=True), tmp_path / "town.geojson")
    assert len(citywright.build(tmp_path / "town.geojson").buildings) == len(town.buildings)
    other = citywright.build(tmp_path / "town.geojson", {"morphogenesis.settlements": 15}, seed=4)
    was, now = building_at(town, place), building_at(other, place)
    assert (list(now.outlines), now.heights) == (list(was.outlines), was.heights)
    covered = shapely.area(shapely.intersection(other.buildings.outlines, was.outlines[0]))
    assert (covered > 1).sum() == 1
    assert len(set(other.buildings.ids)) == len(other.buildings)


def test_a_street_through_a_locked_building_is_reported(town):
    middle = town.streets.lines[0].interpolate(0.5, normalized=True)
    lone = City(Footprints(objects([middle.buffer(3)]), 9, 0, "kiosk"))
    edits = edit_building(lone, middle.coords[0], locked=True).edits
    with pytest.warns(CitywrightWarning, match="a street runs through the locked building"):
        with_edits_applied(replace(town, edits=edits))


@pytest.mark.parametrize("wanted", ["auto", "suburb"])
def test_one_buildings_style_overrules_the_settings(wanted):
    settings, earth = Settings().updated({"buildings.style": wanted}), {"style": "earth"}
    plans = [plan_buildings(it, settings) for it in (PAIR, edit_building(PAIR, (1, 1), **earth))]
    before, after = ([digest(it.styles[number]) for number in it.style_numbers] for it in plans)
    assert (
        before[0]
        != after[0]
        == digest(read_styles(text_file("styles", "standard")).styles["earth"])
    )
    assert before[1] == after[1]
    with pytest.warns(CitywrightWarning, match=r"no style \[igloo\]"):
        plan_buildings(edit_building(PAIR, (1, 1), style="igloo"), settings)


def test_an_edit_may_ask_for_every_roof_that_can_be_built():
    assert set(ROOF_SHAPES) == {roof.name.lower() for roof in Roof}
