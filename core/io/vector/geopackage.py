"""GeoPackages (OGC 12-128): SQLite files of feature tables.

A view or a virtual table is a program, which GDAL would run with functions that open files and
addresses. So each is tried first in a plain SQLite that has none of those, and for a limited time.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from ...errors import CitywrightError, warn
from ..coordinates import check_names_no_file
from ..features import MapFile
from ..limits import MOST_FEATURES, check_layers
from ..map_request import MapRequest
from .gdal import GdalFormat, opened, plainly_named

SIGNATURE = b"SQLite format 3\0"
_FORMAT = GdalFormat(
    "GeoPackage", "GPKG", ".gpkg", open_options={"IMMUTABLE": "YES", "LIST_ALL_TABLES": "NO"}
)
_STEPS_PER_BYTE = 20
"""Of SQLite's machine. An honest view takes far fewer; one made to run for ever does not."""
_GDALS_OWN = ("gpkg", "rtree_", "nga_", "sqlite_")
"""How the names begin of the tables that GDAL reads unasked."""


def read_geopackage(path: Path, file: Path, request: MapRequest, folder: Path) -> list[MapFile]:
    """Every feature table. Nothing is written beside the file."""
    names = _harmless_layers(path, file)
    if not names:
        raise CitywrightError(f"{path}: has no layer of features; export the buildings into it")
    log = file.with_name(f"{file.name}-wal")
    if log.is_file() and log.stat().st_size:
        warn(f"{path.name}: is open in another program, whose last edits are not read; close it")
    with opened(path, plainly_named(file, folder / "map.gpkg"), _FORMAT) as package:
        return package.layers(request, names)


def _harmless_layers(path: Path, file: Path) -> list[str]:
    # With no host before it, so that a Windows share is a path too.
    address = "file://" + file.absolute().as_uri().removeprefix("file:").replace("///", "/", 1)
    steps = min(_STEPS_PER_BYTE * file.stat().st_size, 2**31 - 1)
    try:
        with closing(sqlite3.connect(f"{address}?immutable=1", uri=True)) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            database.set_progress_handler(lambda: 1, steps)
            listed = "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')"
            kinds = {str(name).lower(): kind for name, kind in database.execute(listed)}
            for name, kind in kinds.items():
                if name.startswith(_GDALS_OWN) and (fault := _fault(database, name, kind)):
                    raise sqlite3.DatabaseError(f"its table {name[:40]}: {fault}")
            for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                check_names_no_file(path, " ".join(map(str, row)))
            layers = "SELECT table_name FROM gpkg_geometry_columns ORDER BY table_name"
            names = [str(name) for (name,) in database.execute(layers)]
            check_layers(path, len(names))
            faults = {name: _fault(database, name, kinds.get(name.lower(), "")) for name in names}
    except (sqlite3.Error, ValueError) as error:
        raise CitywrightError(
            f"{path}: is not a GeoPackage of features, or is damaged ({str(error)[:120]}); "
            "export it again"
        ) from None
    for name, fault in faults.items():
        if fault and all(faults.values()):
            raise CitywrightError(
                f"{path}: its layer {name[:40]!r} is no plain table ({fault}); export it as one"
            )
        if fault:
            warn(f"{path.name}: skipped the layer {name[:40]!r}, which is no plain table ({fault})")
    return [name for name in names if not faults[name]]


def _fault(database: sqlite3.Connection, name: str, kind: str) -> str:
    """Why plain SQLite cannot read a table, or all of a view; else nothing."""
    quoted = '"' + name.replace('"', '""') + '"'
    limit = MOST_FEATURES + 1 if kind == "view" else 1
    try:
        rows = sum(1 for _ in database.execute(f"SELECT * FROM {quoted} LIMIT {limit}"))
    except sqlite3.Error as error:
        cause = "it does not end" if str(error) == "interrupted" else str(error)[:80]
        return "" if cause == "no such module: rtree" and kind == "table" else cause
    return "it has too many rows" if rows > MOST_FEATURES else ""
