"""Lines drawn over the viewports, which are no data of the file."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..core.geometry.arrays import Floats
from .viewports import redraw_viewports

Colour = tuple[float, float, float, float]

_handlers: list[Any] = []


def show_lines(layers: Sequence[tuple[Floats, Colour, float]], placement: Matrix) -> None:
    """Draw sets of segments (S, 2, 3), each in a colour and a width in pixels, in place of the last."""
    import gpu
    from gpu_extras.batch import batch_for_shader

    hide_lines()
    placement, scene_id = placement.copy(), bpy.context.scene.session_uid
    batches: list[tuple[Any, Colour, float]] = []

    def draw() -> None:
        if bpy.context.scene.session_uid != scene_id:
            return
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        # Only a drawing has a context of the graphics card.
        for segments, colour, width in () if batches else layers:
            points = np.array(segments, np.float32).reshape(-1, 3)
            if len(points):
                batches.append((batch_for_shader(shader, "LINES", {"pos": points}), colour, width))
        gpu.state.blend_set("ALPHA")
        with gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(placement)
            shader.bind()
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            for batch, colour, width in batches:
                shader.uniform_float("color", colour)
                shader.uniform_float("lineWidth", width * bpy.context.preferences.system.pixel_size)
                batch.draw(shader)
        gpu.state.blend_set("NONE")

    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", "POST_VIEW"))
    redraw_viewports()


def hide_lines() -> None:
    """Draw them no more."""
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
        redraw_viewports()


def are_lines_shown() -> bool:
    """Whether any are being drawn."""
    return bool(_handlers)
