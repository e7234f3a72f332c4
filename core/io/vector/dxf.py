"""CAD drawings in AutoCAD's DXF."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import shapely

from ...errors import CitywrightError, warn
from ...geometry.arrays import Floats, Geometries, groups_of, objects
from ..coordinates import PLAIN_UNITS
from ..faults import warn_skipped
from ..features import Features, MapFile
from ..limits import check_features
from ..map_request import MapRequest
from ..solids import Z_EXTENT, are_walls, flattened, grouped_faces, z_ranges
from ..text import decoded, wide_encoding
from .gdal import GdalFormat, opened

BINARY_SIGNATURE = b"AutoCAD Binary DXF"
OPENING = re.compile(r"\s*(999\s*[\r\n][^\r\n]*[\r\n]\s*)*0\s*[\r\n]\s*SECTION", re.IGNORECASE)
_FORMAT = GdalFormat(
    "DXF drawing", "DXF", ".dxf", {"DXF_MERGE_BLOCK_GEOMETRIES": "NO", "DXF_ENCODING": "UTF-8"}
)
_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 6: "metres", 21: "feet"}
"""By the header's $INSUNITS."""
_BUILDING_SIZES = (2.5, 500.0)
"""Metres across the larger outlines of a town plan. Templates often state a unit that is not meant."""
_STREET_SIZES = (15.0, 10_000.0)
_ANNOTATION = re.compile("Text|Dimension|Leader|Attribute")
_HANDLE, _THICKNESS = "5", "39"
_ARRAY_COUNTS = ("70", "71")


def read_dxf(path: Path, data: bytes, request: MapRequest, folder: Path) -> MapFile:
    """The model space, with each entity's CAD layer under the tag `layer`."""
    if data.startswith(BINARY_SIGNATURE):
        raise CitywrightError(f"{path}: is binary DXF; save it as ASCII DXF")
    code_page = None if wide_encoding(data) else re.search(rb"ANSI_(\d{3,4})", data[:4096])
    text = decoded(path, data, f"cp{int(code_page[1])}" if code_page else "")
    text = "\n".join(line.rstrip() for line in re.split(r"\r\n?|\n", text.lstrip())) + "\n"
    check_features(path, _copies_in_arrays(text))
    file, request = folder / "map.dxf", replace(request, sample=None)  # Its layers are mingled.
    file.write_bytes(text.encode(errors="replace"))
    with opened(path, file, _FORMAT) as drawing:
        rows = drawing.rows(request, crs="metres")
    blank = [None] * len(rows.shapes)
    layers, classes, paper, handles = (
        rows.columns.get(name, blank)
        for name in ("Layer", "SubClasses", "PaperSpace", "EntityHandle")
    )
    # A polyline's thickness is how high it is drawn. GDAL drops it.
    raised = {
        codes[_HANDLE]: {Z_EXTENT: codes[_THICKNESS]}
        for codes in map(dict, _entities(text, "(?:LW)?POLYLINE"))
        if _HANDLE in codes and _THICKNESS in codes
    }
    tags = objects(
        {"layer": str(layer or "0"), **raised.get(handle, {})}
        for layer, handle in zip(layers, handles, strict=True)
    )
    drawn = [
        on_paper != 1 and not _ANNOTATION.search(its or "")
        for on_paper, its in zip(paper, classes, strict=True)
    ]
    features = Features(rows.shapes, tags).take(np.array(drawn, bool))
    features = _with_solids(Features.concatenate([features, _meshes(path, text)]))
    layer = MapFile(path, features, is_drawing=True)
    return replace(layer, crs="metres" if request.crs else _unit(path, text, features.shapes))


def _copies_in_arrays(text: str) -> int:
    """How many blocks are inserted. One entity may ask for a thousand million, in rows and columns."""
    copies = 0
    for values in map(dict, _entities(text, "INSERT")):
        counts = (re.match(r"\+?(\d{1,12})", values.get(code, "")) for code in _ARRAY_COUNTS)
        across, down = (max(int(count[1]), 1) if count else 1 for count in counts)
        copies += across * down
    return copies


