"""The grown presets, from the start of the command to a file. `organic` is a row of rebuild.py."""

import sys
import tempfile
from pathlib import Path

from measuring import report, run_command


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as scratch:
        for preset in ("medieval", "kasbah", "grid", "radial", "suburb"):
            words = ["-m", "citywright", "build", preset, "-o", Path(scratch) / "city.glb"]
            run = run_command([sys.executable, "-P", *words])
            report(
                f"Preset `{preset}` to .glb", f"{run.seconds:.1f} s", "target 15 s", run.gigabytes
            )


if __name__ == "__main__":
    main()
