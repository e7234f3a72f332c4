"""Live: a city follows the artist's changes by itself.

A timer waits for a gesture to pause, and then starts an Update in place of any earlier one. Settings and
tools announce their gestures. A moved object does not, but Blender's list of recent operators changes
with the artist's own actions and not with a script's, which tells the two apart.

Blender makes a gesture's undo step at once, and the result's must be another. So an undo or a redo that
lands between the two is carried one step further. One that lands on a change whose result never came
has it made.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import bpy
from bpy.app.handlers import persistent

from ..core.errors import CitywrightError
from ..scene.cities import ROOT, objects_of
from .fingerprint import SHOWN_INPUTS, camera_tiles, fingerprint, watched_objects
from .gestures import gestures, is_users_input
from .light import LIGHT_KEYS, show_light
from .live_update import hide_early_results
from .meanwhile import NOT_APPLIED, running_tools
from .properties import change_listeners
from .running import stop_job
from .status import show_status, status
from .workspace import current_city

WATCH_SECONDS = 0.04
PAUSE_SECONDS = 0.1
"""How long a slider must rest. A job for each of its values would be dropped before it had a plan."""
DOWNLOAD_PAUSE_SECONDS = 2.0
"""For a place's radius, each of whose values is a query to a public server."""
MOST_STEPS_REDONE = 8
"""A bound on the steps, such as selections, that may lie between a gesture and its result."""
_WAITS = ("WARNING", "Press Update to see your changes")
_SCRIPT_RUNNERS = ("TEXT_OT_", "CONSOLE_OT_", "SCRIPT_OT_")
"""These are actions of the artist's, but what they change is a script's doing."""
_UNKNOWN = (-1, 0)


@dataclass
class _Watch:
    count: int = 0
    changed_at: float = 0.0
    pause: float = PAUSE_SECONDS
    is_touched: bool = False
    """A watched object has changed, by whoever's hand."""
    last_action: tuple[int, int] = _UNKNOWN
    shown_before_undo: str | None = None
    camera_tiles: object = None
    has_waited: bool = False
    has_early_results: bool = False


_watch = _Watch()


