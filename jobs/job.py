"""The waiting side of a job: its folder, its process, and what it has reported so far."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.io.files import clear_stale_scratch
from ..core.progress import Progress, silent

REQUEST, EVENTS, LOG = "request.json", "events.jsonl", "log.txt"
CITY, PACKED_CITY = "city.geojson", "city.packed"
PLAN_PICTURE, FITNESS, EVOLVED_RULES = "plan.png", "fitness.png", "evolved.rules"
POLL_SECONDS = 0.05


class Job:
    """One task of `tasks.TASKS`. What it needs and what it makes pass through a private folder."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="citywright-"))
        self.stage, self.done = "Starting", 0.0
        self.warnings: list[str] = []
        self.result: Any = None
        self._process: subprocess.Popen[bytes] | None = None
        self._events_read = 0
        self._output_folders: set[Path] = set()

    def request(self, task: str, settings: Settings, **arguments: Any) -> None:
        """Say what is to be done."""
        content = {"task": task, "settings": settings.as_dict(), "arguments": arguments}
        (self.folder / REQUEST).write_text(json.dumps(content), encoding="utf-8")
        (self.folder / EVENTS).touch()

    def request_files(
        self, paths: Sequence[Path], settings: Settings, materials: Mapping[str, str]
    ) -> None:
        """Ask for the job's city to be written to files."""
        self._output_folders = {path.parent for path in paths}
        self.request("write", settings, paths=list(map(str, paths)), materials=materials)

    def start(self, cache: str = "") -> None:
        """Set a child to work. It keeps what is worth reusing in the `cache` folder."""
        environment = os.environ | {
            # The libraries are where this process found them, which a bare Blender would not know.
            "PYTHONPATH": os.pathsep.join(path for path in sys.path if path.endswith("-packages")),
            # The log is read as UTF-8, and a file's name need not fit the system's code page.
            "PYTHONIOENCODING": "utf-8:backslashreplace",
            # It must neither load nor tidy the user's add-ons and preferences.
            "BLENDER_USER_RESOURCES": str(self.folder / "blender"),
            "BLENDER_USER_EXTENSIONS": str(self.folder / "blender" / "extensions"),
            **({"CITYWRIGHT_CACHE": cache} if cache else {}),
        }
        with (self.folder / LOG).open("wb") as log:
            self._process = subprocess.Popen(
                [
                    *_interpreter(),
                    str(Path(__file__).with_name("child.py")),
                    "--",
                    str(self.folder),
                ],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def run_here(self) -> None:
        """Do the work in this process. Only for tasks that leave Blender's data alone."""
        from .tasks import run_task

        run_task(self.folder)

    def is_finished(self) -> bool:
        """Take in what has been reported. A failure is raised here."""
        ended = self._process is None or self._process.poll() is not None
        with (self.folder / EVENTS).open("rb") as file:
            file.seek(self._events_read)
            lines = [line for line in file if line.endswith(b"\n")]
        self._events_read += sum(map(len, lines))
        for event in map(json.loads, lines):
            match event:
                case {"stage": stage, "done": done}:
                    self.stage, self.done = stage, done
                case {"warning": message}:
                    self.warnings.append(message)
                case {"error": message}:
                    raise CitywrightError(message)
                case {"result": result}:
                    self.result = result
                    return True
        if ended:
            log = (self.folder / LOG).read_text(encoding="utf-8", errors="replace")
            print(log, file=sys.stderr)
            errors = [line for line in log.splitlines() if "Error" in line] or ["out of memory?"]
            raise CitywrightError(f"{self.stage}: the work stopped unexpectedly ({errors[-1]})")
        return False

    def wait(self, progress: Progress = silent) -> None:
        """Block until the work is done."""
        while not self.is_finished():
            progress(self.stage, self.done)
            time.sleep(POLL_SECONDS)

    def close(self) -> None:
        """Stop the child if it is still at work, and delete the folder."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            for folder in self._output_folders:
                clear_stale_scratch(folder)
        shutil.rmtree(self.folder, ignore_errors=True)


def _interpreter() -> list[str]:
    """The start of a command that runs a script with bpy at hand."""
    blender = getattr(getattr(sys.modules.get("bpy"), "app", None), "binary_path", "")
    if blender and Path(blender).stem.lower() != Path(sys.executable).stem.lower():
        return [blender, "--background", "--factory-startup", "--python-use-system-env", "--python"]
    return [sys.executable, "-P"]
