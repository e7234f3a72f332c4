"""Continuous levels of detail, decoded in the scene."""

import bpy

from ..core.errors import CitywrightError
from ..core.generate.fractal.automaton import Automaton
from ..core.io.archive import unpack
from ..jobs.job import Job
from ..jobs.messages import AUTOMATON
from ..scene.cities import stored_settings_of
from ..scene.fractal_levels import (
    detail_of,
    has_fractal_levels,
    remove_fractal_levels,
    show_fractal_levels,
)
from ..scene.modes import leave_modes
from .inputs import CityOperator
from .workspace import current_city


class CITYWRIGHT_OT_add_fractal_levels(CityOperator):
    bl_idname = "citywright.add_fractal_levels"
    bl_label = "Decode by Distance"
    bl_description = (
        "Show the buildings as their fractal code draws them, ever finer toward the scene's camera"
    )

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        city = self.send_city(context, job)
        job.request("automaton", stored_settings_of(city).only("fractal"))

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        if (automaton := _automaton_from(job)) is None:
            raise CitywrightError("The city has no buildings to decode; build one that has")
        city = self.sent_city()
        leave_modes(list(city.all_objects))
        show_fractal_levels(city, automaton)
        if context.scene.camera is None:
            job.warnings.append("The scene has no camera for the detail to follow; add one")
        return "The buildings are decoded by their distance from the camera"


class CITYWRIGHT_OT_remove_fractal_levels(bpy.types.Operator):
    bl_idname = "citywright.remove_fractal_levels"
    bl_label = "Show the Buildings Again"
    bl_description = "Go back to the modelled buildings"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The current city is not decoded by distance")
        return (city := current_city(context.scene)) is not None and detail_of(city) is not None

    def execute(self, context: bpy.types.Context) -> set[str]:
        city = context.scene.citywright.city
        leave_modes(list(city.all_objects))
        remove_fractal_levels(city)
        return {"FINISHED"}


def ask_for_automaton(city: bpy.types.Collection | None, job: Job) -> None:
    """If a city is decoded in the scene, have the job that remakes it encode it too."""
    if city is not None and has_fractal_levels(city):
        (job.folder / AUTOMATON).touch()


def follow_automaton(city: bpy.types.Collection, job: Job) -> None:
    """Take on that code. If the artist has deleted the decoding object, the buildings come back."""
    is_decoded = has_fractal_levels(city)
    if is_decoded and not (job.folder / AUTOMATON).exists():
        return
    if is_decoded and (automaton := _automaton_from(job)) is not None:
        show_fractal_levels(city, automaton)
    elif detail_of(city) is not None:
        remove_fractal_levels(city)


def _automaton_from(job: Job) -> Automaton | None:
    archive = (job.folder / AUTOMATON).read_bytes()
    return unpack(archive, Automaton) if archive else None
