"""The base of the tools' operators: from the press of a mouse button to its release."""

import bpy
import numpy as np

from ...core.build.picking.pick_map import PickMap
from ...core.errors import CitywrightError
from ..status import show_status
from .pointer import Pointer
from .state import state

DRAG_PIXELS = 5
"""How far the pointer may slip during a click."""


class Gesture:
    """What a press has begun. It holds plain data, and changes the city only when it ends."""

    hint = ""
    """For the status bar, once the pointer is dragged."""
    is_dragged = False

    def __init__(self, city_map: PickMap, pointer: Pointer) -> None:
        self.map, self.start = city_map, pointer

    def follow(self, pointer: Pointer, event: bpy.types.Event) -> None:
        """The pointer has been dragged here."""

    def finish(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        """The button has been let go. Say whether the city was changed, which makes an undo step."""
        return False

    def abandon(self) -> None:
        """Esc has been pressed."""


class ToolOperator(bpy.types.Operator):
    """It needs the map of the city."""

    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set(state.notice())
        return not state.notice()

    def act(self, context: bpy.types.Context) -> None:
        """Do the work."""
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            self.act(context)
        except CitywrightError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class GestureOperator(bpy.types.Operator):
    """Subclasses say which gesture a press begins."""

    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return context.region_data is not None

    def begin(
        self, context: bpy.types.Context, event: bpy.types.Event, city_map: PickMap
    ) -> Gesture | None:
        """The gesture, unless there is nothing to do here."""
        raise NotImplementedError

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if state.map is None or state.notice():
            self.report({"WARNING"}, state.notice())
            return {"CANCELLED"}
        state.gesture, self._button = self.begin(context, event, state.map), event.type
        if state.gesture is None:
            return {"CANCELLED"}
        context.window_manager.modal_handler_add(self)
        context.region.tag_redraw()
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        gesture = state.gesture
        if gesture is None or event.type in ("ESC", "RIGHTMOUSE", "WINDOW_DEACTIVATE"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type.startswith("TIMER"):
            return {"PASS_THROUGH"}
        pointer = Pointer.of(context, event)
        slip = np.linalg.norm(pointer.pixel - gesture.start.pixel)
        gesture.is_dragged |= bool(slip > DRAG_PIXELS * pointer.scale)
        if gesture.is_dragged:
            gesture.follow(pointer, event)
            context.workspace.status_text_set(gesture.hint)
            context.region.tag_redraw()
        if (event.type, event.value) != (self._button, "RELEASE"):
            return {"RUNNING_MODAL"}
        try:
            return {"FINISHED" if gesture.finish(context, event) else "CANCELLED"}
        except CitywrightError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            self._end(context)

    def cancel(self, context: bpy.types.Context) -> None:
        if state.gesture is not None:
            state.gesture.abandon()
        self._end(context)

    def _end(self, context: bpy.types.Context) -> None:
        state.gesture = None
        show_status(context)
        if context.area:
            context.area.tag_redraw()
