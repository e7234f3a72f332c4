"""What the tools know of the current city. It is all plain data, so no undo can leave it dangling.

While one of the tools is active, a timer looks at the city, and asks the worker for a new pick map
whenever the stored plan has changed and the worker has nothing else to do.
"""

import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent

from ...core.build.picking.pick_map import BUILDING, PickMap, Target
from ...core.city.changes import Change, edit_from, with_changes
from ...core.city.edits import Edits
from ...core.errors import CitywrightError
from ...core.geometry.arrays import Floats
from ...jobs.job import Job, lasting_worker
from ...jobs.messages import take_model
from ...scene.cities import ROOT, SETTINGS, objects_of, packed_city, settings_of
from ...scene.decisions import CHANGES, edit_records, record
from ...scene.viewports import redraw_viewports
from ..gestures import changed_by_user
from ..inputs import NO_CITY, send_city
from ..running import cache_folder
from ..status import show_status, status
from ..workspace import current_city

PICK, DRAW, PAINT = (f"citywright.{name}_tool" for name in ("pick", "draw", "paint"))
WATCH_SECONDS = 0.1
DRAWING_HINT = (
    "Click: add a point.  Drag: pull its handles.  Enter or right-click: finish.  "
    "Backspace: take a point back.  Esc: cancel"
)


@dataclass
class ToolState:
    """The city as it was last looked at, and what the artist is in the middle of."""

    city_id: int = 0
    root_name: str = ""
    version: tuple[int, int] = (0, 0)
    """Checksums of the stored plan, and of the changes that wait."""
    records: tuple[list[dict[str, Any]], list[dict[str, Any]]] = ([], [])
    """As `edit_records` gives them."""
    map: PickMap | None = None
    mapped_plan: int = 0
    """The checksum of the plan that was last mapped, or could not be."""
    fault: str = ""
    kind: str = BUILDING
    picked: tuple[Target, ...] = ()
    """All of that kind. The panel shows the values of the last."""
    anchors: list[Floats] = field(default_factory=list)
    pulls: list[Floats] = field(default_factory=list)
    """Of the street that is being drawn, as `curve_through` takes them."""
    has_hint: bool = False
    gesture: Any = None
    """The `Gesture` in hand, while a button is held."""
    held_pixel: tuple[int, int] | None = None
    """Where the brush stays while its size is being set."""
    memos: dict[str, tuple[tuple[object, ...], Any]] = field(default_factory=dict)

    def notice(self) -> str:
        """Why the tools cannot work yet, if they cannot."""
        return (
            NO_CITY if not self.city_id else self.fault or ("" if self.map else "Reading the city")
        )

    def remembered(self, make: Any, *reads: object) -> Any:
        """`make(*reads)`, made anew only when it is given other objects than the last time."""
        name = make.__qualname__
        known = self.memos.get(name)
        if known is None or any(a is not b for a, b in zip(known[0], reads, strict=True)):
            known = self.memos[name] = reads, make(*reads)
        return known[1]


@dataclass
class _Request:
    job: Job
    plan: int
    worker_pid: int | None


state = ToolState()
_requests: list[_Request] = []


def active_tool(context: bpy.types.Context) -> str:
    """Which of our tools the viewports have, if any."""
    tools = context.workspace.tools if context.workspace and context.mode == "OBJECT" else None
    tool = tools.from_space_view3d_mode("OBJECT") if tools else None
    return str(tool.idname) if tool and tool.idname in (PICK, DRAW, PAINT) else ""


def placement() -> Floats:
    """(4, 4) from the city's metres to the scene's."""
    root = bpy.data.objects.get(state.root_name)
    return np.array(root.matrix_world) if root else np.eye(4)


def edits(kind: str, ids: frozenset[str] | None = None, purpose: str = "") -> Edits:
    """The city's edits of a kind, or only those with some ids or none.

    Checking thousands would hold the window up. For each purpose, the answer is the same object until
    one of those edits changes.
    """
    key = f"{kind} edits {purpose}"
    (records, asked, own), found = state.memos.get(key, ((None, None, None), ()))
    if records is not state.records or asked is not ids:
        wanted = [
            [
                each
                for each in some
                if each.get("kind") in (kind, None)
                and (ids is None or not each.get("id") or each["id"] in ids)
            ]
            for some in state.records
        ]
        if wanted != own:
            try:
                found = with_changes(tuple(map(edit_from, wanted[0])), wanted[1])
            except CitywrightError as error:
                found, state.fault = (), f"The city's edits are damaged: {error}"
        state.memos[key] = (state.records, ids, wanted), found
    return tuple(found)


def decide(context: bpy.types.Context, changes: Iterable[Change]) -> None:
    """Record a gesture's changes, and have Live show them."""
    if (city := current_city(context.scene)) is None:
        raise CitywrightError(NO_CITY)
    record(city, changes)
    announce(context)


