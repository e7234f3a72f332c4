"""Keeping what each step of applying the edits gave, so that a new edit redoes only its own step."""

import hashlib
import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ...city.city import City
from ...city.displaced import TABLES, columns_of
from ...errors import CitywrightWarning, warn

_Made = TypeVar("_Made")
MOST_STEPS = 32
"""A few updates' worth, for undo. They share all the rows that an edit left alone."""


@dataclass(frozen=True, eq=False)
class _Step:
    before: City
    """Held so that no other object takes the address of one of its own."""
    tables: dict[str, Any]
    warnings: list[str]


class StepMemo:
    """It tells shapes and tags by their addresses, so nobody may change those in place."""

    def __init__(self) -> None:
        self._steps: dict[Hashable, _Step] = {}

    def has(self, city: City, reads: Hashable) -> bool:
        """Whether `step` would find its result."""
        return (_fingerprint(city), reads) in self._steps

    def step(self, city: City, reads: Hashable, make: Callable[[], City]) -> City:
        """What `make` gives, which reads the city's tables and what `reads` stands for."""
        key = _fingerprint(city), reads
        if (found := self._steps.pop(key, None)) is None:
            made, said = with_warnings_held(make)
            new = {it: getattr(made, it) for it in TABLES}
            found = _Step(
                city, {it: new[it] for it in new if new[it] is not getattr(city, it)}, said
            )
        self._steps[key] = found
        if len(self._steps) > MOST_STEPS:
            del self._steps[next(iter(self._steps))]
        for message in found.warnings:
            warn(message)
        return replace(city, **found.tables)


def with_warnings_held(make: Callable[[], _Made]) -> tuple[_Made, list[str]]:
    """What `make` gives, and the warnings that it would have given the user."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CitywrightWarning)
        made = make()
    for each in (each for each in caught if each.category is not CitywrightWarning):
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return made, [str(each.message) for each in caught if each.category is CitywrightWarning]


def _fingerprint(city: City) -> bytes:
    hashed = hashlib.sha1(usedforsecurity=False)
    for name in TABLES:
        for values in columns_of(city, name).values():
            hashed.update(len(values).to_bytes(8, "little") + values.tobytes())
    return hashed.digest()
