"""The arguments that say where long work runs."""

import argparse


def add_workers(parser: argparse.ArgumentParser, *, jobs: int = 1) -> None:
    """Add --jobs, with its default, and --dask."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=int,
        default=jobs,
        metavar="N",
        help=f"use N processes here; 0 is one on each core (default: {jobs})",
    )
    where.add_argument(
        "--dask",
        metavar="ADDRESS",
        help="use the cluster of a Dask scheduler, such as tcp://head:8786",
    )
