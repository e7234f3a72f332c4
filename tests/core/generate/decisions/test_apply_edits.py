"""Each kind of edit and paint shows, reaches no further than it must, and can be taken away."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

import citywright
from citywright import CitywrightError, CitywrightWarning
from citywright.core.build.assemble import TileBuild
from citywright.core.build.job_memo import JobMemo
from citywright.core.build.pipeline import make_city
from citywright.core.city.displaced import TABLES
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.buildings.tags import look_hashes
from citywright.core.features.roads.sections import fit_sections
from citywright.core.features.roads.standard import read_standard
from citywright.core.geometry.graph import Control, StreetClass
from citywright.core.io.archive import digest
from citywright.core.io.recipes import write_recipe
from citywright.core.progress import silent
from support.plans_alike import assert_same_plan
from support.village import nearest

pytestmark = pytest.mark.filterwarnings("error::citywright.CitywrightWarning")
SMALL = {"town.size": 420, "export.tile_size": 250}
HOUSE, COURTYARD, STREET, BLOCK = (-52, -53), (15, 15), (35, 0), (-35, 35)


@pytest.fixture(scope="module")
def town():
    return citywright.build("organic", SMALL, seed=3)


def paint(layer, at, radius=45, **values):
    return {"kind": "paint", "layer": layer, "points": [at], "radius": radius, **values}


def within(city, at, radius):
    return city.buildings.take(
        shapely.dwithin(shapely.centroid(city.buildings.outlines), shapely.Point(at), radius)
    )


def street_at(city, at):
    return city.streets.take(
        np.array([shapely.distance(city.streets.lines, shapely.Point(at)).argmin()])
    )


def a_cottage(city):
    """A place in a detached house of the outskirts."""
    rows = np.flatnonzero([tags["building"] == "house" for tags in city.buildings.tags])
    return city.buildings.outlines[rows[len(rows) // 2]].point_on_surface().coords[0]


def every_kind(city):
    x, y = at = a_cottage(city)
    node = city.streets.nodes[city.streets.degrees > 2][0]
    faces = city.streets.faces()
    return [
        {"kind": "building", "at": at, "storeys": 9, "use": "shop", "locked": True},
        {"kind": "street", "at": city.streets.nodes[3].tolist(), "width": 20, "section": "median"},
        {"kind": "junction", "at": node.tolist(), "to": (node + 4).tolist()},
        {"kind": "drawn_street", "points": [(x + 40, y - 90), (x + 40, y + 90)]},
        {"kind": "block", "at": faces[0].point_on_surface().coords[0], "use": "car_park"},
        paint("zone", at, value="perimeter"),
        paint("water", (x - 60, y), 15),
        paint("height", (0, 0), value=2),
    ]


def test_forgetting_every_edit_gives_the_generated_city_back_bit_for_bit(town):
    back = citywright.edit(citywright.edit(town, *every_kind(town)), {"forget": True})
    assert [digest(getattr(back, it)) for it in TABLES] == [
        digest(getattr(town, it)) for it in TABLES
    ]


@pytest.mark.slow
def test_a_saved_city_and_a_recipe_carry_the_edits_and_what_they_displaced(town, tmp_path):
    edited = citywright.edit(town, *every_kind(town))
    citywright.save(edited, tmp_path / "town.geojson")
    opened = citywright.build(tmp_path / "town.geojson")
    citywright.save(opened, tmp_path / "again.geojson")
    assert (tmp_path / "again.geojson").read_bytes() == (tmp_path / "town.geojson").read_bytes()
    assert opened.edits == edited.edits
    assert_same_plan(opened, edited)
    assert_same_plan(citywright.edit(opened, {"forget": True}), town)
    write_recipe(town.settings, tmp_path / "town.toml", edits=edited.edits)
    assert_same_plan(citywright.build(tmp_path / "town.toml"), edited)


def test_an_edit_can_be_taken_away_after_a_gis_has_shuffled_the_file(village, tmp_path):
    path = tmp_path / "town.geojson"
    citywright.save(citywright.edit(village, {"kind": "building", "at": HOUSE, "height": 50}), path)
    document = json.loads(path.read_text("utf-8"))
    document["features"].reverse()
    path.write_text(json.dumps(document))
    assert_same_plan(citywright.edit(citywright.build(path), {"forget": True}), village)
    document["citywright"]["displaced"] = "AAAA"
    path.write_text(json.dumps(document))
    with pytest.raises(CitywrightError, match="delete the key `displaced`"):
        citywright.build(path)


def test_a_buildings_values_show_and_each_can_be_given_back(village):
    values = {"storeys": 10, "roof": "flat", "roof_colour": "#102030", "use": "shop"}
    city = citywright.edit(village, {"kind": "building", "at": HOUSE, **values})
    house = within(city, HOUSE, 3)
    assert house.heights == pytest.approx([30.8])
    wanted = {"building:levels": "10", "roof:colour": "#102030", "shop": "yes"}
    assert wanted.items() <= house.tags[0].items()
    house = within(
        citywright.edit(city, {"kind": "building", "at": HOUSE, "storeys": None}), HOUSE, 3
    )
    assert (house.heights[0], house.tags[0]["shop"]) == (9, "yes")


def test_a_deleted_building_goes_alone_and_comes_back(village):
    city = citywright.edit(village, {"kind": "building", "at": HOUSE, "deleted": True})
    assert (len(city.buildings), len(within(city, HOUSE, 3))) == (len(village.buildings) - 1, 0)
    assert_same_plan(
        citywright.edit(city, {"kind": "building", "at": HOUSE, "deleted": False}), village
    )


def test_a_roll_changes_one_buildings_chance_and_an_own_object_leaves_the_tile(village):
    city = citywright.edit(
        village,
        {"kind": "building", "at": HOUSE, "roll": 1},
        {"kind": "building", "at": COURTYARD, "own_object": "Palace"},
    )
    places = np.zeros((len(city.buildings), 2))
    before, after = (
        look_hashes(places, it.buildings.tags, it.settings).keys for it in (village, city)
    )
    assert np.flatnonzero(before != after).tolist() == [1]
    assert np.flatnonzero(plan_buildings(city, city.settings).is_context).tolist() == [0]


def test_a_streets_values_show_and_it_is_given_room_for_them(village):
    values = {"lanes": 4, "section": "median", "street_class": "avenue"}
    city = citywright.edit(village, {"kind": "street", "at": STREET, **values})
    street = street_at(city, STREET)
    section = fit_sections(street, read_standard(""), np.array([False]))
    assert street.classes[0] == StreetClass.AVENUE
    assert (section.forward_lanes[0], section.backward_lanes[0]) == (2, 2)
    assert section.medians[0] > 1 > section.parking_sides[0]
    assert (
        shapely.distance(city.buildings.outlines, street.lines[0]).min()
        > street.widths[0] / 2 - 0.15
    )
    turned = citywright.edit(
        village, {"kind": "street", "at": STREET, "one_way": "backward", "bridge": True}
    )
    street = street_at(turned, STREET)
    assert (street.one_way[0], street.levels[0]) == (True, 1)
    assert street.lines[0].coords[0] == street_at(village, STREET).lines[0].coords[-1]


def test_traffic_is_counted_again_after_a_street_is_drawn(village):
    diagonal = {"points": [(0, 0), (70, 70)], "street_class": "boulevard"}
    city = citywright.edit(village, {"kind": "drawn_street", **diagonal})
    assert street_at(city, (35, 35)).traffic[0] > 0
    assert street_at(city, STREET).traffic[0] < street_at(village, STREET).traffic[0]


def test_a_junction_moves_with_its_control_and_a_later_edit_finds_it_there(village):
    city = citywright.edit(
        village,
        {"kind": "junction", "at": (0, 0), "to": (3, 4)},
        {"kind": "junction", "at": (3, 4), "control": "signals"},
    )
    node = nearest(city.streets.nodes, (3, 4))
    assert city.streets.nodes[node] == pytest.approx((3, 4))
    assert (city.streets.degrees[node], city.streets.controls[node]) == (4, Control.SIGNALS)


@pytest.mark.parametrize("use", ["park", "square", "car_park"])
def test_a_block_takes_its_use_up_to_the_kerbs(village, use):
    city = citywright.edit(village, {"kind": "block", "at": BLOCK, "use": use})
    (area,) = {"park": city.parks, "square": city.squares, "car_park": city.features.shapes}[use]
    assert area.area == pytest.approx((70 - village.streets.widths[0]) ** 2, rel=0.03)
    assert len(city.buildings) == len(village.buildings) - 6


@pytest.mark.parametrize("name", ["town", "village"])
def test_each_layer_of_paint_does_what_it_says(name, request):
    city = request.getfixturevalue(name)
    at = a_cottage(city) if name == "town" else (-35, -35)

    def painted(layer, **values):
        return citywright.edit(city, paint(layer, at, 60, **values))

    before = within(city, at, 40)
    assert within(painted("height", value=3), at, 40).heights == pytest.approx(
        3 * before.heights, abs=0.01
    )
    assert {
        it["citywright:style"] for it in within(painted("style", value="earth"), at, 40).tags
    } == {"earth"}
    assert {it["building"] for it in within(painted("zone", value="towers"), at, 45).tags} == {
        "office"
    }
    assert len(before) > 0 == len(within(painted("density", value=0), at, 40))
    assert not len(within(painted("clear"), at, 60))
    lake = painted("water")
    assert shapely.area(lake.water).sum() == pytest.approx(np.pi * 60**2, rel=0.02)
    assert not len(within(lake, at, 60))
    built = [
        shapely.area(it.buildings.outlines).sum() for it in (city, painted("density", value=2))
    ]
    assert built[1] > built[0] + 300
    assert_same_plan(citywright.edit(lake, paint("water", at, 61, erase=True)), city)


@pytest.mark.parametrize("layer", ["zone", "height", "style", "density", "water", "clear", "trees"])
def test_paint_leaves_the_jobs_of_distant_tiles_as_they_were(town, layer):
    def keys(city):
        settings = city.settings.updated({"model.detail": "middle"})
        return {job.key for job in TileBuild(city, settings, silent, eyes=()).jobs()}

    before, after = keys(town), keys(citywright.edit(town, paint(layer, a_cottage(town), 20)))
    assert 0 < len(after - before) <= len(before) / 2


def test_an_edited_building_stays_when_its_street_moves_or_its_quarter_is_rebuilt(town):
    at = a_cottage(town)
    node = town.streets.nodes[nearest(town.streets.nodes, at)]
    city = citywright.edit(
        town,
        {"kind": "building", "at": at, "height": 45},
        {"kind": "junction", "at": node.tolist(), "to": (node + 1.5).tolist()},
        paint("zone", at, value="sheds"),
    )
    assert list(city.buildings.outlines[city.buildings.heights == 45]) == list(
        within(town, at, 4).outlines
    )


def test_edits_outlive_a_new_seed_where_they_can_and_a_loss_is_told_once(town):
    node = town.streets.nodes[town.streets.degrees > 2][-1].tolist()
    city = citywright.edit(
        town,
        {
            "kind": "building",
            "at": town.buildings.outlines[9].centroid.coords[0],
            "height": 45,
            "locked": True,
        },
        {"kind": "junction", "at": node, "control": "signals"},
        {"kind": "drawn_street", "points": [(-300, 10), (-400, 10)]},
    )
    with pytest.warns(CitywrightWarning) as told:
        other = make_city(
            town.settings.updated({"seed": 4}), start=replace(citywright.City(), edits=city.edits)
        )
    assert any("the junction that you edited" in str(each.message) for each in told)
    assert list(other.buildings.outlines[other.buildings.heights == 45]) == [
        town.buildings.outlines[9]
    ]
    assert shapely.dwithin(other.streets.lines, shapely.Point(-390, 10), 0.01).any()
    citywright.edit(other, paint("height", (0, 0)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "street", "at": (900, 0), "width": 9}, r"no street at \(900, 0\)"),
        ({"kind": "block", "at": (900, 0), "use": "park"}, "no block"),
        ({"kind": "junction", "at": (35, 35), "control": "yield"}, "no junction"),
        ({"kind": "drawn_street", "points": [(1, 1), (1, 1)]}, "two different points"),
        (paint("zone", (0, 0), value="tower"), "did you mean towers"),
        (paint("mood", (0, 0)), "layer: there is no choice"),
        (paint("pins", (0, 0)), "name it in town.edits"),
    ],
)
def test_a_senseless_change_is_refused(village, change, message):
    with pytest.raises(CitywrightError, match=message):
        citywright.edit(village, change)


@pytest.mark.slow
def test_painted_pins_and_amount_steer_the_fractal(tmp_path):
    def bred(*strokes, **settings):
        path = tmp_path / "paint.json"
        path.write_text(json.dumps({"citywright": {"version": 3, "edits": strokes}}))
        small = {"town.size": 400, "streets.method": "none", "town.edits": path}
        return citywright.build("fractal-blend", small | settings)

    def ground(city):
        return shapely.union_all(city.buildings.outlines) & shapely.Point(0, 0).buffer(80)

    parent = ground(bred(**{"fractal.operation": "none"}))
    strays = [
        (ground(bred(*strokes, **{"fractal.amount": 0.9})) ^ parent).area / parent.area
        for strokes in ([], [paint("pins", (0, 0), 150)], [paint("amount", (0, 0), 200, value=0)])
    ]
    assert strays[1] < 0.05
    assert strays[2] < strays[0] / 2


@pytest.mark.filterwarnings("ignore::citywright.CitywrightWarning")
@pytest.mark.parametrize("seed", range(4))
def test_drawing_and_moving_leave_no_new_loose_end_in_a_grown_town(town, seed):
    random, streets = np.random.default_rng(seed), town.streets
    node = random.choice(streets.nodes[streets.degrees > 2])
    ends = shapely.line_interpolate_point(
        random.choice(streets.lines, 2, False), 0.4, normalized=True
    )
    short_of_them = shapely.get_coordinates(ends) + 1.5
    after = citywright.edit(
        town,
        {"kind": "drawn_street", "points": short_of_them.tolist()},
        {"kind": "junction", "at": node.tolist(), "to": (node + 3).tolist()},
    ).streets
    assert (after.degrees == 1).sum() <= (streets.degrees == 1).sum()
    assert len(after.faces()) > len(streets.faces())


def test_a_locked_building_keeps_its_chance_under_another_seed(village):
    city = citywright.edit(village, {"kind": "building", "at": HOUSE, "locked": True})
    places, seeds = np.zeros((len(city.buildings), 2)), (0, 1)
    keys = [look_hashes(places, city.buildings.tags, Settings(seed)).keys for seed in seeds]
    assert np.flatnonzero(keys[0] == keys[1]).tolist() == [1]
    assert (keys[0] == look_hashes(places, village.buildings.tags, Settings()).keys).all()


@pytest.mark.slow
def test_a_memo_gives_the_jobs_that_packing_anew_does_as_rows_come_and_go(town):
    memo, city = JobMemo(), town
    jobs = list(TileBuild(city, city.settings, silent, eyes=()).jobs(memo))
    deleted = {"kind": "building", "at": a_cottage(town), "deleted": True}
    for change in (deleted, {"kind": "drawn_street", "points": [(600, 0), (650, 0)]}):
        city = citywright.edit(city, change)
        build = TileBuild(city, city.settings, silent, eyes=())
        earlier, jobs = jobs, list(build.jobs(memo))
        assert [job.key for job in jobs] == [job.key for job in build.jobs()]
    assert any(job is it for job in jobs for it in earlier)
