"""The base of every operator that waits on a job: modal in a window, blocking in a script."""

import math
import time
from collections.abc import Generator, Iterable
from contextlib import closing, nullcontext, suppress

import bpy

from ..core.errors import CitywrightError
from ..jobs.job import POLL_SECONDS, Job
from .gestures import gestures, is_users_input
from .meanwhile import Meanwhile
from .status import show_status, status
from .wording import in_sidebar_words

TICK_SECONDS, SLOW_TICK_SECONDS = 0.02, 0.06
"""After this long at placing a result, the window has its turn; later, if it is slow to draw."""
_SLOW_TURN = 0.25
_BUSY = "Citywright is still at work"
WAITING, PLACING = "waiting", "placing"
_NAVIGATION = (
    "MOUSEMOVE",
    "INBETWEEN",
    "MIDDLEMOUSE",
    "WHEEL",
    "TRACKPAD",
    "NDOF",
    "TIMER",
    "WINDOW",
)


class JobOperator(bpy.types.Operator):
    """Subclasses say what to ask for, and what to do with the result."""

    bl_options = {"UNDO"}
    replaces: tuple[str, ...] = ()
    """The roles of the city's objects that the result takes the place of."""
    is_live = False
    """Live started it: it reports in the sidebar alone, and gives way to any other job."""
    outdates_live = False
    """It makes the city anew, so the artist need not wait for Live to end."""
    _city_id = 0
    _paused_at = math.inf
    _pauses = 0
    """How often the window has had its turn, in which the artist may have changed something."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set(_BUSY)
        # A button that is greyed under the pointer stays so, and Build is where the pointer rests.
        return status.stop is None or cls.outdates_live or (status.is_live and not is_users_input())

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        """Put the request and what it needs into the job."""
        raise NotImplementedError

    def show_early(self, job: Job) -> Iterable[str]:
        """Show in short steps what the job has left so far. After a WAITING, the window has its turn."""
        return ()

    def take_in(self, job: Job) -> Iterable[None]:
        """Read in short steps what the finished job has left."""
        return ()

    def own_hindrance(self) -> str:
        """What the result must wait for, besides what every result does."""
        return ""

    def is_outdated(self, context: bpy.types.Context, job: Job) -> bool:
        """Whether the result would drop an edit made meanwhile. The job then runs again."""
        return False

    def place(self, job: Job) -> Iterable[float]:
        """Do in short steps what is too long for one, giving the share done. The scene stays as it is."""
        return ()

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        """Apply the result in one step, and say what came of it."""
        raise NotImplementedError

    def finish(self, context: bpy.types.Context, outcome: str) -> None:
        """Follow `conclude`, once the sidebar is as the artist left it."""

    def abandon(self) -> None:
        """Take back what `place` has done, unless `conclude` has used it."""

    def execute(self, context: bpy.types.Context) -> set[str]:
        self.in_window = self.options.is_invoke and not bpy.app.background
        if status.is_live:
            stop_job()
            gestures.count += 1  # Live goes on afterwards, if anything is left to show.
        elif status.stop is not None:
            self.report({"WARNING" if self.in_window else "ERROR"}, f"{_BUSY}; Esc stops it")
            return {"CANCELLED"}
        self._steps = self._run()
        self._phase, self._timer = WAITING, None
        status.messages, status.stage, status.done = [], "Starting", 0.0
        while (outcome := self._advance(context)) is None and not self.in_window:
            time.sleep(POLL_SECONDS if self._phase == WAITING else 0)
        if outcome:
            return outcome
        status.stop, status.is_live = self._steps.close, self.is_live
        show_status(context)
        self._timer = context.window_manager.event_timer_add(POLL_SECONDS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if status.stop != self._steps.close:  # It has been stopped, and another may have begun.
            self._end(context)
            return {"CANCELLED", "PASS_THROUGH"}
        if (event.type, event.value) == ("ESC", "PRESS"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type == "TIMER" and (outcome := self._advance(context)):
            return outcome
        # An undo would free the data that is being placed, so for that moment only the view moves.
        held = self._phase == PLACING and not event.type.startswith(_NAVIGATION)
        return {"RUNNING_MODAL" if held and not self.is_live else "PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        if not hasattr(self, "_steps"):  # Its dialog was closed.
            return
        if status.stop == self._steps.close:
            _say_stopped()
        self._end(context)

    def _run(self) -> Generator[str, None, None]:
        """The whole job, pausing wherever the window may take its turn. Closing it cancels the job."""
        meanwhile = None
        while True:
            with closing(Job()) as job:
                self.prepare(bpy.context, job)
                again = "With your latest edits: " if meanwhile else ""
                meanwhile = meanwhile or Meanwhile(self._city_id, self.replaces)
                meanwhile.note_choices()
                if self.in_window or job.needs_own_blender:
                    job.start(cache_folder())
                else:
                    job.run_here()
                while not job.is_finished():
                    status.stage, status.done = again + job.stage, job.done
                    meanwhile.watch()
                    yield from self.show_early(job)
                    yield WAITING
                yield from self.show_early(job)
                try:
                    yield from (PLACING for _ in self.take_in(job))
                    if (yield from self._make_ready(job, meanwhile)):
                        self._apply(job, meanwhile)
                        return
                finally:
                    self.abandon()

    def _make_ready(self, job: Job, meanwhile: Meanwhile) -> Generator[str, None, bool]:
        """Wait until the scene may change, with the result placed. False if it is outdated by then."""
        is_placed = "UNDO" not in self.bl_options  # Such a job changes nothing in the scene.
        checked_at = None
        while not is_placed:
            while hindrance := meanwhile.hindrance(self) or self.own_hindrance():
                if not self.in_window:
                    raise CitywrightError(f"A script cannot wait here: {hindrance}")
                status.stage, status.done = hindrance, 1.0
                meanwhile.watch()
                yield WAITING
            if self.is_outdated(bpy.context, job):
                return False
            checked_at = self._pauses
            is_placed = yield from self._place_undisturbed(job, meanwhile)
        return checked_at == self._pauses or not self.is_outdated(bpy.context, job)

    def _place_undisturbed(self, job: Job, meanwhile: Meanwhile) -> Generator[str, None, bool]:
        """Take the steps of `place`, or give them up if an open menu or another window cuts in."""
        is_undone = False

        def before_undo(*_: object) -> None:
            nonlocal is_undone
            is_undone = True
            self.abandon()

        events = (bpy.app.handlers.undo_pre, bpy.app.handlers.redo_pre)
        for handlers in events:
            handlers.append(before_undo)
        try:
            for done in self.place(job):
                status.stage, status.done = "Placing the city", done
                yield PLACING
                if is_undone or meanwhile.hindrance(self) or self.own_hindrance():
                    self.abandon()
                    return False
            return True
        finally:
            # Opening a file has emptied the lists.
            for handlers in (each for each in events if before_undo in each):
                handlers.remove(before_undo)

    def _apply(self, job: Job, meanwhile: Meanwhile) -> None:
        with meanwhile.kept(job.warnings) if "UNDO" in self.bl_options else nullcontext():
            outcome = self.conclude(bpy.context, job)
        self.finish(bpy.context, outcome)
        status.messages = [("WARNING", warning) for warning in job.warnings]
        status.messages += [("INFO", outcome)] if outcome else []

    def _advance(self, context: bpy.types.Context) -> set[str] | None:
        """Work for one tick. Gives the operator's outcome once there is one."""
        now, shown = time.monotonic(), (status.stage, status.done)
        until = now + (SLOW_TICK_SECONDS if now - self._paused_at > _SLOW_TURN else TICK_SECONDS)
        try:
            self._phase = next(self._steps)
            while self._phase == PLACING and time.monotonic() < until:
                self._phase = next(self._steps)
        except StopIteration:
            outcome = "FINISHED"
        except CitywrightError as error:
            status.fail(str(error))
            outcome = "CANCELLED"
        except BaseException as error:
            status.fail(f"The work stopped unexpectedly ({error!r})")
            self._end(context)
            raise
        else:
            self._pauses += self.in_window
            self._paused_at = time.monotonic()
            if shown != (status.stage, status.done):
                show_status(context)
            return None
        self._end(context)
        for level, message in [] if self.is_live else status.messages:
            self.report({level}, in_sidebar_words(message) if self.in_window else message)
        return {outcome}

    def _end(self, context: bpy.types.Context) -> None:
        self._steps.close()
        if status.stop == self._steps.close:
            status.stop, status.is_live = None, False
        if self._timer is not None:
            context.window_manager.event_timer_remove(self._timer)
            self._timer = None
        show_status(context)


class CITYWRIGHT_OT_stop(bpy.types.Operator):
    bl_idname = "citywright.stop"
    bl_label = "Stop"
    bl_description = "Stop the work in hand and leave the scene as it was (Esc)"

    def execute(self, context: bpy.types.Context) -> set[str]:
        if status.stop is not None:
            _say_stopped()
        stop_job()
        return {"FINISHED"}


def _say_stopped() -> None:
    if status.is_live:
        status.messages = [("WARNING", "Stopped. Press Update to see your last change")]
    else:
        status.messages = [("INFO", "Stopped. Nothing was changed")]


def stop_job() -> None:
    """Cancel the running job, if there is one."""
    if status.stop is not None:
        status.stop()
        status.stop, status.is_live = None, False


def cache_folder() -> str:
    """Where the worker keeps its cache, or nothing for the system's usual place."""
    with suppress(ValueError):  # Not installed as an extension.
        extension = __name__.rsplit(".", 2)[0]
        return str(bpy.utils.extension_path_user(extension, path="cache", create=True))
    return ""
