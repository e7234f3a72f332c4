"""Declaring a setting once, with all that the command, recipes, sidebar and manual need of it."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...errors import CitywrightError
from .packed import PackedFile

Value = bool | int | float | str
Condition = Mapping[str, tuple[Value, ...]]
"""Holds when every named setting has one of the values listed for it."""

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Declaration:
    """What is known of one setting. Its type is its default's."""

    default: Value
    help: str
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    is_file: bool = False
    is_folder: bool = False
    shipped: str = ""
    packed: bool = False
    read_again: bool = False
    label: str = ""
    choice_labels: Mapping[str, str] = field(default_factory=dict)
    expert: bool = False
    when: Condition = field(default_factory=dict)

    def parse(self, key: str, given: object) -> Value:
        """The value that `given` stands for, be it typed text or already of the right type."""
        if isinstance(self.default, bool):
            truth = _TRUTH.get(str(given).strip().lower())
            if truth is None:
                raise CitywrightError(
                    f"{key}: {given!r} is neither true nor false; use one of them"
                )
            return truth
        if isinstance(self.default, str):
            return self._parse_text(key, given)
        return self._parse_number(key, given)

    @property
    def allowed(self) -> str:
        """The values that a number may take, in words."""
        low, high = (f"{limit:,.10g}" for limit in (self.low, self.high))
        return f"{low} to {high} {self.unit}".strip()

    def _parse_text(self, key: str, given: object) -> str:
        if self.packed:
            match given:
                case PackedFile():
                    return given
                case {"name": str(name), "text": str(text)} if name and "\0" not in name:
                    return PackedFile(name, text)
        if isinstance(given, bool | list | dict) or given is None or "\0" in str(given):
            raise CitywrightError(f"{key}: {given!r} is not text; put the value in quotes")
        if not self.choices:
            return str(given)
        choice = str(given).strip().lower()
        if choice not in self.choices:
            raise CitywrightError(
                f"{key}: there is no choice {given!r};{suggestion(choice, self.choices)} "
                f"use one of {', '.join(self.choices)}"
            )
        return choice

    def _parse_number(self, key: str, given: object) -> int | float:
        try:
            number = float(str(given))
        except ValueError:
            number = math.nan
        whole = isinstance(self.default, int)
        if not math.isfinite(number) or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise CitywrightError(f"{key}: {given!r} is not {kind}; use {self.allowed}")
        if not self.low <= number <= self.high:
            raise CitywrightError(f"{key}: {number:g} is out of range; use {self.allowed}")
        return int(number) if whole else number


def suggestion(word: str, known: Iterable[str]) -> str:
    """A question that names the known word nearest to a misspelt one, or nothing."""
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=0.7)
    return f" did you mean {nearest[0]}?" if nearest else ""


def setting(default: Value, help: str, *, term: str = "", **details: Any) -> Any:
    """Declare a field of a settings dataclass.

    `help` is the tooltip, in an artist's words. A number has `low`, `high` and perhaps a `unit`.
    `choices` maps each allowed word to its own help. `is_file` marks a file to read, which
    `is_folder` if it must be one; with `shipped`, the name of a file in that folder of the assets
    serves too. A stored city holds the text of a
    `packed` file, and has to find one that is `read_again` after the plan is made. `label` replaces
    the field's name in the sidebar, where an `expert` setting is folded away and any is shown only
    `when` it applies. `choice_labels` do the same for choices. `term` is what the literature calls
    the setting, and ends its help.
    """
    help += f" (in the literature: {term})" if term else ""
    return field(default=default, metadata={"declaration": Declaration(default, help, **details)})
