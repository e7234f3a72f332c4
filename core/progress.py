"""The one callback through which long loops report."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done, in an artist's words, and the share of it that is done, from 0 to 1."""


def silent(stage: str, done: float) -> None:
    """Report to nobody."""
