"""Applying schemas to the rows of a layer."""

import re
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import shapely

from ...geometry.arrays import Bools
from ..features import MapFile, Tags
from .tables import Assignments, Schema
from .words import column_named, fits

IGNORE = "ignore"
"""The tag by which a schema leaves a row out."""
_LAYER = "layer:"
_FORMAT = "format:"
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_LIST_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^\s,\[\]]+)""")
_OGR_LIST = re.compile(r"\(\d+:(.*)\)")


def translate(layer: MapFile, schemas: Sequence[Schema], rows: Bools) -> tuple[Bools, list[str]]:
    """Give those rows, in place, the tags of the first schema that each fits.

    Returns which rows fitted one, and the schemas' names.
    """
    dimensions, tags = shapely.get_dimensions(layer.features.shapes), layer.features.tags
    fitted, names = np.zeros(len(rows), bool), []
    for schema in schemas:
        bound = _BoundSchema(schema, layer)
        if bound.groups:
            open_rows = np.flatnonzero(rows & ~fitted & np.isin(dimensions, schema.dimensions))
            found = [row for row in open_rows.tolist() if bound.holds_for(tags[row])]
            for row in found:
                bound.apply(tags[row])
            fitted[found] = True
            names += [schema.name] if found and schema.name not in names else []
    return fitted, names


def schema_by_name(name: str, schemas: Sequence[Schema]) -> Schema | None:
    """The first schema for which a layer's name is enough."""
    for schema in schemas:
        alone = [group[0] for group in schema.when if len(group) == 1]
        if fits(name, (it.removeprefix(_LAYER) for it in alone if it.startswith(_LAYER))):
            return schema
    return None


class _BoundSchema:
    """A schema with its names of columns looked up in one layer."""

    def __init__(self, schema: Schema, layer: MapFile) -> None:
        self._schema, self._layer = schema, layer
        self._present = {name.strip().lower() for name in layer.columns}
        self._columns: Callable[[str], list[str]] = cache(self._find_columns)
        self._effects: Callable[[str, str], Assignments] = cache(self._find_effects)
        self._fits: Callable[[str, str], bool] = cache(
            lambda text, any_of: fits(text, any_of.split("|"))
        )
        self.groups = [
            [condition.partition("=")[::2] for condition in group if "=" in condition]
            for group in schema.when
            if all(map(self._layer_meets, group))
        ]
        """Of each group that the layer meets, the columns and values that are left to ask of a row."""

    def holds_for(self, tags: Tags) -> bool:
        return any(
            all(
                (it := self._value(names, tags)) and self._fits(it, wanted)
                for names, wanted in group
            )
            for group in self.groups
        )

    def apply(self, tags: Tags) -> None:
        for key in tags.keys() & self._schema.first:
            tags[key] = _items(tags[key])[0]
        for key in tags.keys() & self._schema.greatest:
            tags[key] = ";".join(
                _items(tags[key])
            )  # Of these, lengths and counts take the greatest.
        stated = tags.copy()
        self._assign(self._schema.tags, stated, tags, "")
        for names in self._schema.values:
            value = " ".join(self._value(each, stated) for each in names.split())
            self._assign(self._effects(names, value), stated, tags, value)

    def _assign(self, assignments: Assignments, stated: Tags, tags: Tags, value: str) -> None:
        for key, template in assignments:
            pieces = _PLACEHOLDER.split(template)
            pieces[1::2] = [
                value.lower() if names == "value" else self._value(names, stated)
                for names in pieces[1::2]
            ]
            if not template:
                tags.pop(key, None)
            elif all(pieces[1::2]):
                tags[key] = "".join(pieces)

    def _layer_meets(self, condition: str) -> bool:
        for prefix, text in ((_LAYER, self._layer.title), (_FORMAT, self._layer.format)):
            if condition.startswith(prefix):
                return fits(text, [condition.removeprefix(prefix)])
        return bool(self._columns(condition.partition("=")[0]))

    def _value(self, names: str, tags: Tags) -> str:
        if names == _LAYER:
            return self._layer.title
        return next((tags[column] for column in self._columns(names) if column in tags), "")

    def _find_columns(self, names: str) -> list[str]:
        return [found for name in names.split("|") if (found := column_named(name, self._present))]

    def _find_effects(self, names: str, value: str) -> Assignments:
        table = self._schema.values[names] if value else ()
        return next((effects for patterns, effects in table if fits(value, patterns)), ())


def _items(text: str) -> list[str]:
    """A list as Python, JSON or GDAL writes it, or with semicolons; any other text is its one item."""
    if text.startswith("[") and text.endswith("]"):
        items = ["".join(groups) for groups in _LIST_ITEM.findall(text[:2000])]
    elif listed := _OGR_LIST.fullmatch(text):
        items = listed[1].split(",")
    else:
        items = text.split(";")
    return [item.strip() for item in items if item.strip()] or [text]
