"""Files as their authors saved them. The figures are from GeoPandas and libosmium."""

import numpy as np
import pytest
import shapely

from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.io.height_map import height_map
from citywright.core.io.pictures import read_picture
from support import DISTRICTS, shared
from support.maps import geopandas, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def ground(city):
    return shapely.area(city.buildings.outlines).sum()


@pytest.mark.parametrize(
    ("name", "count", "area"),
    [
        ("epsg2154_buildings.geojson", 152, 10_370),
        ("overpass_turbo_ipp.geojson", 129, 126_514),
        ("overpass_saint_jean.osm", 650, 44_204),
        # Of its 710 outlines, one lies wholly under others.
        ("shapefile_knoxville.zip", 709, 1_027_667),
    ],
)
def test_maps_give_their_buildings_and_ground(name, count, area):
    city = read(shared(f"data/files/{name}"))
    assert len(city.buildings) == count
    assert ground(city) == pytest.approx(area, rel=0.001)


def test_josm_files():
    twin = read(shared("data/files/josm_negative_ids_multipolygon.osm")).buildings
    assert shapely.get_num_geometries(twin.outlines).tolist() == [2]
    house = read(shared("data/files/parts_roof_shape_small.osm"))
    assert house.parts.ids.tolist() == house.buildings.ids.tolist() * 4


def test_points_are_refused_as_such():
    with pytest.raises(CitywrightError, match="points, not outlines"):
        read(shared("data/files/overpass_turbo_points_only.geojson"))


def test_the_avenues_of_paris_are_ground():
    path = shared("data/files/figureground_paris_white_on_black.png")
    built, white = height_map(read(path), Settings()).values > 0, read_picture(path).values > 128
    assert (built == white).mean() > 0.92


def test_the_grey_of_barcelona_is_parks():
    path = shared("data/files/figureground_barcelona_black_on_white.png")
    city, greys = (
        read(path, crop="200,1000,900,1750"),
        read_picture(path).values[1000:1750, 200:900],
    )
    assert ground(city) == pytest.approx((greys < 128).sum(), rel=0.03)
    assert shapely.area(city.parks).sum() == pytest.approx((abs(greys - 200) < 5).sum(), rel=0.15)


@pytest.mark.slow
def test_bilbao_keeps_its_heights_in_metres():
    path = shared("data/files/bilbao_building_heights.tif")
    found, surveyed = height_map(read(path), Settings()).values, read_picture(path).values
    assert ((found > 0) & (surveyed > 0)).sum() > 0.88 * (surveyed > 0).sum()
    assert found.sum() == pytest.approx(surveyed.sum(), rel=0.06)


@pytest.mark.parametrize(
    ("district", "low", "high"), [("rouen-centre", 11, 21.5), ("pikesville-suburb", 3, 9)]
)
def test_estimated_heights_suit_the_place(district, low, high):
    buildings = read(shared(f"data/districts/{district}/buildings.geojson")).buildings
    heights = buildings.heights[shapely.area(buildings.outlines) > 50]
    assert np.mean((low <= heights) & (heights <= high)) > 0.85


@pytest.mark.slow
@pytest.mark.parametrize("district", DISTRICTS)
def test_no_building_of_a_district_is_lost(district):
    path = shared(f"data/districts/{district}/buildings.geojson")
    table = geopandas().read_file(path)
    covered = table.to_crs("+proj=cea").make_valid().union_all().area
    city, from_osm = read(path), read(next(path.parent.glob("*.osm*")))
    assert len(table) - 2 <= len(city.buildings) <= len(table)
    assert ground(city) == pytest.approx(covered, rel=0.001)
    assert len(from_osm.buildings) == pytest.approx(len(table), rel=0.004)
    assert len(from_osm.streets) > 500
