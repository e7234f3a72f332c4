"""GeoParquet, as Overture ships it, read a batch of rows at a time."""

import json
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import CitywrightError
from ...geometry.arrays import Bools, Geometries, objects
from ...geometry.shapes import Bounds
from ..coordinates import DEGREES
from ..features import MapFile
from ..geojson import shapes_of
from ..limits import check_features
from ..map_request import MapRequest, boxes_meeting, meeting
from .rows import layer_of_rows, shapes_from_wkb
from .wkt_tables import shapes_in_cells

SIGNATURE = b"PAR1"
_BATCH = 16_384
_SAMPLE = 50
_UNUSED = frozenset(
    ("bbox", "sources", "connectors", "routes", "destinations", "prohibited_transitions")
)
"""Overture's bulkiest columns."""
_USUAL_NAMES = ("geometry", "geom", "the_geom", "wkb_geometry", "shape", "wkb", "wkt")
"""Of the column of shapes, in a plain Parquet file from a database."""
_SIDES = ("xmin", "ymin", "xmax", "ymax")


def read_geoparquet(path: Path, file: Path, request: MapRequest) -> MapFile:
    """The rows in the crop. The whole file is passed through, but only those are held."""
    try:
        import arro3.core
        import arro3.io
    except ImportError:
        raise CitywrightError(
            f"{path}: is Parquet, whose library (arro3) does not load on this system; "
            "convert it to GeoPackage or GeoJSON"
        ) from None
    try:
        return _Reader(path, file, arro3).layer(request)
    except (CitywrightError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # The library's own faults, and Rust's panics, have no other base.
        raise CitywrightError(
            f"{path}: is a damaged Parquet file ({str(error).partition(chr(10))[0][:120]}); "
            "download or export it again"
        ) from None


class _Reader:
    def __init__(self, path: Path, file: Path, arro3: Any) -> None:
        self._path, self._file, self._arro3 = path, file, arro3
        with file.open("rb") as stream:
            schema = arro3.io.read_parquet(stream).schema
        self._names = list(schema.names)
        described = json.loads(schema.metadata.get(b"geo", b"{}"))
        self._geometry = described.get("primary_column") or next(
            (name for name in self._names if name.lower() in _USUAL_NAMES), ""
        )
        if self._geometry not in self._names:
            raise CitywrightError(f"{path}: has no column of shapes; export it as GeoParquet")
        details = described.get("columns", {}).get(self._geometry, {})
        self._encoding = str(details.get("encoding", "WKB")).lower()
        crs = details.get("crs", DEGREES if described else "")
        self._crs = json.dumps(crs) if isinstance(crs, dict) else str(crs or "")
        self._boxes = details.get("covering", {}).get("bbox", {}).get("xmin", ["bbox"])[0]
        bounds = details.get("bbox", ())
        self._bounds = tuple(map(float, bounds)) if len(bounds) == 4 else None

    def layer(self, request: MapRequest) -> MapFile:
        if not request.is_partial:
            counted = 0
            for batch in self._batches():
                check_features(self._path, counted := counted + batch.num_rows)
        kept, box, total = [], None, 0
        for batch in self._batches():
            if box is None and request.crop.strip():
                some = self._shapes(batch.slice(0, min(_SAMPLE, batch.num_rows)))
                box = request.box_for(self._path, self._crs, some)
            total += batch.num_rows
            rows = np.flatnonzero(self._meeting(batch, box)) if box else np.arange(batch.num_rows)
            if len(rows) and not (request.sample and request.kept >= request.sample):
                request.count(self._path, len(rows))
                kept.append(batch.take(self._arro3.core.Array.from_numpy(rows.astype(np.uint32))))
        shapes = np.concatenate([objects(()), *map(self._shapes, kept)])
        columns = {
            name: [value for batch in kept for value in _values(batch.column(name))]
            for name in self._names
            if name not in (*_UNUSED, self._geometry, self._boxes)
        }
        return layer_of_rows(
            self._path, shapes, columns, crs=self._crs, total=total, bounds=self._bounds
        )

    def _batches(self) -> Iterator[Any]:
        # An open file, since the library would take some names for addresses.
        with self._file.open("rb") as stream:
            yield from self._arro3.io.read_parquet(stream, batch_size=_BATCH)

    def _meeting(self, batch: Any, box: Bounds) -> Bools:
        if self._boxes in self._names:
            column = batch.column(self._boxes)
            with suppress(Exception):  # Boxes of another form, or with gaps: the shapes tell too.
                names = [it.name for it in column.type.fields]
                sides = [self._arro3.core.struct_field(column, names.index(it)) for it in _SIDES]
                return boxes_meeting(np.column_stack([side.to_numpy() for side in sides]), box)
        return meeting(self._shapes(batch), box)

    def _shapes(self, batch: Any) -> Geometries:
        values = batch.column(self._geometry).to_pylist()
        if self._encoding != "wkb":
            return shapes_of(
                [{"type": self._encoding, "coordinates": _nested(it)} for it in values]
            )
        if any(isinstance(value, str) for value in values):
            return shapes_in_cells([value or "" for value in values])
        return shapes_from_wkb(values)


def _nested(value: Any) -> Any:
    """GeoArrow's lists of points as GeoJSON's."""
    if isinstance(value, dict):
        return [value["x"], value["y"]]
    return [_nested(item) for item in value] if isinstance(value, list) else value


def _values(column: Any) -> list[Any]:
    try:
        return [float(it) if isinstance(it, Decimal) else it for it in column.to_pylist()]
    except Exception:  # Some kinds of time have no Python type here, and none is needed.
        return [None] * len(column)
