import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.stand_ins import match_stand_ins
from support.solids import L_SHAPE, level_ground, mesher_of, town

HOUSE, TOWER = (10.0, 8.0, 7.0), (25.0, 25.0, 90.0)


def matched(city, sizes):
    doors = mesher_of(city, Settings()).entrances()
    return match_stand_ins(
        city.buildings, doors, Settings(), np.reshape(sizes, (-1, 3)), level_ground
    )


def test_each_building_gets_the_model_of_its_size_or_keeps_its_own():
    outlines = [
        L_SHAPE,
        shapely.box(30, 0, 58, 24),
        shapely.box(70, 0, 81, 8),
        shapely.box(90, 0, 150, 9),
    ]
    found = matched(town(outlines, [7.0, 100, 8, 7]), [HOUSE, (0, 0, 0), TOWER])
    assert found.rows.tolist() == [1, 2]
    assert found.models.tolist() == [2, 0]


def test_the_front_faces_the_street_from_both_sides():
    found = matched(town([shapely.box(0, 0, 10, 8), shapely.box(0, -18, 10, -10)], 7.0), [HOUSE])
    assert np.cos(found.turns) == pytest.approx((1, -1))


@given(st.floats(8, 12), st.floats(7, 12), st.floats(0, 360))
def test_a_copy_fills_its_footprint_and_height(length, width, angle):
    outline = shapely.affinity.rotate(shapely.box(0, 10, length, 10 + width), angle)
    found = matched(town([outline], 9.0), [HOUSE])
    x, y, z = found.scales[0] * HOUSE
    copy = shapely.affinity.rotate(
        shapely.box(-x / 2, -y / 2, x / 2, y / 2), found.turns[0], use_radians=True
    )
    assert (
        shapely.affinity.translate(copy, *found.positions[0, :2]).hausdorff_distance(outline) < 1e-5
    )
    assert z == pytest.approx(9)


def test_nothing_to_match_is_no_error():
    assert not len(matched(City(), [HOUSE]).rows)
    assert not len(matched(town([shapely.box(0, 0, 10, 8)]), []).rows)
