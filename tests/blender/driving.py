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


def in_viewport():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return bpy.context.temp_override(window=window, area=area, region=area.regions[-1])


def press(key, **modifiers):
    window = bpy.context.window_manager.windows[0]
    window.event_simulate(key, "PRESS", x=400, y=400, **modifiers)
    window.event_simulate(key, "RELEASE", x=400, y=400)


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
