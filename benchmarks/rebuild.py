"""Whole cities by this checkout and by the release, in turns, each from a cold cache.

python benchmarks/rebuild.py [ROW]... [--no-release] [--runs N]

A row prepares its input once, and gives a function that measures one version on it. That function
uses only the command, the API or the operators, since the release must run it too.
"""

import argparse
import json
import re
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from districts import QUEENS, district, osm_xml
from measuring import RunFailed, run_command
from versions import Version, checkout, release

HERE = Path(__file__).resolve().parent
TILED = ("--set", "export.split=true", "--set", "export.tile_size=1000")
BARE_PARSE = """import sys, time
from xml.etree import ElementTree
start = time.perf_counter()
ElementTree.parse(sys.argv[1])
print(f"seconds: {time.perf_counter() - start}")"""


@dataclass(frozen=True)
class Figure:
    """One run of one row."""

    seconds: float
    gigabytes: float
    note: str = ""


Trial = Callable[[Version, Path], Figure]
"""Measures a version, with an empty folder for what it writes."""


@dataclass(frozen=True)
class Row:
    """`prepare` takes a folder for the input, and returns the row's title and its trial."""

    prepare: Callable[[Path], tuple[str, Trial]]
    wanted: str
    runs: int = 1


def to_glb(source: object, version: Version, out: Path) -> Figure:
    """The command, from the start of its process to one file."""
    run = version.build(source, "-o", out / "city.glb")
    megabytes = (out / "city.glb").stat().st_size / 1e6
    return Figure(run.seconds, run.gigabytes, f"a file of {megabytes:.0f} MB")


def organic(_: Path) -> tuple[str, Trial]:
    """A town grown from nothing."""
    return "`organic` to .glb", partial(to_glb, "organic")


def footprints(_: Path) -> tuple[str, Trial]:
    """A district whose streets must be inferred."""
    folder = district(QUEENS)
    return f"{folder.name}, footprints to .glb", partial(to_glb, folder / "buildings.geojson")


def osm(scratch: Path) -> tuple[str, Trial]:
    """The API, beside a bare parse of the same file just before."""
    folder = district(QUEENS)
    xml = osm_xml(folder, scratch)

    def trial(version: Version, _: Path) -> Figure:
        bare = printed_seconds(run_command([sys.executable, "-c", BARE_PARSE, xml]).output)
        run = version.python(HERE / "osm_to_scene.py", xml, json.dumps(version.settings))
        seconds = printed_seconds(run.output)
        note = f"{seconds / bare:.2f} times a bare parse of {bare:.2f} s"
        return Figure(seconds, run.gigabytes, note)

    return f"{folder.name}, OSM XML to plain buildings in the scene", trial


def tiles(columns: int, rows: int, scratch: Path) -> tuple[str, Trial]:
    """Copies of a district side by side, to a .glb for each tile of 1 km."""
    folder, source = district(QUEENS), scratch / "copies.geojson"
    count = write_copies(folder / "buildings.geojson", columns, rows, source)

    def trial(version: Version, out: Path) -> Figure:
        run = version.build(source, "-o", out / "city.glb", *TILED)
        return Figure(run.seconds, run.gigabytes, f"{1000 * run.seconds / count:.2f} ms a building")

    return f"{columns * rows} × {folder.name}, {count:,} footprints, to tiles", trial


def live(change: str, what: str, _: Path) -> tuple[str, Trial]:
    """The operators: a first change to a city that they have just built, until the scene has it."""
    folder = district(QUEENS)
    source = "organic" if change == "style" else folder / "buildings.geojson"

    def trial(version: Version, _: Path) -> Figure:
        run = version.python(HERE / "live_edit.py", source, change, json.dumps(version.settings))
        replaced = re.findall(r"(?m)^replaced: (.+)", run.output)[-1].strip()
        return Figure(printed_seconds(run.output), run.gigabytes, f"{replaced} objects replaced")

    return f"{source if change == 'style' else folder.name}, {what}", trial


