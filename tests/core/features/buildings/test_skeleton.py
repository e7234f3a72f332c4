import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.features.buildings.skeleton import skeleton_faces
from citywright.core.features.buildings.walls import Walls
from citywright.core.geometry.arrays import cross, objects
from support import shared
from support.solids import cell_plans


def roof_of(outline, is_gable=lambda walls: np.zeros(len(walls), bool)):
    walls = Walls.of(objects([outline]))
    return skeleton_faces(walls, is_gable(walls))[0]


def plan_areas(corners):
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def volume_under(corners):
    return (plan_areas(corners) * corners[..., 2].mean(1)).sum()


def test_a_hipped_rectangle_has_the_volume_of_a_wedge():
    length, width = 20, 8
    roof = roof_of(shapely.box(0, 0, length, width))
    assert len(roof) == 6
    assert volume_under(roof) == pytest.approx(width**2 * (3 * length - width) / 12, rel=1e-3)


def test_a_gabled_rectangle_has_the_volume_of_a_prism():
    roof = roof_of(shapely.box(0, 0, 20, 8), lambda walls: walls.lengths < 10)
    assert volume_under(roof) == pytest.approx(20 * 8 * 4 / 2, rel=1e-3)


@given(cell_plans())
def test_the_volume_is_that_of_the_stacked_insets(outline):
    heights = np.arange(0.125, 18, 0.25)
    insets = shapely.buffer(outline, -heights, join_style="mitre")
    roof = roof_of(outline)
    assert plan_areas(roof).min() > -1e-3
    assert plan_areas(roof).sum() == pytest.approx(outline.area, rel=1e-4)
    assert volume_under(roof) == pytest.approx(0.25 * shapely.area(insets).sum(), rel=5e-3)


@given(cell_plans(), st.integers(0, 1000))
def test_any_gables_give_a_whole_roof_or_none(outline, seed):
    roof = roof_of(outline, lambda walls: np.random.default_rng(seed).random(len(walls)) < 0.3)
    assert not len(roof) or np.abs(plan_areas(roof)).sum() == pytest.approx(outline.area, rel=1e-3)


def test_a_roof_of_gables_alone_is_refused():
    assert not len(roof_of(shapely.box(0, 0, 9, 9), lambda walls: np.ones(len(walls), bool)))


@pytest.mark.slow
def test_every_outline_of_a_medieval_town_is_roofed():
    text = shared("data/districts/rouen-centre/buildings.geojson").read_text(encoding="utf-8")
    outlines = shapely.get_parts(shapely.get_parts(shapely.from_geojson(text)))
    outlines = shapely.simplify(
        shapely.transform(outlines, lambda at: (at - (1.09, 49.44)) * (72e3, 111e3)), 0.08
    )
    walls = Walls.of(outlines)
    corners, wall = skeleton_faces(walls, np.zeros(len(walls), bool))
    covered = np.bincount(walls.volumes[wall], np.abs(plan_areas(corners)))
    assert covered == pytest.approx(shapely.area(outlines), rel=2e-3)
