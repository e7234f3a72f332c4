"""Google Earth's KML. Each folder is a layer."""

import html
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ...errors import CitywrightError, warn
from ..features import MapFile, tags_of
from ..map_request import MapRequest
from ..solids import Z_EXTENT, z_ranges
from .gdal import GdalFile, GdalFormat, GdalRows, opened

_FORMAT = GdalFormat("KML file", "LIBKML", ".kml")
_PRESENTATION = frozenset((
    "altitudemode", "begin", "description", "draworder", "end", "extrude", "icon", "snippet",
    "tessellate", "timestamp", "visibility",
))  # fmt: skip
_FOLDER = re.compile(r"</?(?:kml:)?Folder\b[^<>]*>")
_MOST_PARSED = 200_000_000
"""Characters. GDAL parses the whole file for each folder, so beyond this they are read as one."""
_CELLS = re.compile(
    r"<t[dh][^<>]*>([^<>]{1,80})</t[dh]>\s*<td[^<>]*>([^<>]{0,255})</td>", re.IGNORECASE
)


def only_links(start: bytes) -> bool:
    """Whether a document is a mere index of others, as GDAL puts at the top of a KMZ."""
    return b"NetworkLink" in start and b"</kml>" in start and b"Placemark" not in start


def read_kml(path: Path, text: str, request: MapRequest, folder: Path) -> list[MapFile]:
    """The placemarks. Links to other files and addresses are not followed."""
    links = len(re.findall(r"<(?:kml:)?NetworkLink[\s>]", text))
    if "Placemark" not in text:
        held = "only links to other files, which are not followed" if links else "no placemark"
        raise CitywrightError(f"{path}: holds {held}; save the shapes themselves as KML")
    if links:
        warn(f"{path.name}: skipped {links:,} links to other files, which are not followed")
    if len(_FOLDER.findall(text)) // 2 * len(text) > _MOST_PARSED:
        warn(f"{path.name}: has too many folders to tell apart, so they were read as one layer")
        text = _FOLDER.sub("", text)
    file = folder / "map.kml"
    file.write_text(text, encoding="utf-8")
    with opened(path, file, _FORMAT) as document:
        names = document.layer_names()
        return [
            _layer(document, document.rows(request, name))
            if request.wants(name, names)
            else MapFile.unread(path, name)
            for name in names
        ]


def _layer(document: GdalFile, rows: GdalRows) -> MapFile:
    layer = document.as_layer(rows)
    is_area = shapely.get_dimensions(layer.features.shapes) == 2
    tops = z_ranges(rows.shapes)[1]
    for row, tags in enumerate(layer.features.tags):
        # ArcGIS writes a feature's columns as a table in its balloon.
        cells = _CELLS.findall(tags.get("description", ""))
        for key, value in tags_of({key: html.unescape(value) for key, value in cells}).items():
            tags.setdefault(key, value)
        is_raised = tags.get("extrude") == "1" and tags.get("altitudemode") == "relativeToGround"
        if is_raised and is_area[row] and np.isfinite(tops[row]):
            tags[Z_EXTENT] = f"{tops[row]:.3f}"
        for key in _PRESENTATION:
            tags.pop(key, None)
    return replace(layer.with_columns_of_tags(), has_loose_lines=True)
