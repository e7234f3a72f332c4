import contextlib
import copy

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString

from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.geometry.graph import Control, StreetClass
from support.maps import COURT, HOUSE, areas, damaged, feature, read, write_map


@pytest.mark.parametrize(
    ("properties", "source", "height"),
    [
        ({"Height": "40 ft", "building:levels": 9}, {}, 12.192),
        ({"tags": {"height": "12,5"}}, {}, 12.5),
        ({"other_tags": '"height"=>"14","roof:shape"=>"flat"'}, {}, 14),
        ({"height": None, "building:levels": "2.5"}, {}, 7.5),
        ({"building:levels": 4, "roof:shape": "gabled"}, {}, 15),
        ({"height": -3, "building:levels": 4, "roof:levels": 1}, {}, 15),
        ({"height": 5, "Z_TOP": 100}, {"height_field": "z_top", "height_unit": "feet"}, 30.48),
        ({"etages": 4}, {"height_field": "etages", "height_unit": "storeys"}, 12),
    ],
)
def test_height_comes_from_its_field_or_else_from_storeys(tmp_path, properties, source, height):
    city = read(write_map(tmp_path, [feature(HOUSE, properties)]), **source)
    assert city.buildings.heights == pytest.approx([height])


def test_a_misspelt_height_field_gets_a_suggestion(tmp_path):
    with pytest.raises(CitywrightError, match="did you mean hauteur"):
        read(write_map(tmp_path, [feature(HOUSE, {"HAUTEUR": 9})]), height_field="hauter")


def test_faulty_outlines_are_mended_and_useless_ones_counted(tmp_path):
    unclosed, bow_tie = (
        feature(HOUSE),
        feature(shapely.Polygon([(40, 0), (60, 20), (60, 0), (40, 20)])),
    )
    unclosed["geometry"]["coordinates"][0].pop()
    unclosed["geometry"]["coordinates"][0][1].append(35.0)
    useless = [None, {"type": "Polygon", "coordinates": [[[2.35, None]] * 4]}, {"type": "Polygon"}]
    path = write_map(tmp_path, [unclosed, bow_tie, *({"geometry": it} for it in useless)])
    with pytest.warns(CitywrightWarning, match="skipped 3 features"):
        assert areas(read(path)) == [200, 200]


@pytest.mark.parametrize("tags", [{"location": "underground", "height": "9"}, {"layer": "-1"}])
def test_underground_buildings_are_not_built(tmp_path, tags):
    under_a_viaduct = feature(HOUSE, {"building": "yes", "layer": "-1", "height": "5"})
    with pytest.warns(CitywrightWarning, match="1 buildings that lie underground"):
        city = read(
            write_map(tmp_path, [under_a_viaduct, feature(COURT, {"building": "yes", **tags})])
        )
    assert areas(city) == [200]


def test_parts_find_their_building_or_become_one(tmp_path):
    features = [
        feature(HOUSE, {"building": "yes", "id": "hall"}),
        feature(shapely.box(0, 0, 8, 10), {"building:part": "yes", "height": 30, "min_height": 6}),
        feature(COURT, {"building:part": "yes", "height": 9, "id": "hall"}),
    ]
    city = read(write_map(tmp_path, features))
    assert city.buildings.ids.tolist() == ["hall", "hall-2"]
    assert city.buildings.heights.tolist() == [30, 9]
    assert (city.parts.ids.tolist(), city.parts.min_heights.tolist()) == (["hall"], [6])


