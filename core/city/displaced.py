"""Getting the generated city back from one that shows the artist's edits.

A finished city keeps the rows that its edits replaced or removed, and notes which rows they added.
So every update starts from what the generators made, and taking an edit away restores it exactly.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..geometry.arrays import Bools, Geometries, Ints, Objects, mask_of
from ..geometry.graph import StreetGraph
from ..geometry.table import Table
from .city import City, Displaced

TABLES = ("buildings", "parts", "streets", "features", "water", "squares", "parks", "lots")
"""The fields of a city that edits can change."""


def columns_of(city: City, name: str) -> dict[str, Any]:
    """One of those as columns, of which the first holds the shapes."""
    held = getattr(city, name)
    return held.columns() if isinstance(held, Table) else {"shapes": held}


def shapes_of(city: City, name: str) -> Geometries:
    """That first column."""
    return np.asarray(next(iter(columns_of(city, name).values())))


def with_table(city: City, name: str, columns: dict[str, Any]) -> City:
    """The city with one of them made from columns."""
    held = getattr(city, name)
    made: Any = type(held)(**columns) if isinstance(held, Table) else columns["shapes"]
    return replace(city, **{name: made})


def streets_as_built(city: City) -> StreetGraph:
    """The streets with the traffic by which their junctions were laid out."""
    traffic = city.displaced.traffic if city.displaced else None
    is_held = traffic is not None and len(traffic) == len(city.streets)
    return city.streets.with_columns(traffic=traffic) if is_held else city.streets


def as_generated(city: City) -> City:
    """The city as it would be with no edit. It keeps the list of them."""
    if (displaced := city.displaced) is None:
        return city
    base = replace(city, streets=streets_as_built(city), displaced=None)
    for name, rows in displaced.rows.items():
        columns, originals = columns_of(base, name), columns_of(displaced.originals, name)
        stays = ~mask_of(displaced.added[name], len(shapes_of(base, name)))
        places = np.minimum(rows - np.arange(len(rows)), np.count_nonzero(stays))
        restored = {key: np.insert(columns[key][stays], places, originals[key]) for key in columns}
        base = with_table(base, name, restored)
    return base


def with_displaced(base: City, edited: City) -> City:
    """The edited city, with what it takes to get `base` back from it."""
    originals, rows, added = City(), {}, {}
    for name in (each for each in TABLES if getattr(base, each) is not getattr(edited, each)):
        before, after = columns_of(base, name), columns_of(edited, name)
        origins = origins_of(before, after)
        kept = np.flatnonzero(origins >= 0)
        gone = np.flatnonzero(~mask_of(origins[kept], len(shapes_of(base, name))))
        if (np.diff(origins[kept]) < 0).any():
            order = np.arange(len(origins))
            order[kept] = kept[np.argsort(origins[kept], kind="stable")]
            edited = with_table(edited, name, {key: after[key][order] for key in after})
        if len(gone) or len(kept) < len(origins):
            originals = with_table(originals, name, {key: before[key][gone] for key in before})
            rows[name], added[name] = gone, np.flatnonzero(origins < 0)
    return replace(edited, displaced=Displaced(originals, rows, added))


def _differing_rows(before: dict[str, Any], after: dict[str, Any]) -> Bools:
    """Which rows of two sets of columns are not the same bit for bit, or not the same objects."""
    return np.asarray(
        np.any([bits_of(before[key]) != bits_of(after[key]) for key in before], axis=0)
    )


def rows_among(values: Objects, among: Objects) -> Ints:
    """For each object its row among the others, or -1. It is far quicker than comparing their values."""
    new, old = bits_of(values), bits_of(among)
    if np.array_equal(new, old):
        return np.arange(len(new))
    found = np.full(len(new), -1, np.int64)
    _, rows, alike = np.intersect1d(new, old, return_indices=True)
    found[rows] = alike
    return found


def origins_of(before: dict[str, Any], after: dict[str, Any]) -> Ints:
    """For each later row the earlier one that it still is, or -1."""
    origins = rows_among(*(next(iter(each.values())) for each in (after, before)))
    rows = np.flatnonzero(origins >= 0)
    if len(rows) == len(next(iter(before.values()))) == len(origins) and (origins == rows).all():
        return np.where(_differing_rows(before, after), -1, origins)
    alike = origins[rows]
    earlier, later = (
        {key: values[chosen] for key, values in columns.items()}
        for columns, chosen in ((before, alike), (after, rows))
    )
    origins[rows] = np.where(_differing_rows(earlier, later), -1, alike)
    return origins


def bits_of(values: Any) -> Ints:
    """A column as whole numbers, to compare it bit for bit. An array of objects gives their addresses."""
    return np.frombuffer(values.tobytes(), f"i{values.itemsize}")
