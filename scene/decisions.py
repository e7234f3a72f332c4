"""The artist's edits of a city in a scene.

The stored plan holds those that it shows. Changes since the last update wait in a list on the
collection, so recording one is instant, and Blender's undo takes it back.
"""

import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

import bpy

from ..core.city.changes import Change, edit_from, with_changes
from ..core.city.edits import Edits
from ..core.errors import CitywrightError
from ..core.io.packed_head import head_of
from .cities import STORAGE_VERSION, VERSION, packed_city

CHANGES = "citywright_changes"
CHANGES_FILE = "changes.json"
"""In a job's folder."""


def record(city: bpy.types.Collection, changes: Iterable[Change]) -> None:
    """Check changes to a city's edits, and keep them for the next update."""
    text = json.dumps([*pending_changes(city), *changes], default=lambda array: array.tolist())
    _edits(packed_city(city), text)
    city[VERSION], city[CHANGES] = STORAGE_VERSION, text


def edits_of(city: bpy.types.Collection) -> Edits:
    """All that is decided for a city, be it shown yet or not."""
    return _edits(packed_city(city), city.get(CHANGES, "[]"))


def pending_changes(city: bpy.types.Collection) -> list[dict[str, Any]]:
    """What has been recorded since the last update."""
    try:
        return [dict(each) for each in json.loads(city.get(CHANGES, "[]"))]
    except (TypeError, ValueError):
        raise CitywrightError(
            f"{city.name}: its latest edits are damaged; delete its property {CHANGES}"
        ) from None


def send_changes(city: bpy.types.Collection, folder: Path) -> None:
    """Give a job the changes that wait."""
    (folder / CHANGES_FILE).write_text(json.dumps(pending_changes(city)), encoding="utf-8")


def settle_changes(city: bpy.types.Collection, folder: Path) -> None:
    """Drop the changes that a job was sent, once its plan is stored. Later ones go on waiting."""
    if not (folder / CHANGES_FILE).exists():
        return
    sent, pending = json.loads((folder / CHANGES_FILE).read_bytes()), pending_changes(city)
    if pending[: len(sent)] == sent:
        city.pop(CHANGES, None)
        if later := pending[len(sent) :]:
            city[CHANGES] = json.dumps(later)


@lru_cache(maxsize=2)
def _edits(packed: bytes, changes: str) -> Edits:
    return with_changes(_shown_edits(packed), json.loads(changes))


@lru_cache(maxsize=1)
def _shown_edits(packed: bytes) -> Edits:
    member = json.loads(head_of(packed) + b"}")["citywright"]
    return tuple(map(edit_from, member.get("edits") or ()))
