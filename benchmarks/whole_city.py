"""Whole cities, from the source to a file."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import DISTRICTS, gigabytes, report, timed

QUEENS = DISTRICTS / "queens-village"


def command(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak gigabytes of `citywright build`, from the start of its process."""

    def run() -> int:
        words = [sys.executable, "-P", "-m", "citywright", "build", *map(str, arguments)]
        process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"Failed: {' '.join(words)}")
        return usage.ru_maxrss

    peak, seconds = timed(run)
    return seconds, gigabytes(peak)


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "city.glb"
        seconds, peak = command(QUEENS / "buildings.geojson", "-o", model)
        report("Queens, 26,811 footprints to .glb", f"{seconds:.1f} s", "target 60 s, 3 GB", peak)
        for preset in ("organic", "medieval", "kasbah", "grid", "radial", "suburb"):
            seconds, peak = command(preset, "-o", model)
            report(f"Preset `{preset}` to .glb", f"{seconds:.1f} s", "target 15 s", peak)


if __name__ == "__main__":
    main()
