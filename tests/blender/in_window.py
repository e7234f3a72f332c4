"""Run by Blender in a window, with the extension installed: build, cancel, undo and redo.

Writes what it saw to the JSON file that follows `--`.
"""

import json
import sys
import time
import traceback
from pathlib import Path

import bpy
from bl_ext.user_default.citywright.operators.status import status

seen = {}


def in_viewport():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return bpy.context.temp_override(window=window, area=area, region=area.regions[-1])


def press(key, **modifiers):
    window = bpy.context.window_manager.windows[0]
    for value in ("PRESS", "RELEASE"):
        window.event_simulate(key, value, x=400, y=400, **modifiers)


def start_build():
    with in_viewport():
        # True asks for the undo step that a click on the button gives.
        return bpy.ops.citywright.build("INVOKE_DEFAULT", True)


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, status
        yield


def names():
    return sorted(
        each.name
        for kind in (bpy.data.objects, bpy.data.meshes, bpy.data.materials)
        for each in kind
    )


def story():
    own = bpy.context.scene.citywright
    own.preset = "medieval"
    with in_viewport():
        bpy.ops.ed.undo_push(message="Choose a preset")
    seen["before"] = names()

    for moment, is_time in {
        "working": lambda: status.stage != "Starting",
        "placing": lambda: status.stage == "Placing the city" and status.done > 0,
    }.items():
        seen["started"] = sorted(start_build())
        yield from until(lambda is_time=is_time: is_time() or status.stop is None)
        assert status.stop is not None, status
        press("ESC")
        yield from until(lambda: status.stop is None)
        seen[f"cancelled while {moment}"] = names()

    start_build()
    yield from until(lambda: status.stop is None)
    seen["built"], seen["messages"] = names(), status.messages
    with in_viewport():
        bpy.ops.ed.undo()
    yield
    seen["undone"] = names()
    with in_viewport():
        bpy.ops.ed.redo()
    yield
    seen["redone"] = names()

    bpy.context.scene.citywright.source.file = "/no/such/map.geojson"
    start_build()
    yield from until(lambda: status.stop is None)
    seen["failed"], seen["failure"] = names(), status.messages


def tick(steps=story()):  # noqa: B008
    try:
        next(steps)
    except StopIteration:
        pass
    except Exception:
        seen["error"] = traceback.format_exc()
    else:
        return 0.01
    Path(sys.argv[-1]).write_text(json.dumps(seen))
    bpy.ops.wm.quit_blender()
    return None


bpy.context.preferences.view.show_splash = bpy.context.preferences.view.use_save_prompt = False
bpy.app.timers.register(tick, first_interval=1)
