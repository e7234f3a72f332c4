"""The extension in a window of the Blender that BLENDER names: enabling, stalls and stopping."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import DISTRICTS, report

HERE = Path(__file__).resolve().parent


def main() -> None:
    """Install the zip in a Blender with no other add-on, have it build Berlin, and print the figures."""
    if not (blender := os.environ.get("BLENDER")):
        print(
            "BLENDER names no Blender executable, so the window is not measured.", file=sys.stderr
        )
        return
    with tempfile.TemporaryDirectory() as home:
        quiet = {
            "env": os.environ | {"BLENDER_USER_RESOURCES": home},
            "check": True,
            "capture_output": True,
        }
        subprocess.run(
            [
                sys.executable,
                HERE.parent / "tools" / "build_extension.py",
                "--platform=linux-x64",
                f"--output={home}",
            ],
            **quiet,
        )
        subprocess.run(
            [
                blender,
                "--command",
                "extension",
                "install-file",
                "-r",
                "user_default",
                next(Path(home).glob("*.zip")),
            ],
            **quiet,
        )
        display = (
            [] if os.environ.get("DISPLAY") else ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24"]
        )
        source, results = (
            DISTRICTS / "berlin-prenzlauer-berg" / "buildings.geojson",
            Path(home) / "results.json",
        )
        subprocess.run(
            [
                *display,
                blender,
                "--enable-event-simulate",
                "--python",
                HERE / "window_timer.py",
                "--",
                source,
                results,
            ],
            **quiet,
        )
        seen = json.loads(results.read_text())
    report("Enabling the extension", f"{seen['enabling']:.2f} s", "target 0.3 s", seen["peak"])
    report(
        "Esc, until the build has stopped", f"{seen['stopping']:.2f} s", "target 1 s", seen["peak"]
    )
    report(
        "Longest stall of the window while Berlin builds",
        f"{seen['stall']:.2f} s",
        "target 0.5 s",
        seen["peak"],
    )
    report(
        "Then swapping Berlin in, with its undo step",
        f"{seen['swap']:.2f} s",
        "target 0.5 s",
        seen["peak"],
    )
    report(
        "Then its first drawing, with no graphics card",
        f"{seen['drawing']:.2f} s",
        "",
        seen["peak"],
    )


if __name__ == "__main__":
    main()
