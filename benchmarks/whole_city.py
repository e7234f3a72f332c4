"""Whole cities, from the source to the scene or a file."""

import gzip
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from timing import DISTRICTS, gigabytes, report, timed

import citywright

QUEENS = DISTRICTS / "queens-village"
PLAINEST = {"streets.method": "none", "buildings.style": "clay", "props.trees": 0}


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

        import bpy  # noqa: F401  Blender is running already when a user imports a file.

        xml = Path(scratch) / "queens.osm"
        xml.write_bytes(gzip.decompress((QUEENS / "queens-village.osm.gz").read_bytes()))
        build, add_to_scene = citywright.build, citywright.add_to_scene
        # The peer runs before and after, and its better time counts.
        bare = timed(lambda: ElementTree.parse(xml))[1]
        ours = timed(lambda: add_to_scene(build(xml, PLAINEST)))[1]
        bare = min(bare, timed(lambda: ElementTree.parse(xml))[1])
        report(
            "Queens, OSM XML to plain buildings in the scene",
            f"{ours:.2f} s, {ours / bare:.1f} times",
            f"`ElementTree.parse` {bare:.2f} s; target 2 times",
        )


if __name__ == "__main__":
    main()
