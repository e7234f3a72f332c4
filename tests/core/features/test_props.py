from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.prop_groups import GROUPS
from citywright.core.features.props import place_props, prop_model, prop_names
from citywright.core.features.vegetation.crowns import leafy_points
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from support.sites import whole_site
from support.solids import town

TREES, CARS = GROUPS["trees"], GROUPS["cars"]
POND, PARK = shapely.Point(-70, -70).buffer(25), shapely.box(-130, -130, -20, -20)


def crossroads(control=Control.SIGNALS):
    """An avenue from west to east, a street across it, houses, and a park with a pond."""
    lines = objects(
        shapely.LineString([(0, 0), end]) for end in [(150, 0), (-150, 0), (0, 150), (0, -150)]
    )
    classes = [StreetClass.AVENUE] * 2 + [StreetClass.STREET] * 2
    streets = StreetGraph(lines, classes, [22.0, 22, 15, 15], start_controls=control)
    houses = [
        shapely.box(x, y, x + 12, y + 10) for x in range(12, 140, 20) for y in (11, 50, -26, -70)
    ]
    return replace(town(houses, 8.0), streets=streets, water=objects([POND]), parks=objects([PARK]))


@cache
def placed(control=Control.SIGNALS, level=0, **changes):
    city = crossroads(control)
    settings = Settings().updated({key.replace("__", "."): value for key, value in changes.items()})
    site = whole_site(city, settings)
    return site, by_name(site, settings, level)


def by_name(site, settings, level=0):
    props = place_props(site, settings).shown_at(level)
    names = {int(kind): prop_names(level)[kind] for kind in np.unique(props.kinds)}
    return {
        name: SimpleNamespace(mesh=prop_model(name, level), **vars(props.take(props.kinds == kind)))
        for kind, name in names.items()
    }


def spread_of(tree):
    cards = tree.take(tree.materials == Material.CANOPY).vertices.reshape(-1, 4, 3)
    is_leafy = np.linalg.norm(cards[:, 1] - cards[:, 0], axis=1) > 1
    return np.hypot(*leafy_points(cards[is_leafy])[:, :2].T).max()


def test_nothing_stands_in_a_carriageway_in_water_or_in_a_wall():
    site, props = placed(props__trees=3)
    houses = shapely.union_all(crossroads().buildings.outlines)
    forbidden = shapely.union_all([*site.carriageways, POND])
    assert {"Lamp", "RedSignal", "GreenSignal", "Oak", "Lime2", "Fir"} <= set(props)
    for name, each in props.items():
        points = shapely.points(each.points)
        spread = spread_of(each.mesh) * each.scales if name in TREES else 0.1
        assert (shapely.distance(points, houses) >= spread - 1e-6).all()
        assert (shapely.distance(points, forbidden) > 0.15).all() != (name in CARS)


def test_trees_stand_in_streets_parks_and_gardens():
    site, props = placed()
    points = shapely.points(np.concatenate([props[name].points for name in TREES if name in props]))
    in_street, in_park = (
        shapely.within(points, area) for area in (shapely.union_all(site.pavements), PARK)
    )
    assert min(in_street.sum(), in_park.sum(), (~in_street & ~in_park).sum()) > 10


@pytest.mark.parametrize(("side", "sign"), [("right", 1), ("left", -1)])
def test_each_signal_faces_its_traffic_from_the_near_side(side, sign):
    _, props = placed(roads__driving_side=side)
    for name, axis in (("GreenSignal", 0), ("RedSignal", 1)):
        (x, y), turns = props[name].points.T, props[name].turns
        assert sorted(np.round([np.cos(turns), np.sin(turns)][axis])) == [-1, 1]
        assert (x * np.cos(turns) + y * np.sin(turns) > 0).all()
        assert (sign * (y * np.cos(turns) - x * np.sin(turns)) > 0).all()


def test_only_the_lesser_street_yields():
    _, props = placed(Control.YIELD)
    assert "RedSignal" not in props
    assert np.abs(np.sin(props["YieldSign"].turns)) == pytest.approx([1, 1])


def test_cars_park_with_the_traffic():
    cars = [each for name, each in placed(props__cars=1)[1].items() if name in CARS]
    x, y = np.concatenate([each.points for each in cars]).T
    turns = np.concatenate([each.turns for each in cars])
    assert len(turns) > 40
    assert (y * np.cos(turns) - x * np.sin(turns) < 0).all()


def test_coarser_levels_are_light_and_move_nothing():
    levels = [placed(level=level)[1] for level in range(3)]
    full, plain, coarse = (
        sum(len(p.mesh) * len(p.turns) for p in level.values()) for level in levels
    )
    assert plain < 0.25 * full
    assert coarse < 0.07 * full
    for level in levels[1:]:
        assert all(
            np.array_equal(each.points, levels[0][name].points) for name, each in level.items()
        )


def test_every_mesh_is_small_and_has_no_degenerate_triangle():
    meshes = [each.mesh for level in range(3) for each in placed(Control.YIELD, level)[1].values()]
    for mesh in (*meshes, placed()[1]["RedSignal"].mesh):
        assert len(mesh) < 400
        assert np.linalg.norm(mesh.area_vectors(), axis=1).min() > 1e-5


def test_all_can_be_turned_off():
    assert not placed(props__trees=0, props__lamps=False, props__signals=False, props__cars=0)[1]


@pytest.mark.parametrize("missing", ["streets", "buildings"])
def test_a_city_of_only_streets_or_only_buildings_gets_its_trees(missing):
    city = replace(crossroads(), **{missing: type(getattr(crossroads(), missing))()})
    assert by_name(whole_site(city, Settings()), Settings())


def test_nothing_pokes_through_a_bridge():
    ends = [
        ((-150, 0), (150, 0)),
        ((-200, -40), (-90, -18)),
        ((-90, -18), (90, 18)),
        ((90, 18), (200, 40)),
    ]
    streets = StreetGraph(
        objects(map(shapely.LineString, ends)), StreetClass.BOULEVARD, 26.0, levels=[0, 0, 1, 0]
    )
    city = City(streets=streets)
    props = by_name(whole_site(city, Settings()), Settings())
    posts = np.concatenate([each.points for name, each in props.items() if name not in CARS])
    assert len(posts) > 20
    assert not shapely.contains_xy(streets.lines[2].buffer(9, cap_style="flat"), *posts.T).any()
