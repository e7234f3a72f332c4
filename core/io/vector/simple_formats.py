"""FlatGeobuf, TopoJSON and Esri JSON, which GDAL reads with no help."""

import json
from pathlib import Path
from typing import Any

from ...errors import CitywrightError
from ..coordinates import check_names_no_file
from ..features import MapFile
from ..limits import MOST_TEXT_BYTES
from ..map_request import MapRequest
from ..packing import first_bytes
from .gdal import GdalFormat, opened, plainly_named

FLATGEOBUF_SIGNATURE = b"fgb\x03fgb"
_FLATGEOBUF = GdalFormat("FlatGeobuf file", "FlatGeobuf", ".fgb")
TOPOJSON = GdalFormat("TopoJSON file", "TopoJSON", ".topojson")
ESRI_JSON = GdalFormat(
    "Esri JSON file", "ESRIJSON", ".json", open_options={"FEATURE_SERVER_PAGING": "NO"}
)
_KNOWN_BY = ("type", "geometryType", "spatialReference", "fields")
"""The members that GDAL looks for near the start."""


def read_flatgeobuf(path: Path, file: Path, request: MapRequest, folder: Path) -> MapFile:
    """Its one layer. A crop uses the file's index."""
    header_size = int.from_bytes(first_bytes(file, 12)[8:], "little")
    check_names_no_file(
        path, first_bytes(file, min(12 + header_size, MOST_TEXT_BYTES)).decode("latin-1")
    )
    with opened(path, plainly_named(file, folder / "map.fgb"), _FLATGEOBUF) as flat:
        return flat.as_layer(flat.rows(request))


def read_json_through_gdal(
    path: Path, document: dict[str, Any], kind: GdalFormat, request: MapRequest, folder: Path
) -> list[MapFile]:
    """The layers of a parsed document: a TopoJSON's objects, or Esri's one set of features."""
    check_names_no_file(path, json.dumps([document.get("crs"), document.get("spatialReference")]))
    _check_transform(path, document)
    ordered = {key: document[key] for key in _KNOWN_BY if key in document} | document
    file = folder / f"map{kind.ending}"
    file.write_text(json.dumps(ordered), encoding="utf-8")
    with opened(path, file, kind) as written:
        return written.layers(request, written.layer_names())


def _check_transform(path: Path, document: dict[str, Any]) -> None:
    """GDAL takes what is no number there for zero, which would move the town."""
    match document.get("transform"):
        case None:
            pass
        case {"scale": [*scale], "translate": [*shift]} if all(
            isinstance(it, int | float) and abs(it) < 1e12 for it in (*scale, *shift)
        ):
            pass
        case _:
            raise CitywrightError(f"{path}: its `transform` is not all numbers; export it again")