def announce(context: bpy.types.Context) -> None:
    """Have Live and the overlays show what has been recorded."""
    changed_by_user(context)
    look_at_city(context.scene)


def look_at_city(scene: bpy.types.Scene) -> None:
    """Take note of the current city, and forget all about any other."""
    city, before = current_city(scene), (state.city_id, state.version, state.fault)
    if state.city_id != (city.session_uid if city else 0):
        _forget()
    if city is not None:
        state.city_id = city.session_uid
        if state.root_name not in city.objects:
            state.root_name = next((each.name for each in objects_of(city, ROOT)), "")
        try:
            plan = zlib.crc32(str(city.get(SETTINGS)).encode(), zlib.crc32(packed_city(city)))
            version = plan, zlib.crc32(str(city.get(CHANGES)).encode())
            if version != state.version:
                state.records, state.version, state.fault = edit_records(city), version, ""
        except CitywrightError as error:
            state.version, state.fault = (0, 0), str(error)
    if before != (state.city_id, state.version, state.fault):
        redraw_viewports()


def map_city_now(scene: bpy.types.Scene) -> None:
    """Make the pick map in this process, as a script's jobs are done."""
    look_at_city(scene)
    with closing(_job_for(scene)) as job:
        job.run_here()
        job.wait()
        state.map, state.mapped_plan = take_model(job.folder, PickMap), state.version[0]


def keep_watch() -> None:
    """Start the timer. It ends by itself when no window has one of the tools."""
    if not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick)


@contextmanager
def watching_city() -> Iterator[None]:
    """Follow undo and the opening of files."""
    handlers = bpy.app.handlers
    hooks = [(handlers.undo_post, _after_undo), (handlers.redo_post, _after_undo)]
    hooks.append((handlers.load_pre, _forget))
    for handler_list, hook in hooks:
        handler_list.append(persistent(hook))
    try:
        yield
    finally:
        for handler_list, hook in hooks:
            handler_list.remove(hook)
        if bpy.app.timers.is_registered(_tick):
            bpy.app.timers.unregister(_tick)
        _forget()


def _after_undo(*_: object) -> None:
    if state.city_id:
        look_at_city(bpy.context.scene)


def _forget(*_: object) -> None:
    _withdraw()
    vars(state).update(vars(ToolState()))


def _tick() -> float | None:
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            if tool := active_tool(bpy.context):
                _follow_drawing(tool)
                look_at_city(window.scene)
                _keep_map_fresh(window.scene)
                return WATCH_SECONDS
    _withdraw()
    _follow_drawing("")
    redraw_viewports()  # The sidebar still has the panel of what was picked.
    return None


def _follow_drawing(tool: str) -> None:
    """A street that is being drawn has its keys in the status bar, and ends with its tool."""
    if tool != DRAW:
        state.anchors, state.pulls = [], []
    if state.gesture is None and (state.anchors or state.has_hint):
        state.has_hint = bool(state.anchors)
        for window in bpy.context.window_manager.windows:
            with bpy.context.temp_override(window=window):
                if state.anchors:
                    window.workspace.status_text_set(DRAWING_HINT)
                else:
                    show_status(bpy.context)


def _keep_map_fresh(scene: bpy.types.Scene) -> None:
    worker, plan = lasting_worker(cache_folder()), state.version[0]
    try:
        is_outdated = any(
            it.plan != plan or worker.pid not in (None, it.worker_pid) for it in _requests
        )
        if status.stop is not None or is_outdated:
            _withdraw()
        elif _requests and _requests[0].job.is_finished():
            state.map, state.fault = take_model(_requests[0].job.folder, PickMap), ""
            state.mapped_plan = plan
            _requests.pop().job.close()
            redraw_viewports()
        elif _requests:
            _requests[0].worker_pid = worker.pid
        elif state.city_id and state.mapped_plan != plan:
            job = _job_for(scene)
            job.ask_early((0, 0))  # So that it can be withdrawn without ending the worker.
            job.start(cache_folder())
            _requests.append(_Request(job, plan, worker.pid))
    except CitywrightError as error:
        state.map, state.mapped_plan, state.fault = None, plan, str(error)
        _withdraw()
        redraw_viewports()


def _job_for(scene: bpy.types.Scene) -> Job:
    job = Job()
    try:
        job.request("pick_map", settings_of(send_city(scene, job)))
    except CitywrightError:
        job.close()
        raise
    return job


def _withdraw() -> None:
    while _requests:
        request = _requests.pop()
        if lasting_worker(cache_folder()).pid == request.worker_pid:
            request.job.close()
        else:  # The worker that had it is gone, and the next one is not ours to stop.
            shutil.rmtree(request.job.folder, ignore_errors=True)
