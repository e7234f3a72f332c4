import pytest
import shapely
from shapely import affinity

from citywright.core.errors import CitywrightError, CitywrightWarning
from support.maps import COURT, HOUSE, PARIS, areas, feature, on_earth, read, write_map

NEW_YORK, FIJI, SVALBARD = (-73.98, 40.75), (179.9996, -16.8), (15.6, 78.2)


def pair(**place):
    return [feature(HOUSE, **place), feature(COURT, **place)]


@pytest.mark.parametrize(
    ("about", "crs"),
    [
        (PARIS, "urn:ogc:def:crs:OGC:1.3:CRS84"),
        (PARIS, "urn:ogc:def:crs:EPSG::4326"),
        (PARIS, "urn:ogc:def:crs:EPSG::2154"),
        (PARIS, "EPSG:3035"),
        (NEW_YORK, "EPSG:2263"),
        (SVALBARD, "EPSG:3857"),
        (FIJI, "EPSG:4326"),
    ],
)
def test_any_named_system_gives_true_metres_at_the_true_place(tmp_path, about, crs):
    named = {"type": "name", "properties": {"name": crs}}
    city = read(write_map(tmp_path, pair(about=about, crs=crs), crs=named))
    assert areas(city) == [200, 1200]
    assert city.bounds() == pytest.approx((-40, -20, 40, 20), abs=1)
    assert city.georeference.latitude == pytest.approx(about[1], abs=1e-3)


def test_an_unnamed_projection_is_asked_for(tmp_path):
    path = write_map(tmp_path, pair(crs="EPSG:2154"))
    with pytest.raises(CitywrightError, match=r"source\.crs"):
        read(path)
    assert areas(read(path, crs="2154")) == areas(read(path, crs="metres")) == [200, 1200]
    with pytest.raises(CitywrightError, match="'Lambert' is not known"):
        read(path, crs="Lambert")


def test_web_mercator_is_inferred_where_nothing_else_fits(tmp_path):
    with pytest.warns(CitywrightWarning, match="Web Mercator"):
        city = read(write_map(tmp_path, pair(about=NEW_YORK, crs="EPSG:3857")))
    assert areas(city) == [200, 1200]


def test_a_plain_drawing_keeps_its_own_coordinates(tmp_path):
    with pytest.warns(CitywrightWarning, match="as metres"):
        city = read(write_map(tmp_path, [HOUSE.__geo_interface__, COURT.__geo_interface__]))
    assert city.georeference is None
    assert city.bounds() == (0, 0, 80, 40)


@pytest.mark.parametrize("far", [(0, 0), (-177.65, -48.85), (2.5, 48.85)])
def test_a_stray_building_or_corner_is_left_out(tmp_path, far):
    spike = feature(affinity.translate(HOUSE, 0, 60))
    spike["geometry"]["coordinates"][0][1] = far
    for stray in (feature(HOUSE, about=far), spike):
        with pytest.warns(CitywrightWarning, match="skipped 1 .*far away"):
            city = read(write_map(tmp_path, [*pair(), stray]))
        assert city.bounds() == pytest.approx((-40, -20, 40, 20), abs=1)


def test_two_cities_in_one_file_need_a_crop(tmp_path):
    path = write_map(tmp_path, pair() + pair(about=(4.8, 45.7)))
    with pytest.raises(CitywrightError, match=r"over the limit.*source\.crop"):
        read(path)
    box = ", ".join(map(str, on_earth(shapely.box(-5, -5, 45, 50)).bounds))
    assert areas(read(path, crop=box)) == [200]


@pytest.mark.parametrize("crop", ["1,2,3", "a,b,c,d", "10,10,11,11", "2,48,2,48", "nan,1,2,3"])
def test_a_crop_that_is_no_box_here_is_refused(tmp_path, crop):
    with pytest.raises(CitywrightError, match=r"^source\.crop"):
        read(write_map(tmp_path, pair()), crop=crop)
