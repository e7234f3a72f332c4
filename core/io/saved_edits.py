"""The artist's edits in a saved city's `citywright` member."""

import math
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import shapely

from ..city.edits import BuildingEdit, LockedVolume
from ..errors import CitywrightError
from .faults import naming
from .limits import MOST_EXTENT, MOST_HEIGHT

_KIND = "building"
_KEYS = [each.name for each in fields(BuildingEdit)]


def stored_edits(edits: tuple[BuildingEdit, ...]) -> list[dict[str, Any]]:
    """Each edit as JSON holds it, with only what was decided."""
    return [
        {"kind": _KIND} | {key: value for key, value in asdict(edit).items() if value}
        for edit in edits
    ]


def edits_in(path: Path, stored: object) -> tuple[BuildingEdit, ...]:
    """The edits of a saved city. None is dropped: one that cannot be read is an error."""
    if not isinstance(stored, list | None):
        raise CitywrightError(f"{path}: its `edits` are not a list; mend or delete them")
    edits = []
    for number, each in enumerate(stored or [], start=1):
        with naming(f"{path}: edit {number}"):
            edits.append(_edit(each))
    return tuple(edits)


def _edit(stored: object) -> BuildingEdit:
    if not isinstance(stored, dict) or stored.get("kind") != _KIND:
        raise CitywrightError(f"its kind is not {_KIND}; delete it, or update Citywright")
    if unknown := sorted(stored.keys() - {"kind", *_KEYS}):
        raise CitywrightError(f"there is no key {unknown[0]!r}; use {', '.join(_KEYS)}")
    given = {key: stored[key] for key in _KEYS if stored.get(key) is not None}
    try:
        given["locked"] = tuple(map(_volume, given.get("locked") or ()))
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        raise CitywrightError("locked: the building is damaged; delete that key") from None
    return BuildingEdit(given.pop("at", None), **given)


def _volume(stored: Any) -> LockedVolume:
    outline = shapely.from_wkt(str(stored["outline"]), on_invalid="ignore")
    underside, top = float(stored.get("min_height", 0)), float(stored["height"])
    is_area = outline.geom_type.endswith("Polygon") and outline.is_valid and outline.area > 0
    is_near = math.hypot(*outline.bounds) < 2 * MOST_EXTENT
    if not (is_area and is_near and 0 <= underside < top <= 10 * MOST_HEIGHT):
        raise ValueError
    tags = {key: str(value) for key, value in stored.get("tags", {}).items()}
    return LockedVolume(stored["outline"], top, underside, tags)
