"""CSV and its like, with a column of shapes as well-known text, hexadecimal binary or GeoJSON."""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, compress, islice
from pathlib import Path
from typing import TextIO

import numpy as np
import shapely

from ...errors import CitywrightError
from ...geometry.arrays import Geometries, objects
from ..features import MapFile
from ..geojson import shapes_of
from ..limits import MOST_TEXT_BYTES, check_features
from ..map_request import MapRequest, meeting
from ..packing import occurrences
from ..text import opened_text
from .held_rows import HeldRows
from .rows import layer_of_rows, shapes_from_wkb

_WKT = r"(?:SRID=(\d{1,9});\s*)?((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)\s*Z?M?\s*\("
_HEX = r"0[01]0[0-7][0-9A-F]{38}"
_SHAPE = re.compile(rf"{_WKT}|{_HEX}|\{{.{{0,40}}\"(?:coordinates|type)\"", re.IGNORECASE)
_DELIMITERS = ",;\t|"
_HEAD_ROWS = 100
"""Within which a shape must come: titles and rows with no shape may be above it."""
_BATCH = 5000
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_PLACE_COLUMNS = re.compile(r"(?i)\b(lat|latitude)\b")


def holds_shapes(start: str) -> bool:
    """Whether the start of a text is that of such a table."""
    return bool(_SHAPE.search(start))


def holds_places(start: str) -> bool:
    """Whether it is that of a table of latitudes and longitudes."""
    return bool(_PLACE_COLUMNS.search(start.partition("\n")[0]))


def read_table(path: Path, file: Path, request: MapRequest) -> MapFile:
    """The rows in the crop. The delimiter, the header and the column of shapes are found by content."""
    if not request.is_partial:
        check_features(path, occurrences(file, b"POLYGON") + occurrences(file, b"LINESTRING"))
    with opened_text(path, file) as stream, _long_fields():
        try:
            return _layer(path, stream, request)
        except csv.Error as error:
            raise CitywrightError(f"{path}: is not valid CSV ({error}); export it again") from None


def _layer(path: Path, stream: TextIO, request: MapRequest) -> MapFile:
    head = list(islice(stream, _HEAD_ROWS))
    delimiter, first, column = _layout(path, head)
    records = csv.reader(chain(head, stream), delimiter=delimiter, skipinitialspace=True)
    above = list(islice(records, first))
    example = next(records)
    names = _header(above, column, len(example))
    stated = re.match(_WKT, example[column].strip(), re.IGNORECASE)
    code = stated[1] if stated else shapely.get_srid(shapes_in_cells([example[column].strip()]))[0]
    crs = f"EPSG:{code}" if code else ""

    def shapes_in(batch: list[list[str]]) -> Geometries:
        return shapes_in_cells([row[column].strip() if column < len(row) else "" for row in batch])

    held, box, total = HeldRows(), None, 0
    shapeless = above[above.index(names) + 1 :] if names in above else []
    below = chain(shapeless, [example], records)
    rows = (row for row in below if "".join(row).strip() and row != names)
    while batch := list(islice(rows, _BATCH)):
        total += len(batch)
        if request.crop.strip():
            found = shapes_in(batch)
            box = box or request.box_for(path, crs, found)
            batch = list(compress(batch, meeting(found, box)))
        request.count(path, len(batch))
        held.extend(batch)
        if request.sample and request.kept >= request.sample:
            total += sum(1 for _ in rows)
    kept = held.unpacked()
    columns = {
        name.strip(): [row[at] if at < len(row) else "" for row in kept]
        for at, name in enumerate(names)
        if at != column and name.strip()
    }
    return layer_of_rows(path, shapes_in(kept), columns, crs=crs, total=total)


def _layout(path: Path, head: list[str]) -> tuple[str, int, int]:
    """The delimiter that leaves a shape whole, and the row and column of the first such shape."""
    layouts = []
    for delimiter in _DELIMITERS:
        records = list(csv.reader(head, delimiter=delimiter, skipinitialspace=True))
        for row, cells in enumerate(records):
            columns = [at for at, cell in enumerate(cells) if _is_one_shape(cell.strip())]
            if columns:
                # Beside an outline, a table may have its middle too.
                sizes = shapely.get_dimensions(
                    shapes_in_cells([cells[at].strip() for at in columns])
                )
                has_header = any(len(above) == len(cells) for above in records[:row])
                layouts.append(
                    (
                        (has_header and len(cells) > 1, len(cells)),
                        delimiter,
                        row,
                        columns[int(np.argmax(sizes))],
                    )
                )
                break
    if not layouts:
        raise CitywrightError(
            f"{path}: no cell of its first {_HEAD_ROWS} rows is a whole shape; "
            "put each shape in double quotes, with points as decimal marks"
        )
    return max(layouts, key=lambda layout: layout[0])[1:]


def _is_one_shape(cell: str) -> bool:
    return bool(_SHAPE.match(cell)) and shapes_in_cells([cell])[0] is not None


def _header(above: list[list[str]], column: int, width: int) -> list[str]:
    """The last row above the shapes that names their column. Open Buildings' tiles have none."""
    named = [row for row in above if len(row) > column and row[column].strip()]
    named = [row for row in named if not re.search(r"[({]|\bEMPTY$", row[column])] or named[:1]
    # A row with a number in it is a feature whose shape is damaged.
    named = [row for row in named if not any(map(_NUMBER.fullmatch, row))] or named
    return named[-1] if named else [f"column_{at + 1}" for at in range(width)]


def shapes_in_cells(cells: list[str]) -> Geometries:
    """The shape that each text holds, or None."""
    # GEOS has curves that shapely lacks, and reads collections by recursion.
    texts = objects(
        cell[match.start(2) :]
        if (match := _SHAPE.match(cell))
        and match[2]
        and not re.search(r"(?i)CURVE|CIRC|SURF|.COLL.*COLL", cell)
        else None
        for cell in cells
    )
    with np.errstate(all="ignore"):
        shapes: Geometries = shapely.from_wkt(texts, on_invalid="fix")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        with suppress(ValueError, RecursionError):
            if cells[row].startswith("{"):
                shapes[row] = shapes_of([json.loads(cells[row])])[0]
            else:
                shapes[row] = shapes_from_wkb([bytes.fromhex(cells[row])])[0]
    return shapes


@contextmanager
def _long_fields() -> Iterator[None]:
    before = csv.field_size_limit(MOST_TEXT_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)