def test_streets_meet_where_they_share_a_point_and_not_where_they_pass_over(tmp_path):
    main = {
        "highway": "primary",
        "oneway": "-1",
        "lanes": "3",
        "maxspeed": "30 mph",
        "name": "Quai",
    }
    features = [
        feature(LineString([(-90, 0), (0, 0), (90, 0)]), main),
        feature(LineString([(0, -50), (0, 0), (0, 50)]), {"highway": "residential"}),
        feature(
            LineString([(40, -50), (40, 50)]), {"highway": "service", "bridge": "yes", "layer": 2}
        ),
        feature(shapely.Point(0, 8), {"highway": "traffic_signals"}),
        *(
            feature(LineString([(-90, 7), (90, 7)]), {"highway": "footway", **tags})
            for tags in ({"footway": "sidewalk"}, {"indoor": "yes"}, {"tunnel": "yes"})
        ),
    ]
    streets = read(write_map(tmp_path, features)).streets
    assert sorted(streets.degrees) == [1] * 6 + [4]
    assert streets.controls[streets.degrees == 4] == Control.SIGNALS
    assert streets.levels.tolist() == [0, 0, 0, 0, 2]
    quay = streets.take(streets.names == "Quai")
    assert (quay.classes == StreetClass.BOULEVARD).all()
    assert (quay.lanes.tolist(), quay.one_way.all()) == ([3, 3], True)
    assert quay.speeds == pytest.approx(48.28, abs=0.01)
    assert (np.diff(quay.nodes[quay.ends][..., 0]) < 0).all()


def test_streets_and_water_may_come_in_files_of_their_own(tmp_path):
    path = write_map(tmp_path, [feature(HOUSE)])
    streets = write_map(tmp_path, [feature(LineString([(0, -9), (50, -9)]))], "streets.geojson")
    water = write_map(tmp_path, [feature(COURT)], "water.geojson")
    city = read(path, streets_file=streets, water_file=water)
    assert areas(city) == [200]
    assert shapely.distance(city.buildings.outlines, city.streets.lines) == pytest.approx(
        9, abs=0.01
    )
    assert shapely.distance(city.buildings.outlines, city.water) == pytest.approx(20, abs=0.01)
    elsewhere = write_map(tmp_path, [feature(COURT, about=(9, 9))], "far.geojson")
    with pytest.raises(CitywrightError, match=r"source\.water_file.*no water near"):
        read(path, water_file=elsewhere)


def test_the_sea_lies_to_the_right_of_a_coastline(tmp_path):
    coast = feature(LineString([(-500, -30), (500, -30)]), {"natural": "coastline"})
    city = read(write_map(tmp_path, [feature(HOUSE), coast]))
    assert shapely.contains_xy(city.water, 0, -100).all()
    assert shapely.distance(city.buildings.outlines, city.water) == pytest.approx([30], abs=0.01)


def test_a_river_is_a_band_along_its_centre_line(tmp_path):
    river = feature(LineString([(-500, -40), (500, -40)]), {"waterway": "river", "width": "30"})
    city = read(write_map(tmp_path, [feature(HOUSE), river]))
    assert shapely.distance(city.buildings.outlines, city.water) == pytest.approx([25], abs=0.01)


TOWN = [
    feature(COURT, {"building": "yes", "height": "9", "tags": {"min_height": 2}}),
    feature(shapely.MultiPolygon([HOUSE]), {"building:part": "yes"}),
    feature(LineString([(0, -9), (50, -9)]), {"highway": "primary", "lanes": 2, "layer": 1}),
    feature(LineString([(0, -30), (50, -30)]), {"waterway": "river"}),
]


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@settings(max_examples=60)
@given(st.data())
def test_damaged_geojson_gives_a_city_or_our_own_error(tmp_path, data):
    with contextlib.suppress(CitywrightError):
        city = read(write_map(tmp_path, damaged(copy.deepcopy(TOWN), data)))
        assert shapely.is_valid(city.buildings.outlines).all()
        assert (city.buildings.heights > city.buildings.min_heights).all()


def test_a_stray_line_among_buildings_is_no_street_network(tmp_path):
    litter = [feature(LineString([(0, -9), (50, -9)])), feature(shapely.Point(5, 5))]
    with pytest.warns(CitywrightWarning, match="skipped 2 points and other"):
        assert not len(read(write_map(tmp_path, [feature(HOUSE), *litter])).streets)
