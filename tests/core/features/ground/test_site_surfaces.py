import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.city.junction_room import roundabout_radius, turning_circle_radius
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.surface.kinds import Surface
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from support.sites import (
    KERB,
    controlled,
    hillside,
    houses,
    lattice,
    plan_area,
    plan_of,
    site_of,
    star,
    streets,
    top,
    upward,
)

SOLID = ("Roads", "Ground", "Water")
places = st.tuples(*[st.integers(-60, 60).map(float) | st.floats(-60, 60, width=32)] * 2)
lines = st.lists(places, min_size=2, max_size=4, unique=True)
edges = st.tuples(lines, st.sampled_from(StreetClass), st.sampled_from([0, 0, 0, 1, 2, -1]))


def surface_at(site, points):
    return site.lookup.standing(points)[1]


def asphalt(site):
    return plan_of(upward(site, "Roads", material=Material.ASPHALT))


def assert_sound(site):
    solid = upward(site, *SOLID)
    assert plan_area(solid) == pytest.approx(np.ptp(solid[..., :2], axis=(0, 1)).prod(), rel=1e-9)
    for mesh in site.layers.values():
        assert np.isfinite(mesh.vertices).all()
        assert np.isfinite(mesh.uvs).all()
        assert np.linalg.norm(mesh.area_vectors(), axis=1).min() > 1e-6


@settings(max_examples=20)
@given(
    st.lists(edges, min_size=1, max_size=6),
    st.booleans(),
    st.sampled_from(Control),
    st.integers(0, 2),
)
def test_any_tangle_of_streets_covers_the_site_exactly_once(tangle, hilly, control, level):
    drawn, classes, levels = zip(*tangle, strict=True)
    graph = streets(*drawn, classes=classes, levels=levels)
    graph = StreetGraph.concatenate(
        [graph.take(graph.levels == 0).planarised(), graph.take(graph.levels != 0)]
    )
    terrain = hillside(lambda x, y: 6 * np.sin(x / 30) + y / 9) if hilly else None
    pond = objects([shapely.Point(30, -30).buffer(20)])
    assert_sound(
        site_of(
            controlled(graph, control),
            level,
            buildings=houses((5, 5, 20, 20)),
            terrain=terrain,
            water=pond,
        )
    )


@pytest.mark.parametrize("terrain", [None, hillside(lambda x, y: 5 * np.sin(x / 40) + y / 12)])
def test_road_kerb_ground_and_water_leave_no_crack(terrain):
    pond = objects([shapely.box(25, 25, 60, 60)])
    site = site_of(star([0, 80, 200, 270]), terrain=terrain, water=pond)
    corners = np.concatenate([site.layers[name].corners for name in SOLID])
    # In a sheet without cracks every sloping or level side is shared, but for those on the rim.
    sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3).round(6)
    sides = sides[(sides[:, 0, :2] != sides[:, 1, :2]).any(axis=1)]
    known = {side.tobytes() for side in sides + 0.0}
    lone = np.array([side for side in sides + 0.0 if side[::-1].tobytes() not in known])
    rim = shapely.box(
        *corners[..., :2].min(axis=(0, 1)), *corners[..., :2].max(axis=(0, 1))
    ).boundary
    assert shapely.covers(rim, shapely.linestrings(lone[..., :2])).all()


def test_a_street_has_a_carriageway_a_kerb_below_its_pavements():
    site = site_of(streets([(-50, 0), (50, 0)]))
    across = [(0.3, 0), (0.3, 3.8), (0.3, 4.0), (0.3, -5.4), (0.3, 5.6)]
    np.testing.assert_allclose(
        top(upward(site, "Roads"), across), [-KERB, -KERB, 0, 0, np.nan], atol=1e-9
    )
    np.testing.assert_allclose(site.height_at(np.array(across)), [-KERB, -KERB, 0, 0, 0], atol=1e-9)


