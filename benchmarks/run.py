"""Run the benchmarks, each in a process of its own, and print one table.

python benchmarks/run.py [NAME]...
"""

import subprocess
import sys
from pathlib import Path

from timing import DISTRICTS

HERE = Path(__file__).parent
NAMES = (
    "reading",
    "streets",
    "evolution",
    "morphogenesis",
    "fractal",
    "fabric",
    "meshing",
    "whole_city",
    "osm_to_scene",
    "window",
    "scale",
)


def main() -> int:
    """Run those that the command line names, or all."""
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}; there are {', '.join(NAMES)}.")
    if not DISTRICTS.exists():
        sys.exit(f"The benchmarks read real districts from {DISTRICTS}, which is absent.")
    print("| what | Citywright | peer or target | peak memory |\n|---|---|---|---|", flush=True)
    runs = [subprocess.run([sys.executable, HERE / f"{name}.py"]) for name in sys.argv[1:] or NAMES]
    return max(run.returncode != 0 for run in runs)


if __name__ == "__main__":
    sys.exit(main())
