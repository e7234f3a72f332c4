"""Measure a city's buildings, fabric and streets."""

import argparse
import json
import sys

from ..core.analysis.report import measure_city, report_lines
from ..core.build.pipeline import survey_city
from ..core.build.workers.executors import open_executor
from ..core.progress import Progress
from .arguments import add_source, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_source(parser)
    parser.add_argument("--json", action="store_true", help="print every figure as one JSON object")


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Print the measures."""
    settings = settings_from(arguments)
    with open_executor(0) as executor:
        city = survey_city(settings, progress, executor)
    measures = measure_city(city, settings, progress)
    if arguments.json:
        print(json.dumps(measures, indent=2))
        return 0
    text = ""
    for heading, lines in report_lines(measures).items():
        text += f"{heading}\n"
        text += "".join(
            f"  {label:<20}{value:<16}{beside}".rstrip() + "\n" for label, value, beside in lines
        )
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), end="")
    return 0
