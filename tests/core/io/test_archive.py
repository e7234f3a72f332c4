from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.geometry.arrays import Floats, Geometries
from citywright.core.io.archive import digest, pack, unpack


@given(
    arrays.arrays(
        arrays.floating_dtypes() | arrays.integer_dtypes(), arrays.array_shapes(min_side=0)
    )
)
def test_any_array_comes_back_with_its_type_and_shape(array):
    name, back = unpack(pack(("é", array.T)), tuple[str, Floats])
    assert (name, back.dtype, back.shape) == ("é", array.dtype, array.T.shape)
    np.testing.assert_array_equal(back, array.T)


def test_a_city_comes_back_whole(village):
    back = unpack(pack(village), City)
    assert shapely.equals_exact(back.buildings.outlines, village.buildings.outlines, 0).all()
    assert shapely.equals_exact(back.streets.lines, village.streets.lines, 0).all()
    assert back.buildings.tags.tolist() == village.buildings.tags.tolist()
    assert (back.settings, back.georeference) == (village.settings, village.georeference)
    assert digest(back) == digest(village)


@given(st.integers(0, 3))
def test_the_least_change_gives_another_digest(village, row):
    heights = village.buildings.heights.copy()
    heights[row] = np.nextafter(heights[row], np.inf)
    changed = replace(village, buildings=village.buildings.with_columns(heights=heights))
    assert digest(changed) != digest(village)


def test_empty_tables_and_default_settings_take_no_room():
    city = City(settings=Settings().updated({"seed": 3, "roads.margin": 12}))
    back = unpack(archive := pack(city), City)
    assert back.settings == city.settings
    assert (len(back.streets), back.streets.classes.dtype) == (0, city.streets.classes.dtype)
    assert [word for word in (b"widths", b"lsystem") if word in archive] == []


def test_an_archive_cannot_pass_bytes_off_as_objects():
    forged = pack(np.arange(4.0)).replace(b"<f8", b"|O8")
    with pytest.raises((ValueError, TypeError)):
        unpack(forged, Floats)


def test_a_file_that_a_setting_carries_is_kept_and_counts_in_the_digest():
    one, other = (
        Settings().updated({"lsystem.rules": {"name": "town.rules", "text": text}}) for text in "AB"
    )
    assert unpack(pack(one), Settings).lsystem.rules.text == "A"
    assert digest(one) != digest(other)


def test_every_kind_of_geometry_comes_back_as_it_was():
    shapes = shapely.from_wkt(
        [
            "POLYGON ((0 0, 0.1 0, 1e-9 1, 0 0))",
            "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1))",
            "POLYGON Z ((0 0 1, 1 0 2, 0 1 3, 0 0 1))",
            "POLYGON EMPTY",
            "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)))",
            "LINESTRING (0 0, 1 1)",
            "POLYGON ((5 5, 5 6, 6 6, 6 5, 5 5))",
            "POINT (1 2)",
        ]
    )
    assert shapely.equals_identical(unpack(pack(shapes), Geometries), shapes).all()
