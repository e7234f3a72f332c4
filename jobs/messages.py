"""What passes between Blender and a worker: the files in a job's private folder."""

from pathlib import Path
from typing import TypeVar

from ..core.io.archive import unpack, write_archive

Value = TypeVar("Value")

REQUEST, EVENTS = "request.json", "events.jsonl"
PACKED_CITY, CITY_HEAD, NEW_PACKED_CITY = "city.packed", "city.head", "new city.packed"
"""What the .blend stores, its first line with the files found, and what it is to store next."""
CITY, MODEL = "city.geojson", "model.archive"
PLAN_PICTURE, FITNESS, EVOLVED_RULES = "plan.png", "fitness.png", "evolved.rules"
NEW_PLAN = "new plan"
"""A folder, for those sketches of the plan that must be shown anew."""


def leave_model(model: object, folder: Path) -> None:
    """Write a `Model` or a `Revision` for the scene."""
    with (folder / MODEL).open("wb") as file:
        write_archive(model, file)


def take_model(folder: Path, kind: type[Value]) -> Value:
    """What `leave_model` wrote."""
    return unpack((folder / MODEL).read_bytes(), kind)
