"""Playing a story in Blender's window. A story is a generator, which pauses for the window's turn."""

import json
import os
import signal
import sys
import time
import traceback
from contextlib import contextmanager
from pathlib import Path

import bpy
from bl_ext.user_default.citywright.jobs.job import lasting_worker
from bl_ext.user_default.citywright.operators.running import cache_folder
from bl_ext.user_default.citywright.operators.status import status

DIGITS = ["ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"]


def in_viewport():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return bpy.context.temp_override(window=window, area=area, region=area.regions[-1])


def press(key, **modifiers):
    window = bpy.context.window_manager.windows[0]
    window.event_simulate(key, "PRESS", x=400, y=400, **modifiers)
    window.event_simulate(key, "RELEASE", x=400, y=400)


def click(operator, **options):
    with in_viewport():
        # True asks for the undo step that a click on the button gives.
        operator("INVOKE_DEFAULT", True, **options)


def tools():
    running = bpy.context.window_manager.windows[0].modal_operators
    return [each for each in running if not each.bl_idname.startswith("CITYWRIGHT")]


def take_up(key):
    bpy.context.window_manager.windows[0].event_simulate("MOUSEMOVE", "NOTHING", x=400, y=400)
    press(key)
    yield from until(tools)


def put_down_east(metres):
    press("X")
    if metres < 0:
        press("MINUS", unicode="-")
    for digit in str(abs(metres)):
        press(DIGITS[int(digit)], unicode=digit)
    press("RET")
    yield from until(lambda: not tools())


def turns(count):
    """Let the window and Live's timer each have so many turns."""
    for _ in range(count):
        later = time.monotonic() + 0.05
        yield
        yield from until(lambda later=later: time.monotonic() > later)


def mouse(kind, value, place=None, last=[(400, 400)]):  # noqa: B006
    last[0] = x, y = place or last[0]
    bpy.context.window_manager.windows[0].event_simulate(kind, value, x=x, y=y)


def drag(place, pixels, let_go=True):
    x, y = place
    for step in ((x - 1, y), place):
        mouse("MOUSEMOVE", "NOTHING", step)
        yield
    mouse("LEFTMOUSE", "PRESS")
    for along in range(0, pixels + 1, 5):
        yield
        mouse("MOUSEMOVE", "NOTHING", (x + along, y))
    yield
    if let_go:
        mouse("LEFTMOUSE", "RELEASE")
        yield


def find_fields(*names):
    """Open the sidebar, and run the mouse down it. Gives where it first met each of these properties."""
    with in_viewport():
        area, window = bpy.context.area, bpy.context.window
    area.spaces.active.show_region_ui = True
    region = next(each for each in area.regions if each.type == "UI")
    yield from until(lambda: region.active_panel_category != "UNSUPPORTED")
    region.active_panel_category = "Citywright"
    region.tag_redraw()
    yield from turns(8)
    found = {}
    for y in range(region.y + region.height - 120, region.y, -8):
        mouse("MOUSEMOVE", "NOTHING", place := (region.x + 60, y))
        yield from turns(1)
        with bpy.context.temp_override(window=window, area=area, region=region):
            if hovered := bpy.context.property:
                found.setdefault(hovered[1].rpartition(".")[2], (place[0], y - 4))
        if found.keys() >= set(names):
            return found
    raise AssertionError(f"the sidebar has only {list(found)}")


def worker_pid():
    return lasting_worker(cache_folder()).pid


@contextmanager
def slow_worker():
    """The worker stands still meanwhile, as a small job is over before an artist has done anything."""
    os.kill(pid := worker_pid(), signal.SIGSTOP)
    yield
    os.kill(pid, signal.SIGCONT)


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, status
        yield


def play(story, seen):
    """Run it, write what it saw to the JSON file that is the last argument, and quit."""

    def tick():
        try:
            next(story)
        except StopIteration:
            pass
        except Exception:
            seen["error"] = traceback.format_exc()
        else:
            return 0.01
        Path(sys.argv[-1]).write_text(json.dumps(seen))
        bpy.ops.wm.quit_blender()
        return None

    view = bpy.context.preferences.view
    view.show_splash = view.use_save_prompt = False
    bpy.app.timers.register(tick, first_interval=1)