def _entities(text: str, kind: str) -> Iterator[list[tuple[str, str]]]:
    """The group codes and values of each entity of a kind."""
    for entity in re.finditer(rf"(?mi)^ *0 *\n *{kind} *\n((?: *0*[1-9]\d* *\n.*\n)*+)", text):
        lines = [line.strip() for line in entity[1].split("\n")]
        yield list(zip((code.lstrip("0") for code in lines[::2]), lines[1::2], strict=False))


def _meshes(path: Path, text: str) -> Features:
    """The MESH entities outside blocks, which GDAL passes over, each as its faces."""
    shapes, tags, entities = [], [], text.rpartition("\nENTITIES\n")[2]
    for pairs in _entities(entities, "MESH"):
        with suppress(ValueError, IndexError, OverflowError, shapely.GEOSException):
            shapes.append(shapely.MultiPolygon([(face, []) for face in _faces_of_mesh(pairs)]))
            tags.append({"layer": dict(pairs).get("8", "0")})
    unread = sum(1 for _ in _entities(text, "(?:MESH|3DSOLID)")) - len(shapes)
    warn_skipped(path, unread, "solids or meshes that cannot be read; explode them into faces")
    return Features(objects(shapes), objects(tags))


def _faces_of_mesh(pairs: list[tuple[str, str]]) -> Iterator[Floats]:
    """Code 92 opens the corners, and 93 the faces: each a count, then so many corners' numbers."""
    codes, values = [code for code, _ in pairs], [value for _, value in pairs]
    corners_at = codes.index("92", codes.index("91"))
    faces_at = codes.index("93", corners_at)
    corners = np.array(values[corners_at + 1 : faces_at], dtype=float).reshape(-1, 3)
    listed = map(int, values[faces_at + 1 : faces_at + 1 + int(values[faces_at])])
    for count in listed:
        yield corners[list(islice(listed, count))]


def _with_solids(features: Features) -> Features:
    """Flat shapes. Meshes become outlines with heights, and so do loose faces if some are walls."""
    flat, heights = flattened(features.shapes)
    for row in np.flatnonzero(heights > 0):
        features.tags[row][Z_EXTENT] = f"{heights[row]:.3f}"
    loose = np.flatnonzero((shapely.get_dimensions(flat) == 2) & np.isnan(heights))
    layers = np.unique([tags["layer"] for tags in features.tags[loose]], return_inverse=True)[1]
    kept, joined = np.ones(len(flat), bool), []
    for rows in (loose[group] for group in groups_of(layers)):
        low, high = z_ranges(faces := features.shapes[rows])
        if are_walls(faces, high - low).any():
            outlines, rises, first = grouped_faces(faces)
            pairs = zip(features.tags[rows[first]], rises, strict=True)
            joined.append(
                Features(outlines, objects(its | {Z_EXTENT: f"{z:.3f}"} for its, z in pairs))
            )
            kept[rows] = False
    return Features.concatenate([features.with_columns(shapes=flat).take(kept), *joined])


def _unit(path: Path, text: str, shapes: Geometries) -> str:
    """The unit that the drawing states, unless its outlines would then be no buildings."""
    code = re.search(r"\$INSUNITS\s+70\s+(\d{1,2})\s", text)
    stated = _UNITS.get(int(code[1]), "") if code else ""
    outlines = shapes[shapely.is_closed(shapes) | (shapely.get_dimensions(shapes) == 2)]
    bounds = shapely.bounds(outlines if len(outlines) else shapes)
    sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    unit, (least, most) = stated or "metres", _BUILDING_SIZES if len(outlines) else _STREET_SIZES
    if len(sizes):
        size = np.quantile(sizes, 0.75, method="lower")
        choices = (unit, "metres", "millimetres", "centimetres")
        unit = next((it for it in choices if least <= size * PLAIN_UNITS[it] <= most), unit)
    if unit != stated:
        claim = f"says {stated}, in which it would be no town," if stated else "names no unit,"
        warn(f"{path.name}: {claim} and was read as {unit}; see source.crs")
    return unit