ROWS = {
    "organic": Row(organic, "2.5 times faster", runs=3),
    "footprints": Row(footprints, "3 times faster, 1.2 GB, 90 MB"),
    "osm": Row(osm, "1.2 times a bare parse", runs=5),
    "tiles-1": Row(partial(tiles, 1, 1), ""),
    "tiles-10": Row(partial(tiles, 5, 2), "3 times faster, 3 GB"),
    "tiles-40": Row(partial(tiles, 8, 5), "time in proportion, 8 GB"),
    "building": Row(partial(live, "building", "one building changed"), "0.5 s"),
    "junction": Row(partial(live, "junction", "one junction moved"), "1.5 s"),
    "style": Row(partial(live, "style", "a new style"), "1.5 s", runs=3),
}


def printed_seconds(output: str) -> float:
    """The time that a script took of itself. Blender prints other lines around it."""
    return float(re.findall(r"(?m)^seconds: (\S+)", output)[-1])


def write_copies(source: Path, columns: int, rows: int, path: Path) -> int:
    """Write the footprints repeated with no gap between the copies, and count them."""
    features = json.loads(source.read_text("utf-8"))["features"]
    outlines = shapely.from_geojson([json.dumps(each["geometry"]) for each in features])
    tags = [json.dumps(each["properties"]) for each in features]
    size = np.diff(shapely.total_bounds(outlines).reshape(2, 2), axis=0)[0]
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type":"FeatureCollection","features":[')
        for number, place in enumerate(np.ndindex(columns, rows)):
            moved = shapely.transform(outlines, lambda xy, by=size * place: (xy + by).round(7))
            copy = (
                f'{{"type":"Feature","geometry":{geometry},"properties":{properties}}}'
                for geometry, properties in zip(shapely.to_geojson(moved), tags, strict=True)
            )
            file.write("," * (number > 0) + ",".join(copy))
        file.write("]}")
    return columns * rows * len(features)


def in_turns(trial: Trial, versions: list[Version], runs: int) -> list[Figure | RunFailed]:
    """Each version's run of median time, with the most memory of any; or why it failed."""
    figures: dict[Version, list[Figure]] = {version: [] for version in versions}
    failures: dict[Version, RunFailed] = {}
    for version in versions * runs:
        if version not in failures:
            with tempfile.TemporaryDirectory() as out:
                try:
                    figures[version].append(trial(version, Path(out)))
                except RunFailed as failure:
                    failures[version] = failure
    return [failures.get(version) or _median(figures[version]) for version in versions]


def _median(figures: list[Figure]) -> Figure:
    middle = sorted(figures, key=lambda it: it.seconds)[len(figures) // 2]
    return replace(middle, gigabytes=max(it.gigabytes for it in figures))


def _cell(result: Figure | RunFailed) -> str:
    if isinstance(result, RunFailed):
        return f"failed: {result}".replace("|", r"\|")
    return f"{result.seconds:.2f} s, {result.gigabytes:.2f} GB, {result.note}".removesuffix(", ")


def _speed_up(results: list[Figure | RunFailed]) -> str:
    match results:
        case [Figure() as now, Figure() as then]:
            return f"{then.seconds / now.seconds:.2f} times"
    return ""


def main() -> int:
    """Print the table. Fails if this checkout does; the release may well run out of memory."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(ROWS)}; else all")
    parser.add_argument("--no-release", action="store_true", help="measure this checkout alone")
    parser.add_argument("--runs", type=int, help="how often to run each row")
    arguments = parser.parse_intermixed_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"no row is called {', '.join(unknown)}; there are {', '.join(ROWS)}")
    if arguments.runs is not None and arguments.runs < 1:
        parser.error("--runs must be 1 or more")

    failed = False
    with tempfile.TemporaryDirectory() as home:
        versions = [checkout(Path(home)), *([] if arguments.no_release else [release(Path(home))])]
        print("| work |", *(f"{it.name} |" for it in versions), "speed-up | wanted |")
        print("|---" * (len(versions) + 3) + "|", flush=True)
        for name in arguments.rows or ROWS:
            with tempfile.TemporaryDirectory() as scratch:
                title, trial = ROWS[name].prepare(Path(scratch))
                results = in_turns(trial, versions, arguments.runs or ROWS[name].runs)
            cells = [title, *map(_cell, results), _speed_up(results), ROWS[name].wanted]
            print(f"| {' | '.join(cells)} |", flush=True)
            failed |= isinstance(results[0], RunFailed)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
