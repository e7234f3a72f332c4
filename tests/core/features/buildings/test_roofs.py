import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.settings.buildings import STYLES
from citywright.core.features.buildings import skeleton
from citywright.core.features.buildings.styles import Roof
from citywright.core.features.materials.catalogue import FIRST_ATLAS, Material
from citywright.core.geometry.mesh import Mesh
from support.solids import (
    COURTYARD,
    L_SHAPE,
    area_laid_twice,
    built,
    cell_plans,
    shadow,
    shows_its_inside,
    top_at,
    town,
)

HOUSE = shapely.box(0, 0, 16, 9)
DEEP_EAVED = "alpine", "japanese", "tropical", "cottage"
SLOPES = Material.TILED_ROOF, Material.SLATE


def shell_of(mesh, outline):
    """Without the pictures that stand before the walls: gable windows, signs, balconies and beams."""
    distances = shapely.distance(shapely.points(mesh.corners.mean(1)[:, :2]), outline)
    is_picture = (mesh.materials >= FIRST_ATLAS) | (mesh.materials == Material.SIGNS)
    is_beam = (mesh.materials == Material.PROPS) & (np.abs(distances - 0.035) < 0.02)
    heights = mesh.corners[..., 2]
    is_cheek = np.isin(mesh.materials, SLOPES) & (np.abs(mesh.area_vectors()[:, 2]) < 1e-6)
    is_picture &= ~np.isin(heights, heights[is_cheek]).all(1)  # A dormer's front closes it.
    return mesh.take(~((is_picture & (distances > 0.005)) | is_beam))


@pytest.mark.parametrize("shape", [roof.name.lower() for roof in Roof])
@pytest.mark.parametrize("outline", [HOUSE, L_SHAPE, COURTYARD], ids=["box", "L", "courtyard"])
def test_a_roof_closes_its_walls_and_reaches_the_height(outline, shape):
    mesh = built(town([outline], 16.0, {"roof:shape": shape}), "nineteenth_century", details=False)
    mesh = shell_of(mesh, outline)
    # The faces of a closed solid sum to nothing, so these must sum to the missing floor.
    assert mesh.area_vectors().sum(0) == pytest.approx((0, 0, outline.area), abs=0.05)
    assert not shows_its_inside(mesh)
    assert area_laid_twice(mesh) < 0.01
    assert mesh.vertices[:, 2].max() == pytest.approx(16, abs=0.01)
    assert np.isin(mesh.materials, SLOPES).any() == (shape != "flat")


@given(cell_plans(), st.sampled_from(list(STYLES)), st.floats(2, 45), st.floats(0, 90))
def test_any_building_is_sound(outline, style, height, angle):
    outline = shapely.affinity.rotate(outline, angle)
    mesh = shell_of(built(town([outline], height), style), outline)
    assert np.linalg.norm(mesh.area_vectors(), axis=1).min() > 1e-6
    assert height - 0.81 <= mesh.vertices[:, 2].max() <= height + 1e-6
    reach = 2.1 if style in DEEP_EAVED else 0.8
    assert shapely.distance(shapely.points(mesh.vertices[:, :2]), outline).max() < reach
    assert shadow(mesh).buffer(0.01).contains(outline)
    assert np.isfinite(mesh.uvs).all()
    assert 0 <= mesh.colours.min() <= mesh.colours.max() <= 1
    assert not shows_its_inside(mesh, rays=40)


def test_a_terrace_has_one_ridge_along_the_street():
    houses = [shapely.box(x, 0, x + 6, 11) for x in range(0, 24, 6)]
    mesh = built(town(houses, 14.0, {"roof:shape": "gabled"}), "old_town", details=False)
    assert top_at(mesh, *[(x, 5.5) for x in np.arange(0.1, 24, 0.95)]) == pytest.approx(
        14, abs=0.01
    )


def test_a_hipped_terrace_has_gables_at_its_party_walls_only():
    houses = [shapely.box(x, 0, x + 12, 10) for x in (0, 12)]
    mesh = built(town(houses, 14.0, {"roof:shape": "hipped"}), "old_town", details=False)
    end, party = top_at(mesh, (0.1, 5), (11.9, 5))
    assert party == pytest.approx(14, abs=0.01)
    assert end < 12


def test_the_roof_height_and_direction_of_a_map_are_kept():
    tags = {"roof:shape": "skillion", "roof:height": "4 m", "roof:direction": "E"}
    mesh = built(town([HOUSE], 10.0, tags))
    assert top_at(mesh, (4, 2), (12, 7)) == pytest.approx((9, 7), abs=0.01)


def test_a_dome_is_round():
    tower = shapely.Point(0, 20).buffer(8)
    mesh = built(town([tower], 30.0, {"roof:shape": "dome", "roof:height": "8"}))
    radii = np.array([2, 4, 6])
    assert top_at(mesh, *[(r, 20) for r in radii]) == pytest.approx(
        22 + np.sqrt(64 - radii**2), abs=0.3
    )


