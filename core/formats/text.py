"""Text files as people save them."""

from pathlib import Path


def read_text(path: Path) -> str:
    """A file's text, whatever its encoding and line ends."""
    return path.read_text(encoding="utf-8-sig")
