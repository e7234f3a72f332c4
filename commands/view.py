"""Show a city in the browser, to orbit or to walk in."""

import argparse
import tempfile
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

from ..core.build.pipeline import make_city
from ..core.build.workers.executors import open_executor
from ..core.progress import Progress
from ..jobs.viewing import MODEL_NAME, Viewer, for_the_viewer
from ..outputs import write_outputs
from .arguments import add_source, settings_from
from .workers import add_workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_source(parser)
    parser.add_argument("--port", type=int, default=0, metavar="N", help="else any that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_workers(parser, jobs=0)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Build, and serve until Ctrl+C."""
    settings = for_the_viewer(settings_from(arguments), arguments.port)
    with tempfile.TemporaryDirectory(prefix="citywright-") as folder:
        with open_executor(arguments.jobs, arguments.dask) as executor:
            city = make_city(settings, progress, executor=executor)
            write_outputs(city, settings, [Path(folder, MODEL_NAME)], progress, executor=executor)
        viewer = Viewer(Path(folder), arguments.port)
    with closing(viewer), suppress(KeyboardInterrupt):
        progress("Serving", 1.0)
        print(f"\n{city.headline()}\n{viewer.address}\nCtrl+C ends this.", flush=True)
        if not arguments.no_browser:
            webbrowser.open(viewer.address)
        viewer.wait()
    return 0
