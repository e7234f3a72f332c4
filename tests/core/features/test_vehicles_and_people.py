"""Vehicles and people have true sizes, belong to their era, and stand only where they can."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from citywright.core.build.model import Model
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.settings import Settings
from citywright.core.features.fixtures.feature_plan import Placements
from citywright.core.features.fixtures.free_space import FreeSpace
from citywright.core.features.materials.pbr import linear
from citywright.core.features.people.cast import PEOPLE
from citywright.core.features.people.crowds import crowds
from citywright.core.features.people.figures import STRIDE, WALK_POSES, figures_of, walking_mesh
from citywright.core.features.prop_groups import GROUPS, group_of
from citywright.core.features.props import KINDS, place_props, prop_model
from citywright.core.features.surface.detail import CLOSE, MIDDLE
from citywright.core.features.vehicles.fleet import VEHICLES, parked_mix, traffic_mix
from citywright.core.features.vehicles.models import vehicle_mesh
from citywright.core.features.vehicles.parking import LONGEST_PARKED
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass, StreetGraph
from citywright.core.io.archive import pack, unpack
from support import shared
from support.mapped import built, layer, props, tops
from support.sites import hillside, misses, whole_site
from support.solids import town

ERAS = ("medieval", "nineteenth_century", "modern")
BODIES = {each.body: name for name, each in VEHICLES.items()}
SQUARE = shapely.box(-60, -70, 0, -20)


@pytest.mark.parametrize("name", BODIES.values())
def test_a_vehicle_has_its_stated_size_and_its_wheels_on_the_road(name):
    vehicle = VEHICLES[name]
    for level in (CLOSE, MIDDLE):
        mesh = vehicle_mesh(name, level)
        low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
        assert low[2] == pytest.approx(0, abs=0.03)
        assert (-low[0], high[0]) == pytest.approx([vehicle.length / 2] * 2, abs=0.07)
        assert high[1] - low[1] == pytest.approx(vehicle.width, abs=0.27)
        assert high[2] == pytest.approx(vehicle.height, abs=0.2)
        assert np.isclose(mesh.colours, linear(vehicle.paint)).all(axis=1).any()
        facing = (mesh.area_vectors() * mesh.normals[mesh.triangles].mean(axis=1)).sum(axis=1)
        assert (facing > 0).mean() > 0.98


@pytest.mark.parametrize("name", [it for it in BODIES.values() if VEHICLES[it].headlamp])
def test_lamps_shine_only_on_the_move_and_are_where_they_are_said_to_be(name):
    assert vehicle_mesh(name, CLOSE).uvs[:, 0].max() < 1
    mesh = vehicle_mesh(name, CLOSE, moving=True)
    for swatch, place in ((1, VEHICLES[name].headlamp), (2, VEHICLES[name].tail_lamp)):
        lit = mesh.vertices[np.floor(mesh.uvs[:, 0]) == swatch]
        assert len(lit) == 0 if place is None else KDTree(lit).query(place)[0] < 0.2


def test_each_era_has_its_own_traffic():
    assert {"cars", "vans", "buses", "bicycles"} == {
        VEHICLES[it].group for it in traffic_mix("modern")[0]
    }
    for era in ERAS:
        assert sum(traffic_mix(era)[1]) == pytest.approx(1)
        assert max(VEHICLES[it].length for it in parked_mix(era)[0]) <= LONGEST_PARKED
    assert "BlackCarriage" in set(traffic_mix("nineteenth_century")[0]) - set(
        traffic_mix("medieval")[0]
    )


def test_the_props_of_the_release_are_still_in_their_groups():
    released = {
        "trees": "Plane Oak Lime Fir Palm",
        "cars": "WhiteCar SilverCar BlackCar BlueCar RedCar",
    }
    for group, names in (
        released | {"woods": "BroadleafStand ConiferStand", "shrubs": "Bush"}
    ).items():
        assert set(names.split()) <= set(GROUPS[group])


def test_smooth_normals_survive_the_way_to_blender():
    car = prop_model("RedCar", MIDDLE)
    model = unpack(pack(Model(1, 250.0, prototypes={"RedCar": car})), Model)
    assert np.array_equal(model.prototypes["RedCar"].normals, car.normals)


@pytest.mark.parametrize("name", PEOPLE)
def test_a_person_is_as_tall_as_stated_and_sits_with_feet_on_the_ground(name):
    person, standing = PEOPLE[name], prop_model(name, CLOSE).vertices
    assert standing[:, 2].min() == pytest.approx(0, abs=1e-6)
    assert -0.02 < standing[:, 2].max() - person.height < (0.16 if person.hat else 0.02)
    sitting = prop_model(f"{name}Sitting", CLOSE).vertices[:, 2]
    assert sitting.min() == pytest.approx(0, abs=0.06)
    # Sitting height is about 0.52 of stature, here above a seat of 0.45 m.
    crown = sitting.max() - (standing[:, 2].max() - person.height)
    assert crown - 0.45 == pytest.approx(0.52 * person.height, abs=0.04)


@pytest.mark.parametrize("name", ["Student", "Lady"])
def test_a_walk_keeps_its_triangles_and_takes_steps_of_half_the_stride(name):
    poses = [walking_mesh(name, pose) for pose in range(WALK_POSES)]
    assert all(np.array_equal(each.triangles, poses[0].triangles) for each in poses)
    is_shoe = np.isclose(poses[0].colours, linear(PEOPLE[name].shoes)).all(axis=1)
    x, y, _ = poses[0].vertices[is_shoe].T
    assert x[y > 0].mean() - x[y < 0].mean() == pytest.approx(STRIDE / 2, abs=0.15)


def high_street(terrain=None):
    """A street from west to east, with shops along its eastern half, and a square."""
    lines = objects([shapely.LineString([(-300, 0), (300, 0)])])
    outlines = [shapely.box(x, 8.5, x + 10, 17) for x in range(-290, 290, 20)]
    city = town(outlines, 6.0)
    tags = objects({"shop": "books"} if each.bounds[0] > 0 else {} for each in outlines)
    return replace(
        city,
        buildings=city.buildings.with_columns(tags=tags),
        streets=StreetGraph(lines, StreetClass.STREET, 16.0),
        squares=objects([SQUARE]),
        terrain=terrain,
    )


@cache
def placed(finest=CLOSE, hilly=False, **changes):
    settings = Settings().updated({key.replace("__", "."): it for key, it in changes.items()})
    site = whole_site(
        high_street(hillside(lambda x, y: 0.1 * x + 0.1 * y) if hilly else None), settings
    )
    found = place_props(site, settings, finest=finest)
    names = objects(KINDS[kind].name for kind in found.kinds)
    return site, names, objects(map(group_of, names)), found.points


def test_people_are_thickest_by_shops_and_on_squares():
    _, _, groups, points = placed()
    x, y = points[groups == "people"].T
    by_shops, elsewhere = ((x > 0) & (y > 0)).sum(), ((x < -10) & (y > 0)).sum()
    assert by_shops > 3 * max(elsewhere, 3)
    assert shapely.contains_xy(SQUARE, x, y).sum() > 20


@pytest.mark.parametrize("hilly", [False, True])
def test_nobody_stands_in_a_road_a_wall_a_prop_or_somebody_else(hilly):
    site, _, groups, points = placed(hilly=hilly, props__people=4, props__cars=1)
    people = points[groups == "people"]
    assert len(people) > 100
    solid = shapely.union_all([*site.carriageways, *site.plan.buildings.outlines])
    assert shapely.distance(shapely.points(people), solid).min() > 0.3
    assert KDTree(points).query(people, 2)[0][:, 1].min() > 0.55


def test_people_sit_on_benches_and_face_cafe_tables():
    names = objects(["Bench", "CafeTable"] * 40)
    seats = Placements(np.arange(80) * 5.0 - 200 + 60j, names, np.arange(80.0))
    people = crowds(FreeSpace(placed()[0]), Settings(), seats, objects(["benches"] * 80))
    sitters = people.take(people.names == "Sitter")
    gaps, seat = KDTree(seats.points).query(sitters.points)
    assert 15 < len(sitters) < 80
    assert gaps.max() < 0.7
    facing, on_bench = np.exp(1j * sitters.turns), names[seat] == "Bench"
    assert facing[on_bench] == pytest.approx(np.exp(1j * seats.turns[seat[on_bench]]))
    assert (sitters.places + gaps * facing)[~on_bench] == pytest.approx(
        seats.places[seat[~on_bench]]
    )


def test_people_are_only_at_close_can_be_turned_off_and_leave_walking_to_the_traffic():
    assert any(name.endswith("Walking") for name in placed()[1])
    assert not any(
        name.endswith(("Walking", "Striding")) for name in placed(traffic__animate=True)[1]
    )
    for groups in (placed(MIDDLE)[2], placed(props__people=0)[2]):
        assert not {"people", "seated_people"} & set(groups)


@pytest.mark.parametrize("era", ERAS)
def test_parked_vehicles_and_clothes_follow_the_era(era):
    _, names, groups, _ = placed(roads__era=era, props__cars=1)
    parked = {name for name in names if name in VEHICLES and VEHICLES[name].group != "bicycles"}
    assert len(parked) > 1
    assert all(era in VEHICLES[name].eras for name in parked)
    assert all(name.startswith(figures_of(era)) for name in names[groups == "people"])


def test_people_do_not_depend_on_the_tiles():
    city = replace(high_street(), squares=objects([shapely.box(-100, -25, 100, -10)]))
    changes = {"model.detail": "close", "props.people": 4, "roads.ground": "paved"}
    whole, tiled = (
        sorted(
            props(built(city, changes | {"export.tile_size": size}), *GROUPS["people"])
            .round(3)
            .tolist()
        )
        for size in (1000, 250)
    )
    assert len(whole) > 30
    assert whole == tiled


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("district", "hills"), [("aachen-centre", 0), ("limerick-north", 40)])
def test_in_real_districts_nothing_stands_in_a_road_a_wall_or_the_air(district, hills):
    folder = shared(f"data/districts/{district}")
    middle = shapely.from_geojson((folder / "boundary.geojson").read_text("utf-8")).centroid
    crop = {"source.crop": ",".join(map(str, middle.buffer(0.002).bounds)), "terrain.hills": hills}
    city = make_city(settings_for(next(folder.glob("*.osm*"))).updated(crop))
    model = built(city, {"model.detail": "close", "props.people": 3, "plots.gardens": True})
    ground = layer(model, "Roads", "Ground", "Bridges")
    roads = shapely.union_all(whole_site(city, Settings()).carriageways)
    walls = shapely.union_all(city.buildings.outlines[city.buildings.min_heights == 0])
    for group in ("trees", "shrubs", "people", "cars"):
        places = props(model, *GROUPS[group])[:, :3]
        assert len(places) > 5, group
        assert not shapely.contains_xy(walls, places[:, :2]).any(), group
        assert misses(tops(ground), places).max() < 0.16, group
        assert group == "cars" or not shapely.contains_xy(roads, places[:, :2]).any(), group
