"""A district at middle detail to each kind of model file, from the start of the command."""

import sys
import tempfile
from pathlib import Path

from districts import QUEENS, district
from measuring import report, run_command


def main() -> None:
    """Print the figures."""
    folder, seconds = district(QUEENS), {}
    for ending in (".glb", ".fbx", ".usd"):
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / f"city{ending}"
            words = ["build", folder / "buildings.geojson", "--set", "model.detail=middle"]
            run = run_command([sys.executable, "-P", "-m", "citywright", *words, "-o", path])
            ours = f"{run.seconds:.1f} s, {path.stat().st_size / 1e6:.0f} MB"
        seconds[ending] = run.seconds
        beside = f"{run.seconds / seconds['.glb']:.1f} times the .glb's time; target 3"
        report(f"{folder.name} to {ending}", ours, beside * (ending != ".glb"), run.gigabytes)


if __name__ == "__main__":
    main()
