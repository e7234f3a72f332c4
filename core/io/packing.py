"""The bytes of a file, plain or packed, within the limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..errors import CitywrightError
from .limits import MOST_BYTES, MOST_NESTING, check_bytes

_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_CHUNK = 1 << 24
_HONEST_RATIO = 30
"""By how much a map shrinks when it is packed, at most. A bomb shrinks a thousand times."""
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


def occurrences(path: Path, mark: bytes) -> int:
    """How often some bytes occur in a file of any size."""
    count, overlap = 0, b""
    with _reading(path), path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            count += (overlap + chunk).count(mark)
            overlap = chunk[1 - len(mark) :]
    return count


class Unpacker:
    """Unpacks one user's file into a scratch folder, under names of its own, within one limit."""

    def __init__(self, path: Path, scratch: Path, *, is_generous: bool) -> None:
        """Where only a part will be kept, a large file may unpack to what honest packing gives."""
        self._path, self._scratch = path, scratch
        self._most = max(MOST_BYTES, _HONEST_RATIO * path.stat().st_size * is_generous)
        self._written = self._places = 0

    def new_place(self) -> Path:
        """A path in the scratch folder that nothing has yet."""
        self._places += 1
        return self._scratch / str(self._places)

    def decompressed(self, file: Path) -> Path:
        """A file without its gzip, bzip2 or xz packing."""
        for _ in range(MOST_NESTING):
            start = first_bytes(file, 8)
            opener = next((it for mark, it in _UNPACKERS.items() if start.startswith(mark)), None)
            if opener is None:
                return file
            with unpacking(self._path), opener(file) as stream:
                file = self._written_out(stream)
        raise CitywrightError(f"{self._path}: is packed over {MOST_NESTING} times; unpack it first")

    @contextmanager
    def members(self, file: Path) -> Iterator[dict[str, Callable[[], Path]]]:
        """For each file of a zip, a way to unpack it. The clutter that macOS adds is left out."""
        with unpacking(self._path):
            archive = zipfile.ZipFile(file)
        with archive:
            named = (
                (PurePosixPath(it.filename.replace("\\", "/")), it) for it in archive.infolist()
            )
            yield {
                str(name): partial(self._extracted, archive, member)
                for name, member in named
                if name.name and not name.name.startswith(".") and not member.is_dir()
            }

    def _extracted(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Path:
        check_bytes(self._path, self._written + member.file_size, self._most)
        with unpacking(self._path), archive.open(member) as stream:
            return self._written_out(stream)

    def _written_out(self, stream: IO[bytes]) -> Path:
        with (place := self.new_place()).open("wb") as file:
            while chunk := stream.read(_CHUNK):
                self._written += len(chunk)
                check_bytes(self._path, self._written, self._most)
                file.write(chunk)
        return place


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
        cause = "it needs a password" if "password" in str(error) else str(error)[:100]
        raise CitywrightError(
            f"{path}: cannot be unpacked ({cause}); fetch it again, or unpack it yourself"
        ) from None