@pytest.mark.parametrize(
    "bearings", [(0, 90, 180, 270), (0, 35, 180), (0, 70, 140, 200, 250, 310), (0, 100)]
)
def test_kerbs_are_rounded_and_roads_keep_within_their_widths(bearings):
    graph = star(bearings)
    site = site_of(graph)
    kerb = shapely.get_coordinates(asphalt(site).simplify(0.02).exterior)[:-1] @ (1, 1j)
    turns = np.angle((np.roll(kerb, -1) - kerb) / (kerb - np.roll(kerb, 1)), deg=True)
    assert abs(turns[abs(kerb) < 60]).max() < 50
    assert shapely.union_all(shapely.buffer(graph.lines, graph.widths / 2 + 0.3)).covers(
        plan_of(upward(site, "Roads"))
    )


def test_a_square_corner_is_an_arc_that_touches_both_kerbs():
    carriageway = asphalt(site_of(star([0, 90, 180, 270], classes=StreetClass.AVENUE)))
    kerb = 3.25 + 2.1
    added = carriageway.intersection(shapely.box(kerb, kerb, 30, 30)).area
    bite = shapely.Point(kerb, kerb).distance(carriageway.boundary)
    radius = bite / (np.sqrt(2) - 1)
    assert 5 < radius <= 7.2
    assert added == pytest.approx(radius**2 * (1 - np.pi / 4), rel=0.1)


def test_roads_keep_out_of_buildings_and_narrow_between_them():
    buildings = houses((-50, 3.5, 50, 20), (-50, -20, 50, -3.5), (70, -8, 80, 8))
    site = site_of(streets([(-50, 0), (50, 0), (100, 0)]), buildings=buildings)
    walls = shapely.union_all(buildings.outlines)
    assert not plan_of(upward(site, "Roads")).intersects(walls.buffer(-0.4))
    assert asphalt(site).distance(buildings.outlines[0]) == pytest.approx(1.05, abs=0.05)


def test_tunnels_are_not_drawn():
    site = site_of(
        streets([(-90, 0), (-30, 0)], [(-30, 0), (30, 0)], [(30, 0), (90, 0)], levels=[0, -1, 0])
    )
    assert not asphalt(site).intersects(shapely.box(-29, -9, 29, 9))


def test_a_roundabout_has_an_island_and_takes_the_room_that_it_asks_for():
    site = site_of(controlled(star([0, 90, 180, 270]), Control.ROUNDABOUT))
    radius = roundabout_radius(np.array(11.0))
    assert len(asphalt(site).interiors) == 1
    probes = np.outer([0.01, 0.7, 0.97, 1.15], [radius, radius]) / np.sqrt(2)
    assert list(surface_at(site, probes)) == [
        Surface.PLANTING,
        Surface.CARRIAGEWAY,
        Surface.PAVEMENT,
        Surface.GRASS,
    ]


def test_a_dead_end_gets_a_turning_circle_only_where_there_is_room():
    graph = StreetGraph.concatenate([lattice(2, 160), streets([(-80, -80), (0, 0)])])
    beside = np.array([[1, -1]]) * (turning_circle_radius(np.array(11.0)) - 2.5) / np.sqrt(2)
    assert surface_at(site_of(graph), beside) == Surface.CARRIAGEWAY
    assert surface_at(site_of(graph, buildings=houses((5, 5, 15, 15))), beside) < Surface.PATH


def test_markings_lie_just_above_the_carriageway_and_keep_out_of_the_junction():
    terrain = hillside(lambda x, y: 4 * np.sin(x / 25) + y / 15)
    graph = controlled(star([0, 90, 180, 270], classes=StreetClass.BOULEVARD), Control.SIGNALS)
    site = site_of(graph, terrain=terrain)
    paint = site.layers["Markings"].corners
    points = np.einsum(
        "tpk,tkj->tpj", np.random.default_rng(0).dirichlet([1] * 3, (len(paint), 8)), paint
    ).reshape(-1, 3)
    lifts = points[:, 2] - top(upward(site, "Roads", material=Material.ASPHALT), points)
    assert lifts.min() > 0.005
    assert lifts.max() < 0.08
    assert abs(paint[..., :2]).max(axis=2).min() > 9.8
    assert plan_of(paint).area == pytest.approx(plan_area(paint))


