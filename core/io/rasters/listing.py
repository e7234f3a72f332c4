"""Which rasters a name stands for: a file, those in a zip or a folder, a pattern, or a list."""

import glob
import io
import os
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ...errors import CitywrightError
from ..limits import MOST_BYTES, MOST_TEXT_BYTES, check_bytes
from ..packing import first_bytes, read_bytes, unpacked, unpacking
from .gdal import HEAD_BYTES, driver_for, served_name
from .side_cars import side_car_names

ZIP_SIGNATURE = b"PK\3\4"
MOST_FILES = 20_000
"""In a folder of tiles, with its subfolders."""
_GRID_ENDINGS = (".tif", ".tiff", ".asc", ".hgt", ".xyz")
_TILE_ENDINGS = (*_GRID_ENDINGS, ".png", ".webp")
_PACKED_ENDINGS = (".gz", ".bz2", ".xz")
_BLANK_START = b"\xef\xbb\xbf \t\r\n"
"""A byte-order mark and white space, which an editor may leave above an ASCII grid."""


@dataclass(frozen=True, eq=False)
class RasterEntry:
    """One raster, not yet opened."""

    path: Path
    """What the user calls it. In a zip, that is the zip's path and its name inside."""
    driver: str
    location: Callable[[], str | bytes]
    """Gives GDAL's name for it, or its bytes."""
    stream: Callable[[], AbstractContextManager[IO[bytes]]]
    side_cars: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)

    @property
    def is_grid(self) -> bool:
        """Whether its format is one for measurements, as against one for pictures alone."""
        return self.driver not in ("PNG", "JPEG", "WEBP")


def rasters_named(name: str) -> list[RasterEntry]:
    """All the rasters that a setting's text stands for. Other files in a folder are passed over."""
    files = _files_named(name)
    if files == [Path(name)]:
        return rasters_in(files[0])
    listings = _Listings()
    found = [entry for file in files for entry in rasters_in(file, listings)]
    if not found:
        raise CitywrightError(
            f"{name}: holds no raster; name a folder of {', '.join(_TILE_ENDINGS)} files"
        )
    return found


def files_read_for(name: str) -> list[Path]:
    """The files that a setting's text stands for, with the side-cars of each."""
    listings = _Listings()
    return [each for file in _files_named(name) for each in (file, *listings.beside(file).values())]


def rasters_in(path: Path, listings: "_Listings | None" = None) -> list[RasterEntry]:
    """The raster that a file is, or those that it holds; none if it is something else."""
    head = first_bytes(path, HEAD_BYTES)
    if head.startswith(ZIP_SIGNATURE):
        return _zipped(path)
    listings = listings or _Listings()
    if _is_packed_grid(path):
        path, packed = path.with_suffix(""), path
        head = unpacked(packed, read_bytes(packed))
        location: Callable[[], str | bytes] = partial(_unpacked_file, packed)
    else:
        # GDAL takes a name that starts with /vsi for one of its virtual file systems.
        location = partial(str, os.path.abspath(path).replace("/vsi", "/./vsi", 1))
    if (driver := driver_for(path.name, head[:HEAD_BYTES])) is None:
        return []
    if _needs_copy(path.name, driver, head):
        location = partial(_content, partial(_stream_of, location), path, driver)
    beside = listings.beside(path).items()
    side_cars = {name: partial(read_bytes, file, MOST_TEXT_BYTES) for name, file in beside}
    return [RasterEntry(path, driver, location, partial(_stream_of, location), side_cars)]


