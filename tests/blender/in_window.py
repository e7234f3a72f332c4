"""Run by Blender in a window, with the extension installed: build, cancel, undo and redo."""

import sys
from pathlib import Path

import bpy
from bl_ext.user_default.citywright.operators.status import status

sys.path.append(str(Path(__file__).parent))
from driving import in_viewport, play, press, until

seen = {}


def start_build():
    with in_viewport():
        # True asks for the undo step that a click on the button gives.
        return bpy.ops.citywright.build("INVOKE_DEFAULT", True)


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


play(story(), seen)
