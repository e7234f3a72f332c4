"""The saved city: GeoJSON that opens again with nothing lost."""

import base64
import json
import math
import zlib
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..city.city import City
from ..city.footprints.outlines import mended
from ..city.georeference import Georeference
from ..city.provenance import Provenance
from ..city.settings import Settings
from ..geometry.arrays import Geometries, as_complex, mask_of
from ..geometry.graph import Control, StreetClass, StreetGraph
from ..geometry.raster import Raster
from ..geometry.table import Table
from .files import replacing
from .garbage import no_garbage_collection
from .geojson import json_documents
from .packing import first_bytes, occurrences, read_bytes
from .saved_displaced import stored_displaced
from .saved_edits import stored_edits
from .saved_files import for_saved_city
from .saved_layout import (
    AREA_KINDS,
    FEATURE_PROPERTIES,
    FOOTPRINT_PROPERTIES,
    METRE_DECIMALS,
    STREET_PROPERTIES,
    VERSION,
    settings_in,
)
from .text import decoded, wide_encoding

_DEGREE_DECIMALS = 10
"""A hundredth of a millimetre, from which the rounded metres come back exactly."""


_json = json.JSONEncoder(
    separators=(",", ":"), check_circular=False, default=lambda number: number.item()
).encode
"""ASCII, so that text with a lone surrogate, or an editor's wrong guess at the encoding, is safe."""


def portable(city: City, folder: Path | None) -> City:
    """The city as it is saved in a folder, to be moved or given away."""
    settings = city.settings and for_saved_city(city.settings, folder)
    return replace(city, settings=settings, inputs=city.inputs if folder is None else {})


def write_city(city: City, path: Path) -> None:
    """Write a finished city, one feature to a line. Unless it is `portable`, only for a job to read."""
    with (
        no_garbage_collection(),
        replacing(path) as draft,
        draft.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.write(head_line(city))
        for number, feature in enumerate(feature_lines(city)):
            file.write(",\n" if number else "\n")
            file.write(feature)
        file.write("\n]}\n")


def head_line(city: City) -> str:
    """All of a saved city that comes before its first feature."""
    return _json({"type": "FeatureCollection", "citywright": _member(city)})[:-1] + ',"features":['


def stored_settings(path: Path) -> Settings | None:
    """The settings that a saved city was made with, or None for any other file."""
    if not path.is_file():
        return None
    start = first_bytes(path, 256)
    encoding = wide_encoding(start) or "utf-8"
    if not start.decode(encoding, errors="ignore").lstrip("\ufeff \t\r\n").startswith("{"):
        return None
    # Another map may be too large to hold, and is read only as far as it is cropped.
    if encoding == "utf-8" and not occurrences(path, b'"citywright"'):
        return None
    data = read_bytes(path)
    if b'"citywright"' not in (data.replace(b"\0", b"") if wide_encoding(data) else data):
        return None
    # As written, the first line holds the member, and the features need not be parsed for it.
    head, cut, _ = data.partition(b',"features":[\n')
    if cut and head.startswith(b'{"type":"FeatureCollection","citywright":'):
        data = head + b"}"
    member = json_documents(path, decoded(path, data))[0].get("citywright")
    return None if member is None else settings_in(path, member)


def _member(city: City) -> dict[str, Any]:
    origin = city.georeference
    return {
        "version": VERSION,
        # Near the start, where `packed_head.credit_of` looks for it.
        "provenance": asdict(city.provenance) if city.provenance != Provenance() else None,
        "origin": origin and [origin.longitude, origin.latitude],
        "settings": city.settings and city.settings.as_dict(),
        "picture_grid": city.picture_grid and asdict(city.picture_grid),
        "tile_anchor": city.tile_anchor,
        "edits": stored_edits(city.edits),
        "displaced": stored_displaced(city),
        "inputs": dict(city.inputs),
        "records": {name: [*map(_finite, series)] for name, series in city.records.items()},
        "terrain": city.terrain and _packed(city.terrain),
    }


def _packed(raster: Raster) -> dict[str, Any]:
    kind = "<f4" if raster.values.dtype == np.float32 else "<f8"
    packed = base64.b64encode(zlib.compress(raster.values.astype(kind).tobytes()))
    return {"grid": asdict(raster.grid), "type": kind, "heights": packed.decode()}


def feature_lines(city: City) -> Iterator[str]:
    """Each feature as JSON. Its text depends on nothing but itself and the city's origin."""
    streets = city.streets
    junctions = (streets.degrees >= 3) | (streets.controls != Control.UNCONTROLLED)
    controls = [{"control": Control(it).name.lower()} for it in streets.controls[junctions]]
    groups: list[tuple[str, Geometries, list[dict[str, Any]]]] = [
        ("building", city.buildings.outlines, _rows(city.buildings, FOOTPRINT_PROPERTIES)),
        ("building_part", city.parts.outlines, _rows(city.parts, FOOTPRINT_PROPERTIES)),
        ("street", streets.lines, _street_rows(streets)),
        ("junction", shapely.points(streets.nodes[junctions]), controls),
    ]
    for kind, name in AREA_KINDS.items():
        areas = getattr(city, name)
        groups.append((kind, areas, [{}] * len(areas)))
    # A row's own kind takes the place of its group's, so that the table keeps its order.
    groups.append(("", city.features.shapes, _rows(city.features, FEATURE_PROPERTIES)))
    for kind, shapes, rows in (group for group in groups if len(group[1])):
        geometries = _in_degrees(shapes, city.georeference or Georeference())
        for geometry, row in zip(geometries, rows, strict=True):
            if geometry is not None:
                properties = _json({"kind": kind, **row})
                yield f'{{"type":"Feature","properties":{properties},"geometry":{geometry}}}'


def _rows(table: Table, properties: dict[str, str]) -> list[dict[str, Any]]:
    columns = [_column(getattr(table, name)) for name in properties.values()]
    return [dict(zip(properties, row, strict=True)) for row in zip(*columns, strict=True)]


def _column(values: NDArray[Any]) -> list[Any]:
    has_gaps = values.dtype.kind == "f" and not np.isfinite(values).all()
    return [*map(_finite, values.tolist())] if has_gaps else [*values.tolist()]


def _street_rows(streets: StreetGraph) -> list[dict[str, Any]]:
    rows = _rows(streets, STREET_PROPERTIES)
    return [
        row | {"class": StreetClass(row["class"]).name.lower()} | ({"tags": tags} if tags else {})
        for row, tags in zip(rows, streets.tags, strict=True)
    ]


def _in_degrees(shapes: Geometries, origin: Georeference) -> list[str | None]:
    """Each shape as a GeoJSON geometry, valid and wound as RFC 7946 asks."""
    shapes, (points, shape) = np.array(shapes), shapely.get_coordinates(shapes, return_index=True)
    # Only what rounding moves can come to cross itself.
    moved = mask_of(shape[as_complex(points - points.round(METRE_DECIMALS)) != 0], len(shapes))
    shapes[moved] = shapely.transform(shapes[moved], lambda points: points.round(METRE_DECIMALS))
    at_risk = moved & (shapely.get_dimensions(shapes) == 2)
    shapes[at_risk] = mended(shapes[at_risk], least_area=0)
    shapes[~at_risk] = shapely.orient_polygons(shapes[~at_risk])
    shapes = shapely.transform(
        shapes, lambda points: np.round(origin.to_degrees(points), _DEGREE_DECIMALS) + 0.0
    )
    return list(shapely.to_geojson(shapes))


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
