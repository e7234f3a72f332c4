"""Dataclasses of arrays as bytes: for the cache, for its keys, and for other processes.

An archive is a JSON header and then the arrays' raw bytes. It names no class and holds no code:
the reader says which type it expects, and rebuilds it from that type's annotations. Equal values
give equal bytes. Meshes need numpy alone to be read, which is all that Blender's own process loads.
"""

import hashlib
import json
import struct
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, BinaryIO, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from ..city.settings import Settings
from ..city.settings.packed import PackedFile
from ..geometry.arrays import objects
from ..geometry.table import Table

Value = TypeVar("Value")

_LENGTH = struct.Struct("<Q")
_ALIGNMENT = 8
_FEWEST_UNCOPIED = 4096
"""Numbers in an array. The bytes of fewer are sooner copied than viewed."""
_DEFAULTS = Settings()
_PLAIN = frozenset((NoneType, bool, int, float, str))
_ARRAY, _SHAPES, _ITEMS, _BYTES, _PACKED = "@array", "@shapes", "@items", "@bytes", "@packed"


def pack(value: object) -> bytes:
    """The archive of dataclasses, lists, tuples, dicts by text, arrays, bytes and plain values.

    An array of objects holds geometries, or else what JSON can.
    """
    return b"".join(_Packer().chunks(value))


def write_archive(value: object, file: BinaryIO) -> None:
    """Write what `pack` would give, with no copy of it in memory."""
    file.writelines(_Packer().chunks(value))


def digest(value: object) -> str:
    """A hash of all that `pack` would write."""
    hashed = hashlib.sha256()
    for chunk in _Packer().chunks(value):
        hashed.update(chunk)
    return hashed.hexdigest()


def unpack(archive: bytes | memoryview, kind: type[Value]) -> Value:
    """The value in an archive. Its arrays of numbers are read-only views of it."""
    view = memoryview(archive)
    end = _LENGTH.size + _LENGTH.unpack_from(view)[0]
    value: Value = _rebuilt(json.loads(bytes(view[_LENGTH.size : end])), kind, view[end:])
    return value


class _Packer:
    """Sets a value's arrays aside while describing the rest."""

    def __init__(self) -> None:
        self._blocks: list[bytes | memoryview] = []
        self._size = 0

    def chunks(self, value: object) -> list[bytes | memoryview]:
        header = json.dumps(self._described(value), separators=(",", ":")).encode()
        header += b" " * (-len(header) % _ALIGNMENT)
        return [_LENGTH.pack(len(header)), header, *self._blocks]

    def _described(self, value: Any) -> Any:
        kind: Any = type(value)
        if kind in _PLAIN:
            return value
        if isinstance(value, np.ndarray):
            return self._objects(value) if value.dtype.hasobject else self._numbers(value)
        if isinstance(value, PackedFile):
            return {_PACKED: value.as_dict()}
        if isinstance(value, str | int | float):
            return value
        if isinstance(value, np.generic):
            return value.item()
        if hasattr(value, "__dataclass_fields__"):
            return {name: self._described(getattr(value, name)) for name in _stated_fields(value)}
        if isinstance(value, Mapping):
            return {key: self._described(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self._described(each) for each in value]
        if isinstance(value, bytes):
            return {_BYTES: self._kept(value)}
        raise TypeError(f"an archive cannot hold a {type(value).__name__}")

    def _numbers(self, array: Any) -> Any:
        is_small = array.size < _FEWEST_UNCOPIED
        raw = array.tobytes() if is_small else array.ravel().view(np.uint8).data
        return {_ARRAY: self._kept(raw), "type": array.dtype.str, "shape": array.shape}

    def _objects(self, array: Any) -> Any:
        if not len(array) or not hasattr(array[0], "geom_type"):
            return {_ITEMS: array.tolist()}
        from .shape_arrays import ShapeArrays

        return {_SHAPES: self._described(ShapeArrays.of(array))}

    def _kept(self, block: bytes | memoryview) -> list[int]:
        start, padding = self._size, -len(block) % _ALIGNMENT
        self._blocks += [block, bytes(padding)]
        self._size += len(block) + padding
        return [start, start + len(block)]


def _stated_fields(value: Any) -> list[str]:
    """Empty tables and default settings, which would be most of a job's header, need none."""
    kind: Any = type(value)
    names = _field_names(kind)
    if isinstance(value, Settings):
        return [name for name in names if getattr(value, name) != getattr(_DEFAULTS, name)]
    return [] if isinstance(value, Table) and not len(value) else names


def _rebuilt(described: Any, kind: Any, blocks: memoryview) -> Any:
    if described is None or kind in _PLAIN:
        return PackedFile(**described[_PACKED]) if isinstance(described, dict) else described
    origin, arguments = _taken_apart(kind)
    if origin in (Union, UnionType):
        return _rebuilt(described, _member_for(described, arguments), blocks)
    if origin is np.ndarray:
        return _array(described, blocks)
    if kind is bytes:
        return bytes(blocks[slice(*described[_BYTES])])
    if isinstance(described, dict):
        if origin is None and hasattr(kind, "__dataclass_fields__"):
            hints = _annotations(kind)
            values = {key: _rebuilt(each, hints[key], blocks) for key, each in described.items()}
            return kind(**values)
        inner = arguments[1] if arguments else Any
        return {key: _rebuilt(each, inner, blocks) for key, each in described.items()}
    if isinstance(described, list):
        is_mixed = origin is tuple and ... not in arguments
        kinds = arguments if is_mixed else [arguments[0] if arguments else Any] * len(described)
        items = [_rebuilt(*each, blocks) for each in zip(described, kinds, strict=True)]
        return tuple(items) if origin is tuple else items
    return kind(described) if isinstance(kind, type) and issubclass(kind, Enum) else described


def _member_for(described: Any, kinds: tuple[Any, ...]) -> Any:
    """Of a union's types the one that is not None, or the dataclass with the fields described."""
    first, *others = (each for each in kinds if each is not NoneType)
    classes: list[Any] = [each for each in others if is_dataclass(each)]
    fitting = (each for each in classes if _field_names(each) == list(described))
    return next(fitting, first)


def _array(described: dict[str, Any], blocks: memoryview) -> Any:
    if _ITEMS in described:
        return objects(described[_ITEMS])
    if _ARRAY in described:
        # Unlike ndarray's constructor, frombuffer refuses to take bytes for pointers to objects.
        numbers = np.frombuffer(blocks[slice(*described[_ARRAY])], described["type"])
        return numbers.reshape(described["shape"])
    from .shape_arrays import ShapeArrays

    return _rebuilt(described[_SHAPES], ShapeArrays, blocks).shapes()


@cache
def _field_names(kind: Any) -> list[str]:
    return [each.name for each in fields(kind)]


@cache
def _taken_apart(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    origin = get_origin(kind)
    # In later numpy, `NDArray` is an alias that holds the type as its value.
    is_array = get_origin(getattr(origin, "__value__", None)) is np.ndarray
    return np.ndarray if is_array else origin, get_args(kind)


@cache
def _annotations(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
