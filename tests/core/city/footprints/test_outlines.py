import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.city import Footprints
from citywright.core.city.footprints.outlines import separated, unique_ids
from citywright.core.geometry.arrays import objects

PLACE, SIDE = st.integers(0, 12), st.integers(2, 10)


@given(
    st.lists(
        st.tuples(PLACE, PLACE, SIDE, SIDE, st.sampled_from([6, 9, np.nan])), min_size=1, max_size=7
    )
)
def test_overlapping_buildings_share_out_the_same_ground(boxes):
    x, y, width, depth, heights = np.transpose(boxes)
    outlines = shapely.box(x, y, x + width, y + depth)
    found = separated(Footprints(outlines, heights)).outlines
    ground = shapely.union_all(outlines).area
    assert shapely.area(found).sum() == pytest.approx(ground)
    assert shapely.union_all(found).area == pytest.approx(ground)


def test_of_twins_the_one_with_a_height_stays():
    twins = Footprints(objects([shapely.box(0, 0, 9, 9)] * 2), [np.nan, 12], ids=["a", "b"])
    assert separated(twins).ids.tolist() == ["b"]


def test_a_building_within_another_is_not_lost():
    nested = Footprints(objects([shapely.box(0, 0, 20, 20), shapely.box(5, 5, 10, 10)]), [30, 9])
    assert shapely.area(separated(nested).outlines).tolist() == [375, 25]


def test_a_building_above_another_keeps_its_outline():
    stacked = Footprints(objects([shapely.box(0, 0, 9, 9)] * 2), [6, 20], [0, 6])
    assert shapely.area(separated(stacked).outlines).tolist() == [81, 81]


@given(st.lists(st.sampled_from(["", "1", "2", "a", "a-2", "a-3"])))
def test_ids_come_out_unique(ids):
    assert len(set(unique_ids(objects(ids)))) == len(ids)
