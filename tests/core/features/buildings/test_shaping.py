import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import settings as trials
from hypothesis import strategies as st

from citywright.core.city.footprints.heights import with_likely_heights
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.buildings.shaping import shaped_volumes
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.shapes import opened
from support.solids import built, cell_plans, top_at, town

CROSS = shapely.box(0, 10, 100, 40) | shapely.box(58, 0, 74, 50)
MOSQUE = {"building": "yes", "amenity": "place_of_worship", "religion": "muslim"}


def volumes_of(outline, height, tags, style="auto"):
    settings = Settings().updated({"buildings.style": style})
    return shaped_volumes(plan_buildings(town([outline], height, tags), settings), settings)


def test_a_church_has_a_west_tower_and_a_nave_above_its_aisles():
    mesh = built(town([shapely.box(0, 0, 50, 22)], 45.0, {"building": "church"}))
    tip = mesh.vertices[mesh.vertices[:, 2].argmax()]
    assert tip[0] < 10
    assert tip[1:] == pytest.approx((11, 45), abs=0.1)
    nave, north, south = top_at(mesh, (30, 11), (30, 20), (30, 2))
    assert north == pytest.approx(south, abs=0.01)
    assert 1.8 * north < nave < 35


def test_a_cathedral_has_two_towers_a_transept_and_a_spire_over_the_crossing():
    mesh = built(town([CROSS], 80.0, {"building": "cathedral"}))
    assert mesh.vertices[mesh.vertices[:, 2].argmax()] == pytest.approx((66, 25, 80), abs=1.5)
    left, right, nave, arm, aisle = top_at(mesh, (5, 14), (5, 36), (30, 25), (66, 3), (30, 12))
    assert min(left, right) > nave > aisle
    assert arm == pytest.approx(nave, abs=1.5)


def test_a_mosque_has_a_round_dome_and_a_minaret_in_a_corner():
    mesh = built(town([shapely.box(0, 0, 30, 30)], 36.0, MOSQUE), details=False)
    tip = mesh.vertices[mesh.vertices[:, 2].argmax()]
    assert tip[2] == pytest.approx(36)
    assert np.abs(tip[:2] - 15).min() > 10
    crown, east, north, hall = top_at(mesh, (15, 15), (20, 15), (15, 20), (15, 1))
    assert crown > east > hall + 5
    assert east == pytest.approx(north, abs=0.01)


@trials(max_examples=12)
@given(cell_plans(), st.sampled_from([{"building": "church"}, MOSQUE]), st.floats(8, 70))
def test_parts_fill_the_outline_and_the_height_and_no_more(outline, tags, height):
    outline = shapely.affinity.rotate(shapely.affinity.scale(outline, 2, 1), 7 * height)
    volumes = volumes_of(outline, height, tags)
    assert volumes.heights.max() == pytest.approx(height)
    covered = shapely.union_all(volumes.outlines)
    assert covered.symmetric_difference(outline).area < 0.03 * outline.area


def test_lines_that_an_overlay_left_among_a_parts_polygons_are_dropped():
    mixed = shapely.GeometryCollection([CROSS, shapely.LineString([(0, 0), (-5, 0)])])
    assert opened(objects([mixed]), 0.4, 1e-3)[0].equals(CROSS)


@pytest.mark.parametrize("tags", [{"roof:shape": "hipped"}, {"roof:height": "3"}])
@pytest.mark.parametrize("use", ["church", "mosque", "office"])
def test_a_mapped_roof_is_left_alone(use, tags):
    assert len(volumes_of(CROSS, 90.0, {"building": use, **tags})) == 1


def test_towers_step_back_as_they_rise():
    city = town([shapely.box(x, 0, x + 40, 40) for x in range(0, 600, 50)], 150.0)
    volumes = shaped_volumes(plan_buildings(city, Settings()), Settings())
    assert np.bincount(volumes.owners).max() == 3
    for row in range(12):
        own = volumes.take(volumes.owners == row)
        own = own.take(np.argsort(own.heights))
        assert own.heights[-1] == 150
        assert own.min_heights == pytest.approx([0, *own.heights[:-1]])
        assert shapely.contains_properly(own.outlines[:-1], own.outlines[1:]).all()


def test_a_guessed_height_leaves_room_for_a_minaret():
    bare = town([shapely.box(0, 0, 20, 20), shapely.box(30, 0, 50, 20)], np.nan, [MOSQUE, {}])
    mosque, house = with_likely_heights(bare.buildings, np.random.default_rng(0)).heights
    assert mosque > house + 10
