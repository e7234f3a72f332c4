"""A crop applies while a map is read, and the limits count what is kept."""

import gzip
import json
import zipfile

import numpy as np
import pytest
import shapely

from citywright.core.errors import CitywrightError
from citywright.core.io import limits
from citywright.core.io.map_files import read_map
from citywright.core.io.map_request import MapRequest
from citywright.core.io.vector import gdal, geojson_stream
from support.drawings import dxf, polyline
from support.maps import HOUSE, areas, feature, on_earth, read, write_layer, write_map

TOWN = [shapely.box(x, y, x + 10, y + 10) for x in range(0, 200, 40) for y in range(0, 160, 40)]
WINDOW = shapely.box(30, 30, 100, 100)
"""Around four of those twenty."""
LIMIT = 10


def crop(shape=WINDOW, **place):
    return ",".join(map(str, on_earth(shape, **place).bounds))


def town_file(folder, name):
    path, shapes = folder / name, [on_earth(it) for it in TOWN]
    if name.endswith(".geojson"):
        rows = [feature(it, crs="EPSG:2154") for it in TOWN]
        return write_map(folder, rows, name, crs={"properties": {"name": "EPSG:2154"}})
    if name.endswith(".gz"):
        path.write_bytes(gzip.compress("\n".join(json.dumps(feature(it)) for it in TOWN).encode()))
    elif name.endswith(".csv"):
        path.write_text("wkt\n" + "".join(f'"{it.wkt}"\n' for it in shapes))
    else:
        write_layer(path, TOWN, {"height": [9] * len(TOWN)}, crs="EPSG:2154")
    return path


@pytest.fixture
def low_limit(monkeypatch):
    for module in (limits, gdal):
        monkeypatch.setattr(module, "MOST_FEATURES", LIMIT)
    monkeypatch.setattr(geojson_stream, "_CHUNK", 700)


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.shp", "a.fgb", "a.geojson", "a.geojsonl.gz", "a.csv"]
)
def test_a_district_comes_out_of_a_file_that_is_over_the_limit(tmp_path, name):
    path = town_file(tmp_path, name)
    assert areas(read(path, crop=crop())) == [100] * 4
    for too_much in ("", crop(shapely.box(-20, -20, 300, 100))):
        with pytest.raises(CitywrightError, match=r"limit of 10 features.*source\.crop"):
            read(path, crop=too_much)
    with pytest.raises(CitywrightError, match="no building or street in that box"):
        read(path, crop="10,10,10.01,10.01")


def test_a_crop_may_be_in_the_files_own_coordinates(tmp_path):
    path, box = town_file(tmp_path, "a.gpkg"), crop(crs="EPSG:2154")
    assert len(read_map(path, MapRequest(box))[0].features) == 4
    (tmp_path / "a.dxf").write_text(dxf([polyline("0", it, 1000) for it in TOWN], units=4))
    assert areas(read(tmp_path / "a.dxf", crop="30000,30000,100000,100000")) == [100] * 4


def test_a_crop_may_lie_across_the_antimeridian(tmp_path):
    about = (179.9992, -16.8)
    path = write_map(tmp_path, [feature(it, about=about) for it in TOWN])
    west, south = on_earth(shapely.Point(30, 30), about).coords[0]
    east, north = on_earth(shapely.Point(140, 100), about).coords[0]
    assert east < 0 < west
    assert len(read(path, crop=f"{west},{south},{east + 360},{north}").buildings) == 6


@pytest.mark.usefixtures("low_limit")
def test_the_limit_counts_all_layers_that_are_used_and_no_others(tmp_path):
    path = tmp_path / "a.gpkg"
    for layer in ("houses", "sheds"):
        write_layer(path, TOWN[:6], layer=layer)
    with pytest.raises(CitywrightError, match="over the limit"):
        read(path)
    assert len(read(path, layers="sheds").buildings) == 6


@pytest.mark.parametrize("seed", range(5))
def test_streamed_geojson_gives_what_the_whole_would(tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(geojson_stream, "_CHUNK", int(random.integers(60, 900)))
    rows = [feature(it, {"name": '"features": [}é' * int(random.integers(9))}) for it in TOWN]
    document = {"type": "FeatureCollection", "features": rows, "crs": "CRS84"}
    path = tmp_path / "a.json"
    path.write_text(json.dumps(document, indent=seed or None, ensure_ascii=False), encoding="utf-8")
    whole, streamed = read_map(path)[0], read_map(path, MapRequest("2,48,3,49"))[0]
    assert streamed.features.tags.tolist() == whole.features.tags.tolist()
    assert shapely.equals_exact(streamed.features.shapes, whole.features.shapes).all()
    assert streamed.crs == "CRS84"
    path.write_bytes(path.read_bytes()[: int(random.integers(500, 3000))])
    with pytest.raises(CitywrightError, match="cut short"):
        read_map(path, MapRequest("2,48,3,49"))


def test_a_drawing_that_asks_for_endless_copies_is_refused(tmp_path):
    block = f"0\nBLOCK\n2\nB\n{polyline('0', HOUSE)}0\nENDBLK\n"
    array = "0\nINSERT\n2\nB\n10\n0\n20\n0\n70\n30000\n71\n30000\n44\n30\n45\n30\n"
    (tmp_path / "a.dxf").write_text(dxf([array], blocks=block))
    with pytest.raises(CitywrightError, match="over the limit"):
        read(tmp_path / "a.dxf")


def test_a_zip_with_a_password_is_refused_in_words(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.geojson", "{}")
        archive.infolist()[0].flag_bits |= 1
    with pytest.raises(CitywrightError, match=r"\(it needs a password\)"):
        read(tmp_path / "a.zip")