class CITYWRIGHT_OT_mark_actions(bpy.types.Operator):
    """Editing a field empties the list of recent operators, which shows only if it held one."""

    bl_idname = "citywright.mark_actions"
    bl_label = "Watch for Changes"
    bl_options = {"REGISTER", "INTERNAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        return {"FINISHED"}


@contextmanager
def following_changes() -> Iterator[None]:
    """Have Live at work, if Blender has windows."""
    handlers = bpy.app.handlers
    hooks: list[tuple[list[object], Callable[..., None]]] = [
        (handlers.undo_post, _forget_messages),
        (handlers.redo_post, _forget_messages),
        (handlers.load_post, _forget_messages),
    ]
    if not bpy.app.background:
        hooks += [
            (handlers.depsgraph_update_post, _note_touch),
            (handlers.undo_pre, _before_undo),
            (handlers.redo_pre, _before_undo),
            (handlers.undo_post, _after_undo),
            (handlers.redo_post, _after_redo),
            (handlers.save_pre, _begin_again),
            (handlers.load_pre, _before_opening),
        ]
        bpy.app.timers.register(_tick, persistent=True)
    for handler_list, hook in hooks:
        handler_list.append(persistent(hook))
    change_listeners.append(_note_setting)
    try:
        yield
    finally:
        change_listeners.remove(_note_setting)
        for handler_list, hook in hooks:
            handler_list.remove(hook)
        for timer in filter(bpy.app.timers.is_registered, (_tick, _finish_undo, _finish_redo)):
            bpy.app.timers.unregister(timer)
        _stop_live()


def _note_setting(scene: bpy.types.Scene, key: str) -> None:
    if is_users_input():
        gestures.count += 1
        _watch.pause = DOWNLOAD_PAUSE_SECONDS if key == "source.radius" else PAUSE_SECONDS
        if key in LIGHT_KEYS:
            show_light(scene)


def _note_touch(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if _watch.is_touched or (city := current_city(scene)) is None:
        return
    changed = {
        each.id.original
        for each in depsgraph.updates
        if each.is_updated_geometry or each.is_updated_transform
    }
    _watch.is_touched = bool(changed) and not changed.isdisjoint(watched_objects(scene, city))


def _tick() -> float:
    try:
        with _in_window():
            _follow(bpy.context)
    except CitywrightError as error:
        status.fail(str(error))
        show_status(bpy.context)
    except Exception as error:  # Blender would drop the timer, and Live would end unnoticed.
        sys.excepthook(type(error), error, error.__traceback__)
    return WATCH_SECONDS


def _follow(context: bpy.types.Context) -> None:
    scene, now = context.scene, time.monotonic()
    city = current_city(scene)
    if city is None:
        gestures.answered = gestures.count
        _stop_live()
        return
    _notice_moves(context, city)
    _notice_camera(scene, city)
    if gestures.count != _watch.count:
        _watch.count, _watch.changed_at = gestures.count, now
    if gestures.count == gestures.answered:
        if status.stop is None:
            _stop_live()
        return
    is_busy = status.stop is not None and not status.is_live
    _watch.has_waited |= is_busy
    if is_busy or now < _watch.changed_at + _watch.pause or _is_transforming():
        return
    gestures.answered, _watch.pause = gestures.count, PAUSE_SECONDS
    has_waited, _watch.has_waited = _watch.has_waited, False
    inputs = fingerprint(scene, city)
    if status.stop is not None and inputs == gestures.running_inputs:
        return
    stop_job()
    status.messages = [each for each in status.messages if each != _WAITS]
    is_outdated = inputs != city.get(SHOWN_INPUTS)
    if is_outdated and not scene.citywright.live:
        status.messages = [*(each for each in status.messages if each[0] != "INFO"), _WAITS]
    elif is_outdated:
        # The artist has had no time to read those of a job that Live waited for.
        gestures.unread_warnings = [
            text
            for level, text in status.messages
            if has_waited and level == "WARNING" and not text.startswith(NOT_APPLIED)
        ]
        gestures.running_inputs, _watch.has_early_results = inputs, True
        bpy.ops.citywright.live_update("INVOKE_DEFAULT", True)
    show_status(context)


def _notice_moves(context: bpy.types.Context, city: bpy.types.Collection) -> None:
    """Count as a gesture a change of a watched object that came with an action of the artist's."""
    if _is_transforming():
        return
    actions = context.window_manager.operators
    has_acted = _last_action(actions) != _watch.last_action
    is_script = bool(actions) and actions[-1].bl_idname.startswith(_SCRIPT_RUNNERS)
    gestures.count += (
        _watch.is_touched and has_acted and not is_script and _watch.last_action != _UNKNOWN
    )
    _watch.is_touched = False
    may_be_new = has_acted or gestures.count != _watch.count
    if may_be_new and not actions and watched_objects(context.scene, city):
        bpy.ops.citywright.mark_actions("EXEC_DEFAULT", True)
    _watch.last_action = _last_action(actions)


def _notice_camera(scene: bpy.types.Scene, city: bpy.types.Collection) -> None:
    """Count as a gesture that the camera has come near other tiles."""
    roots = objects_of(city, ROOT)
    if roots and scene.citywright.live and not bpy.context.screen.is_animation_playing:
        tiles = camera_tiles(scene, roots[0].matrix_world)
        gestures.count += _watch.camera_tiles not in (None, tiles)
        _watch.camera_tiles = tiles


def _last_action(actions: bpy.types.bpy_prop_collection) -> tuple[int, int]:
    return len(actions), actions[-1].as_pointer() if actions else 0


def _is_transforming() -> bool:
    """Whether one of Blender's own tools is in use. An add-on's may only listen, and never end."""
    return any(not hasattr(tool, "modal") for tool in running_tools())


def _stop_live() -> None:
    if status.is_live:
        stop_job()
    if _watch.has_early_results:
        _watch.has_early_results = False
        hide_early_results()


@contextmanager
def _in_window() -> Iterator[None]:
    """A timer has no window of its own."""
    windows = bpy.context.window_manager.windows
    window = bpy.context.window or next((it for it in windows if it.parent is None), windows[0])
    with bpy.context.temp_override(window=window):
        yield


def _state() -> tuple[str | None, str] | None:
    """The fingerprint that the current city was made from, and the one that the scene has now."""
    if city := current_city(bpy.context.scene):
        with suppress(CitywrightError):
            return city.get(SHOWN_INPUTS), fingerprint(bpy.context.scene, city)
    return None


def _before_undo(*_: object) -> None:
    _stop_live()
    gestures.answered = gestures.count
    city = current_city(bpy.context.scene)
    _watch.shown_before_undo = city.get(SHOWN_INPUTS) if city else None


def _after_undo(*_: object) -> None:
    # A timer runs before the window is drawn again, so the step between is never seen.
    if not bpy.app.timers.is_registered(_finish_undo):
        bpy.app.timers.register(_finish_undo)


def _after_redo(*_: object) -> None:
    if not bpy.app.timers.is_registered(_finish_redo):
        bpy.app.timers.register(_finish_redo)


def _finish_undo() -> None:
    with _in_window():
        state = _state()
        has_lost_result = state is not None and state[0] != _watch.shown_before_undo
        if has_lost_result and state in gestures.answered_states and bpy.ops.ed.undo.poll():
            bpy.ops.ed.undo()
            state = _state()
        _catch_up(state)


def _finish_redo() -> None:
    with _in_window():
        for _ in range(MOST_STEPS_REDONE):
            if (state := _state()) not in gestures.answered_states or not bpy.ops.ed.redo.poll():
                break
            bpy.ops.ed.redo()
        _catch_up(state)


def _catch_up(state: tuple[str | None, str] | None) -> None:
    hide_early_results()  # The step may have been made while some were shown.
    _watch.is_touched = False
    if state is not None and (
        state in gestures.answered_states or state[0] not in (None, state[1])
    ):
        gestures.count += 1


def _begin_again(*_: object) -> None:
    """A saved file must hold no early tiles, and the job that counts on them cannot go on."""
    gestures.count += status.is_live
    _stop_live()


def _before_opening(*_: object) -> None:
    _stop_live()
    gestures.answered = gestures.count
    gestures.answered_states.clear()
    _watch.last_action, _watch.camera_tiles = _UNKNOWN, None


def _forget_messages(*_: object) -> None:
    """They told of a city that is no longer the one shown."""
    if status.stop is None:
        status.messages, status.report = [], {}
