"""Find the generator and settings that make fabric of a type, or like a district."""

import argparse
import json
from pathlib import Path

from ..core.analysis.fabric.europe import TYPE_NAMES
from ..core.build.calibration import SAMPLES, Calibration, calibrate
from ..core.build.fabric_runs import SEARCHED
from ..core.build.pipeline import load_city
from ..core.build.workers.executors import open_executor
from ..core.errors import CitywrightError
from ..core.generate.fabric.targets import district_target, type_target
from ..core.io.recipes import write_recipe
from ..core.progress import Progress
from .workers import add_workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    target = parser.add_mutually_exclusive_group(required=True)
    types = ", ".join(f"{number} {name}" for number, name in TYPE_NAMES.items())
    target.add_argument("--type", type=int, choices=TYPE_NAMES, help=f"a European type: {types}")
    target.add_argument("--like", metavar="SOURCE", help="a district, preset or recipe to resemble")
    parser.add_argument("--generator", type=str.lower, choices=SEARCHED, help="try only this one")
    parser.add_argument("-o", "--output", type=Path, metavar="RECIPE", help="a .toml file to write")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    for option, default, meaning in (
        ("--samples", SAMPLES, f"points of each generator's Latin hypercube: {SAMPLES}"),
        ("--repetitions", None, "runs of each point: 4 for a type, 2 for a district"),
        ("--seed", 0, "another number gives another search"),
    ):
        parser.add_argument(option, type=int, default=default, metavar="N", help=meaning)
    add_workers(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Calibrate, write the recipe, and print how near it comes."""
    recipe = arguments.output
    if recipe and recipe.suffix.lower() != ".toml":
        raise CitywrightError(f"{recipe}: a recipe is a TOML file; end its name in .toml")
    if arguments.like is None:
        target = type_target(arguments.type)
    else:
        city = load_city(arguments.like, progress)
        target = district_target(city, Path(arguments.like).name, progress)
    with open_executor(arguments.jobs, arguments.dask, shares_work=False) as executor:
        found = calibrate(
            target,
            progress,
            generators=[arguments.generator] if arguments.generator else list(SEARCHED),
            executor=executor,
            seed=arguments.seed,
            samples=arguments.samples,
            repetitions=arguments.repetitions,
        )
    if recipe:
        write_recipe(found.settings, recipe, found.description)
    if arguments.json:
        print(json.dumps(found.summary(), indent=2))
    else:
        print(*_lines(found), recipe or "Nothing was written: name a recipe with -o.", sep="\n")
    return 0


def _lines(found: Calibration) -> list[str]:
    summary = found.summary()
    chosen = {"generator": summary["generator"], **summary["parameters"]}
    return [
        found.description,
        *(f"  fabric.{name} = {value}" for name, value in chosen.items()),
        f"{'indicator':<16}{'reached':>10}{'target':>10}",
        *(
            f"  {name:<14}{summary['indicators'][name]:>10.4g}{wanted:>10.4g}"
            for name, wanted in summary["target"].items()
        ),
        f"{'generator':<16}{'distance':>10}",
        *(f"  {name:<14}{distance:>10.3f}" for name, distance in found.distances.items()),
    ]
