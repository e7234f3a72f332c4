"""Reading one line of a rule file, and saying where it is wrong."""

import math
import re
from dataclasses import dataclass

from ...errors import CitywrightError

_NUMBER = re.compile(r"([0-9]+(\.(?!\.)[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True)
class TextPosition:
    """A spot in a rule file; lines and columns count from 1."""

    origin: str
    line: int
    column: int

    def error(self, cause: str) -> CitywrightError:
        """The error to raise about this spot."""
        return CitywrightError(f"{self.origin}, line {self.line}, column {self.column}: {cause}")


class Scanner:
    """A cursor on a line. It always rests on something other than a space, or at the end."""

    def __init__(self, text: str, origin: str, line: int) -> None:
        self.text, self.origin, self.line = text, origin, line
        self._advance(0)

    @property
    def place(self) -> TextPosition:
        """Where the cursor is."""
        return TextPosition(self.origin, self.line, self.at + 1)

    @property
    def next(self) -> str:
        """The character under the cursor; empty at the end."""
        return self.text[self.at : self.at + 1]

    def sees(self, text: str) -> bool:
        """Whether the text comes next."""
        return self.text.startswith(text, self.at)

    def take(self, *choices: str) -> str:
        """Pass the first of the choices that comes next, and return it; empty if none does."""
        for choice in choices:
            if self.sees(choice):
                self._advance(self.at + len(choice))
                return choice
        return ""

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Pass the pattern if it comes next."""
        found = pattern.match(self.text, self.at)
        if found:
            self._advance(found.end())
        return found

    def number(self) -> float | None:
        """Pass a number without a sign if one comes next."""
        place, found = self.place, self.match(_NUMBER)
        if found and not math.isfinite(float(found[0])):
            raise place.error("this number is too large; use a smaller one")
        return float(found[0]) if found else None

    def expect(self, text: str, purpose: str) -> None:
        """Pass the text, which must come next."""
        if not self.take(text):
            raise self.expected(f"'{text}' {purpose}")

    def expected(self, wanted: str) -> CitywrightError:
        """The error to raise when something else had to come next."""
        found = repr(self.next) if self.next else "the end of the line"
        return self.place.error(f"expected {wanted}, but found {found}")

    def _advance(self, to: int) -> None:
        while self.text[to : to + 1].isspace():
            to += 1
        self.at: int = to
