"""Blender's end of a worker: a process that does one job after another, and keeps what it has loaded.

A job is named by a line on the worker's standard input. The system closes that pipe however Blender
ends, and the worker then ends too. The processes of its pool hang on it in the same way.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from ..core.build.workers.worker_process import ONE_THREAD, blender_program
from .messages import EVENTS, WITHDRAWN


class Worker:
    """It starts on first use, and again whenever it has ended."""

    def __init__(self, cache: str = "", blender_home: Path | None = None) -> None:
        """It caches in the folder `cache`. With a folder for Blender's own files, it has bpy."""
        self._cache, self._blender_home = cache, blender_home
        self._process: subprocess.Popen[bytes] | None = None
        self._withdrawn: list[Path] = []

    @property
    def pid(self) -> int | None:
        """Its process, while that lives."""
        return self._process.pid if self._process and self._process.poll() is None else None

    def take(self, folder: Path) -> None:
        """Have it do the job in a folder."""
        if self.pid is None:
            self.stop()
            self._start()
        assert self._process is not None
        assert self._process.stdin is not None
        with suppress(OSError):  # That it has just died shows when the job is looked at.
            self._process.stdin.write(json.dumps(str(folder)).encode() + b"\n")

    def withdraw(self, folder: Path) -> None:
        """Have it drop a job at its next report, and live on."""
        (folder / WITHDRAWN).touch()
        self._withdrawn.append(folder)

    def is_at_withdrawn_job(self) -> bool:
        """Whether it had begun a job that was then withdrawn, and has not been heard of since."""
        events = (folder / EVENTS for folder in self._withdrawn)
        return any(each.exists() and each.stat().st_size for each in events)

    def forget_withdrawn(self) -> None:
        """Delete the folders of withdrawn jobs, once it has ended or gone on to a later job."""
        while self._withdrawn:
            shutil.rmtree(self._withdrawn.pop(), ignore_errors=True)

    def stop(self) -> str:
        """End it at once, and give all that it has printed."""
        if self._process is None:
            return ""
        process, self._process = self._process, None
        with process:  # Leaving it closes the pipe, and waits.
            process.kill()
        self.forget_withdrawn()
        with self._log as log:
            log.seek(0)
            return log.read().decode("utf-8", errors="replace")

    def _start(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [*self._interpreter(), str(Path(__file__).with_name("child.py"))],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=self._log,
            stderr=self._log,
            cwd=tempfile.gettempdir(),  # Windows lets nobody delete a working folder.
            env=self._environment(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def _interpreter(self) -> list[str]:
        if self._blender_home and (blender := blender_program()):
            options = ["--background", "--factory-startup", "--python-use-system-env", "--python"]
            return [blender, *options]
        return [sys.executable, "-P"]

    def _environment(self) -> dict[str, str]:
        environment = (
            os.environ
            | ONE_THREAD
            | {
                # The libraries are where this process found them, which a bare Python would not know.
                "PYTHONPATH": os.pathsep.join(
                    os.path.abspath(path) for path in sys.path if path.endswith("-packages")
                ),
                # The log is read as UTF-8, and a file's name need not fit the system's code page.
                "PYTHONIOENCODING": "utf-8:backslashreplace",
            }
        )
        if blender_program() and sys.flags.ignore_environment:
            environment.pop("PYTHONHOME", None)  # It is meant for another Python.
        if self._cache and not environment.get("CITYWRIGHT_CACHE"):
            environment["CITYWRIGHT_CACHE"] = self._cache
        if named := environment.get("CITYWRIGHT_CACHE"):
            environment["CITYWRIGHT_CACHE"] = os.path.abspath(named)
        if home := self._blender_home:
            # It must neither load nor tidy the user's add-ons and preferences.
            environment["BLENDER_USER_RESOURCES"] = str(home)
            environment["BLENDER_USER_EXTENSIONS"] = str(home / "extensions")
        return environment
