"""Esri Shapefiles, loose or zipped."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import CitywrightError, warn
from ..features import MapFile
from ..limits import MOST_TEXT_BYTES
from ..map_request import MapRequest
from ..packing import first_bytes, read_bytes
from ..text import decoded
from .gdal import GdalFormat, opened, plainly_named

SIGNATURE = b"\0\0\x27\x0a"
_FORMAT = GdalFormat(
    "Shapefile",
    "ESRI Shapefile",
    ".shp",
    # Writers often wind the rings wrongly, so what is a hole is judged by what lies in what.
    {"OGR_ORGANIZE_POLYGONS": "DEFAULT"},
    # Latin-1 keeps every byte, so that the text can be decoded once all of it is seen.
    {"encoding": "ISO-8859-1"},
)
_REBUILDING_INDEX = replace(_FORMAT, settings={**_FORMAT.settings, "SHAPE_RESTORE_SHX": "YES"})
_HEADER, _INDEX_ENTRY = 100, 8
_LANGUAGE_DRIVER = 29
_CODE_PAGES = {
    0x01: "cp437", 0x02: "cp850", 0x03: "cp1252", 0x13: "cp932", 0x4D: "cp936", 0x4E: "cp949",
    0x4F: "cp950", 0x57: "cp1252", 0x64: "cp852", 0x65: "cp866", 0xC8: "cp1250", 0xC9: "cp1251",
    0xCA: "cp1254", 0xCB: "cp1253",
}  # fmt: skip
"""By the byte in a .dbf's header, for files with no .cpg."""


def read_shapefile(
    path: Path, files: Mapping[str, Path], request: MapRequest, folder: Path
) -> MapFile:
    """A Shapefile, given its files by their endings, and an empty folder. Only the .shp is needed."""
    if ".shp" not in files:
        raise CitywrightError(
            f"{path}: its .shp file is missing; keep a Shapefile's files together"
        )
    shapes, index = plainly_named(files[".shp"], folder / "map.shp"), folder / "map.shx"
    if ".shx" in files:
        plainly_named(files[".shx"], index)
    else:
        with opened(path, shapes, _REBUILDING_INDEX) as file:
            file.layer_names()
    count = (index.stat().st_size - _HEADER) // _INDEX_ENTRY if index.exists() else 0
    header = first_bytes(files[".dbf"], 32) if ".dbf" in files else b""
    has_table = bool(header) and int.from_bytes(header[4:8], "little") == count
    if has_table:
        plainly_named(files[".dbf"], folder / "map.dbf")
    crs, code_page = (
        decoded(path, read_bytes(files[ending], MOST_TEXT_BYTES)).strip() if ending in files else ""
        for ending in (".prj", ".cpg")
    )
    with opened(path, shapes, _FORMAT) as file:
        rows = file.rows(request, crs=crs)
    if count and not (has_table and rows.columns):
        warn(f"{path.name}: its .dbf is missing or of another file, so heights are estimated")
    columns = _recoded(path, rows.columns, _encoding(code_page, header))
    return file.as_layer(replace(rows, columns=columns, name=""))


def _encoding(code_page: str, header: bytes) -> str:
    stated = code_page.lower().removeprefix("ansi ")
    if stated.isdecimal():
        stated = f"iso8859-{stated[4:]}" if stated.startswith("8859") else f"cp{stated}"
    driver = header[_LANGUAGE_DRIVER : _LANGUAGE_DRIVER + 1]
    return stated or _CODE_PAGES.get(int.from_bytes(driver), "")


def _recoded(path: Path, columns: dict[str, list[Any]], encoding: str) -> dict[str, list[Any]]:
    """The columns with their text read in the file's own encoding."""
    every = (it for values in (list(columns), *columns.values()) for it in values)
    texts = sorted({it for it in every if isinstance(it, str) and not it.isascii()})
    if not texts:
        return columns
    joined = "\x1f".join(["text", *texts]).encode("latin-1", errors="replace")
    if encoding in ("utf-8", "utf8"):  # A column's width may have cut a letter in two.
        joined = joined.decode(errors="ignore").encode()
    proper = dict(zip(texts, decoded(path, joined, encoding).split("\x1f")[1:], strict=False))
    return {
        proper.get(name, name): [proper.get(it, it) for it in values]
        for name, values in columns.items()
    }
