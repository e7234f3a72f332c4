"""Starting and ending one local worker.

It is a plain child process: `multiprocessing` would run the user's script again in it, and cannot
import an extension.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing import connection
from pathlib import Path
from typing import Any

TIDYING_SECONDS = 3
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""The processes fill the cores, so the threads of numpy's libraries would only contend."""


class WorkerProcess:
    """A process that answers each request sent down its `pipe`, in order."""

    def __init__(self, *, needs_blender: bool = False) -> None:
        """One that `needs_blender` is able to import bpy."""
        command, environment = [sys.executable, "-P"], os.environ | ONE_THREAD
        if sys.flags.ignore_environment:
            command.append("-E")
        self._resources = None
        if needs_blender and (blender := blender_program()):
            command = [blender, "--background", "--factory-startup", "--python"]
            # It must neither load nor tidy the user's add-ons and preferences.
            self._resources = tempfile.TemporaryDirectory(prefix="citywright-")
            environment["BLENDER_USER_RESOURCES"] = self._resources.name
            environment["BLENDER_USER_EXTENSIONS"] = str(Path(self._resources.name, "extensions"))
        paths = sys.path if self._resources else paths_without_blender()
        self.pipe, far_end = connection.Pipe()
        with far_end:
            script = Path(__file__).with_name("worker_main.py")
            self._process = subprocess.Popen(
                [*command, str(script), "--", str(far_end.fileno()), *map(str, paths)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env=environment,
                **_inheriting(far_end.fileno()),
            )

    def stop(self, *, at_once: bool = False) -> int:
        """End the process, with a moment to clear its scratch files away, and give its exit code."""
        self.pipe.close()
        if not at_once:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(TIDYING_SECONDS)
        self._process.kill()
        code = self._process.wait()
        if self._resources:
            self._resources.cleanup()
        return code


def paths_without_blender() -> list[str]:
    """`sys.path` less the folders that bpy added: a child that inherits them finds only half of bpy."""
    scripts = getattr(sys.modules.get("bpy"), "__file__", None)
    if not scripts or Path(scripts).parent.parent.name != "modules":
        return list(sys.path)
    return [path for path in sys.path if not Path(path).is_relative_to(Path(scripts).parents[2])]


def blender_program() -> str | None:
    """Blender's own program if this is it, as its Python alone has no bpy."""
    blender = getattr(getattr(sys.modules.get("bpy"), "app", None), "binary_path", "")
    is_program = blender and Path(blender).stem.lower() != Path(sys.executable).stem.lower()
    return blender if is_program else None


def _inheriting(handle: int) -> dict[str, Any]:
    """Options for a child that gets this handle alone, and not the terminal's Ctrl-C."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        return {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]}),
            "creationflags": subprocess.CREATE_NO_WINDOW,
        }
    return {"pass_fds": [handle], "start_new_session": True}
