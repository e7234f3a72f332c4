"""Batch."""

import argparse

from ..core.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Run the command."""
    raise NotImplementedError