class _Listings:
    """Each folder's files by their lower-case names, listed once."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, str]] = {}

    def beside(self, path: Path) -> dict[str, Path]:
        if (folder := path.parent) not in self._folders:
            names = os.listdir(folder) if os.access(folder, os.R_OK) else []
            self._folders[folder] = {name.lower(): name for name in names}
        there = self._folders[folder]
        wanted = side_car_names(path.stem if _is_packed_grid(path) else path.name)
        return {name: folder / there[name] for name in wanted if name in there}


def _files_named(name: str) -> list[Path]:
    if os.path.isdir(name):
        return _tiles_among(name, Path(name).rglob("*"))
    if os.path.exists(name):
        return [Path(name)]
    if ";" in name:
        first, *others = (part.strip() for part in name.strip("; ").split(";"))
        parts = [first, *(_near(first, other) for other in others)]
        return [file for part in parts for file in _files_named(part)]
    if "*" in name or "?" in name:
        pattern = glob.escape(name).replace("[*]", "*").replace("[?]", "?")
        return _tiles_among(name, map(Path, glob.iglob(pattern)))
    return [Path(name)]


def _near(first: str, other: str) -> str:
    """A later name of a list. It may repeat the folders that the first one was given with."""
    places = [folder / other for folder in Path(first).parents[: max(len(Path(other).parts), 1)]]
    return str(next((it for it in places if it.exists()), places[0] if places else other))


def _tiles_among(name: str, files: Iterable[Path]) -> list[Path]:
    tiles = []
    for count, file in enumerate(files):
        if count == MOST_FILES:
            raise CitywrightError(
                f"{name}: holds over the limit of {MOST_FILES:,} files; "
                "put the tiles in a folder of their own"
            )
        is_tile = _is_tile(file.name) or _is_packed_grid(file) or file.suffix.lower() == ".zip"
        if is_tile and file.is_file():
            tiles.append(file)
    return sorted(tiles)


def _is_tile(name: str) -> bool:
    return name.lower().endswith(_TILE_ENDINGS) and not name.startswith(".")


def _is_packed_grid(path: Path) -> bool:
    return path.suffix.lower() in _PACKED_ENDINGS and path.stem.lower().endswith(_GRID_ENDINGS)


def _unpacked_file(path: Path) -> bytes:
    return unpacked(path, read_bytes(path))


def _needs_copy(name: str, driver: str, head: bytes) -> bool:
    """Whether GDAL would not know the file as it lies."""
    is_renamed = not name.lower().startswith(served_name(name).lower().removesuffix("hgt"))
    return is_renamed or (driver == "AAIGrid" and head[0] in _BLANK_START)


def _content(
    stream: Callable[[], AbstractContextManager[IO[bytes]]], path: Path, driver: str
) -> bytes:
    with stream() as file:
        data = file.read(MOST_BYTES + 1)
    check_bytes(path, len(data))
    return data.lstrip(_BLANK_START) if driver == "AAIGrid" else data


def _stream_of(location: Callable[[], str | bytes]) -> IO[bytes]:
    return io.BytesIO(place) if isinstance(place := location(), bytes) else open(place, "rb")


@contextmanager
def _stream_in_zip(path: Path, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with unpacking(path), zipfile.ZipFile(path) as archive, archive.open(member) as file:
        yield file


def _zipped(path: Path) -> list[RasterEntry]:
    def content(member: zipfile.ZipInfo) -> bytes:
        check_bytes(path, member.file_size, MOST_TEXT_BYTES)
        with _stream_in_zip(path, member) as file:
            return file.read()

    entries = []
    with unpacking(path), zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(each.filename.lower()): each for each in archive.infolist()}
        for inner, member in sorted(members.items()):
            if not _is_tile(inner.name) or inner.is_absolute() or ".." in inner.parts:
                continue
            check_bytes(path, member.file_size)
            with archive.open(member) as file:
                driver = driver_for(inner.name, head := file.read(HEAD_BYTES))
            beside = (inner.with_name(name) for name in side_car_names(inner.name))
            side_cars = {it.name: partial(content, members[it]) for it in beside if it in members}
            location: Callable[[], str | bytes] = partial(_location_in_zip, path, member)
            stream = partial(_stream_in_zip, path, member)
            if driver:
                if _needs_copy(inner.name, driver, head):
                    location = partial(_content, stream, path, driver)
                entries.append(
                    RasterEntry(path / member.filename, driver, location, stream, side_cars)
                )
    return entries


def _location_in_zip(path: Path, member: zipfile.ZipInfo) -> str | bytes:
    """GDAL unpacks only what it reads, but its names cannot hold every character."""
    archive = os.path.abspath(path)
    if member.filename.isascii() and not {"{", "}"} & {*archive, *member.filename}:
        return f"/vsizip/{{{archive.replace('/vsi', '/./vsi', 1)}}}/{member.filename}"
    with _stream_in_zip(path, member) as file:
        return file.read()
