"""Esri Shapefiles, loose or zipped."""

import io
import struct
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..errors import CitywrightError, warn
from ..geometry.arrays import objects
from .features import Features, MapFile, tags_of
from .geojson import shapes_of
from .limits import check_features
from .packing import read_bytes
from .text import decoded

SIGNATURE = b"\0\0\x27\x0a"
COMPANIONS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_MULTIPATCH = 31
_LANGUAGE_DRIVER = 29
_CODE_PAGES = {
    0x01: "cp437", 0x02: "cp850", 0x03: "cp1252", 0x13: "cp932", 0x4D: "cp936", 0x4E: "cp949",
    0x4F: "cp950", 0x57: "cp1252", 0x64: "cp852", 0x65: "cp866", 0xC8: "cp1250", 0xC9: "cp1251",
    0xCA: "cp1254", 0xCB: "cp1253",
}  # fmt: skip
"""By the byte in a .dbf's header, for files with no .cpg."""
_FAULTS = (struct.error, ValueError, TypeError, LookupError, OverflowError, MemoryError, OSError)


def files_beside(path: Path) -> dict[str, bytes]:
    """The files of a loose Shapefile by their endings, in whatever case they are named."""
    return {file.suffix.lower(): read_bytes(file) for file in paths_beside(path)}


def paths_beside(path: Path) -> list[Path]:
    """Where those files are."""
    return [
        file
        for file in sorted(path.parent.iterdir())
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in COMPANIONS
    ]


def read_shapefile(path: Path, files: Mapping[str, bytes], name: str = "") -> MapFile:
    """A Shapefile, given its files by their endings. Only the .shp is needed."""
    import shapefile

    if ".shp" not in files:
        raise CitywrightError(
            f"{path}: its .shp file is missing; keep a Shapefile's files together"
        )
    streams = {
        ending[1:]: io.BytesIO(files[ending]) for ending in COMPANIONS[:3] if ending in files
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            # Latin-1 keeps every byte, so that the text can be decoded once all of it is seen.
            reader = shapefile.Reader(**streams, encoding="latin-1")
            check_features(path, len(reader))
            if reader.shapeType == _MULTIPATCH:
                raise CitywrightError(f"{path}: holds 3D multipatches; export their footprints")
            shapes = shapes_of([_geometry(shape) for shape in reader.iterShapes()])
            rows = (
                [reader.record(row) for row in range(reader.numRecords)] if "dbf" in streams else []
            )
            names = [field[0] for field in reader.fields[1:]] if rows else []
    except (shapefile.ShapefileException, *_FAULTS) as error:
        raise CitywrightError(
            f"{path}: is a damaged Shapefile ({str(error)[:80]!r}); export it again"
        ) from None
    if len(rows) != len(shapes):
        warn(f"{path.name}: its .dbf is missing or of another file, so heights are estimated")
        rows = [[]] * len(shapes)
    kept = np.array([row is not None for row in rows], dtype=bool)
    table = _recoded(path, [names, *(row for row in rows if row is not None)], files)
    tags = objects(tags_of(dict(zip(table[0], row, strict=False))) for row in table[1:])
    crs = decoded(path, files.get(".prj", b""))
    return MapFile(path, Features(shapes[kept], tags), crs, name=name)


def _geometry(shape: Any) -> dict[str, Any] | None:
    if not shape.points:
        return None
    kind = shape.shapeTypeName.removesuffix("Z").removesuffix("M")
    if kind not in ("POLYGON", "POLYLINE"):
        return {"type": "Point", "coordinates": shape.points[0]}
    parts = [shape.points[a:b] for a, b in zip(shape.parts, [*shape.parts[1:], None], strict=True)]
    if kind == "POLYLINE":
        return {"type": "MultiLineString", "coordinates": parts}
    rings = [ring for ring in parts if len(ring) >= 3 and np.isfinite(ring).all()]
    if len(rings) <= 1:
        return {"type": "Polygon", "coordinates": rings}
    # Writers often wind the rings wrongly, so what is a hole is judged by what lies in what.
    nested = shapely.make_valid(shapely.MultiPolygon([(ring, []) for ring in rings]))
    return dict(nested.__geo_interface__)


def _recoded(path: Path, rows: list[Any], files: Mapping[str, bytes]) -> list[list[Any]]:
    """The rows with their text read in the file's own encoding."""
    texts = sorted({it for row in rows for it in row if isinstance(it, str) and not it.isascii()})
    stated = decoded(path, files.get(".cpg", b"")).strip().lower().removeprefix("ansi ")
    if stated.isdecimal():
        stated = f"iso8859-{stated[4:]}" if stated.startswith("8859") else f"cp{stated}"
    driver = files.get(".dbf", b"")[_LANGUAGE_DRIVER : _LANGUAGE_DRIVER + 1]
    encoding = stated or _CODE_PAGES.get(int.from_bytes(driver), "")
    joined = "\x1f".join(["text", *texts]).encode("latin-1", errors="replace")
    if encoding in ("utf-8", "utf8"):  # A column's width may have cut a letter in two.
        joined = joined.decode(errors="ignore").encode()
    proper = dict(zip(texts, decoded(path, joined, encoding).split("\x1f")[1:], strict=False))
    return [[proper.get(it, it) if isinstance(it, str) else it for it in row] for row in rows]
