"""Tracks lie where they are mapped, at heights that trains and traffic can both use."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import Point, box

from citywright.core.build.assemble import make_model
from citywright.core.city.city import Footprints
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.prop_groups import GROUPS
from citywright.core.geometry.arrays import objects
from citywright.core.progress import silent
from support.mapped import ROAD, SETTINGS, built, layer, line, props, tops, village
from support.sites import hillside, houses, streets, top

RAIL = "railway=rail electrified=contact_line"
EAST = 130.0
"""Of the track that most tests run north, across the village's street."""
ACROSS = line((EAST, -300), (EAST, 400))
CORNERS = houses((220, 380, 230, 390), (30, -290, 40, -280))
LORRY, TRAIN = 4.5, 6.8
"""Metres that a road needs under a bridge, and an overhead line."""


def town(*rows, **city):
    return village(*rows, **{"buildings": CORNERS} | city)


def heights_over(mesh, east, north):
    """Of every face that a plumb line meets, from the lowest up."""
    corners, normals = mesh.corners, mesh.area_vectors()
    met = shapely.intersects_xy(shapely.polygons(corners[..., :2]), east, north)
    met &= abs(normals[:, 2]) > 1e-7
    steps = corners[met, 0] - (east, north, 0)
    return np.sort((steps * normals[met]).sum(axis=1) / normals[met, 2])


def rail_heads(model, norths, gauge=1.435):
    rail = layer(model, "Rail")
    low = tops(rail.take(rail.materials == Material.WALL))
    low = low[np.ptp(low[..., 0], axis=1) < 0.1]
    return top(low, np.column_stack([np.full(len(norths), EAST + gauge / 2 + 0.03), norths]))


@pytest.mark.parametrize("gauge", [1000, 1520])
def test_rails_lie_their_gauge_apart_on_sleepers_and_ballast(gauge):
    model = built(town(("rail", line((EAST, 60), (EAST, 190)), f"railway=rail gauge={gauge}")))
    faces = tops(layer(model, "Rail"))
    heads, sleepers = faces[faces[:, 0, 2] > 0.1], faces[faces[:, 0, 2] < 0.1]
    assert abs(heads[..., 0] - EAST).min() == pytest.approx(gauge / 2000, abs=1e-3)
    assert heads[..., 2].max() < 0.25
    assert 0.55 < 130 / (len(sleepers) / 2) < 0.75
    ground = layer(model, "Ground")
    assert len(heights_over(ground.take(ground.materials == Material.STONE), EAST + 2, 100.3)) == 1


def test_a_tram_lies_flush_in_its_street_and_no_mast_or_car_is_in_its_way():
    tram = line((40, ROAD + 3), (220, ROAD + 3))
    model = built(village(("rail", tram, "railway=tram")), {"props.cars": 1})
    points = layer(model, "Rail").vertices
    road = top(tops(layer(model, "Roads")), np.array([(100, ROAD)]))[0]
    in_street = points[abs(points[:, 1] - ROAD) < 3.8]
    low, wires = in_street[in_street[:, 2] < LORRY], in_street[in_street[:, 2] >= LORRY]
    assert low[:, 2] - road == pytest.approx(0.03, abs=0.02)
    assert np.ptp(low[:, 0]) == pytest.approx(180, abs=0.1)
    assert np.ptp(wires[:, 0]) == pytest.approx(180, abs=0.2)
    assert shapely.distance(shapely.points(props(model, *GROUPS["cars"])[:, :2]), tram).min() > 2


def test_a_kerb_gives_way_to_a_tram_that_straddles_it():
    model = built(village(("rail", line((40, ROAD + 4.3), (220, ROAD + 4.3)), "railway=tram")))
    across = np.column_stack([np.full(3, 100), ROAD + np.array([0, 3.6, 5.0])])
    assert np.ptp(top(tops(layer(model, "Roads")), across)) < 1e-3


