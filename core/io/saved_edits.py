"""The artist's edits in a saved city's `citywright` member, or in a file of their own."""

import math
from pathlib import Path
from typing import Any

import shapely

from ..city.changes import as_stored, edit_from
from ..city.edits import BuildingEdit, Edit, Edits, LockedVolume
from ..errors import CitywrightError
from .faults import naming
from .geojson import json_documents
from .limits import MOST_EXTENT, MOST_HEIGHT
from .packing import read_bytes
from .saved_layout import settings_in
from .text import decoded


def stored_edits(edits: Edits) -> list[dict[str, Any]]:
    """Each edit as JSON holds it, with only what was decided."""
    return [as_stored(edit) for edit in edits]


def edits_in(path: Path, stored: object) -> Edits:
    """The edits of a saved city. None is dropped: one that cannot be read is an error."""
    if not isinstance(stored, list | None):
        raise CitywrightError(f"{path}: its `edits` are not a list; mend or delete them")
    edits = []
    for number, each in enumerate(stored or [], start=1):
        with naming(f"{path}: edit {number}"):
            edits.append(checked(edit_from(each)))
    return tuple(edits)


def read_edits(path: Path) -> Edits:
    """The edits of a saved city, or of a file that has its member alone."""
    member = json_documents(path, decoded(path, read_bytes(path)))[0].get("citywright")
    if not isinstance(member, dict):
        raise CitywrightError(f"{path}: it holds no edits; name a saved city or a file of edits")
    settings_in(path, {"version": member.get("version")})
    return edits_in(path, member.get("edits"))


def checked(edit: Edit) -> Edit:
    """The edit, if the outlines that it holds are sound."""
    if isinstance(edit, BuildingEdit) and not all(map(_is_sound, edit.locked)):
        raise CitywrightError("locked: the building is damaged; delete that key")
    return edit


def _is_sound(volume: LockedVolume) -> bool:
    outline = shapely.from_wkt(volume.outline, on_invalid="ignore")
    return (
        isinstance(outline, shapely.Polygon | shapely.MultiPolygon)
        and outline.is_valid
        and outline.area > 0
        and math.hypot(*outline.bounds) < 2 * MOST_EXTENT
        and 0 <= volume.min_height < volume.height <= 10 * MOST_HEIGHT
    )
