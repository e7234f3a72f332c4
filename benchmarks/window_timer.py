"""Run by window.py inside Blender: a timer that notes how long the window leaves it waiting."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import addon_utils
import bmesh
import bpy

sys.path.append(str(Path(__file__).parent))
from window_steps import take_in_turns

EXTENSION = "bl_ext.user_default.citywright"
seen = {}


def measure() -> Iterator[None]:
    """Enable, start and stop a build, build, then edit, with a pause for the window after each step."""
    window = bpy.context.window_manager.windows[0]
    # The first enabling unpacks the wheels, which is the install; every later one is as measured.
    addon_utils.enable(EXTENSION, default_set=True)
    addon_utils.disable(EXTENSION)
    for name in [name for name in sys.modules if name.startswith(EXTENSION)]:
        del sys.modules[name]
    start = time.perf_counter()
    addon_utils.enable(EXTENSION)
    seen["enabling"] = time.perf_counter() - start
    status = sys.modules[f"{EXTENSION}.operators.status"].status
    bpy.context.scene.citywright.source.file = sys.argv[-2]

    def build() -> None:
        with bpy.context.temp_override(window=window):
            bpy.ops.citywright.build("INVOKE_DEFAULT", True)

    build()
    while status.stage == "Starting":
        yield
    start = time.perf_counter()
    window.event_simulate("ESC", "PRESS")
    while status.stop:
        yield
    seen["stopping"] = time.perf_counter() - start

    drawn = []
    bpy.types.SpaceView3D.draw_handler_add(
        lambda: drawn.append(time.perf_counter()), (), "WINDOW", "PRE_VIEW"
    )
    ticks = [time.perf_counter()]
    build()
    while status.stop:
        yield
        ticks.append(time.perf_counter())
    assert status.messages[-1][0] == "INFO", status.messages
    # The last wait holds the swap and then the drawing of the city, which start at the handler's call.
    parted = next((moment for moment in drawn if moment > ticks[-2]), ticks[-1])
    yield
    seen["stall"] = max(later - earlier for earlier, later in pairwise(ticks[:-1]))
    seen["swap"], seen["drawing"] = parted - ticks[-2], time.perf_counter() - parted

    def click(operator: Callable[..., object], **options: object) -> Iterator[None]:
        with bpy.context.temp_override(window=window):
            operator("INVOKE_DEFAULT", True, **options)
        while status.stop:
            yield

    yield from click(bpy.ops.citywright.edit_plan, layer="footprints")
    with bpy.context.temp_override(window=window):
        mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
        min(mesh.faces, key=lambda each: each.calc_center_median().length).select = True
        bpy.ops.citywright.set_height(height=40)
    for _ in range(5):
        yield
    start = time.perf_counter()
    yield from click(bpy.ops.citywright.update)
    assert status.messages[-1][0] == "INFO", status.messages
    seen["editing"] = time.perf_counter() - start
    Path(sys.argv[-1]).write_text(json.dumps(seen))


take_in_turns(measure())
