"""Saying which file or setting a fault lies in."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import CitywrightError, warn


@contextmanager
def naming(culprit: str | Path) -> Iterator[None]:
    """Put a setting's key or a file's name before the message of any error of ours in the block."""
    try:
        yield
    except CitywrightError as error:
        raise CitywrightError(f"{culprit}: {error}") from None


def warn_skipped(path: Path, count: int, what: str) -> None:
    """Count what was left out of a file, if anything was."""
    if count:
        warn(f"{path.name}: skipped {count:,} {what}")
