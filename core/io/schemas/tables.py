"""The tables in `assets/schemas`, and a user's additions to them. docs/schemas.md has the format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any

from ...city.assets import shipped
from ...city.settings.declare import suggestion
from ...errors import CitywrightError
from ..text import read_toml

SCHEMAS_VERSION = 1
SHAPES = ("point", "line", "area")
"""By dimension."""
NOTHING = "nothing"

Assignments = tuple[tuple[str, str], ...]
"""Tags to set, in order. `{column}` in a value stands for that column's; an empty one unsets."""
ValueTable = tuple[tuple[tuple[str, ...], Assignments], ...]
"""Patterns of values, and what each sets."""


@dataclass(frozen=True)
class Schema:
    """How one source's rows are known, and the tags that they mean."""

    name: str
    when: tuple[tuple[str, ...], ...]
    """Any one group of conditions must hold, all together."""
    dimensions: tuple[int, ...]
    tags: Assignments
    values: Mapping[str, ValueTable]
    first: tuple[str, ...]
    greatest: tuple[str, ...]


@dataclass(frozen=True)
class LayerUse:
    """A kind of thing that a whole layer may hold."""

    name: str
    words: tuple[str, ...]
    unless: tuple[str, ...]
    tags: tuple[Assignments, ...]
    """For a point, a line and an area."""


@dataclass(frozen=True)
class Alternatives:
    """Layers that hold the same things, of which the first that a file has is built."""

    layers: tuple[str, ...]
    join: str
    """The layer whose columns are added to its rows."""
    on: str


@dataclass
class HeightColumns:
    """Names of columns, by what they hold."""

    unstated: list[str] = field(default_factory=list)
    metres: list[str] = field(default_factory=list)
    feet: list[str] = field(default_factory=list)
    roof_elevations: list[str] = field(default_factory=list)
    ground_elevations: list[str] = field(default_factory=list)
    storeys: list[str] = field(default_factory=list)
    alike: list[str] = field(default_factory=list)
    not_alike: list[str] = field(default_factory=list)


@dataclass
class SchemaTables:
    """All that is known of other sources. What comes first counts."""

    schemas: list[Schema] = field(default_factory=list)
    uses: list[LayerUse] = field(default_factory=list)
    alternatives: list[Alternatives] = field(default_factory=list)
    heights: HeightColumns = field(default_factory=HeightColumns)
    classes: list[Schema] = field(default_factory=list)
    """For rows that nothing else has explained."""

    def use_names(self) -> list[str]:
        """What `source.layers` may call a layer."""
        return list(dict.fromkeys(use.name for use in self.uses))


def schema_tables(own_file: str = "") -> SchemaTables:
    """The shipped tables, after those of a user's file."""
    return _joined([Path(own_file), *shipped("schemas").values()]) if own_file else _shipped()


@cache
def _shipped() -> SchemaTables:
    return _joined(list(shipped("schemas").values()))


def _joined(paths: list[Path]) -> SchemaTables:
    tables = SchemaTables()
    for path in paths:
        document = read_toml(path, "schemas", SCHEMAS_VERSION)
        try:
            _add(tables, document)
        except CitywrightError as error:
            raise CitywrightError(f"{path}: {error}") from None
    return tables


def _add(tables: SchemaTables, document: dict[str, Any]) -> None:
    _table(document, "the file", "schema hint use alternatives heights classes")
    tables.schemas += map(_schema, _entries(document, "schema"))
    tables.classes += map(_schema, _entries(document, "hint"))
    for entry in _entries(document, "use"):
        _table(entry, "[[use]]", f"name words unless {' '.join(SHAPES)}")
        tags = tuple(_assignments(entry, shape) for shape in SHAPES)
        name = _text(entry, "name", needed=True).strip().lower()
        tables.uses.append(LayerUse(name, _words(entry, "words"), _words(entry, "unless"), tags))
    for entry in _entries(document, "alternatives"):
        _table(entry, "[[alternatives]]", "layers join on")
        join, on = (_text(entry, key).lower() for key in ("join", "on"))
        tables.alternatives.append(Alternatives(_words(entry, "layers"), join, on))
    kinds = [each.name for each in fields(HeightColumns)]
    heights = _table(document.get("heights", {}), "[heights]", " ".join(kinds))
    for kind in kinds:
        getattr(tables.heights, kind).extend(_words(heights, kind))
    classes = _table(document.get("classes", {}), "[classes]", f"columns {' '.join(SHAPES)}")
    for dimension, shape in enumerate(SHAPES):
        if shape in classes:
            table = _value_table(classes[shape])
            for column in _text(classes, "columns", needed=True).lower().split("|"):
                when = ((column,),)
                tables.classes.append(Schema("", when, (dimension,), (), {column: table}, (), ()))


def _schema(entry: Any) -> Schema:
    _table(entry, "[[schema]]", "name when shape tags values first greatest")
    name, shape, when = _text(entry, "name", needed=True), _text(entry, "shape"), entry.get("when")
    when = [when] if isinstance(when, str) else when
    if not (
        isinstance(when, list) and when and all(isinstance(it, str) and it.strip() for it in when)
    ):
        raise CitywrightError(f'{name} says not when it applies; add when = ["a_column another"]')
    if shape and shape not in SHAPES:
        raise CitywrightError(f"there is no shape {shape!r}; use one of {', '.join(SHAPES)}")
    values = _table(entry.get("values", {}), "values")
    return Schema(
        name,
        tuple(tuple(group.lower().split()) for group in when),
        (SHAPES.index(shape),) if shape else (0, 1, 2),
        _assignments(entry, "tags"),
        {column.lower(): _value_table(table) for column, table in values.items()},
        _words(entry, "first"),
        _words(entry, "greatest"),
    )


def _value_table(table: Any) -> ValueTable:
    _table(table, "a table of values")
    return tuple((tuple(patterns.split("|")), _assignments(table, patterns)) for patterns in table)


def _assignments(entry: Mapping[str, Any], key: str) -> Assignments:
    items = [item.strip() for item in _text(entry, key).split(",") if item.strip()]
    for item in items:
        if not re.fullmatch(r"[^\s={}]+\s*=([^{}]|\{[^{}]+\})*", item):
            raise CitywrightError(f"{item!r} is no tag; write it as key=value or key={{column}}")
    pairs = (item.partition("=") for item in items)
    return tuple((tag.strip().lower(), value.strip()) for tag, _, value in pairs)


def _entries(document: Mapping[str, Any], key: str) -> list[Any]:
    if not isinstance(entries := document.get(key, []), list):
        raise CitywrightError(f"{key} is not a list of tables; write its heading as [[{key}]]")
    return entries


def _table(value: Any, what: str, known: str = "") -> dict[str, Any]:
    if not isinstance(value, dict):
        raise CitywrightError(f"{what} is not a table; give it a heading, with its keys below")
    for key in value.keys() - known.split() if known else ():
        raise CitywrightError(
            f"{what} has no key {key!r};{suggestion(key, known.split())} "
            f"use {known.replace(' ', ', ')}"
        )
    return value


def _text(entry: Mapping[str, Any], key: str, *, needed: bool = False) -> str:
    value = entry.get(key, "")
    if not isinstance(value, str) or (needed and not value.strip()):
        raise CitywrightError(f"{key} is missing or is not text; give it in quotes")
    return value


def _words(entry: Mapping[str, Any], key: str) -> tuple[str, ...]:
    """From one text with spaces between them, or from a list."""
    value = entry.get(key)
    if isinstance(value, list) and all(isinstance(word, str) for word in value):
        return tuple(word.lower() for word in value)
    return tuple(_text(entry, key).lower().split())
