"""List the presets."""

import argparse

from ..core.io.recipes import presets
from ..core.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command has none."""


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Print one preset a line, name first."""
    described = presets()
    width = max(map(len, described), default=0)
    for name, description in described.items():
        print(f"{name:<{width}}  {description}")
    return 0
