"""What the files beside a raster say of it: a world file, a .prj, and GDAL's .aux.xml and .msk."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from xml.etree import ElementTree

from ...errors import CitywrightError

_BAND_NUMBERS = {"no_data": "NoDataValue", "scale": "Scale", "offset": "Offset"}


@dataclass(frozen=True)
class SideCars:
    """None or empty where they are silent."""

    transform: tuple[float, ...] | None = None
    """GDAL's geotransform: west, its steps by column and row, north, and its steps."""
    crs: str = ""
    no_data: float | None = None
    scale: float | None = None
    offset: float | None = None
    unit: str = ""
    mask: bytes | None = None
    """A TIFF that is 0 where there is no data."""


def side_car_names(name: str) -> list[str]:
    """In lower case, the names that a raster's side-cars may have."""
    file = PurePath(name.lower())
    ending = file.suffix
    endings = (f"{ending[:2]}{ending[-1:]}w", f"{ending}w", ".wld", ".prj", f"{ending}.aux.xml")
    return [file.stem + each for each in (*endings, f"{ending}.msk")]


def read_side_cars(path: Path, contents: Mapping[str, bytes]) -> SideCars:
    """What side-cars say, given their bytes by name. An .aux.xml overrules the others, as in GDAL."""
    found = SideCars()
    for name in sorted(contents, key=lambda name: name.endswith(".xml")):
        text = contents[name].decode("utf-8-sig", errors="replace").strip()
        try:
            if name.endswith(".xml"):
                found = _with_auxiliary(found, text)
            elif name.endswith(".msk"):
                found = replace(found, mask=contents[name])
            elif name.endswith(".prj"):
                found = replace(found, crs=text)
            else:
                found = replace(found, transform=_world_transform(text))
        except (ValueError, ElementTree.ParseError):
            raise CitywrightError(
                f"{path}: {name} beside it is damaged; export the raster again, or delete that file"
            ) from None
    return found


def _world_transform(text: str) -> tuple[float, ...]:
    """A world file gives the first pixel's centre, and GDAL its corner."""
    a, d, b, e, east, north = map(float, text.replace(",", ".").split()[:6])
    return east - (a + b) / 2, a, b, north - (d + e) / 2, d, e


def _with_auxiliary(found: SideCars, text: str) -> SideCars:
    if "<!ENTITY" in text:
        raise ValueError
    root = ElementTree.fromstring(text or "<PAMDataset/>")
    if numbers := root.findtext("GeoTransform"):
        west, a, b, north, d, e = map(float, numbers.split(","))
        found = replace(found, transform=(west, a, b, north, d, e))
    band = "PAMRasterBand[@band='1']"
    stated = {name: root.findtext(f"{band}/{tag}") for name, tag in _BAND_NUMBERS.items()}
    no_data, scale, offset = (float(text) if text else None for text in stated.values())
    # ArcGIS keeps the system in a WKT element of its own.
    crs = root.findtext("SRS") or root.findtext(".//SpatialReference/WKT") or found.crs
    unit = root.findtext(f"{band}/UnitType", "")
    return SideCars(found.transform, crs.strip(), no_data, scale, offset, unit, found.mask)
