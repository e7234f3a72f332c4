from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.geometry.arrays import objects
from support.solids import (
    COURTYARD,
    area_laid_twice,
    built,
    first_hits,
    mesher_of,
    shadow,
    top_at,
    town,
)


def with_parts(outline, height, *parts):
    outlines, undersides, tops = zip(*parts, strict=True)
    return town([outline], height, parts=Footprints(objects(outlines), tops, undersides, "b0"))


def test_clay_is_a_bare_prism_with_its_courtyard_open():
    mesh = built(town([COURTYARD], 15.0), "clay")
    assert len(mesh) == 2 * 8 + 8
    assert shadow(mesh).symmetric_difference(COURTYARD).area < 1e-6
    assert top_at(mesh, (3, 3)) == pytest.approx(15)


def test_the_outline_is_built_where_no_part_covers_it():
    city = with_parts(shapely.box(0, 0, 30, 10), 12.0, (shapely.box(0, 0, 10, 10), 0, 5))
    assert top_at(built(city, "clay"), (5, 5), (20, 5)) == pytest.approx((5, 12))


def test_buttresses_beside_the_parts_do_not_rise_to_the_height_of_the_tower():
    tower, nave = (shapely.box(0, 0, 10, 10), 0, 70), (shapely.box(10, 0, 50, 10), 0, 20)
    church = shapely.box(0, 0, 50, 10) | shapely.box(30, 10, 32, 13)
    mesh = built(with_parts(church, 70.0, tower, nave), "clay")
    assert top_at(mesh, (5, 5), (31, 12)) == pytest.approx((70, 20))
    only_the_nave = built(with_parts(church, 70.0, nave), "clay")
    assert top_at(only_the_nave, (5, 5)) == pytest.approx(70)


def test_a_raised_part_leaves_a_way_through_and_has_a_ceiling():
    whole = shapely.box(0, 0, 30, 10)
    mesh = built(with_parts(whole, 12.0, (shapely.box(10, 0, 20, 10), 6, 12)))
    assert np.isinf(first_hits(mesh, np.array([(15, -5, 2.0)]), (0, 1.0, 0))[0])
    assert first_hits(mesh, np.array([(15, 4, 0.0)]), (0, 0, 1.0))[0] == pytest.approx(6)


def test_a_canopy_stands_on_posts():
    mesh = built(town([shapely.box(0, 0, 12, 6)], 5.0, {"building": "roof"}))
    assert np.isinf(first_hits(mesh, np.array([(3, -5, 2.0)]), (0, 1.0, 0))[0])
    assert mesh.vertices[:, 2].min() < 0


_spans = st.lists(st.integers(0, 4), min_size=2, max_size=2, unique=True).map(sorted)


@given(
    st.lists(st.tuples(_spans, _spans, _spans), min_size=2, max_size=5),
    st.sampled_from(["clay", "towers"]),
)
def test_overlapping_parts_keep_their_shape_and_never_flicker(blocks, style):
    parts = [
        (shapely.box(8 * x[0], 8 * y[0], 8 * x[1], 8 * y[1]), 9 * z[0], 9 * z[1])
        for x, y, z in blocks
    ]
    whole = shapely.union_all([part[0] for part in parts])
    mesh = built(with_parts(whole, 36.0, *parts), style, details=False)
    assert area_laid_twice(mesh) < 0.01
    for outline, _, _ in parts:
        point = outline.centroid.coords[0] + np.array([2.5, 2.5])
        highest = max(top for other, _, top in parts if other.contains(shapely.Point(point)))
        assert highest - 1.2 < top_at(mesh, point)[0] <= highest + 1e-6


def test_a_building_mapped_twice_is_built_once_and_both_have_an_entrance():
    city = town([COURTYARD, COURTYARD], 15.0)
    assert area_laid_twice(built(city)) < 0.01
    assert np.isfinite(mesher_of(city, Settings()).entrances()).all()


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("style", ["auto", "clay"])
def test_odd_outlines_stop_nothing(style, level):
    outlines = [
        shapely.box(0, 0, 0.2, 0.2),
        shapely.Polygon([(5, 0), (45, 0.05), (5, 0.1)]),
        shapely.Polygon([(0, 5), (9, 5), (9, 5), (9, 14), (4, 14), (0, 14)]),
        shapely.Polygon([(20, 5), (40, 5), (40, 25), (20, 25)], [[(20, 15), (30, 10), (30, 20)]]),
        shapely.MultiPolygon([shapely.box(50, 0, 60, 9), shapely.box(70, 0, 80, 9)]),
        shapely.box(90, 0, 99, 9),
    ]
    mesh = built(town(outlines, [3.0, 9, 9, 12, 300, 0.05]), style, level)
    assert set(mesh.owners) >= {2, 3, 4, 5}
    assert np.isfinite(mesh.vertices).all()
    assert np.isfinite(mesh.uvs).all()
    assert not len(built(City(), style, level))


def test_a_house_on_a_bridge_keeps_its_height():
    tags = {"bridge": "yes", "building:levels": "4", "roof:shape": "flat"}
    assert top_at(built(town([shapely.box(0, 30, 60, 40)], 14.0, tags)), (9, 35)) > 10


@pytest.mark.parametrize("tags", [{"building": "bridge"}, {"building": "yes", "bridge": "yes"}])
def test_a_bridge_mapped_as_a_building_is_a_slab_unless_a_road_bridge_runs_there(tags):
    outlines = [shapely.box(0, -12, 60, 2), shapely.box(0, 30, 60, 40)]
    city = town(outlines, 14.0, tags)
    assert top_at(built(city), (9, -5), (9, 35)) == pytest.approx(1)
    assert set(built(replace(city, streets=city.streets.with_columns(levels=1))).owners) == {1}
