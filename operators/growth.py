"""Growth as animation."""

import bpy

from ..core.build.growth_map import GrowthMap
from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.io.archive import unpack
from ..jobs.job import Job
from ..jobs.messages import GROWTH
from ..scene.earlier_tiles import ledger_of
from ..scene.growth import add_growth, has_unparted_buildings, is_growing, remove_growth, reorder
from ..scene.modes import leave_modes
from .inputs import CityOperator
from .workspace import current_city


class CITYWRIGHT_OT_animate_growth(CityOperator):
    bl_idname = "citywright.animate_growth"
    bl_label = "Animate Growth"
    bl_description = (
        "Make the city rise over the scene's frames, street by street and house by house"
    )

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        if context.scene.frame_end <= context.scene.frame_start:
            raise CitywrightError("The scene has a single frame; set a later End in the timeline")
        self.send_city(context, job)
        job.request("growth", Settings())

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        city, scene = self.sent_city(), context.scene
        leave_modes(list(ledger_of(city).tiles.values()))
        add_growth(city, _map_from(job), scene.frame_start, scene.frame_end)
        if has_unparted_buildings(city):
            job.warnings.append("Press Update to have the houses rise whole")
        if scene.frame_current <= scene.frame_start:  # Or the button would seem to wipe the city.
            scene.frame_current = (scene.frame_start + scene.frame_end) // 2
        return f"It grows from frame {scene.frame_start} to {scene.frame_end}"


class CITYWRIGHT_OT_remove_growth(bpy.types.Operator):
    bl_idname = "citywright.remove_growth"
    bl_label = "Remove Growth"
    bl_description = "Show the whole city in every frame again"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The current city has no animation of its growth")
        return (city := current_city(context.scene)) is not None and is_growing(city)

    def execute(self, context: bpy.types.Context) -> set[str]:
        city = context.scene.citywright.city
        leave_modes(list(city.all_objects))
        remove_growth(city)
        return {"FINISHED"}


def ask_for_growth(city: bpy.types.Collection | None, job: Job) -> None:
    """If a city grows, have the job that remakes it work out the new order too."""
    if city is not None and is_growing(city):
        (job.folder / GROWTH).touch()


def follow_growth(city: bpy.types.Collection, job: Job) -> None:
    """Take on that order."""
    if is_growing(city) and (job.folder / GROWTH).exists():
        reorder(city, _map_from(job))


def _map_from(job: Job) -> GrowthMap:
    return unpack((job.folder / GROWTH).read_bytes(), GrowthMap)
