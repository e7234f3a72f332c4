"""Bytes kept by key in a folder of bounded size, which any number of processes may share.

An entry appears whole, by renaming, and carries a checksum. Whatever goes wrong with one, it is
simply not there: a cache that fails costs time and nothing else.
"""

import os
import re
import secrets
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

FOLDER_VARIABLE = "CITYWRIGHT_CACHE"
MOST_BYTES = 2 * 2**30
"""About ten districts of 25,000 buildings."""
_WRITES_BETWEEN_SWEEPS = 1 / 16
"""As a share of the bound, which each process may so overstep by this much."""
_CHECKSUM_SIZE = 4
_ENTRY = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{8})?\.entry")
"""A key, with a draft's mark or without. No other file in the folder is ever deleted."""


def cache_folder() -> Path:
    """The folder that CITYWRIGHT_CACHE names, or else ours in the system's usual one."""
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named)
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home, "Citywright", "Cache")
    if sys.platform == "darwin":
        return home / "Library" / "Caches" / "Citywright"
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache", "citywright")


class DiskCache:
    """When it is full, the entries that were used longest ago go. A key is a SHA-256 in hexadecimal."""

    def __init__(self, folder: Path, most_bytes: int = MOST_BYTES) -> None:
        self._folder, self._most_bytes = folder, most_bytes
        self._unswept = most_bytes

    def get(self, key: str) -> memoryview | None:
        """What was put under the key, if it is still there and sound."""
        path = self._folder / f"{key}.entry"
        try:
            entry = memoryview(path.read_bytes())
        except OSError:
            return None
        content = entry[:-_CHECKSUM_SIZE]
        if entry[-_CHECKSUM_SIZE:] != _checksum(key, content):
            return None
        with suppress(OSError):
            os.utime(path)
        return content

    def put(self, key: str, content: bytes) -> None:
        """Keep the content, unless it would push out most of the rest."""
        if len(content) > self._most_bytes / 2:
            return
        draft = self._folder / f"{key}.{secrets.token_hex(4)}.entry"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.writelines([content, _checksum(key, content)])
            draft.replace(self._folder / f"{key}.entry")
        except OSError:
            with suppress(OSError):
                draft.unlink()
        self._unswept += len(content)
        if self._unswept > _WRITES_BETWEEN_SWEEPS * self._most_bytes:
            self._sweep()

    def _sweep(self) -> None:
        self._unswept, entries = 0, []
        with suppress(OSError), os.scandir(self._folder) as listing:
            for entry in listing:
                with suppress(OSError):  # Another process may be sweeping too.
                    if _ENTRY.fullmatch(entry.name):
                        entries.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
        total = 0
        for _, size, path in sorted(entries, reverse=True):
            total += size
            if total > self._most_bytes:
                with suppress(OSError):
                    os.unlink(path)


def shared_cache() -> DiskCache:
    """The one cache on disk, in `cache_folder`."""
    return _cache_in(cache_folder())


@cache
def _cache_in(folder: Path) -> DiskCache:
    return DiskCache(folder)


def _checksum(key: str, content: bytes | memoryview) -> bytes:
    return zlib.crc32(content, zlib.crc32(key.encode())).to_bytes(_CHECKSUM_SIZE, "little")
