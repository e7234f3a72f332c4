"""Opening a raster such that GDAL reads that one file and nothing else.

Left to itself GDAL tries every driver on a file and on its side-cars, and several drivers follow
paths and addresses that they find inside. So the driver is chosen here from the first bytes, and GDAL
is told that the file's folder is empty. `side_cars` reads what belongs beside it.
"""

import logging
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import CitywrightError

HEAD_BYTES = 64
_SIGNATURES = {
    "GTiff": re.compile(rb"II[*+]\0|MM\0[*+]"),
    "PNG": re.compile(rb"\x89PNG"),
    "JPEG": re.compile(rb"\xff\xd8\xff"),
    "WEBP": re.compile(rb"(?s)RIFF....WEBP"),
    "AAIGrid": re.compile(rb"(?i)[\s\xef\xbb\xbf]*(ncols|nrows|[xy]llc(orner|enter)|cellsize)\s"),
}
_ENDINGS = {".hgt": "SRTMHGT", ".xyz": "XYZ"}
"""Formats with no signature."""
_SRTM_NAME = re.compile(r"(?i)[NS]\d\d[EW]\d{3}")
_NEEDS = {
    "SRTMHGT": "is no SRTM tile, which is whole and named as it was served, such as N47E009.hgt; "
    "fetch it again",
    "XYZ": "is no grid of x, y and z in rows; export it as a GeoTIFF",
}
_PROJ_NETWORK = "PROJ_NETWORK"
_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_CACHEMAX": 64 * 2**20,
    "GTIFF_REPORT_COMPD_CS": "YES",
}


def driver_for(name: str, head: bytes) -> str | None:
    """The one driver that may open a file, by its first bytes or its name."""
    by_head = (driver for driver, signature in _SIGNATURES.items() if signature.match(head))
    return next(by_head, _ENDINGS.get(Path(name).suffix.lower()))


def served_name(name: str) -> str:
    """The name by which GDAL places an SRTM tile, where a browser or a user has added to it."""
    tile = _SRTM_NAME.search(name)
    return f"{tile[0]}.hgt" if tile and name.lower().endswith(".hgt") else name


@cache
def import_rasterio() -> Any:
    """The library, which takes a moment to load."""
    import rasterio
    from rasterio.env import PROJDataFinder, set_proj_data_search_path

    # PostGIS and QGIS point PROJ_LIB at their own database, which another PROJ cannot read.
    if own_data := PROJDataFinder().search_wheel():
        set_proj_data_search_path(own_data)
    logging.getLogger("rasterio").propagate = False
    return rasterio


@contextmanager
def confined(path: Path) -> Iterator[Any]:
    """Give rasterio, set to open no side-car. What GDAL raises becomes a refusal of `path`."""
    with _without_proj_network():
        rasterio = import_rasterio()
    faults = (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError, ValueError)
    try:
        with _without_proj_network(), rasterio.Env(**_OPTIONS), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            yield rasterio
    except faults as error:
        raise CitywrightError(
            f"{path}: is damaged or cut short ({_cause(error)}); fetch or export it again"
        ) from None


@contextmanager
def opened(path: Path, location: str | bytes, driver: str) -> Iterator[Any]:
    """The dataset at a location, or in bytes. `path` is what the user calls it."""
    with confined(path) as rasterio, rasterio.MemoryFile(filename=served_name(path.name)) as memory:
        if isinstance(location, bytes):
            memory.write(location)
            location = memory.name
        try:
            dataset = rasterio.open(location, driver=driver)
        except rasterio.errors.RasterioIOError as error:
            if driver in _NEEDS and "not recognized" in str(error):
                raise CitywrightError(f"{path}: {_NEEDS[driver]}") from None
            raise
        with dataset:
            if dataset.tags(ns="OVERVIEWS"):
                raise CitywrightError(
                    f"{path}: names another file as its overviews, which is never opened; "
                    "export it again as a plain GeoTIFF"
                )
            yield dataset


@contextmanager
def _without_proj_network() -> Iterator[None]:
    """GDAL has a PROJ of its own, for which rasterio offers no switch but this variable."""
    before, os.environ[_PROJ_NETWORK] = os.environ.get(_PROJ_NETWORK), "OFF"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_PROJ_NETWORK]
        else:
            os.environ[_PROJ_NETWORK] = before


def _cause(error: BaseException) -> str:
    """GDAL's first complaint, without the names of its functions and of the file."""
    while error.__cause__ is not None:
        error = error.__cause__
    words = re.split(r"\w:(?!\\) ?", str(error).strip())[-1]
    return " ".join(re.sub(r"'[^']*[/\\][^']*'", "it is", words).split())[:120].rstrip(".")
