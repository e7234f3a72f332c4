"""Results kept under a hash of all that they were made from, in memory and on disk."""

import hashlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, get_type_hints

import numpy as np
import shapely

from ..city.assets import ASSETS
from ..errors import CitywrightWarning, warn
from ..io.archive import digest, pack, unpack
from ..io.disk_cache import DiskCache, cache_folder

Reads = ParamSpec("Reads")
Result = TypeVar("Result")

MOST_IN_MEMORY = 128 * 2**20
"""Bytes of archive. The objects take a few times as much."""


@dataclass(frozen=True)
class _Remembered:
    result: Any
    warnings: list[str]
    size: int


_memory: dict[str, _Remembered] = {}
"""In the order of use, the latest last."""


def cached(stage: Callable[Reads, Result], *reads: Reads.args, **named: Reads.kwargs) -> Result:
    """The result of a function that reads nothing but its arguments, and whose return is annotated."""
    key = digest([stage.__module__.rpartition("core.")[2], stage.__qualname__, reads, named])
    kind: type[Result] = get_type_hints(stage)["return"]
    return cached_under(key, kind, lambda: stage(*reads, **named))


def cached_under(key: str, kind: type[Result], make: Callable[[], Result]) -> Result:
    """What `make` gives, given a key that stands for all that it reads. Its warnings are given again.

    The result is shared with later callers, so nobody may change it.
    """
    key = _stored_as(key)
    found = _memory.pop(key, None) or _from_disk(key, kind) or _made(key, make)
    _memory[key] = found
    while sum(each.size for each in _memory.values()) > MOST_IN_MEMORY:
        del _memory[next(iter(_memory))]
    for message in found.warnings:
        warn(message)
    result: Result = found.result
    return result


def cached_bytes(key: str, make: Callable[[], bytes]) -> bytes | memoryview:
    """Likewise for what is too large to hold, such as a tile's meshes: on disk alone."""
    key, disk = _stored_as(key), _disk(cache_folder())
    if (content := disk.get(key)) is not None:
        return content
    disk.put(key, made := make())
    return made


def forget() -> None:
    """Empty the cache in memory."""
    _memory.clear()


@cache
def code_version() -> str:
    """A hash of our code, our assets and the libraries that decide a result's last bits."""
    hashed = hashlib.sha256(repr((np.__version__, shapely.geos_version)).encode())
    files = [*Path(__file__).parents[1].rglob("*.py"), *ASSETS.rglob("*.*")]
    for file in sorted(files, key=Path.as_posix):
        hashed.update(file.read_bytes())
    return hashed.hexdigest()


def _stored_as(key: str) -> str:
    return hashlib.sha256(f"{code_version()} {key}".encode()).hexdigest()


@cache
def _disk(folder: Path) -> DiskCache:
    return DiskCache(folder)


def _from_disk(key: str, kind: Any) -> _Remembered | None:
    if (archive := _disk(cache_folder()).get(key)) is None:
        return None
    return _Remembered(*unpack(archive, tuple[kind, list[str]]), len(archive))


def _made(key: str, make: Callable[[], Any]) -> _Remembered:
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CitywrightWarning)
            result = make()
        ours = [str(each.message) for each in caught if each.category is CitywrightWarning]
        caught = [each for each in caught if each.category is not CitywrightWarning]
    finally:
        for each in caught:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    archive = pack((result, ours))
    _disk(cache_folder()).put(key, archive)
    return _Remembered(result, ours, len(archive))