@pytest.mark.parametrize(("side", "sign"), [("right", 1), ("left", -1)])
def test_the_stop_line_is_on_the_side_that_arrives(side, sign):
    graph = controlled(star([0, 90, 180, 270], classes=StreetClass.AVENUE), Control.SIGNALS)
    paint = plan_of(
        site_of(graph, settings={"roads.driving_side": side}).layers["Markings"].corners
    )
    boxes = shapely.bounds(shapely.get_parts(paint))
    ((_, south, _, north),) = boxes[(boxes[:, 0] > 10) & (boxes[:, 3] - boxes[:, 1] > 2)]
    assert sign * (south + north) / 2 == pytest.approx(3.25 / 2, abs=0.1)


def test_uvs_are_in_metres():
    for mesh in site_of(star([10, 100, 220])).layers.values():
        areas = shapely.area(shapely.polygons(mesh.uvs[mesh.triangles].astype(float)))
        assert areas.sum() == pytest.approx(
            np.linalg.norm(mesh.area_vectors(), axis=1).sum(), rel=1e-3
        )


def test_dense_quarters_are_paved_and_houses_have_gardens():
    blocks = [(x, y, x + 22, y + 22) for x in range(0, 100, 25) for y in range(0, 100, 25)]
    villas = [(x, y, x + 10, y + 10) for x in range(300, 400, 30) for y in range(0, 100, 30)]
    park, square = objects([shapely.box(150, 0, 200, 50)]), objects([shapely.box(150, 60, 200, 90)])
    site = site_of(StreetGraph(), buildings=houses(*blocks, *villas), parks=park, squares=square)
    found = surface_at(site, np.array([(48.5, 40), (320, 40), (170, 20), (170, 70)]))
    assert list(found) == [Surface.YARD, Surface.GRASS, Surface.PARK, Surface.SQUARE]
    assert_sound(site)


def test_clay_without_streets_has_a_bare_ground():
    site = site_of(
        StreetGraph(), settings={"buildings.style": "clay"}, buildings=houses((0, 0, 9, 9))
    )
    assert {name: len(mesh) for name, mesh in site.layers.items()} == {"Ground": 2}


def test_a_river_that_the_map_cut_off_runs_on_to_the_rim():
    river = objects([shapely.box(-200, -20, 200, 20)])
    site = site_of(
        StreetGraph(), buildings=houses((-200, 80, 200, 99), (-200, -99, 200, -80)), water=river
    )
    assert list(surface_at(site, np.array([(-228.0, 1), (228, 1), (0, 18), (0, 22)]))) == [
        Surface.WATER,
        Surface.WATER,
        Surface.BANK,
        Surface.GRASS,
    ]


def test_coarser_levels_keep_the_plan_with_far_fewer_triangles():
    sites = [site_of(lattice(4, 90), level) for level in range(3)]
    counts = [sum(map(len, site.layers.values())) for site in sites]
    assert counts[1] < 0.4 * counts[0]
    assert counts[2] < 0.12 * counts[0]
    full, *coarser = (plan_of(upward(site, "Roads")) for site in sites)
    assert all((full & each).area / (full | each).area > 0.9 for each in coarser)


def test_the_same_city_gives_the_same_bytes():
    first, second = (
        site_of(star([0, 100, 200]), buildings=houses((9, 9, 40, 40))) for _ in range(2)
    )
    for name, mesh in first.layers.items():
        assert mesh.corners.tobytes() == second.layers[name].corners.tobytes()
        assert mesh.colours.tobytes() == second.layers[name].colours.tobytes()
