"""Taking a benchmark's steps inside Blender's window, which has its turn after each."""

import sys
import traceback
from collections.abc import Iterator

import bpy


def take_in_turns(steps: Iterator[None]) -> None:
    """Close Blender after the last step, or a failure."""

    def tick() -> float:
        try:
            next(steps)
        except BaseException as error:
            if not isinstance(error, StopIteration):
                traceback.print_exc(file=sys.stdout)
            bpy.ops.wm.quit_blender()
            raise
        return 0.01

    view = bpy.context.preferences.view
    view.show_splash = view.use_save_prompt = False
    bpy.app.timers.register(tick, first_interval=1)
