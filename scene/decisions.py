"""The artist's edits of a city in a scene.

The stored plan holds those that it shows. Changes since the last update wait in a list on the
collection, so recording one is instant, and Blender's undo takes it back.
"""

import json
import zlib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

import bpy

from ..core.city.changes import Change, check_changes, edit_from, with_changes, without_outdated
from ..core.city.edits import Edits
from ..core.errors import CitywrightError
from ..core.io.packed_head import head_of
from .cities import STORAGE_VERSION, VERSION, packed_city

CHANGES = "citywright_changes"
_SERIAL, _LAST_SERIAL = "serial", "citywright_last_change"
"""Changes are numbered, to tell those that a job was sent from those recorded meanwhile."""


def record(city: bpy.types.Collection, changes: Iterable[Change]) -> None:
    """Check changes to a city's edits, and keep them for the next update."""
    new = json.loads(json.dumps(list(changes), default=lambda array: array.tolist()))
    check_changes(new)
    first = city.get(_LAST_SERIAL, 0) + 1
    waiting = without_outdated(_numbered(city), new, ignoring=_SERIAL)
    waiting += [each | {_SERIAL: serial} for serial, each in enumerate(new, first)]
    city[VERSION], city[_LAST_SERIAL] = STORAGE_VERSION, first + len(new)
    _store(city, waiting)


def edits_of(city: bpy.types.Collection, kind: str | None = None) -> Edits:
    """All that is decided for a city, be it shown yet or not; or only the edits of one kind."""
    try:
        shown = _shown_edits(packed_city(city), kind)
    except (zlib.error, ValueError, LookupError, TypeError):
        raise CitywrightError(f"{city.name}: its plan is damaged; build it again") from None
    waiting = (
        each for each in pending_changes(city) if kind is None or each.get("kind") in (kind, None)
    )
    return with_changes(shown, waiting)


def edit_records(city: bpy.types.Collection) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The shown edits as they are stored, and the changes that wait: for reading a few among many."""
    try:
        return _stored_edits(packed_city(city)), pending_changes(city)
    except (zlib.error, ValueError, LookupError, TypeError):
        raise CitywrightError(f"{city.name}: its plan is damaged; build it again") from None


def pending_changes(city: bpy.types.Collection) -> list[dict[str, Any]]:
    """What has been recorded since the last update."""
    return [{key: each[key] for key in each if key != _SERIAL} for each in _numbered(city)]


def send_changes(city: bpy.types.Collection, path: Path) -> None:
    """Write the changes that wait to a job's file."""
    sent = {"changes": pending_changes(city), "last": city.get(_LAST_SERIAL, 0)}
    path.write_text(json.dumps(sent), encoding="utf-8")


def settle_changes(city: bpy.types.Collection, path: Path) -> None:
    """Drop the changes that a job was sent, once its plan is stored. Later ones go on waiting."""
    if path.exists() and CHANGES in city:
        last = json.loads(path.read_bytes())["last"]
        _store(city, [each for each in _numbered(city) if each.get(_SERIAL, 0) > last])


def _numbered(city: bpy.types.Collection) -> list[dict[str, Any]]:
    try:
        return [dict(each) for each in json.loads(city.get(CHANGES, "[]"))]
    except (TypeError, ValueError):
        raise CitywrightError(
            f"{city.name}: its latest edits are damaged; delete its property {CHANGES}"
        ) from None


def _store(city: bpy.types.Collection, changes: list[dict[str, Any]]) -> None:
    city.pop(CHANGES, None)
    if changes:
        city[CHANGES] = json.dumps(changes)


@lru_cache(maxsize=8)
def _shown_edits(packed: bytes, kind: str | None) -> Edits:
    return tuple(edit_from(each) for each in _stored_edits(packed) if kind in (None, each["kind"]))


@lru_cache(maxsize=1)
def _stored_edits(packed: bytes) -> list[dict[str, Any]]:
    return list(json.loads(head_of(packed) + b"}")["citywright"].get("edits") or ())
