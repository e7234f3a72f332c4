import numpy as np
import pytest
import shapely

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.city import City
from citywright.core.features.fixtures.looks import read_looks
from citywright.core.features.furniture.kinds import MODELS
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.prop_groups import GROUPS
from citywright.core.features.surface.detail import CLOSE, COARSEST, MIDDLE, PLAIN
from citywright.core.features.surface.kinds import Surface
from citywright.core.geometry.graph import StreetClass
from citywright.core.geometry.mesh import Copies
from support import shared
from support.mapped import features, line
from support.sites import hillside, houses, lattice, misses, plan_of, site_of, streets, top, upward
from support.streetscapes import Streetscape

GUESSED = {look["prop"] for look in read_looks("street_furniture").values()} | set(GROUPS["lamps"])
LANE, STREET, PATH = StreetClass.LANE, StreetClass.STREET, StreetClass.PATH


def assert_all_stands_clear(town, walls):
    """No furniture is in a road, a wall or the air, and what lies on the road lies on it."""
    site, (props, names) = town.site, town.props()
    is_there = site.covers(props.points - 5) & site.covers(props.points + 5)
    surface = upward(site, "Roads", "Ground", "Bridges")
    driven = shapely.STRtree(shapely.polygons(
        site.skin.corners[(site.skin.surfaces == Surface.CARRIAGEWAY) & ~site.skin.is_deck, :, :2]
    ))  # fmt: skip
    walls = shapely.STRtree(shapely.buffer(walls, -0.01))
    guessed = GUESSED - (
        set(town.mapped.furniture.places.names) if town.mapped.furniture else set()
    )
    for name in guessed & set(names):
        own, model = props.take((names == name) & is_there), MODELS[name][1](CLOSE)
        places = np.column_stack([own.points, site.height_at(own.points)])
        points = Copies.of(name, model, places, own.turns).realised().vertices
        points = points.reshape(len(places), len(model.vertices), 3)
        bodies = shapely.convex_hull(shapely.multipoints(points[:, model.vertices[:, 2] < 2.1, :2]))
        assert not driven.query(bodies, "intersects").size, name
        assert not walls.query(bodies, "intersects").size, name
        feet = points[:, model.vertices[:, 2] < -0.05].reshape(-1, 3)
        assert len(feet) or not len(places), name
        assert (feet[:, 2] < top(surface, feet) + 0.03).all(), name
    flat = town.added("Markings")
    assert np.quantile(misses(surface, flat.corners.mean(axis=1)), 0.99) < 0.04
    built = town.added("Structures")
    feet = built.corners[built.materials != Material.SIGNS].mean(axis=1)
    assert not driven.query(shapely.points(feet[:, :2]), "intersects").size
    return guessed & set(names)


@pytest.mark.parametrize(("era", "seed"), [("nineteenth_century", 1), ("modern", 2)])
def test_furniture_on_a_hill_is_in_no_road_wall_or_air(era, seed):
    random = np.random.default_rng(seed)
    corners = [(x, y) for x in (-80, 0) for y in (-80, 0)]
    blocks = houses(
        *(
            np.add((x, y, x + 80, y + 80), random.uniform(7, 10, 4) * (1, 1, -1, -1))
            for x, y in corners
        )
    )
    terrain = hillside(lambda x, y: 0.09 * x + 3 * np.sin(y / 40))
    city = City(
        streets=lattice(3, 80, classes=StreetClass.AVENUE), buildings=blocks, terrain=terrain
    )
    town = Streetscape(city, {"roads.era": era, "props.furniture": 4, "seed": seed})
    assert len(assert_all_stands_clear(town, blocks.outlines)) >= 7


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("district", "changes"),
    [
        ("aachen-centre", {"terrain.hills": 60}),
        ("porto-ribeira", {"terrain.hills": 90}),
        ("limerick-north", {"roads.era": "nineteenth_century"}),
    ],
)
def test_furniture_in_real_districts_is_in_no_road_wall_or_air(district, changes):
    folder = shared(f"data/districts/{district}")
    middle = shapely.from_geojson((folder / "boundary.geojson").read_text("utf-8")).centroid
    box = ",".join(map(str, middle.buffer(0.002).bounds))
    city = make_city(
        settings_for(next(folder.glob("*.osm*"))).updated({"source.crop": box, **changes})
    )
    town = Streetscape(city, changes | {"props.furniture": 3})
    assert len(assert_all_stands_clear(town, city.buildings.outlines)) >= 4


def test_a_modern_street_has_gutters_drains_manholes_and_patches_and_a_medieval_one_none():
    graph = streets([(0, 0), (600, 0)])
    flat = Streetscape(graph).added("Markings")
    gutter = plan_of(flat.corners[flat.materials == Material.KERBSTONE])
    assert gutter.area == pytest.approx(2 * 600 * 0.3, rel=0.05)
    dark = flat.colours[flat.triangles[:, 0]]
    slots = plan_of(flat.corners[(dark.max(axis=1) < 0.05) & (flat.materials == Material.ASPHALT)])
    openings = shapely.get_parts(slots.buffer(0.3))
    in_gutter = shapely.intersects(openings, gutter)
    assert in_gutter.sum() == pytest.approx(2 * 600 / 28, abs=2)
    assert (~in_gutter).sum() == pytest.approx(600 / 42, abs=1)
    assert (flat.area_vectors()[:, 2] > 0).all()
    assert not len(Streetscape(graph, {"roads.era": "medieval"}).added("Markings"))


