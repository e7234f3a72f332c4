"""Showing a city in the browser. A process serves it, and ends with this one."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ..core.city.assets import ASSETS
from ..core.city.settings import Settings
from ..core.city.settings.view import AFTERNOON
from ..core.errors import CitywrightError

PAGE = ASSETS / "viewer"
MODEL_NAME = "city.glb"
"""The page asks for this model's index."""
HIGHEST_PORT = 65_535


class Viewer:
    """The server of one city."""

    def __init__(self, written: Path, port: int = 0) -> None:
        """It takes away the folder in which `MODEL_NAME` was written. Port 0 is any that is free."""
        folder = Path(tempfile.mkdtemp(prefix="citywright-view-"))
        for each in written.iterdir():
            shutil.move(each, folder)
        script = Path(__file__).with_name("viewer_server.py")
        self._process = subprocess.Popen(
            [sys.executable, "-I", str(script), str(PAGE), str(folder), str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=tempfile.gettempdir(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdout is not None
        self.address = self._process.stdout.readline().decode(errors="replace").strip()
        if not self.address.startswith("http"):
            self.close()
            cause = self.address or "the server did not start"
            raise CitywrightError(f"port {port}: cannot serve there ({cause}); choose another")

    def wait(self) -> None:
        """Until the server ends, which it does not by itself."""
        self._process.wait()

    def close(self) -> None:
        """End the server, and wait while it deletes its files."""
        with self._process:
            pass


def for_the_viewer(settings: Settings, port: int = 0) -> Settings:
    """The settings to write a city with. What would keep it from being shown is refused now."""
    if not (PAGE / "lib" / "three.module.js").exists():
        raise CitywrightError(
            "the viewer lacks three.js, which packaging takes from npm; "
            "install Node.js with npm, and then Citywright again"
        )
    if not 0 <= port <= HIGHEST_PORT:
        raise CitywrightError(f"port {port}: there is no such port; use 1 to {HIGHEST_PORT}")
    day = {"view.night": False, "view.time_of_day": AFTERNOON}
    return settings.updated({"export.target": "web", "export.split": True, **day})
