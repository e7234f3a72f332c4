"""Finding the heights among a layer's columns, and their unit."""

import math
import re
from collections.abc import Collection, Iterable

import numpy as np

from ...city.city import STOREY_HEIGHT
from ...city.settings.source import SourceSettings
from ...geometry.arrays import Objects
from ..features import Tags
from ..limits import MOST_HEIGHT
from ..solids import Z_EXTENT
from ..values import FOOT, parse_count, parse_length
from .tables import HeightColumns
from .words import column_named, fits

HEIGHT, STOREYS = "height", "building:levels"
_ROOF = "roof:height"
"""What a column `roof_height` is read as, though some files mean the whole height by it."""
_BARE_NUMBER = re.compile(r"[\d.,]+")
_LEAST_STOREY_IN_FEET = 7.5
"""No town's storeys are so many metres high, and hardly any are fewer feet."""
_FEWEST_TO_JUDGE = 3
_SAMPLE = 2000
_PREFIX = r"(?:b(?:ui)?ld(?:in)?g?|max)?"
_PLAINLY_HEIGHT = re.compile(rf"{_PREFIX}(?:height|hgt|ht)(?:in)?(m|mete?r?s?|metres?|ft|feet)?")
_PLAINLY_STOREYS = re.compile(
    rf"{_PREFIX}(?:n|no|nr|num|number)?(?:of)?(?:floors?|storeys?|stories)"
)
_NAMED_FEET = re.compile(r"(?:height|hgt|[\W_])(?:ft|feet)\W*$")
_NAMED_METRES = re.compile(r"(?:height|hgt|[\W_])(?:m|mete?r?s?|metres?)\W*$")


def has_height(tags: Tags) -> bool:
    """Whether a row says how tall it is."""
    return HEIGHT in tags or STOREYS in tags


def gather_heights(
    rows: Objects,
    columns: Collection[str],
    table: HeightColumns,
    source: SourceSettings,
    unit: float,
) -> str:
    """Put each row's height and storeys under OSM's keys, in place. Returns what was assumed, if any.

    `unit` is the metres in a unit of the layer's coordinates.
    """
    unstated, metres, feet, roofs, grounds, storeys = (
        _present(names, columns)
        for names in (
            table.unstated, table.metres, table.feet, table.roof_elevations,
            table.ground_elevations, table.storeys,
        )
    )  # fmt: skip
    assumed = ""
    if not (source.height_field or unstated or metres or feet or (roofs and grounds) or storeys):
        if guessed := _spelled_as(_PLAINLY_HEIGHT, columns):
            unit_named = feet if _NAMED_FEET.search(guessed) else unstated
            (metres if _NAMED_METRES.search(guessed) else unit_named).append(guessed)
            assumed = f"took the column {guessed!r} for heights; see source.height_field"
        elif guessed := _spelled_as(_PLAINLY_STOREYS, columns):
            storeys.append(guessed)
            assumed = f"took the column {guessed!r} for storeys; see source.height_field"
        elif roofs and Z_EXTENT not in columns:
            assumed = (
                f"found no heights, so they are estimated: {roofs[0]!r} counts from the sea, and "
                "no column has the ground; export the layer with the ground's elevation"
            )
    if storeys not in ([], [STOREYS]):
        for tags in rows:
            if counted := next(
                (tags[it] for it in storeys if parse_count(tags.get(it, "")) > 0), ""
            ):
                tags[STOREYS] = counted
    if named := source.height_field.strip().lower():
        return _read_named(rows, named, columns, table, source, unit)

    if source.height_unit == "auto" and unstated and (reason := _why_feet(rows, unstated[0], unit)):
        assumed = _said_to_be_feet(unstated[0], reason)
        _in_feet(rows, [*unstated, "min_height"])
    _in_feet(rows, feet)
    stated = [*unstated, *metres, *feet]
    if stated not in ([], [HEIGHT]) or (roofs and grounds) or Z_EXTENT in columns:
        for tags in rows:
            extent = _number(tags.pop(Z_EXTENT, "")) * unit
            rise = _first_number(tags, roofs) - _first_number(tags, grounds)
            measured = (f"{it:.3f} m" for it in (rise, extent) if it > 0)
            texts = (*(tags[it] for it in stated if it in tags), *measured)
            if text := next((it for it in texts if 0 < parse_length(it) < math.inf), ""):
                tags[HEIGHT] = text
    return assumed


