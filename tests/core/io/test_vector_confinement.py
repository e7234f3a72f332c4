"""A map file cannot have anything else opened: no address, and no file but its own side-cars."""

import gzip
import io
import json
import os
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyogrio
import pytest

from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.io.vector.gdal import GdalFormat, opened
from support.drawings import dxf, kml, placemark, polyline
from support.maps import COURT, HOUSE, areas, feature, on_earth, read, write_layer, write_map

pytestmark = pytest.mark.filterwarnings("ignore::citywright.core.errors.CitywrightWarning")


@pytest.fixture
def server(monkeypatch):
    """The address of a server of our own, and the paths that it has been asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_POST = do_GET  # noqa: N815

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as listening:
        threading.Thread(target=listening.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{listening.server_port}", asked
        listening.shutdown()


def vrt(target):
    source = f"<SrcDataSource>{target}</SrcDataSource>"
    return f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'


def zipped(name, data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(name, data)
    return packed.getvalue()


def test_gdal_left_to_itself_does_follow_a_vrt(tmp_path, server):
    """Else the tests below would show nothing. It also shows that GDAL gets its drivers back."""
    address, asked = server
    drivers = list(pyogrio.list_drivers())
    (path := tmp_path / "a.shp").write_text(vrt(f"/vsicurl/{address}/control.geojson"))
    with (
        pytest.raises(CitywrightError, match="damaged"),
        opened(path, path, GdalFormat("Shapefile", "ESRI Shapefile", ".shp")) as file,
    ):
        file.layer_names()
    assert (asked, list(pyogrio.list_drivers())) == ([], drivers)
    with suppress(RuntimeError):
        pyogrio.read_info(path)
    assert asked


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["shp", "gpkg", "fgb", "kml", "dxf", "csv", "vrt", "parquet"])
def test_a_vrt_is_not_followed_under_any_name_or_packing(tmp_path, server, ending):
    address, asked = server
    other = write_map(tmp_path, [feature(HOUSE)], "other.geojson")
    for target in (f"/vsicurl/{address}/a.geojson", other):
        data, name = vrt(target).encode(), f"a.{ending}"
        packed = {
            name: data,
            "a.gz": gzip.compress(data),
            "a.zip": zipped("b.zip", zipped(name, data)),
        }
        for file, content in packed.items():
            (tmp_path / file).write_bytes(content)
            with pytest.raises(CitywrightError):
                read(tmp_path / file)
    assert not asked


def test_a_map_that_is_also_a_vrt_is_read_as_the_map(tmp_path, server):
    address, asked = server
    hidden = vrt(f"/vsicurl/{address}/a.geojson")
    (tmp_path / "a.dxf").write_text(f"999\n{hidden}\n{dxf([polyline('0', HOUSE)])}")
    (tmp_path / "a.kml").write_text(kml(f"<!--{hidden}-->", placemark(HOUSE)))
    assert [areas(read(tmp_path / name)) for name in ("a.dxf", "a.kml")] == [[200], [200]]
    assert not asked


def test_kmls_links_styles_and_schemas_are_not_fetched(tmp_path, server, monkeypatch):
    address, asked = server
    monkeypatch.setenv("LIBKML_EXTERNAL_STYLE", "YES")
    monkeypatch.setenv("LIBKML_RESOLVE_STYLE", "YES")
    (tmp_path / "other.kml").write_text(kml(placemark(COURT.envelope)))
    links = (
        f"<NetworkLink><Link><href>{it}</href></Link></NetworkLink>"
        for it in (address, tmp_path / "other.kml")
    )
    styled = f"<styleUrl>{address}/s.kml#a</styleUrl>"
    styled += f'<ExtendedData><SchemaData schemaUrl="{address}/t#a"/></ExtendedData>'
    (tmp_path / "a.kmz").write_bytes(zipped("doc.kml", kml(*links, placemark(HOUSE, more=styled))))
    with pytest.warns(CitywrightWarning, match="2 links to other files"):
        assert areas(read(tmp_path / "a.kmz")) == [200]
    (tmp_path / "b.kml").write_text(f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{address}">]>{kml("&a;")}')
    with pytest.raises(CitywrightError, match="entities"):
        read(tmp_path / "b.kml")
    assert not asked


@pytest.mark.parametrize(
    "name", ["a!b.zip!c", "{a}.fgb", "GPKG:a.gpkg:b", "a;b?c=%20#d", "vsizip", "été 東京"]
)
@pytest.mark.parametrize("ending", [".gpkg", ".shp"])
def test_no_name_of_a_file_means_anything(tmp_path, monkeypatch, name, ending):
    if sys.platform == "win32" and set(name) & set(":?"):
        pytest.skip("Windows has no such names")
    write_layer(tmp_path / f"plain{ending}", [HOUSE])
    for file in list(tmp_path.iterdir()):
        file.rename(tmp_path / (name + file.suffix))
    monkeypatch.chdir(tmp_path)
    before = sorted(os.listdir())
    assert areas(read(name + ending)) == [200]
    assert sorted(os.listdir()) == before


def test_an_address_is_no_file(server):
    address, asked = server
    for name in (f"{address}/a.fgb", f"/vsicurl/{address}/a.gpkg", f"WFS:{address}"):
        with pytest.raises(CitywrightError, match=r"no such file|cannot be read"):
            read(name)
    assert not asked


def test_a_zips_names_lead_nowhere(tmp_path):
    data = write_layer(tmp_path / "a.fgb", [HOUSE]).read_bytes()
    (tmp_path / "a.zip").write_bytes(
        zipped(f"../../../../../..{tmp_path.as_posix()}/out.fgb", data)
    )
    assert areas(read(tmp_path / "a.zip")) == [200]
    assert not (tmp_path / "out.fgb").exists()


def package_with(folder, script):
    """A GeoPackage of a house, with one more layer, `extra`, that the script makes."""
    path = write_layer(folder / "a.gpkg", [HOUSE], layer="houses")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            f"""PRAGMA writable_schema = ON; {script};
            INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('extra', 'features', 4326);
            INSERT INTO gpkg_geometry_columns VALUES ('extra', 'geom', 'GEOMETRY', 4326, 0, 0)"""
        )
    return path


def virtual(name, target):
    sql = f"CREATE VIRTUAL TABLE {name} USING VirtualOGR(''{target}'')"
    return f"INSERT INTO sqlite_master VALUES ('table', '{name}', '{name}', 0, '{sql}')"


@pytest.mark.parametrize(
    "script",
    [
        virtual("extra", "/vsicurl/{address}/a.geojson"),
        virtual("hidden", "/vsicurl/{address}/a.geojson") + "; INSERT INTO sqlite_master VALUES "
        "('view', 'extra', 'extra', 0, 'CREATE VIEW extra AS SELECT * FROM hidden')",
        "CREATE VIEW extra AS SELECT fid, geom, "
        "gdal_get_pixel_value('/vsicurl/{address}/a.tif', 1, 'pixel', 0, 0) FROM houses",
        "CREATE VIEW extra AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
        "SELECT fid, geom FROM n, houses WHERE i < 0",
    ],
    ids=["virtual", "view of virtual", "function", "endless"],
)
def test_a_geopackages_programs_are_not_run(tmp_path, server, script):
    address, asked = server
    with pytest.warns(CitywrightWarning, match="'extra', which is no plain table"):
        assert areas(read(package_with(tmp_path, script.format(address=address)))) == [200]
    assert not asked


def test_an_honest_view_is_read_but_none_may_stand_for_the_packages_own_tables(tmp_path, server):
    address, asked = server
    path = package_with(tmp_path, "CREATE VIEW extra AS SELECT fid, geom, 9 AS height FROM houses")
    assert read(path, layers="extra").buildings.heights.tolist() == [9]
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"PRAGMA writable_schema = ON; {virtual('gpkg_metadata', address)}")
    with pytest.raises(CitywrightError, match="gpkg_metadata"):
        read(path)
    assert not asked


@pytest.mark.parametrize("system", ["+proj=utm +zone=31 +nadgrids={}/a.tif", "+init={}/list:1"])
def test_a_coordinate_system_cannot_name_a_file_or_an_address(tmp_path, server, system):
    address, asked = server
    for place in (address, tmp_path):
        path = write_map(tmp_path, [feature(HOUSE)], crs=system.format(place))
        with pytest.raises(CitywrightError, match="points at another file"):
            read(path)
    assert not asked


@pytest.mark.slow
def test_proj_fetches_no_grid_though_the_environment_allows_it(tmp_path, server):
    address, asked = server
    house = on_earth(HOUSE, (-0.1, 51.5), "EPSG:27700")
    path = write_layer(tmp_path / "a.gpkg", [house], crs="EPSG:27700", placed=False)
    online = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }
    words = [
        sys.executable,
        "-m",
        "citywright",
        "measure",
        path,
        "--json",
        "--set",
        "streets.method=none",
        "--set=source.crop=-0.11,51.49,-0.09,51.51",
    ]
    done = subprocess.run(words, env=os.environ | online, capture_output=True, check=True)
    assert json.loads(done.stdout)
    assert not asked
    control = "import pyproj; pyproj.Transformer.from_crs(27700, 4326).transform(530000, 180000)"
    subprocess.run([sys.executable, "-c", control], env=os.environ | online, check=False)
    assert asked