def test_a_yard_has_gantries_and_no_mast_on_a_track():
    tracks = [line((EAST + 4.8 * n, 50), (EAST + 4.8 * n, 350)) for n in range(6)]
    rail = layer(built(town(*(("rail", each, RAIL) for each in tracks))), "Rail")
    feet = shapely.points(rail.vertices[rail.vertices[:, 2] < -0.3, :2])
    assert len(feet)
    assert shapely.distance(feet, shapely.multilinestrings(tracks)).min() > 2.4
    assert all(5 < heights_over(rail, EAST + 4.8 * n + 0.003, 201)[-2] < 7 for n in range(6))


def test_on_hills_a_track_keeps_its_grade_and_the_ground_and_the_road_meet_it():
    hills = hillside(lambda east, north: 5 * np.sin(north / 45) + 0.05 * east)
    model = built(town(("rail", ACROSS, "railway=rail"), terrain=hills))
    norths = np.arange(-200.3, 300, 10)
    heads, points = rail_heads(model, norths), np.column_stack([norths * 0 + EAST, norths])
    off_road = abs(norths - ROAD) > 8
    assert (abs(np.diff(heads[off_road])) / np.diff(norths[off_road])).max() < 0.03
    assert abs(heads - hills.sample(points)).max() > 2
    ground = top(tops(layer(model, "Ground", "Roads")), points)
    assert (heads - ground)[off_road] == pytest.approx(0.19, abs=0.08)
    assert (heads - ground)[~off_road] == pytest.approx(0.03, abs=0.02)


def bridged(tags, start=ROAD - 8, end=ROAD + 8):
    return [
        ("rail", line((EAST, -300), (EAST, start)), RAIL),
        ("rail", line((EAST, start), (EAST, end)), f"{RAIL} {tags}"),
        ("rail", line((EAST, end), (EAST, 400)), RAIL),
    ]


def test_a_rail_bridge_clears_the_road_from_an_embankment():
    model = built(town(*bridged("bridge=yes")))
    rail, road = layer(model, "Rail"), tops(layer(model, "Roads"))
    for north in ROAD + np.array([-5.2, -2.1, 0.3, 3.1, 5.2]):
        surface = top(road, np.array([(EAST + 0.2, north)]))[0]
        assert surface == pytest.approx(0, abs=0.15)
        assert heights_over(rail, EAST + 0.2, north)[0] - surface > LORRY
    ground = top(
        tops(layer(model, "Ground")), np.array([(EAST, 60.0), (EAST + 40, 60), (EAST, 380)])
    )
    assert ground[0] > 4
    assert ground == pytest.approx([rail_heads(model, [60.0])[0] - 0.19, 0, 0], abs=0.08)


def test_a_road_bridge_clears_the_wires_and_sets_no_pier_on_the_track():
    xs = (-100, EAST - 28, EAST + 28, 360)
    ways = streets(*([(a, ROAD), (b, ROAD)] for a, b in pairwise(xs)), levels=[0, 1, 0])
    model = built(town(("rail", ACROSS, RAIL), streets=ways))
    bridge, rail = layer(model, "Bridges"), layer(model, "Rail").vertices
    over = bridge.vertices[abs(bridge.vertices[:, 0] - EAST) < 2]
    assert over[:, 2].min(initial=np.inf) > TRAIN
    soffit = heights_over(bridge, EAST + 0.1, ROAD + 0.2)[0]
    assert TRAIN < soffit < 9
    assert 5 < rail[abs(rail[:, 1] - ROAD) < 6, 2].max() < soffit


