"""Breeding by eye: asking the worker for a generation, and taking one of its children as the city."""

from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, IntProperty, StringProperty

from ..core.errors import CitywrightError
from ..jobs.job import Job
from ..jobs.messages import CHANGES_FILE, THUMBNAILS
from ..scene.decisions import send_changes
from ..scene.thumbnail_grid import Thumbnails
from ..scene.viewports import redraw_viewports
from .gestures import changed_by_user
from .inputs import send_city, send_drawings, with_own_files
from .properties import choice_items, scene_settings, show_settings
from .running import JobOperator
from .workspace import BRED, current_city

KIND_ITEMS = choice_items(
    {"streets": "The rules that grow the streets", "fractal": "The fractal's children"}
)


@dataclass(eq=False)
class ShownGeneration:
    """A generation as the worker left it, with the artist's favourites."""

    kind: str
    children: list[dict[str, Any]]
    """Each one's `changes`, `heredity` and `caption`."""
    thumbnails: Thumbnails
    favourites: set[int] = field(default_factory=set)
    """Counted from 0."""


generations: list[ShownGeneration] = []
"""Those bred so far, of which the last is shown. They are not saved."""


class CITYWRIGHT_OT_breed(JobOperator):
    bl_idname = "citywright.breed"
    bl_label = "Breed"
    bl_description = "Breed a generation from the favourites of the last, or with none a new one"
    bl_options = {"INTERNAL"}

    kind: EnumProperty(name="Kind", items=KIND_ITEMS, default="streets")
    picks: StringProperty(
        name="Favourites",
        description="Their numbers, as in 2,5, in place of those that were clicked",
        options={"SKIP_SAVE"},
    )

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        scene = context.scene
        if generations and generations[-1].kind != self.kind:
            generations.clear()
        if picks := self.picks.replace(",", " ").split():
            chosen = {_index_of(number) for number in picks}
            generations[-1].favourites = chosen
        parents = [
            last.children[index]["heredity"]
            for last in generations[-1:]
            for index in sorted(last.favourites)
        ]
        send_drawings(scene, job)
        if self.kind == "fractal" and current_city(scene) is not None:  # For its paint.
            send_changes(send_city(scene, job), job.folder / CHANGES_FILE)
        settings, number = with_own_files(scene, job.folder), len(generations) + 1
        job.request("breed", settings, kind=self.kind, number=number, favourites=parents)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        captions = [child["caption"] for child in job.result]
        thumbnails = Thumbnails(np.load(job.folder / THUMBNAILS), captions)
        generations.append(ShownGeneration(self.kind, job.result, thumbnails))
        redraw_viewports()
        return ""


class CITYWRIGHT_OT_take_child(bpy.types.Operator):
    bl_idname = "citywright.take_child"
    bl_label = "Take as the City"
    bl_description = "Take on the settings of a child of the last generation"
    bl_options = {"UNDO", "INTERNAL"}

    number: IntProperty(name="Number", default=1)

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            index = _index_of(str(self.number))
        except CitywrightError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        take_child(context, index)
        return {"FINISHED"}


def take_child(context: bpy.types.Context, index: int) -> None:
    """Put a child's settings in the sidebar, and its rules in a text. Later generations start from it."""
    scene, changes = context.scene, dict(generations[-1].children[index]["changes"])
    if rules := changes.pop("lsystem.text", None):
        text = bpy.data.texts.new("Bred Rules")
        text.from_string(rules)
        text[BRED], scene.citywright.rules_text = True, text
    show_settings(scene, scene_settings(scene).updated(changes))
    generations.clear()
    changed_by_user(context)


def _index_of(number: str) -> int:
    if not generations:
        raise CitywrightError("There is no generation to pick from; breed one first")
    if number not in map(str, range(1, (count := len(generations[-1].children)) + 1)):
        raise CitywrightError(f"There is no child {number}; pick numbers from 1 to {count}")
    return int(number) - 1
