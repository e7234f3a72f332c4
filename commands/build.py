"""Make a city and write it to files."""

import argparse
from pathlib import Path

from ..core.build.pipeline import make_city
from ..core.io.endings import OUTPUT_ENDINGS
from ..core.progress import Progress
from ..outputs import check_inputs_are_spared, check_outputs, write_outputs
from .arguments import add_source, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_source(parser)
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        type=Path,
        dest="outputs",
        metavar="FILE",
        help="a file to write, as often as you like: " + " ".join(OUTPUT_ENDINGS),
    )


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Build, write, and print what was made."""
    check_outputs(arguments.outputs)
    settings = settings_from(arguments)
    check_inputs_are_spared(arguments.outputs, settings)
    city = make_city(settings, progress)
    written = write_outputs(city, settings, arguments.outputs, progress)
    print(city.headline())
    print(
        *map(str, written) if written else ["Nothing was written: name a file with -o."], sep="\n"
    )
    return 0
