"""The view of a city, and choosing what it is dressed in."""

from functools import cache

import bpy
from bpy.props import EnumProperty, StringProperty

from ..core.city.assets import shipped
from ..core.city.camera import Viewpoint
from ..core.city.settings import declarations
from ..jobs.job import Job
from ..scene.backdrop import add_backdrop
from ..scene.cities import BACKDROP, settings_of
from ..scene.materials import SURFACE
from ..scene.view import set_view
from ..scene.viewports import look_through_camera
from .inputs import NO_CITY, CityOperator
from .properties import holder_of, scene_settings, title
from .workspace import current_city


class CITYWRIGHT_OT_set_view(CityOperator):
    bl_idname = "citywright.set_view"
    bl_label = "Set View"
    bl_description = "Set a sun, a sky and a camera for the city, and look through it"
    replaces = (BACKDROP,)

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self.send_city(context, job)
        job.request("view", scene_settings(context.scene))

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        city, view = self.sent_city(), scene_settings(context.scene).view
        set_view(context.scene, city, Viewpoint(**job.result), view)
        add_backdrop(city)
        look_through_camera([context.screen] if context.screen else [])
        if view.is_dark != settings_of(city).view.is_dark:
            return f"Press Update to switch the windows {'on' if view.is_dark else 'off'}"
        return ""


class CITYWRIGHT_OT_list_materials(bpy.types.Operator):
    bl_idname = "citywright.list_materials"
    bl_label = "Use Own Materials"
    bl_description = (
        "List the city's materials, so that you can choose your own in the place of any"
    )
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set(NO_CITY)
        return current_city(context.scene) is not None

    def execute(self, context: bpy.types.Context) -> set[str]:
        slots = context.scene.citywright.materials
        surfaces = {each[SURFACE] for each in bpy.data.materials if SURFACE in each}
        for surface in sorted(surfaces - set(slots.keys())):
            slots.add().name = surface
        return {"FINISHED"}


class CITYWRIGHT_OT_use_shipped(bpy.types.Operator):
    bl_idname = "citywright.use_shipped"
    bl_label = "Use Shipped File"
    bl_description = "Use one of the files that come with Citywright"
    bl_options = {"UNDO", "INTERNAL"}

    key: StringProperty()
    file: EnumProperty(items=lambda self, context: _shipped_items(self.key))

    def execute(self, context: bpy.types.Context) -> set[str]:
        setattr(*holder_of(context.scene, self.key), self.file)
        return {"FINISHED"}


@cache
def _shipped_items(key: str) -> list[tuple[str, str, str]]:
    # Cached because Blender needs the items' strings kept alive.
    names = shipped(declarations()[key].shipped) if key in declarations() else {}
    return [(name, title(name), "") for name in names]
