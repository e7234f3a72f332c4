"""Writing files so that a failure loses nothing.

A file is drafted in a scratch folder beside its place. The writer holds a lock beside that folder,
which the system lets go however the process ends, so the next writer can tell what was abandoned.
"""

import os
import re
import secrets
import shutil
import socket
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import CitywrightError

STALE_SECONDS = 24 * 3600
"""How long a scratch folder is spared where no lock can tell, as when another machine made it."""
_SCRATCH_NAME = re.compile(r"\.citywright-[0-9]+-[a-z0-9_]{8}")
_LOCK = ".lock"


def check_writable(path: Path) -> None:
    """Refuse a path where it is plain already that no file can go."""
    if os.path.isdir(path):
        raise CitywrightError(f"{path}: this is a folder; name a file to write")
    folders = path.absolute().parents
    nearest = next((folder for folder in folders if os.path.exists(folder)), folders[-1])
    try:
        # Only trying tells: os.access knows nothing of Windows' access control lists.
        with _scratch_folder(nearest):
            pass
    except OSError:
        raise CitywrightError(
            f"{path}: {nearest} is not a folder that you can write in; choose another"
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path of the same name in a scratch folder, to write in place of `path`.

    Only if the block succeeds does that file, with whatever was written beside it, move into place.
    """
    check_writable(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        clear_stale_scratch(path.parent)
        with _scratch_folder(path.parent) as scratch:
            draft = scratch / path.name
            try:
                yield draft
            except CitywrightError as error:
                error.args = (str(error).replace(str(draft), str(path)),)
                raise
            written = [file for file in draft.parent.rglob("*") if file.is_file()]
            # An index, then the named file, go last: neither points at files that are not there.
            for file in sorted(
                written, key=lambda file: (file == draft, file.suffix == ".json", file.name)
            ):
                target = path.parent / file.relative_to(draft.parent)
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
    except OSError as error:
        raise CitywrightError(
            f"{path}: cannot be written ({error.strerror or error}); choose another place"
        ) from error


def clear_stale_scratch(folder: Path) -> None:
    """Delete the scratch folders that killed runs left in a folder, and spare those in use."""
    with suppress(OSError):
        for name in {name.removesuffix(_LOCK) for name in os.listdir(folder)}:
            with suppress(OSError):
                if _SCRATCH_NAME.fullmatch(name) and _is_abandoned(folder / name):
                    _delete(folder / name)


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    # Not mkdtemp: on Windows it retries for hours where it is forbidden (CPython issue 66305),
    # and what is made in its folder stays readable by the owner alone after it has moved out.
    scratch = parent.absolute() / f"{_machine_prefix()}{secrets.token_hex(4)}"
    lock = _lock_of(scratch).open("xb")
    try:
        with suppress(OSError):  # Some network drives have no locks.
            take_lock(lock)
        scratch.mkdir()
        yield scratch
    finally:
        lock.close()
        _delete(scratch)


def _is_abandoned(scratch: Path) -> bool:
    lock = _lock_of(scratch)
    if scratch.name.startswith(_machine_prefix()) and lock.exists():
        with lock.open("r+b") as file:
            try:
                take_lock(file)
            except OSError:
                return False
            return True
    return time.time() - (scratch if scratch.exists() else lock).stat().st_mtime > STALE_SECONDS


def take_lock(lock: BinaryIO) -> None:
    """Hold a file until it is closed, or raise OSError if it is held already."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _delete(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    # If a virus scanner still holds a file, the lock stays and the next writer tries again.
    if not scratch.exists():
        with suppress(OSError):
            _lock_of(scratch).unlink()


def _lock_of(scratch: Path) -> Path:
    return scratch.with_name(scratch.name + _LOCK)


def _machine_prefix() -> str:
    """A shared drive may keep each machine's locks to itself, so a name says whose it is."""
    return f".citywright-{zlib.crc32(os.fsencode(socket.gethostname())) % 10**6}-"
