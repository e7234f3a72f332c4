"""Run by live.py inside Blender: a timer that notes what Live shows, and the window's CPU time between turns.

The viewport's own drawing is left out, and draws no meshes, as that time is the graphics card's.
"""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import addon_utils
import bpy

sys.path.append(str(Path(__file__).parent))
from window_steps import take_in_turns

EXTENSION = "bl_ext.user_default.citywright"
addon_utils.enable(EXTENSION, default_set=True)
status = import_module(f"{EXTENSION}.operators.status").status
gestures = import_module(f"{EXTENSION}.operators.gestures").gestures
are_lines_shown = import_module(f"{EXTENSION}.scene.plan_lines").are_lines_shown
seen: dict[str, dict[str, float | str]] = {}
drawing: list[float] = []
"""The CPU time at which each drawing of the viewport began, negated, and at which it ended."""
for sign, moment in ((-1, "PRE_VIEW"), (1, "POST_PIXEL")):
    bpy.types.SpaceView3D.draw_handler_add(
        lambda sign: drawing.append(sign * time.thread_time()), (sign,), "WINDOW", moment
    )


def answer(change: str) -> Iterator[None]:
    """End a gesture as Blender and the artist would, and follow Live's answer to it."""
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
        bpy.ops.ed.undo_push(message=change)
    gestures.count += 1
    yield from follow(change)


def follow(change: str) -> Iterator[None]:
    """Note the moments of the job that is starting."""
    start, moments, stalls = time.perf_counter(), {}, []
    while gestures.count != gestures.answered or status.stop:
        before, stage = time.thread_time(), status.stage if status.stop else "Starting"
        drawing.clear()
        yield
        stall = time.thread_time() - before - sum(drawing)
        stalls.append((stall, stage if status.stop else "Swapping in"))
        has_tile = any(each.name.startswith("Next") for each in bpy.context.scene.objects)
        for moment, has_come in (("plan", are_lines_shown()), ("first tile", has_tile)):
            if has_come or (not status.stop and gestures.count == gestures.answered):
                moments.setdefault(moment, time.perf_counter() - start)
    assert status.messages[-1][0] == "INFO", status.messages
    stall, stage = max(stalls)
    seen[change] = {
        **moments,
        "end": time.perf_counter() - start,
        "stall": stall,
        "stalled at": stage,
    }


def measure(source: str) -> Iterator[None]:
    """Build, and make the changes."""
    window, own = bpy.context.window_manager.windows[0], bpy.context.scene.citywright
    for area in (each for each in window.screen.areas if each.type == "VIEW_3D"):
        area.spaces.active.show_object_viewport_mesh = False
    setattr(*((own.source, "file") if Path(source).suffix else (own, "preset")), source)
    with bpy.context.temp_override(window=window):
        bpy.ops.citywright.build("INVOKE_DEFAULT", True)
    yield from follow("Build")
    own.town.height = 1.5
    yield from answer("every height")
    tiles = [each for each in own.city.objects if each.name.startswith("Buildings_")]
    tile = max(tiles, key=lambda each: len(each.data.vertices))
    for roof in sorted(tile.data.polygons, key=lambda each: -each.area * each.normal.z):
        with suppress(RuntimeError):  # A roof may reach past its footprint.
            bpy.ops.citywright.edit_building(at=(tile.matrix_world @ roof.center).xy, height=60)
            break
    yield from answer("one building")
    Path(sys.argv[-1]).write_text(json.dumps(seen))


take_in_turns(measure(sys.argv[-2]))
