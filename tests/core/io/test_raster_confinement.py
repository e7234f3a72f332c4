"""A raster cannot make GDAL or PROJ open an address or another file. The bait is ours, on loopback."""

import ctypes
import os
import subprocess
import sys
import warnings
import zipfile
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import rasterio
import tifffile

from citywright import CitywrightError
from support.rasters import UTM, survey, terrain_from, write

HEIGHTS, TRANSFORM = survey()
IN_OPEN = 0x20


@contextmanager
def openings_of(path):
    """Gives a function that tells whether any library has opened the file. Only Linux can tell."""
    if sys.platform != "linux":
        yield lambda: False
        return
    libc = ctypes.CDLL(None)
    with open(libc.inotify_init1(os.O_NONBLOCK), "rb", buffering=0) as events:
        assert libc.inotify_add_watch(events.fileno(), os.fsencode(path), IN_OPEN) > 0
        yield lambda: bool(events.read(4096))


def virtual_raster(target, side=60):
    source = f"<SimpleSource><SourceFilename>{target}</SourceFilename></SimpleSource>"
    return (
        f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}">'
        '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        f'<VRTRasterBand dataType="Byte" band="1">{source}</VRTRasterBand></VRTDataset>'
    )


def fine(path, crs=UTM):
    """So fine that it is thinned as it is read, which is when GDAL looks for overviews."""
    transform = TRANSFORM @ rasterio.Affine(0.02, 0, 30, 0, 0.02, 30)
    return write(path, np.ones((60, 60), np.float32), transform, crs)


def under_the_ending(ending):
    def make(folder, target):
        (folder / f"N47E015{ending}").write_text(virtual_raster(target))
        return folder / f"N47E015{ending}"

    return make


def beside(name, content):
    def make(folder, target):
        path = fine(folder / "a.tif", None if name == "a.prj" else UTM)
        (folder / name).write_text(content(target))
        return path

    return make


def in_a_zip(folder, target):
    beside("a.tif.ovr", lambda target: virtual_raster(target, 15))(folder, target)
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.write(folder / "a.tif", "a.tif")
        archive.write(folder / "a.tif.ovr", "a.tif.ovr")
        archive.writestr("b.tif", virtual_raster(target))
    return folder / "a.zip"


def own_overview_tag(folder, target):
    with rasterio.open(fine(folder / "a.tif"), "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=target)
    return folder / "a.tif"


def auxiliary(content):
    return beside("a.tif.aux.xml", lambda it: f"<PAMDataset>{content.format(it)}</PAMDataset>")


GRID_IN_WKT = (
    'GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298],EXTENSION["PROJ4_GRIDS","{}"]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
)
OWN_WKT = (
    'PROJCS["a",GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433]],PROJECTION["Mercator_1SP"],UNIT["metre",1],'
    'EXTENSION["PROJ4","+proj=merc +ellps=GRS80 {}"]]'
)


def own_system(definition, **options):
    """GeoTIFF has a key for free text, in which Esri's programs keep a whole definition."""

    def make(folder, target):
        text = f"ESRI PE String = {definition.format(target)}|"
        keys = (1, 1, 0, 2, 1024, 0, 1, 32767, 3073, 34737, len(text), 0)
        tags = [(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0,) * 6), (34735, "H", 12, keys)]
        values = np.ones((9, 9), np.float32)
        tifffile.imwrite(
            folder / "a.tif", values, extratags=[*tags, (34737, "s", 0, text)], **options
        )
        return folder / "a.tif"

    return make


TRICKS = {
    "own grid": own_system(GRID_IN_WKT),
    "own grid in a big file": own_system(GRID_IN_WKT, bigtiff=True, byteorder=">"),
    "own proj grid": own_system(OWN_WKT.format("+nadgrids={}")),
    "own proj file": own_system(OWN_WKT.format("+init={}:1")),
    "prj file": beside("a.prj", OWN_WKT.format("+init={}:1").format),
    **{ending: under_the_ending(ending) for ending in (".vrt", ".tif", ".asc", ".hgt", ".xyz")},
    "overviews": beside("a.tif.ovr", lambda target: virtual_raster(target, 15)),
    "mask": beside("a.tif.msk", virtual_raster),
    "zip": in_a_zip,
    "own overview tag": own_overview_tag,
    "auxiliary overviews": auxiliary(
        '<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{}</MDI></Metadata>'
    ),
    "auxiliary system": auxiliary("<SRS>{}</SRS>"),
    "auxiliary grid": auxiliary(f"<SRS>{GRID_IN_WKT}</SRS>"),
    "prj": beside("a.prj", str),
    "prj grid": beside("a.prj", "+proj=utm +zone=33 +ellps=GRS80 +nadgrids={}".format),
    "name": lambda folder, target: (
        target if target.startswith("/vsi") else f"/vsisubfile/0,{target}"
    ),
}


@pytest.mark.parametrize("trick", TRICKS)
def test_nothing_else_is_opened(tmp_path, services, monkeypatch, trick):
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", f"http://127.0.0.1:{services.server_port}/bait")
    private = write(tmp_path / "private.tif", HEIGHTS, TRANSFORM)
    address = f"http://127.0.0.1:{services.server_port}/bait/{trick.replace(' ', '')}.tif"
    services.faults["bait"] = [404] * 100
    for number, target in enumerate((str(private), f"/vsicurl/{address}", address)):
        (folder := tmp_path / str(number)).mkdir()
        path = TRICKS[trick](folder, target)
        services.requests.clear()
        with openings_of(private) as was_opened, warnings.catch_warnings(action="ignore"):
            with suppress(CitywrightError):
                assert terrain_from(path).values.max() == pytest.approx(1)
            assert not was_opened()
        assert not services.requests


def test_the_watch_sees_what_gdal_opens_when_left_to_itself(tmp_path):
    private = write(tmp_path / "private.tif", HEIGHTS, TRANSFORM)
    path = TRICKS["overviews"](tmp_path, private)
    with openings_of(private) as was_opened, rasterio.open(path) as file:
        file.read(1, out_shape=(15, 15))
        assert was_opened() or sys.platform != "linux"


@pytest.mark.slow
def test_proj_fetches_no_grid_even_if_the_environment_allows_it(tmp_path, services):
    london, endpoint = (-0.12, 51.5), f"http://127.0.0.1:{services.server_port}/bait"
    services.faults["bait"] = [404] * 100
    path = write(tmp_path / "a.tif", *survey("EPSG:27700", middle=london), "EPSG:27700")
    script = f"import sys; sys.path[:0] = {sys.path!r}; from support.rasters import error_of; "
    script += f"assert error_of({str(path)!r}, {london}) < 0.02"
    allowed = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": endpoint}
    subprocess.run([sys.executable, "-c", script], env=os.environ | allowed, check=True)
    assert not services.requests
