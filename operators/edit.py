"""Editing a city's plan."""

import bpy
from bpy.props import EnumProperty, FloatProperty

from ..core.city.settings import Settings
from ..core.generate.sketches.sketch import FOOTPRINTS, STREETS, load_sketches
from ..core.geometry.street_kinds import Control, StreetClass
from ..jobs.job import Job
from ..jobs.messages import NEW_PLAN
from ..scene.sketches import plan_objects, selected_values, set_on_selection, show_plan
from .fingerprint import no_change_to
from .inputs import CityOperator


class CITYWRIGHT_OT_edit_plan(CityOperator):
    bl_idname = "citywright.edit_plan"
    bl_label = "Edit Plan"
    bl_description = "Edit this part of the plan as an ordinary mesh"

    layer: EnumProperty(
        name="Layer", items=[(name, name.title(), "") for name in (STREETS, FOOTPRINTS)]
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        if self.layer not in plan_objects(context.scene.citywright.city):
            return super().execute(context)
        self._enter(context, context.scene.citywright.city)
        return {"FINISHED"}

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self.send_city(context, job)
        job.request("plan", Settings(), layer=self.layer)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        city = self.sent_city()
        if self.layer not in plan_objects(city):  # A redo may have brought it back, with edits.
            with no_change_to(context.scene, city):
                show_plan(city, load_sketches(job.folder / NEW_PLAN))
        self._enter(context, city)
        return ""

    def _enter(self, context: bpy.types.Context, city: bpy.types.Collection) -> None:
        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        for each in context.selected_objects:
            each.select_set(False)
        edited = plan_objects(city)[self.layer]
        edited.hide_set(False)
        edited.select_set(True)
        context.view_layer.objects.active = edited
        context.tool_settings.mesh_select_mode = (
            self.layer == STREETS,
            False,
            self.layer != STREETS,
        )
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="DESELECT")


class _SetOnSelection(bpy.types.Operator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Edit the plan first")
        return bool(context.mode == "EDIT_MESH")

    def apply(self, context: bpy.types.Context, name: str, value: float, what: str) -> set[str]:
        if not set_on_selection(context.edit_object, name, value):
            self.report({"WARNING"}, f"Select {what} first")
            return {"CANCELLED"}
        self.report({"INFO"}, "Set. Press Update to see it")
        return {"FINISHED"}


class CITYWRIGHT_OT_set_class(_SetOnSelection):
    bl_idname = "citywright.set_class"
    bl_label = "Set Class"
    bl_description = "Give the selected streets a class, and the width that goes with it"

    street_class: EnumProperty(
        name="Class", items=[(each.name.lower(), each.name.title(), "") for each in StreetClass]
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.apply(
            context, "street_class", StreetClass[self.street_class.upper()] + 1, "streets"
        )


class CITYWRIGHT_OT_set_control(_SetOnSelection):
    bl_idname = "citywright.set_control"
    bl_label = "Set Control"
    bl_description = "Say who goes first at the selected junctions"

    control: EnumProperty(
        name="Control", items=[(each.name.lower(), each.name.title(), "") for each in Control]
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.apply(context, "control", int(Control[self.control.upper()]), "junctions")


class CITYWRIGHT_OT_set_height(_SetOnSelection):
    bl_idname = "citywright.set_height"
    bl_label = "Set Height"
    bl_description = "Give the selected buildings a height"

    height: FloatProperty(
        name="Height",
        description="From the ground to the top of the roof",
        default=20,
        min=1,
        max=1000,
        subtype="DISTANCE",
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if heights := selected_values(context.edit_object, "height"):
            self.height = max(heights)
        return set(context.window_manager.invoke_props_dialog(self))

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.apply(context, "height", self.height, "buildings")
