"""Parks, squares, the climate's ground, and the land beyond the town."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

import citywright
from citywright.core.build.backdrop import Backdrop
from citywright.core.city.city import City
from citywright.core.city.georeference import Georeference
from citywright.core.city.roads_out import WIDTH, roads_out
from citywright.core.city.settings import Settings
from citywright.core.features.guessed import GuessSource, plan_guesses
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.prop_groups import group_of
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass, StreetGraph
from citywright.core.geometry.mesh import Mesh
from support.mapped import built, features, layer, line, props, tops, village
from support.plots import grounded_share
from support.sites import hillside, houses, lattice, misses, plan_of, streets

PARK = shapely.box(6, 6, 94, 94)
COUNTRY = {
    "plots.country": True,
    "plots.roads_out": True,
    "roads.margin": 220,
    "model.detail": "middle",
}


def block(**city):
    return City(houses((-30, -30, -20, -20)), streets=lattice(3, 100), **city)


def guessed(city, seed=0):
    return plan_guesses(GuessSource.of(city, Settings(seed)))


def test_a_park_s_paths_join_its_streets_and_go_round_its_pond():
    made = guessed(block(parks=objects([PARK])))
    (pond,), paths = made.ponds, shapely.union_all(made.patches.outlines)
    assert PARK.contains(pond)
    assert paths.geom_type == "Polygon"
    assert any(shapely.Polygon(ring).contains(pond) for ring in paths.interiors)
    assert len(shapely.get_parts(paths.intersection(PARK.exterior))) >= 3
    benches = shapely.points(made.open_spaces.props.points[made.open_spaces.props.names == "Bench"])
    gaps = shapely.distance(benches, paths)
    assert len(gaps) > 5
    assert ((gaps > 0.3) & (gaps < 1)).all()


def test_a_real_park_gets_no_pond_and_one_with_mapped_paths_gets_nothing():
    real = block(parks=objects([PARK]), georeference=Georeference(8.0, 50.0))
    assert not len(guessed(real).ponds)
    assert len(guessed(real).patches)
    walk = streets([(0, 50), (100, 50)], classes=StreetClass.PATH)
    assert not len(
        guessed(replace(real, streets=StreetGraph.concatenate([real.streets, walk]))).patches
    )


def test_a_square_has_a_pattern_and_a_fountain_or_a_market_unless_one_is_mapped():
    city = block(squares=objects([shapely.box(6, 6, 50, 46)]))
    made = [guessed(city, seed) for seed in range(4)]
    groups = [{group_of(name) for name in each.open_spaces.props.names} for each in made]
    assert all(("stalls" in it) != ("monuments" in it) for it in groups)
    assert {"stalls", "monuments"} <= set().union(*groups)
    assert len(set(made[0].patches.colours)) > 1
    fountain = features(("furniture", shapely.Point(12, 12), "amenity=fountain"))
    assert not len(guessed(replace(city, features=fountain)).open_spaces.props)


@pytest.mark.parametrize(
    ("region", "material"), [("britain", Material.GRASS), ("north_africa", Material.SAND)]
)
def test_the_open_ground_suits_the_climate(region, material):
    ground = layer(
        built(village(), {"buildings.region": region, "model.detail": "middle"}), "Ground"
    )
    assert set(ground.materials[ground.area_vectors()[:, 2] > 1]) == {material}


def hamlet(**city):
    return City(
        houses((-20, 12, -10, 22), (10, -22, 20, -12)),
        streets=streets([(-40, 0), (40, 0)], classes=StreetClass.AVENUE),
        **city,
    )


@cache
def farmed():
    terrain = hillside(lambda east, north: 0.03 * east + 3 * np.sin(north / 40))
    wood = ("land", shapely.box(-200, 60, 0, 200), "landuse=meadow")
    return built(hamlet(terrain=terrain, features=features(wood)), COUNTRY)


def test_a_main_road_runs_on_to_the_rim_past_farms():
    roads = tops(layer(farmed(), "Roads"))
    west, _, east, _ = hamlet().bounds(220)
    assert plan_of(roads).bounds[::2] == pytest.approx((west, east), abs=0.5)
    farms = shapely.points(props(farmed(), "Farmhouse", "Barn")[:, :2])
    gaps = shapely.distance(farms, plan_of(roads))
    assert len(farms) >= 4
    assert ((gaps > 12) & (gaps < 50)).all()


def test_hedges_and_woods_stand_on_the_ground_off_the_roads_and_off_mapped_land():
    model = farmed()
    hedges, ground = layer(model, "Structures"), tops(layer(model, "Ground"))
    taken = shapely.union(plan_of(tops(layer(model, "Roads"))), shapely.box(-198, 62, -2, 198))
    assert len(hedges) > 200
    assert not shapely.contains_xy(taken, hedges.corners.mean(axis=1)[:, :2]).any()
    assert grounded_share(hedges, ground) > 0.97
    low, high = (reach(ground[..., :2], axis=(0, 1)) for reach in (np.min, np.max))
    middles = hedges.corners.mean(axis=1)[:, :2]
    assert ((middles > low - 2) & (middles < high + 2)).all()
    woods = props(model, *(it for it in model.prototypes if group_of(it) == "woods"))
    assert len(woods) > 10
    assert misses(ground, woods[:, :3]).max() < 0.01
    assert not shapely.dwithin(shapely.points(woods[:, :2]), taken, 2).any()


@pytest.mark.parametrize(
    "city",
    [{"water": objects([shapely.box(80, -400, 900, 400)])}, {"buildings": houses((50, -5, 60, 5))}],
    ids=["sea", "house"],
)
def test_no_road_leads_out_through_a_house_or_the_sea(city):
    town = replace(hamlet(), **city)
    (road,) = roads_out(town, town.streets, (-260, -240, 260, 240)).lines
    assert road.bounds[::2] == pytest.approx((-260, -40))


def test_a_grown_town_leaves_gaps_for_its_roads_out():
    city = citywright.build("suburb", {"lsystem.radius": 200, "junctions.method": "none"})
    roads = roads_out(city, city.streets, city.ground_bounds(city.settings))
    assert len(roads) >= 2
    assert (
        shapely.distance(shapely.union_all(roads.lines), city.buildings.outlines).min() > WIDTH / 2
    )


def test_reeds_grow_on_a_bank_and_nowhere_else():
    lake = shapely.box(60, 70, 160, 150)
    model = built(village(water=objects([lake])), {"model.detail": "close", "plots.country": True})
    reeds = shapely.points(props(model, "Reeds")[:, :2])
    assert len(reeds) > 20
    assert (shapely.contains(lake, reeds) & shapely.dwithin(reeds, lake.exterior, 4.5)).all()


@pytest.mark.parametrize("tag", ["leisure=garden", "amenity=parking"])
def test_a_square_s_guessed_paving_leaves_what_is_mapped_on_it(tag):
    inner = shapely.box(20, 20, 45, 45)
    parks = objects([inner] if "garden" in tag else [])
    city = block(squares=objects([PARK]), parks=parks, features=features(("land", inner, tag)))
    patches = guessed(city).patches
    paving = shapely.union_all(patches.outlines[patches.materials == Material.PAVERS])
    assert paving.area > PARK.area / 2
    assert not paving.intersects(inner)


def test_in_the_backdrop_a_road_keeps_its_width_and_no_tree_stands_on_it():
    def strip(south, north, material):
        corners = np.array(
            [[(-300, south, 0), (300, south, 0), (300, north, 0), (-300, north, 0)]], float
        )
        return Mesh.from_faces(corners, corners[..., :2], material)

    bands = [(-300, -200), (-200, -100), (-100, 46), (54, 200), (200, 300)]
    beyond = Backdrop(Mesh.concatenate(strip(*it, 0) for it in bands), strip(46, 54, 1))
    land = beyond.land()
    road = plan_of(land.corners[land.materials == 1])
    for east in (400, 2000, 15000):
        assert road.intersection(line((east, -1e5), (east, 1e5))).length == pytest.approx(8)
    assert len(beyond.stands()) > 100
    assert not shapely.contains_xy(road, beyond.stands()[:, :2]).any()
