"""Whole replies, kept by what was asked, so that a rebuild or a batch needs no network.

They have a folder of their own in the cache, where tiles' meshes cannot push them out, and they
outlast an update of the product. The server is no part of a key: mirrors give the same answer.
"""

import hashlib
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ..disk_cache import DiskCache, cache_folder
from .access import NetworkAccess, granted

Replies = dict[str, bytes]
"""Compressed, by key."""

_VERSION = 1
_MOST_BYTES = 2**30
_EDITION = "edition"
_in_hand: ContextVar[Replies | None] = ContextVar("in_hand", default=None)


def kept_reply(question: str) -> bytes | None:
    """The reply to a question, if it was asked before."""
    key, in_hand = _key(question), _in_hand.get()
    packed = (in_hand or {}).get(key) or DiskCache(downloads_folder(), _MOST_BYTES).get(key)
    if packed and in_hand is not None:
        in_hand[key] = bytes(packed)
    return zlib.decompress(packed) if packed else None


def keep_reply(question: str, reply: bytes) -> None:
    """Keep a reply that has been found whole."""
    key, packed = _key(question), zlib.compress(reply, 1)
    DiskCache(downloads_folder(), _MOST_BYTES).put(key, packed)
    if (in_hand := _in_hand.get()) is not None:
        in_hand[key] = packed


@contextmanager
def holding(replies: Replies) -> Iterator[None]:
    """Answer from these replies first, and add to them all that is used in the block."""
    before = _in_hand.set(replies)
    try:
        yield
    finally:
        _in_hand.reset(before)


@contextmanager
def offline_with(replies: Replies) -> Iterator[None]:
    """For a worker, which the services forbid to ask them: answer from the replies that it was sent."""
    refusal = "a worker never downloads; name the place in the batch's own source or settings"
    with holding(dict(replies)), granted(NetworkAccess({}, refusal)):
        yield


def downloads_folder(cache: Path | None = None) -> Path:
    """Deleting it has every place fetched afresh."""
    return (cache or cache_folder()) / "downloads"


def edition() -> str:
    """A mark that changes when the folder is deleted, for the keys of what was made from replies."""
    file = downloads_folder() / _EDITION
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("x", encoding="ascii") as new:
            new.write(secrets.token_hex(8))
    with suppress(OSError, ValueError):
        return file.read_text("ascii")
    return ""


def _key(question: str) -> str:
    return hashlib.sha256(f"{_VERSION} {question}".encode()).hexdigest()