def ladder(far_side):
    """Two streets along a slope of 20%, joined by a lane and perhaps a street; and a blind lane above."""
    lines = [[(-60, y), (0, y)] for y in (0, 60)] + [[(0, y), (60, y)] for y in (0, 60)]
    lines += [[(0, 0), (0, 60)], [(0, 60), (0, 100)], *[[(60, 0), (190, 30), (60, 60)]] * far_side]
    graph = streets(*lines, classes=[STREET] * 4 + [LANE] * 2 + [STREET] * far_side)
    city = City(streets=graph, terrain=hillside(lambda x, y: 0.2 * y))
    return Streetscape(city, {"roads.steepest": 10}, MIDDLE)


def test_steep_lanes_become_steps_unless_cars_have_no_other_way():
    town = ladder(far_side=True)
    assert town.site.network.paths.lengths.round().tolist() == [60, 40]
    built = town.added("Structures")
    walk = np.column_stack([np.full(2200, 0.51), np.linspace(8, 52, 2200)])
    heights = top(built.corners[built.area_vectors()[:, 2] > 1e-7], walk)
    rises = np.diff(heights[np.isfinite(heights)])
    assert np.isfinite(heights).mean() > 0.9
    assert (abs(rises) < 1e-6).mean() > 0.95
    assert 0.1 < np.median(rises[rises > 1e-6]) < 0.18
    assert np.nanmin(heights - town.site.height_at(walk)) > 0
    assert ladder(far_side=False).site.network.paths.lengths.round().tolist() == [40]


def test_a_road_cut_into_a_slope_has_a_wall_that_holds_the_hill_but_not_before_a_house():
    terrain = hillside(lambda x, y: 0.3 * y)
    city = City(
        streets=streets([(-150, 0), (150, 0)]), terrain=terrain, buildings=houses((60, 14, 70, 22))
    )
    town = Streetscape(city, level=MIDDLE)
    ground = upward(town.site, "Ground", "Roads")
    pavement, behind, by_house = top(ground, [(1.1, 5.3), (1.1, 6.3), (65.1, 6.3)])
    assert behind == pytest.approx(0.3 * 6.3, abs=0.8)
    assert by_house - pavement < (behind - pavement) / 2
    wall = town.added("Structures")
    assert 0.1 < top(wall.corners[wall.area_vectors()[:, 2] > 1e-7], [(1.1, 5.9)])[0] - behind < 0.5
    assert wall.vertices[:, 1].min() > 5.5


@pytest.mark.parametrize(("slope", "way", "higher"), [(0.01, 1, 1), (0.01, -1, -1), (0.15, -1, 1)])
def test_a_mapped_retaining_wall_holds_its_step_on_its_left_unless_the_hill_says_otherwise(
    slope, way, higher
):
    mapped = features(
        ("barrier", line((-40 * way, 50), (40 * way, 50)), "barrier=retaining_wall height=2.5")
    )
    terrain = hillside(lambda x, y: slope * y)
    graph = streets([(-60, 0), (60, 0)], [(-60, 100), (60, 100)])
    site = Streetscape(City(streets=graph, terrain=terrain, features=mapped), level=MIDDLE).site
    south, north, far = top(upward(site, "Ground"), [(1.1, 49.7), (1.1, 50.3), (1.1, 66)])
    assert north - south == pytest.approx(2.5 * higher, abs=0.2)
    assert far == pytest.approx(66 * slope, abs=0.05)


def headroom_at(site, point):
    bridges = site.layers["Bridges"]
    soffits = bridges.corners[bridges.area_vectors()[:, 2] < -1e-7]
    floors = upward(site, "Roads", "Bridges")
    return (top(floors * (1, 1, -1), [point]) - top(soffits * (1, 1, -1), [point]))[0]


def test_a_path_under_the_very_end_of_a_bridge_has_its_headroom():
    graph = streets(
        [(-100, 0), (0, 0)], [(0, 0), (30, 0)], [(30, 0), (130, 0)], [(0, 0), (-20, 90)],
        [(16, -30), (-14, 30)],
        classes=[STREET] * 4 + [PATH], levels=[0, 1, 0, 0, 0],
    )  # fmt: skip
    assert headroom_at(site_of(graph), (1.01, 0.01)) > 2.3


def test_a_path_sinks_under_a_gangway_that_leads_to_a_door():
    graph = streets([(-30, 0), (30, 0)], [(0, -1.5), (0, 1.5)], classes=[PATH] * 2, levels=[0, 1])
    site = site_of(graph)
    assert headroom_at(site, (0.01, 0.01)) > 2.3
    assert abs(top(upward(site, "Bridges"), [(0.01, 0.01)])[0]) < 0.5


@pytest.mark.parametrize("level", [PLAIN, COARSEST])
def test_coarse_roads_keep_out_of_buildings(level):
    blocks = houses((20, 1.5, 40, 20), (50, -20, 70, 20))
    roads = plan_of(upward(site_of(streets([(0, 0), (200, 0)]), level, buildings=blocks), "Roads"))
    assert roads.intersection(shapely.union_all(blocks.outlines).buffer(-0.7)).is_empty
    assert roads.area > 0.8 * 200 * 11
