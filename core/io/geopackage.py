"""GeoPackages (OGC 12-128): SQLite files of feature tables."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import shapely

from ..errors import CitywrightError
from ..geometry.arrays import Geometries, Objects, objects
from .features import Features, MapFile, tags_of
from .limits import check_features

SIGNATURE = b"SQLite format 3\0"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_JOURNAL_MODE = slice(18, 20)
_STEPS_PER_BYTE = 100
"""Of SQLite's machine. Reading tables takes far fewer; a view made to run for ever does not."""
_LAYERS = """
    SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name
"""


def read_geopackage(path: Path, data: bytes) -> list[MapFile]:
    """Every feature table. The file is read from a copy in memory, so nothing is written beside it."""
    copy = bytearray(data)
    copy[_JOURNAL_MODE] = b"\1\1"  # A database in memory cannot have a write-ahead log.
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(copy)
            database.text_factory = lambda text: text.decode(errors="replace")
            database.set_progress_handler(lambda: 1, min(_STEPS_PER_BYTE * len(data), 2**31 - 1))
            layers = [_layer(path, database, *row) for row in database.execute(_LAYERS).fetchall()]
    except (sqlite3.Error, ValueError, TypeError, AttributeError) as error:
        raise CitywrightError(
            f"{path}: is not a GeoPackage of features, or is damaged ({str(error)[:80]!r}); "
            "export it again"
        ) from None
    if not layers:
        raise CitywrightError(f"{path}: has no layer of features; export the buildings into it")
    return layers


def _layer(
    path: Path,
    database: sqlite3.Connection,
    table: str,
    geometry: str,
    authority: str | None,
    code: int | None,
    definition: str | None,
) -> MapFile:
    quoted = '"' + table.replace('"', '""') + '"'
    check_features(path, database.execute(f"SELECT count(*) FROM {quoted}").fetchone()[0])
    cursor = database.execute(f"SELECT * FROM {quoted}")
    names = [column[0].lower() for column in cursor.description]
    rows = [dict(zip(names, row, strict=True)) for row in cursor]
    blobs = objects(_well_known_binary(row.get(geometry.lower())) for row in rows)
    if (authority or "").upper() == "EPSG":
        crs = f"EPSG:{code}"
    else:
        crs = definition if definition and "undefined" not in definition.lower()[:40] else ""
    features = Features(_flat_shapes(blobs), objects(map(tags_of, rows)))
    return MapFile(path, features, crs, name=table, properties=rows)


def _well_known_binary(blob: object) -> bytes | None:
    """The geometry behind a GeoPackage's own header."""
    if not isinstance(blob, bytes) or not blob.startswith(b"GP") or len(blob) < 8:
        return None
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _flat_shapes(blobs: Objects) -> Geometries:
    # Types 8 and up are curves, which shapely cannot hold.
    kinds = [
        int.from_bytes(it[1:5], "little" if it[0] else "big") % 1000 if it else 0 for it in blobs
    ]
    straight = objects(
        blob if 1 <= kind < 8 else None for blob, kind in zip(blobs, kinds, strict=True)
    )
    return np.asarray(shapely.force_2d(shapely.from_wkb(straight, on_invalid="fix")))
