"""Show a file's layers and coordinate system, and what each layer will become."""

import argparse
import json
from dataclasses import asdict

from ..core.city.assets import shipped_or_file
from ..core.city.places import is_download
from ..core.errors import CitywrightError
from ..core.progress import Progress
from .arguments import add_source, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_source(parser, seed=False)
    parser.add_argument("--json", action="store_true", help="print it all as one JSON object")


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Print what the file holds."""
    from ..core.io.inspection import INSPECTION_VERSION, inspect_map
    from ..core.io.pictures import describe_raster, is_picture

    source = settings_from(arguments).source
    if not source.file or is_download(source.file):
        raise CitywrightError(f"{arguments.source}: reads no file; name a map file or a picture")
    path = shipped_or_file("samples", source.file)
    progress("Reading the source", 0.0)
    if is_picture(path):
        lines = describe_raster(path)
        whole = {"version": INSPECTION_VERSION, "format": "picture", "description": lines}
    else:
        report = inspect_map(path, source)
        whole = asdict(report)
        lines = [f"{path.name}: {report.format}"]
        lines += [line for layer in report.layers for line in ("", *layer.lines())]
        lines += ["", f"It cannot be built yet: {report.problem}"] if report.problem else []
    # A name in the file must not steer the terminal.
    printable = ("".join(it if it.isprintable() else "?" for it in line) for line in lines)
    print(json.dumps(whole, indent=2) if arguments.json else "\n".join(printable))
    return 0