def likely_height_column(rows: Objects, table: HeightColumns) -> str:
    """A column whose name and values look like heights, for a layer in which none was found."""
    some = rows[:_SAMPLE]
    for column in sorted(columns := set().union(*some)):
        is_alike = fits(column, table.alike) and not fits(column, table.not_alike)
        is_alike |= column == _ROOF and "roof:shape" not in columns
        lengths = (parse_length(tags.get(column, "")) for tags in some)
        if is_alike and any(0 < length < MOST_HEIGHT / FOOT for length in lengths):
            return "roof_height" if column == _ROOF else str(column)
    return ""


def _read_named(
    rows: Objects,
    named: str,
    columns: Collection[str],
    table: HeightColumns,
    source: SourceSettings,
    unit: float,
) -> str:
    if (column := column_named(named, columns)) is None:
        return ""
    for tags in rows if column != named else ():
        if column in tags:
            tags[named] = tags.pop(column) if column == _ROOF else tags[column]
    is_metres = _present(table.metres, [column]) or _NAMED_METRES.search(named)
    if source.height_unit != "auto" or is_metres:
        return ""
    if _present(table.storeys, [column]) or _spelled_as(_PLAINLY_STOREYS, [column]):
        for tags in rows:
            if (count := parse_count(tags.get(named, ""))) > 0:
                # OSM's own key must stay a count, and as no length it is read as one.
                as_length = f"{count * STOREY_HEIGHT:g} m"
                tags[named] = f"{count:g} storeys" if named == STOREYS else as_length
        return ""
    is_known = _present(table.feet, [column]) or _NAMED_FEET.search(named)
    reason = "" if is_known else _why_feet(rows, named, unit)
    if is_known or reason:
        _in_feet(rows, [named])
    return reason and _said_to_be_feet(column, reason)


def _present(names: Iterable[str], columns: Collection[str]) -> list[str]:
    return list(dict.fromkeys(it for name in names if (it := column_named(name, columns))))


def _spelled_as(spelling: re.Pattern[str], columns: Collection[str]) -> str:
    """The first column whose letters alone fit, as those of `Bldg_Ht (ft)` do."""
    return next((it for it in sorted(columns) if spelling.fullmatch(re.sub(r"[\W_]", "", it))), "")


def _why_feet(rows: Objects, column: str, unit: float) -> str:
    bare = [tags for tags in rows[:_SAMPLE] if _BARE_NUMBER.fullmatch(tags.get(column, ""))]
    pairs = ((parse_length(tags[column]), parse_count(tags.get(STOREYS, ""))) for tags in bare)
    per_storey = [height / count for height, count in pairs if height > 0 and count > 0]
    if len(per_storey) >= _FEWEST_TO_JUDGE:
        usual = float(np.quantile(per_storey, 0.25))
        return f"a storey would be {usual:.0f} m" if usual > _LEAST_STOREY_IN_FEET else ""
    return "its coordinates are" if bare and math.isclose(unit, FOOT, rel_tol=1e-3) else ""


def _said_to_be_feet(column: str, reason: str) -> str:
    return f"read the column {column!r} as feet, since {reason}; see source.height_unit"


def _in_feet(rows: Objects, columns: Iterable[str]) -> None:
    for column in columns:
        for tags in rows:
            if _BARE_NUMBER.fullmatch(tags.get(column, "")):
                tags[column] += " ft"


def _first_number(tags: Tags, columns: list[str]) -> float:
    return next((_number(tags[column]) for column in columns if column in tags), math.nan)


def _number(text: str) -> float:
    """Of either sign, since the ground may lie below the sea."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
