"""Plot all that the fabric generators can make over real European districts, and pick a point."""

import argparse
from pathlib import Path

from ..core.build.fabric_runs import SEARCHED
from ..core.build.pattern_search import RUNS, explore
from ..core.build.workers.executors import open_executor
from ..core.city.fabric_patterns import (
    FabricPattern,
    nearest_pattern,
    one_for_each_cell,
    patterns_text,
    share_covered,
    shipped_patterns,
)
from ..core.city.settings import Settings
from ..core.city.settings.declare import Declaration
from ..core.errors import CitywrightError
from ..core.io.fabric_picture import plot_picture
from ..core.io.files import check_writable, replacing
from ..core.io.recipes import write_recipe
from ..core.progress import Progress
from .workers import add_workers

_COORDINATE = Declaration(0.0, "", low=-2, high=2)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "-o", "--output", type=Path, action="append", default=[], metavar="FILE",
        help="a .png of the plot, a .json of its patterns, or a .toml recipe of the picked one",
    )  # fmt: skip
    parser.add_argument("--pick", nargs=2, metavar=("X", "Y"), help="a point of the plot")
    parser.add_argument(
        "--runs", type=int, metavar="N",
        help=f"search anew, with so many settings of each generator; the shipped search had {RUNS}",
    )  # fmt: skip
    parser.add_argument(
        "--generator", type=str.lower, choices=SEARCHED, help="search only this one"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="gives another search")
    add_workers(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Write what is asked for, and print how much of the real cloud is covered."""
    endings = {path.suffix.lower() for path in arguments.output}
    if endings - {".png", ".json", ".toml"}:
        raise CitywrightError("-o: explore writes .png, .json and .toml; end each name in one")
    if (".toml" in endings) != bool(arguments.pick):
        raise CitywrightError(
            "--pick: it goes with a recipe; give both --pick X Y and -o NAME.toml"
        )
    x, y = (float(_COORDINATE.parse("--pick", it)) for it in arguments.pick or (0, 0))
    for path in arguments.output:
        check_writable(path)
    patterns = _patterns(arguments, progress)
    print(f"{'together':<12}{share_covered(patterns):>5.0%} of the real windows")
    for path in arguments.output:
        if path.suffix.lower() == ".toml":
            picked = nearest_pattern(patterns, (x, y))
            description = "The fabric at {:g}, {:g} on the plot".format(*picked.point)
            write_recipe(Settings().updated(picked.changes), path, description)
        else:
            with replacing(path) as draft:
                if path.suffix.lower() == ".json":
                    draft.write_bytes(patterns_text(patterns).encode())
                else:
                    plot_picture(patterns).save(draft, "PNG")
        print(path)
    return 0


def _patterns(arguments: argparse.Namespace, progress: Progress) -> list[FabricPattern]:
    if arguments.runs is None and not arguments.generator and not arguments.seed:
        return shipped_patterns()
    with open_executor(arguments.jobs, arguments.dask, shares_work=False) as executor:
        found = explore(
            [arguments.generator] if arguments.generator else list(SEARCHED),
            progress,
            executor=executor,
            runs=RUNS if arguments.runs is None else arguments.runs,
            seed=arguments.seed,
        )
    for name, patterns in found.items():
        print(f"{name:<12}{share_covered(patterns):>5.0%}")
    if not (patterns := one_for_each_cell(it for each in found.values() for it in each)):
        raise CitywrightError("--runs: nothing that was found is like a real district; try more")
    return patterns
