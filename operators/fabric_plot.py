"""Picking a fabric on the plot of real districts."""

from typing import Any

import bpy
from bpy.props import FloatVectorProperty

from ..core.city.fabric_patterns import nearest_pattern, shipped_patterns
from ..scene.fabric_plot import ShownPlot
from .gestures import changed_by_user
from .properties import scene_settings
from .workspace import OWN, load_settings, settings_outlasting


class CITYWRIGHT_OT_pick_fabric(bpy.types.Operator):
    bl_idname = "citywright.pick_fabric"
    bl_label = "Pick from Real Districts"
    bl_description = (
        "Plot real European districts, and take on the fabric at the point that you click"
    )
    bl_options = {"UNDO"}

    at: FloatVectorProperty(name="Point", size=2, options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        self.plot = ShownPlot(context.area)
        context.workspace.status_text_set("Click: take this fabric    Esc: cancel")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        pointed = self.plot.point_at(event.mouse_x, event.mouse_y)
        if event.value != "PRESS" or event.type not in ("LEFTMOUSE", "RIGHTMOUSE", "ESC"):
            return {"RUNNING_MODAL"}
        self.cancel(context)
        if event.type != "LEFTMOUSE" or pointed is None:
            return {"CANCELLED"}
        self.at = pointed.point
        return self.execute(context)

    def cancel(self, context: Any) -> None:
        self.plot.close()
        context.workspace.status_text_set(None)

    def execute(self, context: bpy.types.Context) -> set[str]:
        scene, picked = context.scene, nearest_pattern(shipped_patterns(), tuple(self.at))
        settings = scene_settings(scene)
        if settings.fabric.generator == "none":
            # A file's or a grown town's settings would replace the fabric's buildings or its streets.
            settings, scene.citywright.preset = settings_outlasting(scene), OWN
        load_settings(scene, settings.updated(picked.changes))
        changed_by_user(context)
        return {"FINISHED"}
