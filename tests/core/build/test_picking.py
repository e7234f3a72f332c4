from dataclasses import replace

import numpy as np
import pytest
import shapely

from citywright.core.build.picking import highlights
from citywright.core.build.picking.canvas import PaintCanvas
from citywright.core.build.picking.mapping import pick_map_of
from citywright.core.build.picking.pick_map import BLOCK, BUILDING, STREET, PickMap, Target
from citywright.core.city.city import City, Footprints
from citywright.core.city.edits import STYLE_TAG, Stroke
from citywright.core.city.paint import is_painted, painted_numbers
from citywright.core.city.settings import Settings
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.raster import Grid, Raster
from citywright.core.geometry.rays import NOTHING, Segments
from citywright.core.io.archive import pack, unpack
from citywright.core.progress import silent
from support.village import HEIGHTS, OUTLINES, nearest

DOWN, ALL = np.array([0, 0, -1.0]), (BUILDING, STREET, BLOCK)


def mapped(city):
    """As it reaches Blender."""
    return unpack(pack(pick_map_of(city, Settings(), silent)), PickMap)


@pytest.fixture(scope="module")
def village_map(village):
    return mapped(village)


def from_above(city_map, x, y, kinds=ALL):
    return city_map.under(np.array([x, y, 500.0]), DOWN, kinds)


def test_each_building_is_found_with_its_height(village_map):
    for outline, height in zip(OUTLINES, HEIGHTS, strict=True):
        kind, row = from_above(village_map, *outline.point_on_surface().coords[0])
        assert (kind, village_map.buildings.value("height", row)) == (BUILDING, height)


def test_beside_buildings_there_are_streets_blocks_and_nothing(village_map):
    kinds = [from_above(village_map, *at)[0] for at in [(2, 35), (35, 35), (150, 0)]]
    assert kinds == [STREET, BLOCK, ""]
    assert from_above(village_map, 15, 15, (BLOCK,))[0] == BLOCK
    row = from_above(village_map, 2, 35)[1]
    assert village_map.streets.places[row] == pytest.approx((0, 35), abs=0.01)
    assert village_map.streets.value("street_class", row) == "street"


@pytest.mark.parametrize("kind", ALL)
def test_targets_name_their_rows(village_map, kind):
    things = village_map.of_kind(kind)
    rows = np.arange(len(things.places))
    nudged = [Target((at[0] + 0.2, at[1] + 0.2)) for at, _ in things.targets(rows)]
    assert (
        things.rows_of(things.targets(rows)).tolist()
        == things.rows_of(nudged).tolist()
        == list(rows)
    )
    assert things.rows_of([Target((900, 900), things.targets(rows)[0].id)]).tolist() == [NOTHING]


def test_a_building_shows_what_its_tags_say_and_a_city_may_have_no_streets():
    tags = {
        STYLE_TAG: "suburb",
        "roof:shape": "hipped",
        "building:levels": "2",
        "building": "house",
    }
    house = Footprints(
        objects([shapely.box(0, 0, 9, 12)]),
        9,
        ids="a",
        tags=objects([tags | {"building:colour": "#ff00ff"}]),
    )
    shown = mapped(City(house)).buildings
    assert [shown.value(it, 0) for it in ("style", "roof", "storeys", "use")] == [
        "suburb",
        "hipped",
        2,
        "house",
    ]
    assert shown.value("colour", 0) == pytest.approx([1, 0, 1], abs=1e-4)


def test_a_city_may_have_no_buildings(village):
    assert from_above(mapped(replace(village, buildings=Footprints())), 15, 15)[0] == BLOCK


def test_a_ray_passes_over_a_podium_and_meets_its_tower():
    podium, tower = shapely.box(0, 0, 40, 40), shapely.box(0, 0, 10, 10)
    parts = Footprints(objects([podium, tower]), [10, 80], ids="a")
    city_map = mapped(City(Footprints(objects([podium]), 80, ids="a"), parts))
    east = np.array([1, 0, 0.0])
    assert [city_map.under(np.array([-50, y, 50.0]), east, ALL)[0] for y in (5, 30)] == [
        BUILDING,
        "",
    ]
    walls = highlights.building_walls(city_map.buildings, np.array([0]), np.array([40.0]))
    assert set(walls[..., 2].ravel()) == {0, 5, 40}


def test_on_a_slope_the_ground_and_the_buildings_are_as_high_as_the_terrain(village):
    grid = Grid.centred((60, 60), 20)
    east = grid.to_metres(np.moveaxis(np.indices(grid.shape), 0, -1))[..., 0]
    city_map = mapped(replace(village, terrain=Raster(100 + east / 5, grid)))
    assert city_map.ground.first_hit(np.array([50, -20, 500.0]), DOWN) == pytest.approx(
        390, abs=0.01
    )
    _, distance = city_map.buildings.prisms.first_hit(np.array([-52.5, -53, 500]), DOWN)
    assert 500 - distance == pytest.approx(100 - 52.5 / 5 + HEIGHTS[1], abs=0.01)


def test_a_move_that_is_not_shown_yet_takes_the_streets_along(village_map):
    streets = village_map.streets
    middle = nearest(streets.junctions, (0, 0))
    moved = streets.with_junction_moved(tuple(streets.junctions[middle]), (10, 20))
    assert moved.junctions[middle].tolist() == [10, 20]
    assert moved.lines.nearest(np.array([40, 10]), 0.05)[0] != NOTHING


def test_a_band_is_as_wide_as_its_street_and_arrows_point_its_way(village_map):
    line, ground = Segments.along(np.array([(0, 0), (100, 0.0)])), village_map.ground
    band = highlights.street_band(line, np.array([12.0]), ground)
    assert shapely.area(shapely.polygons(band[..., :2])).sum() == pytest.approx(1200)
    for way in (1, -1):
        wings = highlights.traffic_arrows(line, np.array([way]), ground)
        assert set(np.sign(wings[:, 1, 0] - wings[:, 0, 0])) == {way}


@pytest.mark.parametrize("layer", ["height", "water"])
def test_the_overlay_covers_what_the_city_takes_as_painted(layer):
    random, canvas = np.random.default_rng(3), PaintCanvas((-100, -50), 300, ())
    paths = random.uniform(-120, 220, (4, 3, 2)).tolist()
    strokes = tuple(
        Stroke(layer, path, 40, strength=0.6, erase=it == 2) for it, path in enumerate(paths)
    )
    for stroke in strokes:
        canvas.add(replace(stroke, points=stroke.points[:1]))
        canvas.lengthen(stroke)
    places = np.stack(np.meshgrid(*canvas.middles()[:, ::9]), axis=-1).reshape(-1, 2)
    cover = (
        painted_numbers(strokes, layer, places, 1)[1]
        if layer == "height"
        else is_painted(strokes, layer, places)
    )
    assert 0.1 < cover.mean() < 0.9
    assert np.allclose(canvas.pixels[::9, ::9, 3].ravel(), cover, atol=1e-5)
