"""Queens from OSM XML to plain buildings in the scene, beside a bare parse of the file."""

import gzip
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from xml.etree import ElementTree

from timing import DISTRICTS, gigabytes, report, timed

import citywright

PLAINEST = {"streets.method": "none", "buildings.style": "clay", "props.trees": 0}
RUNS = 5
"""One run of a few seconds can be a quarter out."""


def bare(xml: Path) -> float:
    """The peer's seconds."""
    return timed(lambda: ElementTree.parse(xml))[1]


def ours(xml: Path) -> float:
    """Our seconds, with Blender and the libraries loaded, as the peer's are."""
    import bpy  # noqa: F401

    build, add_to_scene = citywright.build, citywright.add_to_scene
    return timed(lambda: add_to_scene(build(xml, PLAINEST)))[1]


def main() -> None:
    """Take turns, each time in a new process, and print the medians."""
    packed = DISTRICTS / "queens-village" / "queens-village.osm.gz"
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
    ):
        xml = Path(scratch) / "queens.osm"
        xml.write_bytes(gzip.decompress(packed.read_bytes()))
        runs = [[pool.submit(way, xml).result() for way in (ours, bare)] for _ in range(RUNS)]
    seconds, peer = map(median, zip(*runs, strict=True))
    report(
        "Queens, OSM XML to plain buildings in the scene",
        f"{seconds:.2f} s, {seconds / peer:.1f} times",
        f"`ElementTree.parse` {peer:.2f} s; target 2 times",
        gigabytes(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss),
    )


if __name__ == "__main__":
    main()
