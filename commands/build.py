"""Make a city and write it to files."""

import argparse
from pathlib import Path

from ..core.build.head_start import load_meshing, paint_ahead
from ..core.build.workers.executors import open_executor
from ..core.io.endings import EXPORT_ENDINGS, MODEL_ENDINGS, OUTPUT_ENDINGS, TILESET, output_ending
from ..core.progress import Progress
from .arguments import add_source, settings_from
from .workers import add_workers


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
    add_workers(parser, jobs=0)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Build, write, and print what was made."""
    models = set(map(output_ending, arguments.outputs)) & MODEL_ENDINGS.keys()
    # A tileset has the close level of far larger towns, as a scene does.
    is_export = models <= {*EXPORT_ENDINGS} - {TILESET}
    with open_executor(arguments.jobs, arguments.dask) as executor:
        if models:
            load_meshing(executor)
        # Only now, so that the workers load their libraries while this process loads its own.
        from ..core.analysis.network.character import likeness_lines, measure_likeness
        from ..core.build.pipeline import make_city
        from ..outputs import check_inputs_are_spared, check_outputs, write_outputs

        check_outputs(arguments.outputs)
        settings = settings_from(arguments)
        check_inputs_are_spared(arguments.outputs, settings)
        if models:
            paint_ahead(executor, settings, is_export=is_export)
        city = make_city(settings, progress, executor=executor)
        if models:
            paint_ahead(executor, settings, city, is_export=is_export)
        reports: dict[Path, list[str]] = {}
        written = write_outputs(
            city, settings, arguments.outputs, progress, executor=executor, reports=reports
        )
    print(city.headline())
    for label, value, beside in likeness_lines(measure_likeness(city)):
        print(f"  {label:<20}{value:<8}{beside}".rstrip())
    for path, lines in reports.items():
        print(f"  {path.name}", *lines, sep="\n    ")
    print(
        *map(str, written) if written else ["Nothing was written: name a file with -o."], sep="\n"
    )
    return 0
