"""Finding the line of a key in a TOML file, which `tomllib` does not keep.

A key is written as its path, `suburb.walls[1].share`. The text has already been parsed, so the scan
here only follows brackets and names, and checks nothing.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..city.settings.packed import PackedFile
from ..errors import CitywrightError
from .text import read_text

_TOKEN = re.compile(
    r'''#[^\n]*|"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
    r"""|[\[\]{}=,.\n]|[^\s\[\]{}=,.#"']+""",
    re.DOTALL,
)
_INDEX = re.compile(r"\[\d+\]")
_LAST_STEP = re.compile(r"(\[\d+\]|\.?[^.]*)$")


@contextmanager
def naming_lines(path: Path | PackedFile) -> Iterator[None]:
    """Put the file, and the line of the key that starts its message, before any error of ours."""
    try:
        yield
    except CitywrightError as error:
        line = line_of(read_text(path), str(error).partition(": ")[0])
        raise CitywrightError(f"{path}{f', line {line}' if line else ''}: {error}") from None


def line_of(text: str, key: str) -> int:
    """The line of a key, or else of the nearest table around it, or 0. Indices may be left out."""
    lines = _Scan(text).lines
    for path, line in list(lines.items()):
        lines.setdefault(_INDEX.sub("", path), line)
    while key and key not in lines:
        key = _LAST_STEP.sub("", key, count=1)
    return lines.get(key, 0) if key else 0


class _Scan:
    """The first line of every path in a text."""

    def __init__(self, text: str) -> None:
        self.lines: dict[str, int] = {}
        self._tokens: list[tuple[str, int]] = []
        line = 1
        for token in _TOKEN.findall(text):
            if not token.startswith("#"):
                self._tokens.append((token, line))
            line += token.count("\n")
        self._tokens.reverse()
        self._lengths: Counter[str] = Counter()
        """Of the arrays of tables so far."""
        table = ""
        while self._tokens:
            if self._took("["):
                table = self._heading()
            elif not self._took("\n"):
                self._value(self._path(table, "="))

    def _heading(self) -> str:
        is_array, line = self._took("["), self._line()
        path = self._path("", "]")
        if is_array:
            self._took("]")
            self._lengths[path] += 1
            path = f"{path}[{self._lengths[path] - 1}]"
            self.lines[path] = line
        return path

    def _path(self, path: str, end: str) -> str:
        while self._tokens and not self._took(end):
            name, line = self._tokens.pop()
            if name != ".":
                within = f"[{self._lengths[path] - 1}]" if self._lengths[path] else ""
                path = (f"{path}{within}." if path else "") + name.strip("\"'")
                self.lines.setdefault(path, line)
        return path

    def _value(self, path: str) -> None:
        closer = "]" if self._took("[") else "}" if self._took("{") else ""
        count = 0
        while closer and self._tokens and not self._took(closer):
            if self._took(",") or self._took("\n"):
                continue
            item = f"{path}[{count}]" if closer == "]" else self._path(path, "=")
            self.lines.setdefault(item, self._line())
            self._value(item)
            count += 1
        while not closer and self._tokens and self._tokens[-1][0] not in (",", "]", "}", "\n"):
            self._tokens.pop()

    def _took(self, token: str) -> bool:
        found = bool(self._tokens) and self._tokens[-1][0] == token
        if found:
            self._tokens.pop()
        return found

    def _line(self) -> int:
        return self._tokens[-1][1] if self._tokens else 0
