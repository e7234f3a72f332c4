"""GeoJSON, whole or one feature to a line."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..city.footprints.outlines import gathered
from ..errors import CitywrightError
from ..geometry.arrays import Floats, Geometries, Ints, objects
from .features import Features, MapFile, tags_of
from .limits import MOST_NESTING
from .solids import FEWEST_FACES, Z_EXTENT, flattened

_BETWEEN_RECORDS = re.compile(r"[\s\x1e\ufeff,]*")
_DIMENSIONS = {"point": 0, "linestring": 1, "polygon": 2}
_FAULTS = (TypeError, ValueError, KeyError, IndexError, OverflowError)
_BATCH = 2000
"""Features whose coordinates may wait as Python's lists, which take five times a shape's memory."""


def json_documents(path: Path, text: str) -> list[Any]:
    """The JSON values in a text: one, or one after another.

    A feature's `geometry` may have been turned into its shape already.
    """
    waiting: list[dict[str, Any]] = []

    def note_feature(item: dict[str, Any]) -> dict[str, Any]:
        if "geometry" in item and item.get("type") == "Feature":
            waiting.append(item)
            if len(waiting) == _BATCH:
                _replace_geometries(waiting)
                waiting.clear()
        return item

    decoder, documents, position = json.JSONDecoder(strict=False, object_hook=note_feature), [], 0
    try:
        while (gap := _BETWEEN_RECORDS.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except ValueError as error:
        raise CitywrightError(
            f"{path}: is not valid JSON ({error}); mend that place, or export the file again"
        ) from None
    except RecursionError:
        raise CitywrightError(f"{path}: is nested too deeply for a map; export it again") from None
    return documents


def read_geojson(path: Path, documents: list[Any]) -> MapFile:
    """The features in parsed GeoJSON."""
    head = documents[0] if documents and isinstance(documents[0], dict) else {}
    features = list(_features_in(path, documents, 0))
    properties = [feature.get("properties") for feature in features]
    tags = objects(map(tags_of, properties))
    _replace_geometries(
        [it for it in features if not isinstance(it.get("geometry"), shapely.Geometry)]
    )
    for feature, its_tags in zip(features, tags, strict=True):
        if feature.get("id") is not None:
            its_tags.setdefault("id", str(feature["id"]))
        if Z_EXTENT in feature:
            its_tags[Z_EXTENT] = str(feature[Z_EXTENT])
    columns = set().union(*(it for it in properties if isinstance(it, dict)))
    return MapFile(
        path,
        Features(objects(feature["geometry"] for feature in features), tags),
        system_named_in(head),
        member=head.get("citywright"),
        properties=properties,
        columns=tuple(sorted(columns)),
    )


def shapes_of(geometries: Sequence[Any]) -> Geometries:
    """GeoJSON geometries as flat shapely ones, with open rings closed; None for the unusable."""
    found: tuple[list[tuple[int, Any]], ...] = ([], [], [])
    for row, geometry in enumerate(geometries):
        try:
            members = list(_members(geometry, 0))
        except _FAULTS:
            continue
        # Of a mixed collection, the areas matter more than the lines, and those than the points.
        highest = max((dimension for dimension, _ in members), default=0)
        found[highest].extend(
            (row, member) for dimension, member in members if dimension == highest
        )

    shapes = np.full(len(geometries), None, dtype=object)
    builders: tuple[Callable[[Any], Geometries], ...] = (_points, _lines, _polygons)
    collectors = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
    for members, build, collect in zip(found, builders, collectors, strict=True):
        if members:
            rows, coordinates = np.array([row for row, _ in members]), [it for _, it in members]
            with np.errstate(invalid="ignore"):
                simple = build(coordinates)
            shapes[rows] = gathered(simple, rows, len(shapes), collect)[rows]
    return shapes


def _replace_geometries(features: list[dict[str, Any]]) -> None:
    shapes = shapes_of([feature.get("geometry") for feature in features])
    many_faced = shapely.get_num_geometries(shapes) >= FEWEST_FACES
    for row in np.flatnonzero(many_faced & (shapely.get_dimensions(shapes) == 2)):
        flat, heights = flattened(objects([_with_z(features[row]["geometry"])]))
        if heights[0] > 0:
            shapes[row], features[row][Z_EXTENT] = flat[0], f"{heights[0]:.3f}"
    for feature, shape in zip(features, shapes, strict=True):
        feature["geometry"] = shape


def _with_z(geometry: Any) -> shapely.Geometry | None:
    """Polygons that may be the faces of a solid."""
    try:
        faces = [
            face
            for member in geometry.get("geometries") or [geometry]
            for face in (
                member["coordinates"]
                if member["type"] == "MultiPolygon"
                else [member["coordinates"]]
            )
        ]
        if len(faces[0][0][0]) < 3:
            return None
        with np.errstate(invalid="ignore"):
            return shapely.MultiPolygon([(face[0], face[1:]) for face in faces])
    except (*_FAULTS, shapely.GEOSException):
        return None


def _features_in(path: Path, items: list[Any], depth: int) -> Iterator[dict[str, Any]]:
    if depth > MOST_NESTING:
        raise CitywrightError(f"{path}: is nested over {MOST_NESTING} deep; export it again")
    for item in items:
        if isinstance(item, list):
            yield from _features_in(path, item, depth + 1)
        elif not isinstance(item, dict):
            yield {}
        elif isinstance(item.get("features"), list):
            yield from _features_in(path, item["features"], depth + 1)
        elif "coordinates" in item or "geometries" in item:
            yield {"geometry": item}
        elif depth or "geometry" in item:
            yield item


def _members(geometry: Any, depth: int) -> Iterator[tuple[int, Any]]:
    """The dimension and coordinates of each simple shape in a geometry."""
    kind = str(geometry["type"]).lower()
    if kind == "geometrycollection" and depth < MOST_NESTING:
        for member in geometry["geometries"]:
            yield from _members(member, depth + 1)
        return
    dimension = _DIMENSIONS[kind.removeprefix("multi")]
    coordinates = geometry["coordinates"]
    for member in coordinates if kind.startswith("multi") else [coordinates]:
        if dimension == 0:
            yield 0, _positions([member])
        elif dimension == 1 and len(member) >= 2:
            yield 1, _positions(member)
        elif dimension == 2 and len(member) and len(member[0]) >= 3:
            yield 2, [_positions(ring) for ring in member if len(ring) >= 3]


def _positions(positions: Any) -> Floats:
    try:
        points = np.array(positions, dtype=float)
    except ValueError:  # Only some have a Z.
        points = np.array([position[:2] for position in positions], dtype=float)
    if points.ndim != 2 or points.shape[1] < 2:
        raise ValueError("not a list of positions")
    return points[:, :2]


def _end_to_end(runs: list[Floats]) -> tuple[Floats, Ints]:
    # NaN would leave a ring unclosed. Infinity does not, and is weeded out with other bad places.
    points = np.concatenate(runs)
    points[np.isnan(points)] = np.inf
    return points, np.repeat(np.arange(len(runs)), [len(run) for run in runs])


def _points(points: list[Floats]) -> Geometries:
    return np.asarray(shapely.points(_end_to_end(points)[0]))


def _lines(lines: list[Floats]) -> Geometries:
    points, line = _end_to_end(lines)
    return np.asarray(shapely.linestrings(points, indices=line))


def _polygons(polygons: list[list[Floats]]) -> Geometries:
    points, ring = _end_to_end([ring for rings in polygons for ring in rings])
    polygon = np.repeat(np.arange(len(polygons)), [len(rings) for rings in polygons])
    return np.asarray(shapely.polygons(shapely.linearrings(points, indices=ring), indices=polygon))


def system_named_in(head: dict[str, Any]) -> str:
    """The name in the `crs` member that GeoJSON had before RFC 7946."""
    crs = head.get("crs")
    if isinstance(crs, dict):
        details = tags_of(crs.get("properties"))
        return f"EPSG:{details['code']}" if "code" in details else details.get("name", "")
    return crs if isinstance(crs, str) else ""
