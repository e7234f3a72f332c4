"""What the edits displaced, in a saved city's `citywright` member. docs/formats.md describes it."""

import base64
import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..city.city import City, Displaced
from ..city.displaced import TABLES, columns_of, shapes_of, with_table
from ..geometry.arrays import Floats, Geometries, Ints, objects
from .limits import MOST_BYTES, MOST_EXTENT
from .saved_layout import METRE_DECIMALS
from .saved_shapes import as_saved

_SAME_BOX = 0.01
"""Metres within which a feature is the one that an edit added, wherever a GIS has put it in the file."""
_DIMENSIONS = dict.fromkeys(TABLES, (2,)) | {"streets": (1,), "features": (0, 1, 2)}


def stored_displaced(city: City) -> str | None:
    """JSON, compressed and in Base64: Blender's own process reads the member, and need not parse this."""
    if (displaced := city.displaced) is None:
        return None
    tables = {}
    for name, rows in displaced.rows.items():
        columns, added = columns_of(displaced.originals, name), displaced.added[name]
        shapes = as_saved(columns.pop(next(iter(columns))))
        tables[name] = {
            "rows": rows.tolist(),
            "shapes": shapely.to_wkt(shapes, rounding_precision=METRE_DECIMALS).tolist(),
            "columns": {
                key: [it if it == it else None for it in values.tolist()]
                for key, values in columns.items()
            },
            "added": added.tolist(),
            "boxes": shapely.bounds(as_saved(shapes_of(city, name)[added])).tolist(),
        }
    document = {
        "tables": tables,
        "edits": displaced.edits_digest,
        "losses": displaced.losses,
        "traffic": None if displaced.traffic is None else displaced.traffic.tolist(),
    }
    text = json.dumps(document, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode(), 1)).decode()


def with_stored_displaced(city: City, stored: Any) -> City:
    """The city with what `stored_displaced` wrote. Damage raises one of Python's own errors."""
    if stored is None:
        return city
    document = json.loads(zlib.decompressobj().decompress(base64.b64decode(stored), MOST_BYTES))
    originals, rows, added = City(), {}, {}
    for name, table in document["tables"].items():
        shapes = shapely.from_wkt(objects(table["shapes"]), on_invalid="ignore")
        is_near = np.abs(shapely.bounds(shapes)) < 2 * MOST_EXTENT
        if not (np.isin(shapely.get_dimensions(shapes), _DIMENSIONS[name]).all() and is_near.all()):
            raise ValueError("a displaced shape is broken")
        first, *others = (declared := columns_of(originals, name))
        columns = {
            key: _column(table["columns"][key], declared[key])
            for key in others
            if key in table["columns"]
        }
        originals = with_table(originals, name, {first: as_saved(shapes), **columns})
        rows[name] = np.unique(np.array(table["rows"], np.int64).clip(min=0)).reshape(len(shapes))
        boxes = np.array(table["boxes"], float).reshape(len(table["added"]), 4)
        added[name] = _found(shapes_of(city, name), np.array(table["added"], np.int64), boxes)
    if "buildings" in added:
        originals, rows = _without_twins(city, originals, rows, added)
    traffic = None if document["traffic"] is None else np.array(document["traffic"], float).ravel()
    losses = tuple(map(str, document["losses"]))
    return replace(
        city, displaced=Displaced(originals, rows, added, str(document["edits"]), losses, traffic)
    )


def _column(values: list[Any], like: Any) -> Any:
    if like.dtype != object:
        return np.array(values, like.dtype)
    return objects(
        {key: str(it[key]) for key in it} if isinstance(it, dict) else str(it) for it in values
    )


def _found(shapes: Geometries, rows: Ints, boxes: Floats) -> Ints:
    """The rows that have those boxes: the stated ones, unless the file has been edited."""
    bounds = np.vstack([shapely.bounds(shapes), np.full(4, np.inf)])
    rows = np.where((rows >= 0) & (rows < len(shapes)), rows, -1)
    fits = np.abs(bounds[rows] - boxes).max(axis=1) < _SAME_BOX
    found = set(rows[fits].tolist())
    for box in boxes[~fits]:
        alike = np.flatnonzero(np.abs(bounds - box).max(axis=1) < _SAME_BOX).tolist()
        found.update([row for row in alike if row not in found][:1])
    return np.array(sorted(found), np.int64)


def _without_twins(
    city: City, originals: City, rows: dict[str, Ints], added: dict[str, Ints]
) -> tuple[City, dict[str, Ints]]:
    """An edited building that was reshaped in a GIS takes its original's place for good."""
    staying = set(np.delete(city.buildings.ids, added["buildings"]))
    is_twin = np.array([name in staying for name in originals.buildings.ids], bool)
    originals = replace(originals, buildings=originals.buildings.take(~is_twin))
    return originals, rows | {"buildings": rows["buildings"][~is_twin]}
