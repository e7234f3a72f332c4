"""One request at a time to a server, with the pauses that it asks for, across all of a user's processes.

Each server has a lock file, which the system lets go however its holder ends. The file holds the
time before which nobody may ask again. It lies in the temporary folder, since the sidebar and the
command need not share a cache.
"""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ...errors import CitywrightError
from ..files import take_lock

LONGEST_PAUSE = 300.0
"""Seconds. A later time in the file means that the clock was set back."""
_LONGEST_QUEUE = 1200.0
_POLL_SECONDS = 0.1


class Turn:
    """The right to ask a server, until it is closed."""

    def __init__(self, lock: BinaryIO) -> None:
        self._lock = lock

    def pause(self, seconds: float) -> None:
        """Let nobody ask for so long from now."""
        self._lock.seek(0)
        self._lock.write(f"{time.time() + min(seconds, LONGEST_PAUSE):20.3f}".encode())

    def wait(self, waiting: Callable[[float], None]) -> None:
        """Sit out the pause, telling the seconds that are left."""
        self._lock.seek(0)
        with suppress(ValueError):
            left = min(float(self._lock.read(20) or 0) - time.time(), LONGEST_PAUSE)
            until = time.monotonic() + left + 0.001
            while (left := until - time.monotonic()) > 0:
                waiting(left)
                time.sleep(min(left, _POLL_SECONDS))


@contextmanager
def turn_at(server: str, queueing: Callable[[], None]) -> Iterator[Turn]:
    """Wait until no other process is asking a server."""
    name = hashlib.sha256(os.fsencode(f"{os.path.expanduser('~')} {server}")).hexdigest()[:16]
    path = Path(tempfile.gettempdir(), f"citywright-server-{name}.lock")
    flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_BINARY", 0)
    try:
        descriptor = os.open(path, flags, 0o600)
    except OSError as error:
        raise CitywrightError(f"{path} cannot be written ({error.strerror}); delete it") from None
    with os.fdopen(descriptor, "r+b", buffering=0) as lock:
        until = time.monotonic() + _LONGEST_QUEUE
        while not _is_taken(lock):
            if time.monotonic() > until:
                raise CitywrightError("another download has the server; try again when it ends")
            queueing()
            time.sleep(_POLL_SECONDS)
        yield Turn(lock)


def _is_taken(lock: BinaryIO) -> bool:
    try:
        take_lock(lock)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # Some network drives have no locks. The pauses still hold.
        pass
    return True
