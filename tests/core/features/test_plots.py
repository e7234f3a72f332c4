"""Plots, their boundaries and ways in, and what is guessed on them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import citywright
from citywright.core.build.assemble import TileBuild
from citywright.core.city.city import City, Footprints
from citywright.core.features.buildings.mesh import BuildingMesher
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.fixtures.draping import draped
from citywright.core.features.map_looks import read_looks
from citywright.core.features.prop_groups import group_of
from citywright.core.geometry.arrays import as_xy, objects
from citywright.core.geometry.raster import Raster
from citywright.core.progress import silent
from support import shared
from support.mapped import SETTINGS, built, features, layer, line, props
from support.plots import Standing, planned
from support.sites import hillside, streets, top

SEMIS = {"buildings.region": "britain", "buildings.style": "british_semi"}
CLOSE = {"model.detail": "close", "plots.gardens": True, **SEMIS}
FRONT = 12.0


def avenue(count=6, **city):
    """Houses of 9 m at every 16 m, on both sides of a street 11 m wide along the X axis."""
    boxes = [
        shapely.box(16 * number, sign * FRONT, 16 * number + 9, sign * (FRONT + 9))
        for number in range(-count // 2, count // 2)
        for sign in (1, -1)
    ]
    houses = Footprints(objects(boxes), 8.0, ids=[f"h{it}" for it in range(len(boxes))])
    return City(houses, streets=streets([(-8 * count - 20, 0), (8 * count + 20, 0)]), **city)


@cache
def laid_avenue():
    return planned(avenue(), SEMIS)


def test_every_look_that_a_custom_or_a_climate_names_exists():
    barriers, coverings = read_looks("barriers"), read_looks("coverings")
    for table in read_looks("customs").values():
        for key in ("front", "back", "hedge", "fence", "wall", "railing"):
            assert set(table.get(key, ())) <= {"", *barriers}
        for key in ("path", "drive", "terrace", "forecourt", "shop_yard", "yard", "green"):
            assert set(table.get(key, ())) <= {"", *coverings}
        assert all(group_of(name) for name in table.get("bins", ()) if name)
    for climate in read_looks("climates").values():
        assert {*climate["bounds"], *(it.get("rows", "") for it in climate["crops"])} <= {
            "",
            *barriers,
        }
    assert {it.get(key, "") for it in barriers.values() for key in ("gate", "drive_gate")} <= {
        "",
        *barriers,
    }


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_draped_shape_keeps_its_area_and_lies_on_the_ground(seed):
    random = np.random.default_rng(seed)
    points = shapely.multipoints(
        [(-30, -30), (30, -30), (30, 30), (-30, 30), *random.uniform(-20, 20, (12, 2))]
    )
    triangles = shapely.orient_polygons(shapely.get_parts(shapely.delaunay_triangles(points)))
    plan = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    ring = (
        shapely.Point(random.uniform(-9, 9, 2)).buffer(9, 3).difference(shapely.box(-2, -2, 2, 2))
    )
    shapes = objects([ring, shapely.box(*random.uniform(-20, 0, 2), 5, 7)])
    corners, shape = draped(shapes, np.dstack([plan, plan @ (0.3, -0.1)]))
    areas = np.bincount(shape, shapely.area(shapely.polygons(corners[..., :2])))
    assert areas == pytest.approx(shapely.area(shapes), abs=0.01)
    assert corners[..., 2] == pytest.approx(corners[..., :2] @ (0.3, -0.1))


def test_a_mapped_row_is_divided_half_way_between_its_houses_and_square_to_the_street():
    plots = laid_avenue()[0].plots
    assert shapely.contains(plots.plots, plots.outlines).sum() == 12
    assert shapely.union_all(plots.plots).area == pytest.approx(shapely.area(plots.plots).sum())
    houses, boxes = shapely.bounds(plots.outlines), shapely.bounds(plots.plots)
    inner = (houses[:, 0] > -40) & (houses[:, 0] < 30)
    assert (boxes - houses)[inner][:, [0, 2]] == pytest.approx(
        np.tile((-3.5, 3.5), (8, 1)), abs=0.3
    )
    assert abs(boxes[:, [1, 3]]).min(axis=1) == pytest.approx(5.5, abs=0.5)


def test_a_lot_is_its_building_s_plot():
    lots = shapely.buffer(avenue().buildings.outlines, 2, join_style="mitre")
    plots = planned(avenue(lots=lots), SEMIS)[0].plots
    assert shapely.area(plots.plots) == pytest.approx(13 * 13)


def test_a_path_leads_from_every_real_door_to_the_street_through_a_gap():
    laid, plan, chosen = laid_avenue()
    doors = BuildingMesher(plan_buildings(avenue(), chosen), chosen, plan.relief.at).doors()
    places = as_xy(doors.places[~doors.is_garage])
    walks = shapely.linestrings(np.stack([places * (1, 0.99), places * (1, 0.4)], axis=1))
    assert len(walks) >= 12
    assert shapely.covers(shapely.union_all(laid.layout.coverings.kept_clear), walks).all()
    barriers = laid.layout.barriers
    is_gate = np.array([read_looks("barriers")[it].get("passable", False) for it in barriers.looks])
    assert not shapely.intersects(shapely.union_all(barriers.shapes[~is_gate]), walks).any()
    assert shapely.intersects(shapely.union_all(barriers.shapes[is_gate]), walks).sum() >= 4


def test_neighbours_share_one_fence():
    barriers = laid_avenue()[0].layout.barriers
    for east in -35.5 + 16 * np.arange(5):
        between = shapely.box(east - 1, FRONT + 8, east + 1, FRONT + 24)
        fences = barriers.shapes[barriers.heights > 1]
        assert shapely.length(shapely.intersection(fences, between)).sum() == pytest.approx(
            16, abs=0.5
        )


@pytest.mark.parametrize(
    ("setback", "height", "tags", "is_open"),
    [(2.5, 16.0, {}, True), (6.0, 6.0, {"shop": "bakery"}, True), (6.0, 6.0, {}, False)],
)
def test_no_boundary_stands_before_a_shop_or_a_town_house_near_the_street(
    setback, height, tags, is_open
):
    # A row with uneven fronts and an alley, whose last house is on a corner.
    fronts = 5.5 + setback + np.array([0, -0.6, 0.3, 0, -0.4])
    wests = np.array([-32, -22, -12, 0, 10])
    row = Footprints(shapely.box(wests, fronts, wests + 10, 22), height, ids=list("abcde"))
    roads = streets([(-60, 0), (25.5 + setback, 0), (25.5 + setback, 60)])
    laid = planned(City(row.with_columns(tags=tags), streets=roads), SEMIS)[0]
    before = shapely.box(-32, 0, 30, fronts.min() - 0.1)
    walls = laid.layout.barriers.shapes
    assert shapely.intersects(walls, before).any() != is_open
    facades = shapely.union_all(row.outlines).boundary.buffer(0.3)
    assert shapely.length(shapely.intersection(walls, facades)).max() < 3.5
    assert shapely.length(shapely.intersection(walls, shapely.box(-45, 22, 20, 50))).sum() > 50
    if tags:
        paving = shapely.union_all(laid.layout.coverings.kept_clear)
        assert paving.covers(shapely.box(-32, 5.6, 20, fronts.min()))


def test_a_corner_house_has_no_yard_wall_before_its_windows_on_the_side_street():
    wests = np.array([-65, -40, -15])
    row = Footprints(shapely.box(wests, 7.5, wests + 25, 32), 16.0, ids=list("abc"))
    city = City(row, streets=streets([(-90, 0), (27, 0), (27, 60)]))
    barriers = planned(city, {**SEMIS, "seed": 1})[0].layout.barriers
    before = shapely.intersects(barriers.shapes, shapely.box(20, 21, 23, 29))
    assert before.any()
    assert barriers.heights[before].max() < 1.6 < barriers.heights.max()


def test_the_kerb_drops_at_every_drive_and_no_tree_stands_on_one():
    drives = laid_avenue()[0].drives
    model = built(avenue(), {**CLOSE, "props.trees": 3})
    roads = layer(model, "Roads")
    flat = roads.corners[roads.area_vectors()[:, 2] > 1e-7]
    north = np.arange(2, 5.4, 0.02)
    assert len(drives) >= 6
    for east, side in zip(drives.ends.real, np.sign(drives.starts.imag), strict=True):
        heights = top(flat, np.column_stack([np.full(len(north), east), side * north]))
        assert abs(np.diff(heights)).max() < 0.05
    trees = props(model, *(it for it in model.prototypes if group_of(it) == "trees"))
    assert len(trees) > 5
    assert not shapely.contains_xy(shapely.union_all(drives.strips()), trees[:, :2]).any()


def test_a_mapped_wall_and_a_mapped_shed_leave_none_to_be_guessed():
    city = avenue(features=features(("barrier", line((-70, 6.2), (70, 6.2)), "barrier=wall")))
    sheds = [shapely.box(16 * it, 30, 16 * it + 2, 32) for it in range(-3, 3)]
    sheds = Footprints(objects(sheds), 2.5, ids=list("abcdef"), tags={"building": "shed"})
    city = replace(city, buildings=Footprints.concatenate([city.buildings, sheds]))
    laid = planned(city, SEMIS)[0]
    assert len(laid.plots) == 12
    along = [shapely.box(-45, 5 * side, 38, 6.5 * side) for side in (1, -1)]
    north, south = (
        shapely.length(shapely.intersection(laid.layout.barriers.shapes, it)).sum() for it in along
    )
    assert north < 6 < 40 < south
    placed = laid.layout.props
    guessed = placed.points[np.array([group_of(it) == "sheds" for it in placed.names])]
    assert len(guessed)
    assert (guessed[:, 1] < 0).all()


def test_slabs_get_car_parks_and_playgrounds_and_works_a_yard():
    boxes = [shapely.box(75 * it, 22, 75 * it + 50, 36) for it in range(-2, 2)]
    slabs = Footprints(objects(boxes), 24.0, ids=list("abcd"), tags={"building": "apartments"})
    works = Footprints(
        objects([shapely.box(0, -50, 50, -22)]), 8.0, ids="w", tags={"building": "industrial"}
    )
    city = City(Footprints.concatenate([slabs, works]), streets=streets([(-170, 0), (170, 0)]))
    laid = planned(city)[0]
    placed, coverings = laid.layout.props, laid.layout.coverings
    assert {"Car", "Swing", "WasteContainer"} <= set(placed.names[placed.points[:, 1] > 0])
    assert {"Container", "Pallets", "Skip"} & set(placed.names[placed.points[:, 1] < 0])
    assert set(laid.drives.plots) == set(range(5))
    assert shapely.area(coverings.shapes[["yard" in it for it in coverings.looks]]).sum() > 2000


@pytest.mark.parametrize(
    ("region", "use", "has_lawn"),
    [
        ("poland", "apartments", True),
        ("poland", "supermarket", False),
        ("provence", "apartments", False),
        ("tropical_africa", "apartments", False),
    ],
)
def test_lush_lawns_are_for_the_flats_of_wet_and_mild_places(region, use, has_lawn):
    block = Footprints(objects([shapely.box(0, 16, 50, 36)]), 15.0, ids="a", tags={"building": use})
    city = City(block, streets=streets([(-60, 0), (110, 0)]))
    assert (
        "lawn" in planned(city, {"buildings.region": region})[0].layout.coverings.looks
    ) == has_lawn


def test_older_eras_have_no_asphalt_bins_or_pools():
    laid = planned(avenue(), {**SEMIS, "roads.era": "medieval"})[0]
    assert not {"WheelieBins", "GardenTable"} & set(laid.layout.props.names)
    assert not {"asphalt", "concrete", "pool"} & set(laid.layout.coverings.looks)
    assert "wattle" in laid.layout.barriers.looks


def test_on_a_hill_nothing_is_in_a_road_a_wall_or_the_air():
    terrain = hillside(lambda east, north: 0.1 * east + 3 * np.sin(north / 17))
    Standing.of(avenue(terrain=terrain), SEMIS).check()


def test_plots_are_the_same_whatever_tiles_they_lie_in():
    def moved(shapes):
        return shapely.transform(shapes, lambda at: at + np.array((250, 233)))

    city = avenue()
    city = City(
        city.buildings.with_columns(outlines=moved(city.buildings.outlines)),
        streets=city.streets.with_columns(lines=moved(city.streets.lines)),
    )
    tiled, whole = (built(city, {**CLOSE, "export.tile_size": it}) for it in (250, 1000))
    assert len({each.tile for each in tiled.pieces if each.layer == "Structures"}) == 4
    names = [it for it in whole.prototypes if group_of(it) in ("sheds", "garden_things", "shrubs")]
    places = [sorted(props(it, *names)[:, :2].round(3).tolist()) for it in (tiled, whole)]
    assert places[0] == places[1] != []
    areas = [layer(it, "Structures").area_vectors()[:, 2].clip(0).sum() for it in (tiled, whole)]
    assert areas[0] == pytest.approx(areas[1], rel=0.005)


@pytest.mark.parametrize(("detail", "changed"), [("middle", set()), ("close", {"SiteJob"})])
def test_only_close_ground_reads_the_styles(detail, changed):
    before, after = (
        list(
            TileBuild(
                avenue(), SETTINGS.updated({**CLOSE, "model.detail": detail, **it}), silent
            ).jobs()
        )
        for it in ({}, {"buildings.style": "suburb"})
    )
    kinds = {old.kind for old, new in zip(before, after, strict=True) if old != new}
    assert kinds == {"BuildingsJob"} | changed


def test_a_close_tile_owes_nothing_to_houses_a_kilometre_away():
    def with_house(city, east):
        far = Footprints(objects([shapely.box(east, 12, east + 9, 21)]), 8.0, ids=f"at{east}")
        return replace(city, buildings=Footprints.concatenate([far, city.buildings]))

    city = with_house(avenue(tile_anchor=(0.0, 0.0)), -900)
    chosen = SETTINGS.updated({**CLOSE, "export.tile_size": 250})
    before, after = (
        [job.key for job in TileBuild(each, chosen, silent).jobs()]
        for each in (city, with_house(city, -1900))
    )
    assert before[-8:] == after[-8:]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "crop"),
    [
        ("limerick-north", 0.15),
        ("fukuoka-miwadai", 0.15),
        ("cairo-nasr-city", 0.2),
        ("porto-ribeira", 0.1),
    ],
)
def test_in_real_districts_nothing_is_in_a_road_a_wall_or_the_air(name, crop):
    folder = shared(f"data/districts/{name}")
    box = shapely.from_geojson((folder / "boundary.geojson").read_text("utf-8")).bounds
    low, high = np.reshape(box, (2, 2))
    corners = [(low + high + sign * crop * (high - low)) / 2 for sign in (-1, 1)]
    changes = {"source.crop": ",".join(map(str, np.ravel(corners))), "terrain.hills": 25}
    city = citywright.build(next(folder.glob("*.osm*")), changes)
    assert isinstance(city.terrain, Raster)
    standing = Standing.of(city)
    standing.check()
    triangles = standing.barriers.drawn_triangles + len(standing.coverings)
    assert 20 < triangles / len(city.buildings) < 1100
