"""The same two buildings in every format, encoding and packing."""

import bz2
import gzip
import json
import zipfile

import pytest
import shapely

from citywright.core.city.georeference import Georeference
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.io import packing
from citywright.core.io.map_files import read_map, read_polygons
from citywright.core.io.text import read_text
from support.maps import COURT, HOUSE, PARIS, areas, feature, geopandas, on_earth, read, write_map

ROWS = [{"HEIGHT": 12.5, "name": "Hôtel"}, {"HEIGHT": 20.0, "name": "Cloître"}]
FEATURES = [feature(HOUSE, ROWS[0]), feature(COURT, ROWS[1])]
TEXT = json.dumps({"type": "FeatureCollection", "features": FEATURES}, ensure_ascii=False, indent=1)


def assert_is_the_pair(city):
    assert areas(city) == [200, 1200]
    assert city.buildings.heights.tolist() == [12.5, 20]
    assert [tags["name"] for tags in city.buildings.tags] == ["Hôtel", "Cloître"]


def table(crs="EPSG:2154"):
    return geopandas().GeoDataFrame(
        ROWS, geometry=[on_earth(it, crs=crs) for it in (HOUSE, COURT)], crs=crs
    )


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        gzip.compress(TEXT.encode()),
        bz2.compress(TEXT.encode()),
        "\n".join(map(json.dumps, FEATURES)).encode(),
        "".join(f"\x1e{json.dumps(it)}\n" for it in FEATURES).encode(),
        json.dumps(FEATURES).encode(),
    ],
    ids=lambda data: data[:4].hex(),
)
def test_geojson_is_read_however_it_was_saved(tmp_path, data):
    path = tmp_path / "ma carte été.txt"
    path.write_bytes(data)
    assert_is_the_pair(read(path))


def test_thousands_of_features_keep_their_own_shapes_and_properties(tmp_path):
    points = [{"type": "Point", "coordinates": [row, 0]} for row in range(4500)]
    kinds = ["Feature", "Feature", None] * 1500
    rows = [
        {"type": kinds[row], "geometry": point, "properties": {"row": row}}
        for row, point in enumerate(points)
    ]
    found = read_map(write_map(tmp_path, rows))[0].features
    assert shapely.get_x(found.shapes).tolist() == [*range(4500)]
    assert [int(tags["row"]) for tags in found.tags] == [*range(4500)]


def test_a_legacy_code_page_is_read_with_a_warning(tmp_path):
    path = tmp_path / "map.geojson"
    path.write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(CitywrightWarning, match="Windows-1252"):
        assert_is_the_pair(read(path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_text_comes_with_plain_line_ends(tmp_path, encoding, line_end):
    (tmp_path / "rules").write_bytes(f"a = 'é'{line_end}b".encode(encoding))
    assert read_text(tmp_path / "rules") == "a = 'é'\nb"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850"])
def test_a_shapefile_is_read_loose_and_zipped(tmp_path, encoding):
    table().to_file(tmp_path / "town.shp", encoding=encoding)
    assert_is_the_pair(read(tmp_path / "town.shp"))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in tmp_path.glob("town.*"):
            archive.write(file, f"Export/{file.name.upper()}")
        archive.writestr("__MACOSX/Export/._town.shp", "clutter")
    assert_is_the_pair(read(tmp_path / "all.zip"))


def test_a_shapefile_with_only_its_shapes_is_built(tmp_path):
    table("EPSG:4326").to_file(tmp_path / "town.shp")
    for ending in ("dbf", "shx", "prj"):
        (tmp_path / f"town.{ending}").unlink()
    with pytest.warns(CitywrightWarning, match=r"\.dbf is missing"):
        assert areas(read(tmp_path / "town.shp")) == [200, 1200]


def test_every_layer_of_a_geopackage_is_read_in_its_own_system(tmp_path):
    path = tmp_path / "town.gpkg"
    table().set_geometry(table().force_3d(35)).to_file(path, layer="bâti")
    for name, shape in (
        ("roads", shapely.LineString([(0, -9), (90, -9)])),
        ("water", shapely.box(0, 50, 30, 60)),
    ):
        geopandas().GeoSeries([on_earth(shape)], crs=4326).to_file(path, layer=name)
    city = read(path)
    assert_is_the_pair(city)
    assert city.streets.lengths == pytest.approx([90], abs=0.01)
    assert shapely.area(city.water) == pytest.approx([300], abs=0.1)


def test_polygons_come_in_a_citys_frame(tmp_path):
    path = write_map(tmp_path, [feature(HOUSE.exterior)])
    assert read_polygons(path, Georeference(*PARIS))[0].bounds == pytest.approx(
        HOUSE.bounds, abs=0.01
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (TEXT.encode()[:300], "not valid JSON"),
        (b"[" * 100_000, "nested"),
        (b'{"type": "FeatureCollection", "features": []}', "no usable building"),
        (b'{"type": "Point", "coordinates": [2, 48]}', "only points"),
        (b"name,height\nhall,12", "no format"),
        (b"<html><body>429</body></html>", "not OpenStreetMap"),
        (b'<!DOCTYPE osm [<!ENTITY a "aa">]><osm>&a;</osm>', "entities"),
        (gzip.compress(TEXT.encode())[:90], "cannot be unpacked"),
        (b"SQLite format 3\0" + bytes(200), "GeoPackage"),
        (b"\0\0\x27\x0a" + bytes(20), "Shapefile"),
        (b"\0\0\0\r\n\tOSMHeader\x18", "PBF"),
        (b"\x89PNG\r\n\x1a\n\0\0", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_of_no_use_gets_one_line_that_names_it_and_the_cause(tmp_path, data, cause):
    (tmp_path / "thing.dat").write_bytes(data)
    with pytest.raises(CitywrightError, match=rf"^[^\n]*thing\.dat: [^\n]*{cause}[^\n]*\Z"):
        read(tmp_path / "thing.dat")


def test_what_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    check = packing.check_bytes
    monkeypatch.setattr(packing, "check_bytes", lambda path, size, most=0: check(path, size, 10**6))
    monkeypatch.setattr(packing, "_SAFE_TO_KEEP", 1000)
    (tmp_path / "large.gz").write_bytes(gzip.compress(bytes(2 * 10**6)))
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("map.shp", bytes(2 * 10**6))
    for name in ("large.gz", "large.zip"):
        with pytest.raises(CitywrightError, match="over the limit of 1 MB"):
            read(tmp_path / name)
    (tmp_path / "small.gz").write_bytes(gzip.compress(TEXT.encode()))
    assert_is_the_pair(read(tmp_path / "small.gz"))


def test_one_legacy_letter_does_not_spoil_the_rest(tmp_path):
    (tmp_path / "rules").write_bytes("été ".encode() + "€".encode("cp1252"))
    with pytest.warns(CitywrightWarning, match="not UTF-8"):
        assert read_text(tmp_path / "rules") == "été €"
