"""The arguments that say where long work runs."""

import argparse


def add_workers(parser: argparse.ArgumentParser) -> None:
    """Add --jobs and --dask."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        help="use N processes here; 0 is one on each core",
    )
    where.add_argument(
        "--dask",
        metavar="ADDRESS",
        help="use the cluster of a Dask scheduler, such as tcp://head:8786",
    )
