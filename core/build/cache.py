"""Results kept under a hash of all that they were made from, in memory and on disk."""

import hashlib
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, get_type_hints

import numpy as np
import shapely

from ..city.assets import ASSETS
from ..errors import CitywrightWarning, warn
from ..io.archive import digest, pack, unpack
from ..io.disk_cache import shared_cache

_OTHER_LIBRARIES = ("scipy", "pyproj", "osmium", "rasterio", "pyogrio")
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
_writes_to_disk = ContextVar("writes_to_disk", default=True)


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
    if (found := _memory.get(key)) is None:
        archive: bytes | memoryview | None = shared_cache().get(key)
        if archive is None:
            made, said = _with_warnings(make)
            _write(key, archive := pack((made, said)))
        else:
            made, said = _unpacked(archive, kind)
        found = _Remembered(made, said, len(archive))
    _remember(key, found)
    for message in found.warnings:
        warn(message)
    result: Result = found.result
    return result


def cached_copy(
    key: str, kind: type[Result], make: Callable[[], Result], key_holds: Callable[[], bool]
) -> Result:
    """Likewise for what users get hold of. Only its archive is kept, so they cannot change that.

    `key_holds` is asked after `make`: what was read may have been rewritten meanwhile.
    """
    key = _stored_as(f"copy {key}")
    archive = _memory[key].result if key in _memory else shared_cache().get(key)
    if archive is not None:
        result, said = _unpacked(archive, kind)
    else:
        result, said = _with_warnings(make)
        if key_holds():
            _write(key, archive := pack((result, said)))
    if archive is not None:
        _remember(key, _Remembered(archive, [], len(archive)))
    for message in said:
        warn(message)
    return result


def cached_bytes(key: str, make: Callable[[], bytes]) -> bytes | memoryview:
    """Likewise for what is too large to hold, such as a tile's meshes: on disk alone."""
    key = _stored_as(key)
    if (content := shared_cache().get(key)) is not None:
        return content
    _write(key, made := make())
    return made


@contextmanager
def sparing_the_disk() -> Iterator[None]:
    """Add nothing to the cache on disk, for work that would only push out what will be wanted again."""
    before = _writes_to_disk.set(False)
    try:
        yield
    finally:
        _writes_to_disk.reset(before)


def forget() -> None:
    """Empty the cache in memory."""
    _memory.clear()


@cache
def code_version() -> str:
    """A hash of our code, our assets and the libraries that decide a result's last bits."""
    versions = (source_version(), library_versions(), *map(_installed_as, _OTHER_LIBRARIES))
    return hashlib.sha256(" ".join(versions).encode()).hexdigest()


def _installed_as(package: str) -> str:
    """Its name and version, without the wait of importing it. A wheel fixes its GDAL or PROJ too."""
    origin = getattr(find_spec(package), "origin", None)
    records = Path(origin).parents[1].glob(f"{package}-*.dist-info") if origin else ()
    return " ".join(sorted(record.stem for record in records))


def library_versions() -> str:
    """Those libraries, in words."""
    return f"numpy {np.__version__} with GEOS {shapely.geos_version_string}"


@cache
def source_version() -> str:
    """A hash of our code and our assets alone."""
    hashed = hashlib.sha256()
    files = [*Path(__file__).parents[1].rglob("*.py"), *ASSETS.rglob("*.*")]
    for file in sorted(files, key=Path.as_posix):
        hashed.update(file.read_bytes())
    return hashed.hexdigest()


def _stored_as(key: str) -> str:
    return hashlib.sha256(f"{code_version()} {key}".encode()).hexdigest()


def _remember(key: str, found: _Remembered) -> None:
    _memory.pop(key, None)
    if found.size <= MOST_IN_MEMORY:
        _memory[key] = found
    while sum(each.size for each in _memory.values()) > MOST_IN_MEMORY:
        del _memory[next(iter(_memory))]


def _write(key: str, archive: bytes) -> None:
    if _writes_to_disk.get():
        shared_cache().put(key, archive)


def _unpacked(archive: bytes | memoryview, kind: type[Result]) -> tuple[Result, list[str]]:
    inner: Any = kind
    return unpack(archive, tuple[inner, list[str]])


def _with_warnings(make: Callable[[], Result]) -> tuple[Result, list[str]]:
    """The result and our own warnings, which are held back unless it fails."""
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
    return result, ours
