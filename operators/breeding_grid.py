"""The grid of thumbnails in which the artist picks favourites, breeds again and takes a child."""

from contextlib import ExitStack, suppress
from typing import Any

import bpy
from bpy.props import EnumProperty

from ..scene.thumbnail_grid import FAVOUR, TAKE, GridLayout, Target, holds, main_region
from ..scene.viewports import redraw_viewports
from .breeding import KIND_ITEMS, generations, take_child
from .gestures import gestures
from .inputs import with_rule_text
from .running import stop_job
from .status import status
from .wording import in_sidebar_words
from .workspace import current_city

_BACK, _BREED, _CLOSE = "back", "breed", "close"
_KEYS = {"BACK_SPACE": _BACK, "RET": _BREED, "NUMPAD_ENTER": _BREED, "ESC": _CLOSE}
_REDRAW_SECONDS = 0.25
_shown = ExitStack()


class CITYWRIGHT_OT_breed_by_eye(bpy.types.Operator):
    bl_idname = "citywright.breed_by_eye"
    bl_label = "Breed by Eye"
    bl_description = "Show nine variations. Pick favourites, breed again, and take one as the city"
    bl_options = {"UNDO"}

    kind: EnumProperty(name="Kind", items=KIND_ITEMS, default="streets")
    _bred_from: object = None
    """The kind and the settings of the generations at hand, which a grid that is opened again shows."""
    _is_open = False

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_in_viewport = context.area is not None and context.area.type == "VIEW_3D"
        return is_in_viewport and not cls._is_open and (status.stop is None or status.is_live)

    @classmethod
    def unregister(cls) -> None:
        # Blender ends a running operator without cancelling it.
        _shown.close()
        generations.clear()

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        cls, source = type(self), (self.kind, with_rule_text(context.scene))
        if cls._bred_from != source:
            generations.clear()
        cls._bred_from, cls._is_open = source, True
        self._area, self._title = context.area, ""
        self._pointed: Target | None = None
        space, manager = bpy.types.SpaceView3D, context.window_manager
        handle = space.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")
        timer = manager.event_timer_add(_REDRAW_SECONDS, window=context.window)
        _shown.callback(space.draw_handler_remove, handle, "WINDOW")
        _shown.callback(lambda: bpy.context.window_manager.event_timer_remove(timer))
        _shown.callback(setattr, cls, "_is_open", False)
        manager.modal_handler_add(self)
        if not generations:
            self._breed()
        self._area.tag_redraw()
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if self._area not in context.screen.areas[:] or self._area.type != "VIEW_3D":
            self.cancel(context)
            return {"CANCELLED", "PASS_THROUGH"}
        region, layout = main_region(self._area), self._layout()
        x, y = event.mouse_x - region.x, event.mouse_y - region.y
        shown = self._pointed, self._title
        self._pointed, self._title = layout.target_at(x, y), _title()
        if shown != (self._pointed, self._title) or event.value == "PRESS":
            self._area.tag_redraw()
        is_over = holds(layout.plate, x, y)
        if event.value == "PRESS" and event.type in _KEYS and (is_over or event.type == "ESC"):
            return self._act(context, (_KEYS[event.type], 0))
        if (event.type, event.value) == ("LEFTMOUSE", "PRESS") and self._pointed:
            return self._act(context, self._pointed)
        # No key or click is to reach the scene that the grid hides.
        is_kept = is_over and event.value == "PRESS"
        return {"RUNNING_MODAL" if is_kept else "PASS_THROUGH"}

    def cancel(self, context: Any) -> None:
        _shown.close()
        redraw_viewports()

    def _act(self, context: bpy.types.Context, target: Target) -> set[str]:
        action, child = target
        if action == _CLOSE:
            if _is_busy():
                stop_job()
            self.cancel(context)
            return {"CANCELLED"}
        if _is_busy():
            return {"RUNNING_MODAL"}
        if action == TAKE:
            self.cancel(context)
            take_child(context, child)
            if current_city(context.scene) is None:
                bpy.ops.citywright.build("INVOKE_DEFAULT", True)
            elif not context.scene.citywright.live:
                bpy.ops.citywright.update("INVOKE_DEFAULT", True)
            return {"FINISHED"}
        status.messages = []
        if action == FAVOUR:
            generations[-1].favourites ^= {child}
        elif action == _BREED:
            self._breed()
        elif len(generations) > 1:
            generations.pop()
        return {"RUNNING_MODAL"}

    def _breed(self) -> None:
        if status.is_live:
            stop_job()
            gestures.count += 1  # Live goes on when the grid closes.
        with suppress(RuntimeError):  # A refusal, which the title shows.
            bpy.ops.citywright.breed("INVOKE_DEFAULT", kind=self.kind)

    def _layout(self) -> GridLayout:
        count = len(generations[-1].children) if generations else 0
        return GridLayout(self._area, count, (_BACK, _BREED, _CLOSE))

    def _draw(self) -> None:
        if bpy.context.area != self._area:
            return
        last = generations[-1] if generations else None
        thumbnails, favourites = (last.thumbnails, last.favourites) if last else (None, set())
        labels = {_BACK: "Back", _BREED: "Breed Again" if favourites else "Others", _CLOSE: "Close"}
        self._layout().draw(_title(), labels, thumbnails, favourites, self._pointed)


def _is_busy() -> bool:
    return status.stop is not None and not status.is_live


def _title() -> str:
    if _is_busy():
        return f"{status.stage}, {status.done:.0%}"
    if errors := [message for level, message in status.messages if level == "ERROR"]:
        return in_sidebar_words(errors[0])
    return f"Generation {len(generations)}. Click your favourites and breed again, or take one"
