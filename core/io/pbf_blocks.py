"""The blocks of an OpenStreetMap PBF, and the places of their nodes as arrays.

Libosmium reads all else. It hands Python one node at a time, which is too slow for a country's
hundreds of millions, so their three packed columns are unpacked here. The field numbers are those of
the format's `fileformat.proto` and `osmformat.proto`. A fault is a ValueError.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ..geometry.arrays import Floats, Ints

_MOST_HEADER_BYTES, _MOST_BLOCK_BYTES = 1 << 16, 1 << 25
"""The format's own limits."""
_BODY_LENGTH, _RAW, _DEFLATED = 3, 1, 3
_GROUP, _GRANULARITY, _LATITUDE_OFFSET, _LONGITUDE_OFFSET = 2, 17, 19, 20
_DENSE_NODES, _WAYS = 2, 3
_IDS, _LATITUDES, _LONGITUDES = 1, 8, 9
_NUMBER, _BYTES = 0, 2
"""Protobuf's wire types; the format uses no others."""


@dataclass(frozen=True)
class PbfBlock:
    """Some 8,000 elements. After the file's first block, any series of them is a file."""

    start: int
    stored: bytes
    body: bytes

    def nodes(self) -> tuple[Ints, Floats] | None:
        """Ids (N,) and longitudes and latitudes (N, 2); None unless it holds packed nodes alone."""
        fields = list(_fields(self._unpacked()))
        # A group holds elements of one type only.
        firsts = [next(_fields(value), (0, b"")) for number, value in fields if number == _GROUP]
        if not firsts or any(number != _DENSE_NODES for number, _ in firsts):
            return None
        dense = [dict(_fields(value)) for _, value in firsts]
        ids, longitudes, latitudes = (
            np.concatenate([_running_sums(each.get(number, b"")) for each in dense])
            for number in (_IDS, _LONGITUDES, _LATITUDES)
        )
        stated = {number: value for number, value in fields if isinstance(value, int)}
        is_usual = stated.get(_GRANULARITY, 100) == 100
        if not is_usual or stated.get(_LATITUDE_OFFSET) or stated.get(_LONGITUDE_OFFSET):
            return None
        if not len(ids) == len(longitudes) == len(latitudes):
            raise ValueError("its nodes' columns differ in length")
        places = np.column_stack([longitudes, latitudes]) / 10_000_000
        valid = (np.abs(places) <= (180, 90)).all(axis=1)
        return ids[valid], places[valid]

    def way_count(self) -> int:
        """How many ways it holds; 0 if its compression is left to libosmium."""
        groups = (value for number, value in _fields(self._unpacked()) if number == _GROUP)
        return sum(number == _WAYS for group in groups for number, _ in _fields(group))

    def _unpacked(self) -> bytes:
        """Empty for a compression that is left to libosmium."""
        fields = dict(_fields(self.body))
        if _DEFLATED not in fields:
            return bytes(_as_bytes(fields.get(_RAW, b"")))
        try:
            return zlib.decompressobj().decompress(_as_bytes(fields[_DEFLATED]), _MOST_BLOCK_BYTES)
        except zlib.error:
            raise ValueError("a block does not unpack") from None


def block_at(stream: BinaryIO, start: int) -> PbfBlock | None:
    """The block that starts at an offset; None at the file's end."""
    stream.seek(start)
    if not (prefix := stream.read(4)):
        return None
    header = _exactly(stream, int.from_bytes(prefix, "big"), _MOST_HEADER_BYTES)
    body = _exactly(stream, dict(_fields(header)).get(_BODY_LENGTH, 0), _MOST_BLOCK_BYTES)
    return PbfBlock(start, prefix + header + body, body)


def blocks_from(stream: BinaryIO, start: int) -> Iterator[PbfBlock]:
    """The blocks from an offset to the file's end."""
    while block := block_at(stream, start):
        yield block
        start += len(block.stored)


def _exactly(stream: BinaryIO, count: int | bytes, most: int) -> bytes:
    if not isinstance(count, int) or not 0 < count <= most:
        raise ValueError("a block has an impossible length")
    if len(data := stream.read(count)) < count:
        raise ValueError("it is cut short")
    return data


def _as_bytes(value: int | bytes) -> bytes:
    if isinstance(value, int):
        raise ValueError("a number stands in the place of data")
    return value


def _fields(message: int | bytes) -> Iterator[tuple[int, int | bytes]]:
    data, at = _as_bytes(message), 0
    while at < len(data):
        key, at = _number(data, at)
        value, at = _number(data, at)
        if key & 7 == _NUMBER:
            yield key >> 3, value
        elif key & 7 == _BYTES and at + value <= len(data):
            yield key >> 3, data[at : at + value]
            at += value
        else:
            raise ValueError("a block is garbled")


def _number(data: bytes, start: int) -> tuple[int, int]:
    """A number of seven bits to the byte, whose last byte alone is under 128; and where it ends."""
    value = 0
    for place, byte in enumerate(data[start : start + 10]):
        value |= (byte & 127) << 7 * place
        if byte < 128:
            return value, start + place + 1
    raise ValueError("a block is garbled")


def _running_sums(packed: int | bytes) -> Ints:
    """A column that is stored as such numbers: each the step from the last, with its sign in bit 0."""
    data = np.frombuffer(_as_bytes(packed), np.uint8)
    ends = np.flatnonzero(data < 128)
    if not len(ends):
        return np.empty(0, np.int64)
    lengths = np.diff(ends, prepend=-1)
    starts = ends - lengths + 1
    places = np.arange(ends[-1] + 1, dtype=np.int64) - starts.repeat(lengths)
    digits = (data[: len(places)] & 127).astype(np.int64) << 7 * places.clip(max=9)
    steps = np.add.reduceat(digits, starts)
    return np.cumsum((steps >> 1) ^ -(steps & 1))
