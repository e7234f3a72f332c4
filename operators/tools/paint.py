"""The Paint tool: strokes on the ground, and the size of the brush."""

from dataclasses import replace

import bpy
import numpy as np
from bpy.props import FloatProperty

from ...core.build.picking.pick_map import PickMap
from ...core.city.changes import as_stored
from ...core.city.edits import Stroke
from ...core.geometry.arrays import Floats
from .gesture import Gesture, GestureOperator, ToolOperator
from .options import brush_value, tool_options
from .pointer import Pointer
from .state import decide, edits, state

STEPS_IN_A_RADIUS = 3
"""A stroke's points are no closer, as more would change nothing that shows."""


class Brushing(Gesture):
    """One stroke."""

    hint = "Let go to finish the stroke.  Esc: cancel"

    def __init__(self, city_map: PickMap, pointer: Pointer, stroke: Stroke) -> None:
        super().__init__(city_map, pointer)
        self.stroke = stroke

    def follow(self, pointer: Pointer, event: bpy.types.Event) -> None:
        if (place := pointer.on(self.map.ground)) is None:
            return
        gone = np.linalg.norm(place - self.stroke.points[-1])
        if gone >= self.stroke.radius / STEPS_IN_A_RADIUS or (
            gone > 0.1 and event.value == "RELEASE"
        ):
            self.stroke = replace(self.stroke, points=(*self.stroke.points, _rounded(place)))

    def finish(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        decide(context, [as_stored(self.stroke)])
        return True


def _rounded(place: Floats) -> tuple[float, float]:
    return round(float(place[0]), 2), round(float(place[1]), 2)


class CITYWRIGHT_OT_brush(GestureOperator):
    bl_idname = "citywright.brush"
    bl_label = "Paint (Ctrl Erases)"
    bl_description = "Paint the chosen layer on the ground"

    def begin(
        self, context: bpy.types.Context, event: bpy.types.Event, city_map: PickMap
    ) -> Gesture | None:
        options, pointer = tool_options(context), Pointer.of(context, event)
        if (place := pointer.on(city_map.ground)) is None:
            return None
        value = brush_value(options)
        is_number = isinstance(value, float)
        stroke = Stroke(
            options.layer,
            (_rounded(place),),
            round(options.radius, 2),
            round(value, 3) if is_number else value,
            round(options.strength, 3) if is_number else 1.0,
            options.erase != event.ctrl,
        )
        return Brushing(city_map, pointer, stroke)


class CITYWRIGHT_OT_scale_brush(bpy.types.Operator):
    bl_idname = "citywright.scale_brush"
    bl_label = "Brush Size"
    bl_description = "Make the brush larger or smaller: by a step, or else by moving the mouse"
    bl_options = {"INTERNAL"}

    factor: FloatProperty(default=0, options={"SKIP_SAVE"})
    PIXELS_TO_DOUBLE = 120

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        options = tool_options(context)
        if self.factor:
            options.radius *= self.factor
            context.area.tag_redraw()
            return {"FINISHED"}
        self._radius, state.held_pixel = options.radius, (event.mouse_x, event.mouse_y)
        context.workspace.status_text_set("Move sideways, then click.  Esc: cancel")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        is_cancelled = event.type in ("ESC", "RIGHTMOUSE") or state.held_pixel is None
        moved = 0 if is_cancelled or not state.held_pixel else event.mouse_x - state.held_pixel[0]
        tool_options(context).radius = self._radius * 2 ** (moved / self.PIXELS_TO_DOUBLE)
        context.area.tag_redraw()
        if not is_cancelled and event.type not in ("LEFTMOUSE", "RET"):
            return {"RUNNING_MODAL"}
        state.held_pixel = None
        context.workspace.status_text_set(None)
        return {"CANCELLED" if is_cancelled else "FINISHED"}


class CITYWRIGHT_OT_clear_layer(ToolOperator):
    bl_idname = "citywright.clear_layer"
    bl_label = "Clear Layer"
    bl_description = "Take all of this layer's paint off"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("This layer has no paint")
        layer = tool_options(context).layer
        return any(getattr(each, "layer", "") == layer for each in edits(Stroke.KIND))

    def act(self, context: bpy.types.Context) -> None:
        decide(
            context, [{"kind": Stroke.KIND, "layer": tool_options(context).layer, "forget": True}]
        )
