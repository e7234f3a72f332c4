"""Having Blender draw the active tool's overlay.

What follows the mouse is drawn with the pointer, which does not draw the city again.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from ...scene.figures import draw_in_scene, draw_on_top, draw_words
from . import draw_overlay, paint_overlay, pick_overlay
from .pointer import Pointer
from .state import DRAW, PAINT, PICK, active_tool, keep_watch, placement, state

_OVERLAYS: dict[str, Any] = {PICK: pick_overlay, DRAW: draw_overlay, PAINT: paint_overlay}
_BESIDE_POINTER = (24, -26)


@contextmanager
def drawing_overlays() -> Iterator[None]:
    """Draw over every viewport that has one of the tools."""
    space = bpy.types.SpaceView3D
    with ExitStack() as undo:
        for draw, when in ((_in_scene, "POST_VIEW"), (_on_top, "POST_PIXEL")):
            handle = space.draw_handler_add(draw, (), "WINDOW", when)
            undo.callback(space.draw_handler_remove, handle, "WINDOW")
        yield


def draw_at_pointer(context: bpy.types.Context, tool: Any, in_window: tuple[int, int]) -> None:
    """A tool's `draw_cursor`."""
    overlay = _OVERLAYS.get(active_tool(context))
    if overlay is None or context.region_data is None:
        return
    pointer, words = Pointer(context, in_window), state.notice()
    if not words:
        figures, words = overlay.at_pointer(context, state.map, pointer)
        draw_on_top(figures, (context.region.x, context.region.y))
    if words:
        draw_words(
            words,
            [at + by * pointer.scale for at, by in zip(in_window, _BESIDE_POINTER, strict=True)],
        )


def _in_scene() -> None:
    if overlay := _OVERLAYS.get(active_tool(bpy.context)):
        keep_watch()
        if not state.notice():
            draw_in_scene(overlay.in_scene(bpy.context, state.map), placement())


def _on_top() -> None:
    context = bpy.context
    if (overlay := _OVERLAYS.get(active_tool(context))) and not state.notice():
        draw_on_top(overlay.on_top(context, state.map, Pointer(context, (0, 0))))
