"""A raster's coordinate system and the unit of its heights, from what GDAL and the side-cars say."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...city.georeference import Georeference
from ...errors import warn
from ..coordinates import DEGREES, check_names_no_file
from ..values import FOOT
from .gdal import import_rasterio

_US_SURVEY_FOOT = 1200 / 3937
_UNITS = (
    (re.compile(r"(?=.*(f(oo|ee)?t))(?=.*(us|survey)).*"), _US_SURVEY_FOOT),
    (re.compile(r"(international )?f(oo|ee)?t"), FOOT),
    (re.compile(r"m|met(er|re)s?"), 1.0),
    (re.compile(r"dm|decimet(er|re)s?"), 0.1),
    (re.compile(r"cm|centimet(er|re)s?"), 0.01),
    (re.compile(r"mm|millimet(er|re)s?"), 0.001),
)


@dataclass(frozen=True)
class RasterSystem:
    """A coordinate system in the terms of `coordinates`."""

    name: str = ""
    origin: Georeference | None = None
    """Set for a city's own frame."""
    is_in_feet: bool = False
    height_unit: str = ""


def system_of(path: Path, own: Any, beside: str) -> RasterSystem:
    """The system that a side-car's text defines, or else a dataset's own."""
    crs = (beside and _parsed(path, beside)) or own
    if not crs:
        return RasterSystem()
    check_names_no_file(path, text := crs.to_wkt(version="WKT2_2019"))
    vertical = re.search(r'VERTCRS\[.*?LENGTHUNIT\["([^"]*)"', text)
    units = re.findall(r'LENGTHUNIT\["[^"]*",([\d.]+)', text.partition("VERTCRS")[0])
    is_in_feet = bool(units) and abs(float(units[-1]) - FOOT) < 1e-3
    origin, parameters = None, crs.to_dict()
    if "ENGCRS" in text:
        text = "feet" if is_in_feet else "metres"
    elif parameters.get("proj") == "longlat" and parameters.get("datum") == "WGS84":
        text = DEGREES
    elif parameters.get("proj") == "ortho":
        origin = Georeference(float(parameters["lon_0"]), float(parameters["lat_0"]))
    return RasterSystem(text, origin, is_in_feet, vertical[1] if vertical else "")


def metres_in(unit: str) -> float | None:
    """The length of a unit of height, as files spell it; None for any other word."""
    return next((size for name, size in _UNITS if name.fullmatch(unit.strip().lower())), None)


def _parsed(path: Path, text: str) -> Any:
    """Not by GDAL's own guess at the text's kind, which would take it for a path or an address."""
    rasterio = import_rasterio()
    try:
        if code := re.fullmatch(r"(?i)epsg:(\d{1,6})", text):
            return rasterio.CRS.from_epsg(int(code[1]))
        if re.match(r"\w+\s*\[", text):
            return rasterio.CRS.from_wkt(text)
    except rasterio.errors.CRSError:
        pass
    # GDAL itself reads Arc/Info's older kind of .prj beside an ASCII grid.
    if not text.lower().startswith("projection"):
        warn(f"{path.name}: the coordinate system in the file beside it cannot be read")
    return None
