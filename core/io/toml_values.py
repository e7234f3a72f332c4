"""Checking the values of a TOML file. Each reader takes a key's path, which starts its errors."""

import math
from collections.abc import Callable, Iterable
from dataclasses import field, fields
from functools import partial
from typing import Any, TypeVar

from ..city.settings.declare import suggestion
from ..errors import CitywrightError

Reader = Callable[[str, Any], Any]
_Entry = TypeVar("_Entry")


def number(key: str, given: Any, low: float = 0, high: float = 1) -> float:
    """A number within limits."""
    if isinstance(given, bool) or not isinstance(given, int | float) or not low <= given <= high:
        raise CitywrightError(
            f"{key}: {given!r} is not allowed; use a number from {low:g} to {high:g}"
        )
    return float(given)


def whole_number(key: str, given: Any, low: int, high: int) -> int:
    """A count within limits."""
    if not number(key, given, low, high).is_integer():
        raise CitywrightError(f"{key}: {given!r} is not allowed; use a whole number")
    return int(given)


def span(key: str, given: Any, low: float = 0, high: float = math.inf) -> tuple[float, float]:
    """A range, written as its two ends."""
    ends = listed(key, given, partial(number, low=low, high=high))
    if len(ends) != 2 or ends[0] > ends[1]:
        raise CitywrightError(f"{key}: {given!r} is not a range; write [least, greatest]")
    return ends[0], ends[1]


def switch(key: str, given: Any) -> bool:
    """True or false."""
    if not isinstance(given, bool):
        raise CitywrightError(f"{key}: {given!r} is not allowed; write true or false")
    return given


def name_in(key: str, given: Any, known: Iterable[str]) -> str:
    """One of the known names."""
    if not isinstance(given, str) or given not in known:
        raise CitywrightError(
            f"{key}: {given!r} is not known;{suggestion(str(given), known)} use one of {', '.join(known)}"
        )
    return given


def listed(key: str, given: Any, read: Reader) -> tuple[Any, ...]:
    """A list of one or more. The tables in it are told apart by their indices."""
    if not isinstance(given, list) or not given:
        raise CitywrightError(f"{key}: {given!r} is not a list; put one or more values in [ ]")
    return tuple(
        read(f"{key}[{index}]" if isinstance(item, dict) else key, item)
        for index, item in enumerate(given)
    )


def items(key: str, given: Any, known: Iterable[str] | None = None) -> list[tuple[str, Any]]:
    """A table's names, which must be among any that are known, with their values."""
    if not isinstance(given, dict):
        raise CitywrightError(f"{key}: {given!r} is not a table; write {{ key = value }}")
    for name in given if known is not None else ():
        name_in(f"{key}.{name}", name, known or ())
    return list(given.items())


def declared(default: Any, reader: Callable[..., Any], **limits: Any) -> Any:
    """A dataclass's field that `table` reads."""
    return field(default=default, metadata={"read": partial(reader, **limits)})


def declared_values(key: str, given: Any, kind: type[Any]) -> dict[str, Any]:
    """What a table gives of a dataclass's `declared` fields."""
    readers = {each.name: each.metadata["read"] for each in fields(kind) if each.metadata}
    return {name: readers[name](f"{key}.{name}", it) for name, it in items(key, given, readers)}


def table(key: str, given: Any, kind: type[_Entry]) -> _Entry:
    """A dataclass from a table of its `declared` fields."""
    return kind(**declared_values(key, given, kind))
