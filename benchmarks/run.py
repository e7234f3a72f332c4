"""Run the benchmarks, and print their tables.

DISTRICTS=FOLDER python benchmarks/run.py [NAME]...
"""

import subprocess
import sys
from pathlib import Path

from measuring import HEAD

HERE = Path(__file__).parent
NAMES = (
    "reading",
    "terrain",
    "streets",
    "evolution",
    "morphogenesis",
    "fractal",
    "fractal_flyover",
    "fabric",
    "meshing",
    "facades",
    "streets_close",
    "plots",
    "plants",
    "traffic",
    "presets",
    "formats",
    "streaming",
    "hand_changes",
    "viewport_tools",
    "window",
    "live",
    "rebuild",
)


def main() -> int:
    """Run those that the command line names, or all."""
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}; there are {', '.join(NAMES)}.")
    chosen = [name for name in NAMES if name in (sys.argv[1:] or NAMES)]
    if chosen != ["rebuild"]:
        print(HEAD, flush=True)
    failed = False
    for name in chosen:
        if name == "rebuild":  # It has a table of its own.
            print(flush=True)
        failed |= subprocess.run([sys.executable, HERE / f"{name}.py"]).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
