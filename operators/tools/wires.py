"""The Done button of the plan's wires."""

import bpy

from ...scene.modes import leave_modes
from ...scene.sketches import SKETCH_OF, plan_objects
from ..workspace import current_city


def has_wires(context: bpy.types.Context) -> bool:
    """Whether the plan's wires are open for editing, or in sight."""
    if context.edit_object is not None and SKETCH_OF in context.edit_object:
        return True
    city = current_city(context.scene)
    return city is not None and any(each.visible_get() for each in plan_objects(city).values())


class CITYWRIGHT_OT_finish_plan(bpy.types.Operator):
    bl_idname = "citywright.finish_plan"
    bl_label = "Done"
    bl_description = "Leave Edit Mode and put the plan's wires away. Your edits stay"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The plan's wires are not shown")
        return has_wires(context)

    def execute(self, context: bpy.types.Context) -> set[str]:
        city = current_city(context.scene)
        wires = list(plan_objects(city).values()) if city else []
        wires += [it for it in context.objects_in_mode if SKETCH_OF in it and it not in wires]
        leave_modes(wires)
        for each in (it for it in wires if it.visible_get()):
            each.select_set(False)
            each.hide_set(True)
        if not context.scene.citywright.live:
            self.report({"INFO"}, "Press Update to see your edits")
        return {"FINISHED"}
