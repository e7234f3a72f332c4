"""Saying which file or setting a fault lies in."""

import re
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


def cause_of(error: Exception) -> str:
    """What a file's content did wrong, where Python's own words would name its objects."""
    if isinstance(error, KeyError):
        return f"it lacks {str(error)[:80]}"
    text = re.fullmatch(r"(?:could not convert|invalid literal).*?: (['\"].*)", str(error))
    return f"{text[1][:80]} is no number" if text else "a value is out of place"


def warn_skipped(path: Path, count: int, what: str) -> None:
    """Count what was left out of a file, if anything was."""
    if count:
        warn(f"{path.name}: skipped {count:,} {what}")
