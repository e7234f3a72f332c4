"""From binary shapes and columns of values to a map's layer."""

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Geometries, objects
from ..features import Features, MapFile, tags_of
from ..limits import MOST_NESTING
from ..solids import Z_EXTENT, flattened

_PLAIN_KINDS = {15: 6, 16: 6, 17: 3}
"""Polyhedral surfaces, TINs and triangles are laid out as multipolygons and polygons are."""
_HAS_Z, _HAS_M, _HAS_SRID = 0x80000000, 0x40000000, 0x20000000
"""PostGIS's flags on a shape's kind."""
_SHALLOW = 2000
"""Bytes in which collections cannot nest so deeply that GEOS, which recurses, runs out of stack."""


def layer_of_rows(
    path: Path, shapes: Geometries, columns: Mapping[str, list[Any]], **details: Any
) -> MapFile:
    """A layer of shapes that may have Z. `details` are fields of `MapFile`."""
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    rows = rows or [{}] * len(shapes)
    tags = objects(map(tags_of, rows))
    flat, heights = flattened(shapes)
    for row in np.flatnonzero(heights > 0):
        tags[row][Z_EXTENT] = f"{heights[row]:.3f}"
    return MapFile(path, Features(flat, tags), properties=rows, columns=tuple(columns), **details)


def shapes_from_wkb(binaries: Iterable[Any]) -> Geometries:
    """Shapes from well-known binary; None for the unusable."""
    with np.errstate(invalid="ignore"):
        return np.asarray(shapely.from_wkb(objects(map(_plain, binaries)), on_invalid="fix"))


def _plain(binary: Any) -> bytes | None:
    """The same shape in the kinds that shapely has."""
    if not isinstance(binary, bytes) or len(binary) < 9:
        return None
    kind = int.from_bytes(binary[1:5], "little" if binary[0] else "big") & 0xFFFF
    if kind % 1000 < 4 or (kind % 1000 < 7 and len(binary) < _SHALLOW):
        return binary
    data = bytearray(binary)
    try:
        _rename_kinds(data, 0, 0)
    except (struct.error, IndexError, ValueError):
        return None
    return bytes(data)


def _rename_kinds(data: bytearray, start: int, depth: int) -> int:
    """Rewrite the shape that starts there, and say where it ends."""
    number = "<I" if data[start] else ">I"
    (code,) = struct.unpack_from(number, data, start + 1)
    axes, kind = divmod(code & 0xFFFF, 1000)
    point = 8 * (2 + bool(axes & 1 or code & _HAS_Z) + bool(axes & 2 or code & _HAS_M))
    plain = _PLAIN_KINDS.get(kind, kind)
    if not 1 <= plain <= 7 or depth > MOST_NESTING:
        raise ValueError("a curve, or no shape")
    struct.pack_into(number, data, start + 1, code - kind + plain)
    start += 4 * bool(code & _HAS_SRID)
    if plain == 1:
        return int(start + 5 + point)
    (count,) = struct.unpack_from(number, data, start + 5)
    end = start + 9
    if plain == 2:
        return int(end + count * point)
    for _ in range(count):
        if plain == 3:
            end += 4 + point * struct.unpack_from(number, data, end)[0]
        else:
            end = _rename_kinds(data, end, depth + 1)
    return end
