"""The waiting side of a job: its folder, its worker, and what it has reported so far."""

import atexit
import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.io.download.access import current_access
from ..core.io.endings import GLTF_ENDINGS, MODEL_ENDINGS, output_ending
from ..core.io.files import clear_stale_scratch
from ..core.progress import Progress, silent
from .messages import EVENTS, FOCUS, REQUEST
from .worker import Worker

if TYPE_CHECKING:
    from .session import Session
    from .viewing import Viewer

POLL_SECONDS = 0.02
ATTEMPTS = 2
"""A worker may die by bad luck. A job that kills two is taken to be the cause."""
PATIENCE_SECONDS = 3.0
"""How long a job waits for the worker to drop a withdrawn one: about what a new worker would cost."""

_lasting = ExitStack()
atexit.register(_lasting.close)


@cache
def lasting_worker(cache_folder: str) -> Worker:
    """The one worker behind the sidebar."""
    _lasting.callback((worker := Worker(cache_folder)).stop)
    return worker


@cache
def own_session() -> "Session":
    """What this process keeps between a script's jobs, which it does itself."""
    from .session import Session

    _lasting.callback((session := Session()).close)
    return session


def keep_serving(viewer: "Viewer") -> None:
    """Have a viewer's server last as the workers do."""
    _lasting.callback(viewer.close)


def release_workers() -> None:
    """End every process that outlasts a job, and free what is kept for the next."""
    _lasting.close()
    lasting_worker.cache_clear()
    own_session.cache_clear()


def takes_over_blender(paths: Sequence[Path], settings: Settings) -> bool:
    """Whether writing these files needs bpy, and clears its data."""
    models = set(map(output_ending, paths)) & set(MODEL_ENDINGS)
    return bool(models if settings.library.file else models - set(GLTF_ENDINGS))


class Job:
    """One task of `tasks.TASKS`. What it needs and what it makes pass through a private folder."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="citywright-"))
        self.stage, self.done = "Starting", 0.0
        self.warnings: list[str] = []
        self.result: Any = None
        self.needs_own_blender = False
        """The task clears Blender's data, so it runs in a child Blender even under a script."""
        self._worker: Worker | None = None
        self._is_answered = self._is_live = False
        self._taken_at = 0.0
        self._taken_by: int | None = None
        self._attempts = self._events_read = 0
        self._output_folders: set[Path] = set()

    def request(self, task: str, settings: Settings, **arguments: Any) -> None:
        """Say what is to be done."""
        content = {
            "task": task,
            "settings": settings.as_dict(),
            "arguments": arguments,
            "working_folder": _working_folder(),
            "network": asdict(current_access(for_sidebar=True)),
        }
        (self.folder / REQUEST).write_text(json.dumps(content), encoding="utf-8")
        (self.folder / EVENTS).touch()

    def ask_early(self, focus: Sequence[float]) -> None:
        """Ask for results as they come, nearest to a point first. Closing such a job spares the worker."""
        (self.folder / FOCUS).write_text(json.dumps(list(focus)), encoding="utf-8")
        self._is_live = True

    def request_files(
        self, paths: Sequence[Path], settings: Settings, materials: Mapping[str, str]
    ) -> None:
        """Ask for the job's city to be written to files."""
        self._output_folders = {path.parent for path in paths}
        self.needs_own_blender = takes_over_blender(paths, settings)
        self.request("write", settings, paths=list(map(str, paths)), materials=materials)

    def start(self, cache_folder: str = "") -> None:
        """Hand it to the lasting worker, or to a Blender of its own."""
        if self.needs_own_blender:
            self._worker = Worker(cache_folder, self.folder / "blender")
        else:
            self._worker = lasting_worker(cache_folder)
        self._attempts = 1
        self._hand_to(self._worker)

    def run_here(self) -> None:
        """Do the work in this process. Only for tasks that leave Blender's data alone."""
        from .tasks import run_task

        run_task(self.folder, own_session())

    def is_finished(self) -> bool:
        """Take in what has been reported. A failure is raised here."""
        pid = self._worker.pid if self._worker else None
        has_ended = pid is None or pid != self._taken_by  # Another job may have replaced it.
        with (self.folder / EVENTS).open("rb") as file:
            file.seek(self._events_read)
            # In one read: line by line, the rest of a half-written event could pass for a whole one.
            *lines, _ = file.read().split(b"\n")
        self._events_read += sum(len(line) + 1 for line in lines)
        for event in map(json.loads, lines):
            match event:
                case {"stage": stage, "done": done}:
                    self.stage, self.done = stage, done
                case {"warning": message} if message not in self.warnings:
                    self.warnings.append(message)
                case {"error": message}:
                    self._is_answered = True
                    raise CitywrightError(message)
                case {"result": result}:
                    self._is_answered, self.result = True, result
        if has_ended and not self._is_answered:
            self._try_again()
        elif self._worker is not None:
            self._get_past_withdrawn(self._worker)
        return self._is_answered

    def wait(self, progress: Progress = silent) -> None:
        """Block until the work is done."""
        while not self.is_finished():
            progress(self.stage, self.done)
            time.sleep(POLL_SECONDS)

    def close(self) -> None:
        """Stop the work if it is still going on, and delete the folder."""
        if self._is_live and not self._is_answered and self._worker and self._worker.pid:
            self._worker.withdraw(self.folder)
            return
        if self._worker is not None and (self.needs_own_blender or not self._is_answered):
            self._worker.stop()
            for folder in self._output_folders:
                clear_stale_scratch(folder)
        shutil.rmtree(self.folder, ignore_errors=True)

    def _hand_to(self, worker: Worker) -> None:
        worker.take(self.folder)
        self._taken_at, self._taken_by = time.monotonic(), worker.pid

    def _get_past_withdrawn(self, worker: Worker) -> None:
        if self._events_read:
            worker.forget_withdrawn()
        elif time.monotonic() > self._taken_at + PATIENCE_SECONDS and worker.is_at_withdrawn_job():
            worker.stop()
            self._hand_to(worker)

    def _try_again(self) -> None:
        log = self._worker.stop() if self._worker and self._worker.pid is None else ""
        print(log, file=sys.stderr)
        if self._worker is None or self._attempts == ATTEMPTS:
            errors = [line for line in log.splitlines() if "Error" in line] or ["out of memory?"]
            raise CitywrightError(f"{self.stage}: the work stopped unexpectedly ({errors[-1]})")
        (self.folder / EVENTS).write_bytes(b"")
        self._attempts, self._events_read = self._attempts + 1, 0
        self._hand_to(self._worker)


def _working_folder() -> str | None:
    try:
        return os.getcwd()
    except OSError:  # It has been deleted.
        return None
