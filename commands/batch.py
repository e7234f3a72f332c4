"""Build a source with many seeds. Run it again to finish what is missing."""

import argparse

from ..core.build.batch import files_by_seed, parse_seeds, run_batch
from ..core.build.workers.executors import open_executor
from ..core.progress import Progress
from ..outputs import check_outputs, write_outputs
from .arguments import add_source, settings_from
from .workers import add_workers

SOME_FAILED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_source(parser, seed=False)
    parser.add_argument("--seeds", required=True, help="such as 1-100 or 3,7,20-29")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        dest="patterns",
        metavar="PATTERN",
        help="a file to write for each seed, as often as you like: 'out/city-{seed}.glb'",
    )
    parser.add_argument("--overwrite", action="store_true", help="build finished files again too")
    add_workers(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Build, and print each new file and a count."""
    files = files_by_seed(arguments.patterns, parse_seeds(arguments.seeds))
    check_outputs(next(iter(files.values())))
    settings = settings_from(arguments)
    with open_executor(arguments.jobs, arguments.dask, isolated=True) as executor:
        report = run_batch(
            settings, files, write_outputs, executor, progress, overwrite=arguments.overwrite
        )
    counts = f"{len(report.written):,} written, {len(report.kept):,} already there"
    print(*report.written, f"{counts}, {len(report.failures):,} failed", sep="\n")
    return SOME_FAILED if report.failures else 0
