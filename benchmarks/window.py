"""The extension in a window of the Blender that BLENDER names: enabling, stalls and stopping."""

import json
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from districts import BERLIN, district
from measuring import Run, report, run_command

HERE = Path(__file__).resolve().parent


def seen_in_window(blender: str, timer: str, source: str | Path) -> tuple[dict[str, Any], Run]:
    """Install the zip in a Blender with no other add-on, and give what a timer's script saw in its window."""
    with tempfile.TemporaryDirectory() as home:
        apart, results = {"BLENDER_USER_RESOURCES": home}, Path(home) / "results.json"
        packer = HERE.parent / "tools" / "build_extension.py"
        asking = ["--background", "--python-expr", "import sys; print('Python', sys.version)"]
        python = re.findall(r"Python (3\.\d+)", run_command([blender, *asking], apart).output)[0]
        wanted = ["--platform=linux-x64", f"--python={python}", f"--output={home}"]
        run_command([sys.executable, packer, *wanted])
        install = ["--command", "extension", "install-file", "-r", "user_default"]
        run_command([blender, *install, next(Path(home).glob("*.zip"))], apart)
        display = (
            [] if os.environ.get("DISPLAY") else ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24"]
        )
        script = ["--python", HERE / timer, "--", source, results]
        session = run_command([*display, blender, "--enable-event-simulate", *script], apart)
        if not results.exists():
            sys.exit(f"{timer} did not finish. Blender printed:\n{session.output}")
        return json.loads(results.read_text()), session


def main() -> None:
    """Have the extension build a district, and print the figures."""
    if not (blender := os.environ.get("BLENDER")):
        print(
            "BLENDER names no Blender executable, so the window is not measured.", file=sys.stderr
        )
        return
    folder = district(BERLIN)
    seen, session = seen_in_window(blender, "window_timer.py", folder / "buildings.geojson")
    for key, what, target in (
        ("enabling", "Enabling the extension", "target 0.3 s"),
        ("stopping", "Esc, until the build has stopped", "target 1 s"),
        ("stall", f"Longest stall of the window while {folder.name} builds", "target 0.5 s"),
        ("swap", "Then swapping it in, with its undo step", "target 0.5 s"),
        ("drawing", "Then its first drawing, with no graphics card", ""),
        ("editing", "Update after one building's new height, with its drawing", ""),
    ):
        report(what, f"{seen[key]:.2f} s", target)
    # Those are moments of one session, so only the session has a peak of its own.
    report("The whole session", f"{session.seconds:.0f} s", "", session.gigabytes)


if __name__ == "__main__":
    main()
