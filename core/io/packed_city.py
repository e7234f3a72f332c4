"""A saved city as compressed bytes, which is how a .blend holds it.

The bytes are one zlib stream, joined from blocks that are each compressed alone, as pigz does. So
after an edit only the blocks that it touched are written and compressed again.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..city.city import City, Footprints
from ..geometry.arrays import Objects
from ..geometry.graph import StreetGraph
from ..geometry.table import Table
from .garbage import no_garbage_collection
from .saved_city import feature_lines, head_line, portable

ROWS_IN_A_BLOCK = 256
"""On average. A block starts at an id whose hash this divides, so a deleted row moves no other."""
_ZLIB_HEADER, _LAST_DEFLATE_BLOCK = b"\x78\x01", b"\x03\x00"


@dataclass(frozen=True, eq=False)
class _Block:
    text: bytes
    deflated: bytes
    rows: Table | None = None
    """Held so that no other object takes the address of one of its own."""

    @classmethod
    def of(cls, text: str, rows: Table | None = None) -> "_Block":
        stream, raw = zlib.compressobj(1, wbits=-zlib.MAX_WBITS), text.encode()
        return cls(raw, stream.compress(raw) + stream.flush(zlib.Z_FULL_FLUSH), rows)


class CityPacker:
    """Packs one state of a city after another. The bytes do not depend on what it packed before."""

    def __init__(self) -> None:
        self._blocks: dict[object, _Block] = {}
        self._starts: dict[str, tuple[Objects, list[int]]] = {}
        """The ids last seen in a table, and the rows at which they start blocks."""

    def pack(self, city: City) -> bytes:
        """The city's saved file, compressed. The .blend knows where its other files are."""
        earlier, self._blocks = self._blocks, {}
        bare, features = City(georeference=city.georeference), []
        with no_garbage_collection():
            for name, table, rows in self._runs(city):
                columns = {column: values[rows] for column, values in table.columns().items()}
                # An array of objects gives their addresses, and none of those is ever changed.
                key = name, city.georeference, *(each.tobytes() for each in columns.values())
                if key not in earlier:
                    held: dict[str, Any] = {name: type(table)(**columns)}
                    earlier[key] = _Block.of(_text(replace(bare, **held)), held[name])
                features.append(self._blocks.setdefault(key, earlier[key]))
            rest = replace(city, buildings=Footprints(), parts=Footprints(), streets=StreetGraph())
            features.append(_Block.of(_text(rest)))
        blocks, comma = [_Block.of(head_line(portable(city, None)))], _Block.of(",")
        for block in (each for each in features if each.text):
            blocks += [comma, block] if len(blocks) > 1 else [block]
        return _stream([*blocks, _Block.of("\n]}\n")])

    def _runs(self, city: City) -> Iterator[tuple[str, Table, slice]]:
        """For each block, the city's field, its table and the rows."""
        for name, table in (("buildings", city.buildings), ("parts", city.parts)):
            if name not in self._starts or self._starts[name][0].tobytes() != table.ids.tobytes():
                hashes = [zlib.crc32(it.encode("utf-8", "replace")) for it in table.ids.tolist()]
                starts = np.flatnonzero(np.array(hashes, np.int64) % ROWS_IN_A_BLOCK == 1)
                self._starts[name] = table.ids, starts.tolist()
            for start, end in pairwise([0, *self._starts[name][1], len(table)]):
                yield name, table, slice(start, end)
        # Whole, since its junctions follow from all its rows.
        yield "streets", city.streets, slice(None)


def pack_city(city: City) -> bytes:
    """The same, for a city that is packed once."""
    return CityPacker().pack(city)


def _text(city: City) -> str:
    return ",".join(f"\n{line}" for line in feature_lines(city))


def _stream(blocks: list[_Block]) -> bytes:
    checksum = zlib.adler32(b"")
    for block in blocks:
        checksum = zlib.adler32(block.text, checksum)
    deflated = (block.deflated for block in blocks)
    return b"".join([_ZLIB_HEADER, *deflated, _LAST_DEFLATE_BLOCK, checksum.to_bytes(4, "big")])
