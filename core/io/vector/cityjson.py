"""CityJSON 1 and 2, whole or one feature to a line, as outlines with heights."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...errors import CitywrightError
from ...geometry.arrays import Floats, Geometries, objects
from ..faults import cause_of, warn_skipped
from ..features import Features, MapFile, Tags, tags_of
from ..map_request import MapRequest, meeting
from ..solids import Z_EXTENT, are_walls, seen_from_above, z_ranges

_FACE_DEPTHS = {
    "MultiSurface": 0,
    "CompositeSurface": 0,
    "Solid": 1,
    "MultiSolid": 2,
    "CompositeSolid": 2,
}
"""How many lists lie between a geometry's `boundaries` and its faces."""
_GROUND = {"WaterBody": {"natural": "water"}, "PlantCover": {"landuse": "grass"}}
_BUILT = ("Building", "BuildingPart")
_FAULTS = (TypeError, ValueError, LookupError, AttributeError, OverflowError)
_LEAST_LIFT = 2.5
"""Metres above its building's foot from which a part stands on another, and not on a slope."""

_Model = tuple[Geometries, Tags]
"""The faces of one object, and its tags."""


def read_cityjson(path: Path, documents: list[Any], request: MapRequest) -> MapFile:
    """Buildings and their parts, water and plant cover."""
    head, box = documents[0], None
    shapes, tags, left_out = [], [], 0
    try:
        crs = _system(str((head.get("metadata") or {}).get("referenceSystem") or ""))
        for document in documents:
            things, vertices = document["CityObjects"], _vertices(document, head)
            left_out += sum(
                not it["type"].startswith(("Building", *_GROUND)) for it in things.values()
            )
            for models in _families(things, vertices):
                faces = np.concatenate([its for its, _ in models])
                box = box or request.box_for(path, crs, faces)
                if meeting(faces, box).any():
                    request.count(path, len(models))
                    for shape, its in _rows(models):
                        shapes.append(shape)
                        tags.append(its)
    except _FAULTS as error:
        cause = cause_of(error)
        raise CitywrightError(f"{path}: is not valid CityJSON ({cause}); export it again") from None
    warn_skipped(path, left_out, "objects that are no building, water or plant cover")
    return MapFile(path, Features(objects(shapes), objects(tags)), crs).with_columns_of_tags()


def _system(stated: str) -> str:
    """Of a compound system the first part, which places the outlines. The AdV's names are Germany's."""
    if code := re.search(r"(?i)EPSG\D+(?:[\d.]+[/:])?(\d{4,})", stated):
        return f"EPSG:{code[1]}"
    zone = re.search(r"adv:crs:ETRS89_UTM(3[23])", stated)
    return f"EPSG:258{zone[1]}" if zone else stated or "metres"


def _vertices(document: Any, head: Any) -> Floats:
    transform = head.get("transform") or {"scale": 1, "translate": 0}
    points = np.array(document["vertices"], dtype=float).reshape(-1, 3)
    with np.errstate(all="ignore"):
        points = points * np.array(transform["scale"], float) + np.array(
            transform["translate"], float
        )
    if not (np.abs(points) < 1e12).all():
        raise ValueError("a vertex is nowhere")
    # Japan's PLATEAU keeps the official order of its system, with latitude first.
    is_swapped = (
        len(points) and (np.abs(points[:, :2]) <= (90, 180)).all() and abs(points[0, 1]) > 90
    )
    is_placed = bool((head.get("metadata") or {}).get("referenceSystem"))
    return np.asarray(points[:, [1, 0, 2]] if is_swapped and is_placed else points)


def _families(things: dict[str, Any], vertices: Floats) -> Iterator[list[_Model]]:
    """Each building as its models: its own, or those of its parts."""
    claimed = {
        child
        for it in things.values()
        if it["type"] in _BUILT
        for child in it.get("children") or ()
    }
    for key, thing in things.items():
        if key in claimed or thing["type"] not in (*_BUILT, *_GROUND):
            continue
        own = tags_of(thing.get("attributes")) | {"id": key}
        members, seen = [thing], {key}
        for member in members:
            children = {child for child in member.get("children") or () if child in things} - seen
            seen |= children
            members += [
                things[child] for child in sorted(children) if things[child]["type"] in _BUILT
            ]
        found = [(_faces(it, vertices), tags_of(it.get("attributes"))) for it in members]
        found = [model for model in found if len(model[0])]
        # A building's flat outline says nothing that the solids of its parts do not.
        found = [model for model in found if _is_solid(model[0])] or found[:1]
        if len(found) == 1:
            yield [
                (found[0][0], own | found[0][1] | _GROUND.get(thing["type"], {"building": "yes"}))
            ]
        elif found:
            yield [(faces, its | {"building:part": "yes", "id": key}) for faces, its in found]


def _faces(thing: Any, vertices: Floats) -> Geometries:
    """Those of the plainest level of detail that has a height, since a block is what is built."""
    usable = [it for it in thing.get("geometry") or () if it["type"] in _FACE_DEPTHS]
    if not usable:
        return objects(())
    geometry = min(usable, key=lambda it: (float(it.get("lod", 1)) < 1, float(it.get("lod", 1))))
    faces = geometry["boundaries"]
    for _ in range(_FACE_DEPTHS[geometry["type"]]):
        faces = [member for members in faces for member in members]
    faces = [[ring for ring in face if len(ring) >= 3] for face in faces if len(face[0]) >= 3]
    rings = [ring for face in faces for ring in face]
    if not rings:
        return objects(())
    points = vertices[np.array([index for ring in rings for index in ring], np.int64)]
    closed = shapely.linearrings(
        points, indices=np.repeat(np.arange(len(rings)), [*map(len, rings)])
    )
    return np.asarray(
        shapely.polygons(closed, indices=np.repeat(np.arange(len(faces)), [*map(len, faces)]))
    )


def _is_solid(faces: Geometries) -> bool:
    low, high = z_ranges(faces)
    return bool(are_walls(faces, high - low).any())


def _rows(models: list[_Model]) -> Iterator[tuple[shapely.Geometry | None, Tags]]:
    ranges = [z_ranges(faces) for faces, _ in models]
    foot = min(low.min() for low, _ in ranges)
    for (faces, tags), (low, high) in zip(models, ranges, strict=True):
        is_wall = are_walls(faces, high - low)
        if is_wall.any():
            tags[Z_EXTENT] = f"{high.max() - foot:.3f}"
        if low.min() - foot >= _LEAST_LIFT:
            tags["min_height"] = f"{low.min() - foot:.3f}"
        yield seen_from_above(faces, is_wall), tags