def test_a_track_sinks_to_its_portal_and_leaves_the_street_above_alone():
    model = built(town(*bridged("tunnel=yes", ROAD - 40, ROAD + 40)))
    rail = layer(model, "Rail")
    assert rail_heads(model, [ROAD + 45, ROAD + 245]) == pytest.approx(
        [-8, -8 + 0.025 * 200], abs=0.6
    )
    assert not (abs(rail.vertices[:, 1] - ROAD) < 30).any()
    stone = rail.take(rail.materials == Material.STONE)
    assert heights_over(stone, EAST + 0.1, ROAD + 39)[0] > -8 + TRAIN
    assert layer(model, "Roads").vertices[:, 2].min() > -0.15


def test_a_platform_stands_clear_of_trains_and_carries_its_bench():
    rows = (
        ("rail", line((EAST, 50), (EAST, 300)), "railway=rail"),
        ("structure", box(EAST + 0.5, 100, EAST + 7, 200), "railway=platform height=0.55"),
        ("furniture", Point(EAST + 5, 150), "amenity=bench"),
        ("furniture", Point(EAST, 300), "railway=buffer_stop"),
        ("barrier", line((EAST - 20, 250), (EAST + 20, 250)), "barrier=wall"),
    )
    model = built(town(*rows), {"export.target": "godot"})
    rail = layer(model, "Rail")
    paving = tops(rail.take(rail.materials == Material.PAVING))
    assert paving[..., 2] == pytest.approx(rail_heads(model, [150.1])[0] + 0.55, abs=0.01)
    assert paving[..., 0].min() - EAST == pytest.approx(1.65, abs=0.03)
    assert props(model, "Bench")[0, 2] == pytest.approx(paving[0, 0, 2], abs=1e-3)
    assert rail.vertices[rail.vertices[:, 1] > 297, 2].max() > 1
    assert abs(layer(model, "Structures").vertices[:, 0] - EAST).min() > 1.9
    assert any(each.name.startswith("Rail") for each in model.colliders)


def test_a_station_roof_clears_the_wires_and_sets_no_post_on_the_track():
    roof = Footprints(objects([box(EAST - 12, 100, EAST + 12, 160)]), 5.0)
    roof = roof.with_columns(ids="roof", tags=objects([{"building": "roof"}]))
    city = town(("rail", ACROSS, RAIL), buildings=Footprints.concatenate([CORNERS, roof]))
    points = layer(make_model(city, SETTINGS, silent), "Buildings").vertices
    assert points[abs(points[:, 0] - EAST) < 2, 2].min(initial=np.inf) > TRAIN
    assert points[abs(points[:, 0] - EAST) < 20, 2].max() > TRAIN


def test_coarser_levels_are_lighter_and_the_switch_takes_all_away():
    city = town(*bridged("bridge=yes"))
    model = built(city, {"export.levels": 3})
    fine, plain, coarse = (len(layer(model, "Rail", level=level)) for level in range(3))
    assert 0 < coarse < plain < 0.4 * fine
    model = built(city, {"map.rail": False})
    assert not len(layer(model, "Rail"))
    assert not layer(model, "Ground").vertices[:, 2].any()


@pytest.mark.parametrize("seed", range(6))
def test_any_tangle_of_tracks_gives_finite_meshes(seed):
    random = np.random.default_rng(seed)
    kinds = "railway=tram", "railway=tram bridge=yes", RAIL, f"{RAIL} bridge=yes layer=2"
    kinds += f"{RAIL} tunnel=yes", "railway=rail bridge=yes gauge=wide", "railway=funicular"
    joints = random.uniform(0, 240, (7, 2))
    rows = [("rail", line(*joints[n : n + 2]), random.choice(kinds)) for n in range(6)]
    rows.append(("structure", line(*joints[2:4] + 3), "railway=platform"))
    ways = {"streets": streets()} if seed == 0 else {}
    hills = hillside(lambda east, north: 0.1 * east) if seed % 2 else None
    model = built(village(*rows, terrain=hills, water=objects([box(60, 100, 200, 130)]), **ways))
    assert len(layer(model, "Rail"))
    assert all(np.isfinite(each.mesh.vertices).all() for each in model.pieces)