def test_a_roof_that_cannot_be_pitched_is_flat_and_closed(monkeypatch):
    monkeypatch.setattr(skeleton, "MOST_WALLS", 5)
    mesh = built(town([L_SHAPE], 12.0, {"roof:shape": "gabled"}), details=False)
    assert not np.isin(mesh.materials, SLOPES).any()
    assert mesh.area_vectors().sum(0) == pytest.approx((0, 0, L_SHAPE.area), abs=0.01)


def test_a_flat_roof_lies_within_its_parapet():
    rim, deck = top_at(built(town([HOUSE], 20.0), "modern", details=False), (8, 0.1), (8, 4))
    assert rim == pytest.approx(20)
    assert 18.5 < deck < 19.6


@pytest.mark.parametrize("style", ["old_town", "nineteenth_century", "towers"])
def test_details_add_to_a_street_without_flicker(style):
    city = town([shapely.box(x, 0, x + 18, 14) for x in range(0, 108, 18)], np.arange(17.0, 23))
    mesh = built(city, style)
    assert len(mesh) > 1.3 * len(built(city, style, details=False))
    assert area_laid_twice(mesh) < 0.01
    assert not shows_its_inside(shell_of(mesh, shapely.box(0, 0, 108, 14)), rays=100)


def test_the_checks_notice_a_missing_slope_and_a_doubled_one():
    mesh = built(town([HOUSE], 12.0, {"roof:shape": "hipped"}), details=False)
    slopes = np.isin(mesh.materials, SLOPES)
    assert shows_its_inside(mesh.take(~slopes))
    assert area_laid_twice(Mesh.concatenate([mesh, mesh.take(slopes)])) > 100


def test_narrow_terraced_houses_get_the_chimneys_that_their_ridges_made_way_for():
    mesh = built(town([shapely.box(x, 0, x + 5, 11) for x in range(0, 150, 5)], 14.0), "old_town")
    reach_their_height = set(mesh.owners[mesh.corners[..., 2].max(1) > 13.99])
    assert len(reach_their_height) >= 27


def roofed(shape, **tags):
    tags = {f"roof:{key}": it for key, it in {"shape": shape, "height": "4", **tags}.items()}
    return built(town([HOUSE], 10.0, tags), "modern", details=False)


@pytest.mark.parametrize(
    ("shape", "heights"),
    [
        # At the middle, the middle of the south side, and the middles of the two ends.
        ("gabled", (10, 6, 10, 10)),
        ("hipped", (10, 6, 6, 6)),
        ("half-hipped", (10, 6, 8.4, 8.4)),
        ("side_hipped", (10, 6, 10, 6)),
        ("crosspitched", (10, 10, 10, 10)),
        ("butterfly", (6, 10, 6, 6)),
    ],
)
def test_shapes_are_as_simple_3d_buildings_draws_them(shape, heights):
    found = top_at(roofed(shape, direction="S"), (8, 4.5), (8, 0), (0, 4.5), (15.99, 4.5))
    assert [*found[:2], *sorted(found[2:], reverse=True)] == pytest.approx(heights, abs=0.45)


def test_no_two_shapes_are_alike():
    places = [(x, y) for x in np.linspace(0.3, 15.7, 9) for y in np.linspace(0.3, 8.7, 9)]
    heights = np.array([top_at(roofed(it.name.lower(), direction="S"), *places) for it in Roof])
    differences = np.abs(heights[:, None] - heights).max(axis=2)
    assert differences[~np.eye(len(Roof), dtype=bool)].min() > 0.3


def test_a_round_roof_is_half_an_ellipse():
    across = np.array([1.0, 2.5, 4.5])
    found = top_at(roofed("round"), *[(8, y) for y in across])
    assert found == pytest.approx(6 + 4 * np.sqrt(1 - (1 - across / 4.5) ** 2), abs=0.1)


@pytest.mark.parametrize(
    ("direction", "low", "high"),
    [("S", (8, 0), (8, 9)), ("0", (8, 9), (8, 0)), ("E", (16, 4), (0, 4))],
)
def test_the_main_slope_faces_the_mapped_direction(direction, low, high):
    places = np.clip([low, high], 0.01, (15.99, 8.99))
    assert top_at(roofed("saltbox", direction=direction), *places) == pytest.approx(
        (6, 7.8), abs=0.4
    )


@pytest.mark.parametrize("shape", ["gabled", "hipped", "half-hipped", "skillion"])
def test_a_roof_rises_at_its_mapped_angle(shape):
    low, high = top_at(roofed(shape, height="", angle="20", direction="S"), (8, 1), (8, 3))
    assert (high - low) / 2 == pytest.approx(np.tan(np.radians(20)), abs=0.005)


def test_a_roof_of_no_height_is_flat():
    assert np.ptp(top_at(roofed("gabled", height="0"), (8, 1), (8, 4.5))) < 1e-6


def test_a_roof_is_of_its_mapped_material():
    copper = roofed("gabled", material="copper")
    assert Material.TILED_ROOF not in copper.materials
    red, green, _ = copper.take(copper.materials == Material.FLAT_ROOF).colours[0]
    assert green > 2 * red
