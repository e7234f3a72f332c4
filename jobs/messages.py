"""What passes between Blender and a worker: the files in a job's private folder."""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..core.build.model import Piece
from ..core.geometry.arrays import Floats
from ..core.io.archive import unpack, write_archive

Value = TypeVar("Value")

REQUEST, EVENTS = "request.json", "events.jsonl"
PACKED_CITY, CITY_HEAD, NEW_PACKED_CITY = "city.packed", "city.head", "new city.packed"
"""What the .blend stores, its first line with the files found, and what it is to store next."""
CITY, MODEL = "city.geojson", "model.archive"
PLAN_PICTURE, FITNESS, EVOLVED_RULES = "plan.png", "fitness.png", "evolved.rules"
THUMBNAILS, LIKENESS = "thumbnails.npy", "likeness.json"
CHANGES_FILE, PLAN_FOLDER = "changes.json", "plan"
"""The changes to the edits that wait, and a folder for the sketches of the plan as they now are."""
NEW_PLAN = "new plan"
"""A folder, for those sketches of the plan that must be shown anew."""
HAND_WORK = "hand work.archive"
"""For an export: how the scene differs from the generated model."""
AUTOMATON = "automaton.archive"
"""The buildings' fractal code, for the scene to decode. Filled in as the next is; empty if there are none."""
GROWTH = "growth.archive"
"""When each place comes to be. A job that makes a city fills it in if it is there."""
TRAFFIC = "traffic.archive"
"""The baked traffic of a city that has it."""
BYTES_PER_STEP = 1 << 24
"""About a hundredth of a second of reading."""
FOCUS = "focus.json"
"""The point that the artist looks at. A job that has it leaves early results."""
EYES = "eyes.json"
"""Where the scene's camera stands or passes, for the close detail about it."""
WITHDRAWN = "withdrawn"
"""An empty file, which tells the worker to drop the job."""


class JobWithdrawn(BaseException):
    """Ends a task from within its next report. No handler of errors is to catch it."""


@dataclass(frozen=True, eq=False)
class PlanLines:
    """What is new in a plan, as segments (S, 2, 3) in the city's metres."""

    streets: Floats
    roofs: Floats


@dataclass(frozen=True, eq=False)
class EarlyTiles:
    """Meshes that are ready before the rest of their model."""

    pieces: dict[str, Piece]
    """By their stamps."""
    surfaces: list[str]
    """The name of each material, by its number."""


def early_path(folder: Path, batch: int | None = None) -> Path:
    """The file of a job's `PlanLines`, or of a batch of its `EarlyTiles`, counted from 0."""
    return folder / ("early plan.archive" if batch is None else f"early tiles {batch}.archive")


def leave_early(result: PlanLines | EarlyTiles, path: Path) -> None:
    """Write an early result. It appears whole, as Blender is looking out for it."""
    with (partial := path.with_suffix(".partial")).open("wb") as file:
        write_archive(result, file)
    partial.replace(path)


def take_early(path: Path, kind: type[Value]) -> Value | None:
    """What `leave_early` wrote, if it has by now."""
    return unpack(path.read_bytes(), kind) if path.exists() else None


def leave_model(model: object, folder: Path) -> None:
    """Write a `Model` or a `Revision` for the scene."""
    with (folder / MODEL).open("wb") as file:
        write_archive(model, file)


def taking_model(folder: Path, kind: type[Value]) -> Generator[None, None, Value]:
    """As `take_model`, pausing after each part that it reads."""
    buffer = np.empty((folder / MODEL).stat().st_size, np.uint8).data
    for start in range(0, len(buffer), BYTES_PER_STEP):
        with (folder / MODEL).open("rb") as file:  # Windows deletes no folder with an open file.
            file.seek(start)
            file.readinto(buffer[start : start + BYTES_PER_STEP])
        yield
    return unpack(buffer.toreadonly(), kind)


def take_model(folder: Path, kind: type[Value]) -> Value:
    """What `leave_model` wrote."""
    return unpack((folder / MODEL).read_bytes(), kind)
