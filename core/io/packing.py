"""The bytes of a file, plain or packed, within the limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from ..errors import CitywrightError
from .limits import MOST_BYTES, MOST_NESTING, check_bytes

_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_CHUNK = 1 << 24
_SAFE_TO_KEEP = 1 << 27
"""Bytes that are unpacked on trust. The rest is counted first, so that a bomb fills no memory."""


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    """All of a file."""
    with _reading(path):
        check_bytes(path, path.stat().st_size, most)
        return path.read_bytes()


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file, by which its format is known."""
    with _reading(path), path.open("rb") as file:
        return file.read(count)


def unpacked(path: Path, data: bytes) -> bytes:
    """The data without its gzip, bzip2 or xz packing."""
    for _ in range(MOST_NESTING):
        opener = next((open_ for mark, open_ in _UNPACKERS.items() if data.startswith(mark)), None)
        if opener is None:
            return data
        with unpacking(path), opener(io.BytesIO(data)) as stream:
            data = stream.read(_SAFE_TO_KEEP)
            size = len(data)
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                check_bytes(path, size)
            if size > len(data):
                stream.seek(0)
                data = stream.read()
    raise CitywrightError(f"{path}: is packed over {MOST_NESTING} times; unpack it first")


def zip_members(path: Path, data: bytes) -> dict[str, bytes]:
    """The files of a zip by their lower-case names, less the clutter that macOS adds."""
    with unpacking(path), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
        check_bytes(path, sum(member.file_size for member in members))
        return {
            str(PurePosixPath(member.filename.lower())): archive.read(member) for member in members
        }


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        if path.is_dir():
            raise CitywrightError(f"{path}: this is a folder; name a file in it")
        if not path.is_file():
            raise CitywrightError(f"{path}: there is no such file; check the name and the folder")
        yield
    except OSError as error:
        raise CitywrightError(
            f"{path}: cannot be read ({error.strerror or error}); check its name and permissions"
        ) from None


@contextmanager
def unpacking(path: Path) -> Iterator[None]:
    """Refuse the file if it turns out in the block that it cannot be unpacked."""
    faults = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
    try:
        yield
    except (*faults, zipfile.BadZipFile) as error:
        raise CitywrightError(
            f"{path}: cannot be unpacked ({error}); fetch it again, or unpack it yourself"
        ) from None
