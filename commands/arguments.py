"""The arguments that several commands share."""

import argparse
from typing import TYPE_CHECKING

from ..core.errors import CitywrightError

if TYPE_CHECKING:
    from ..core.city.settings import Settings


def add_source(parser: argparse.ArgumentParser, *, seed: bool = True) -> None:
    """Add SOURCE, --set and perhaps --seed."""
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help="a preset's name, a recipe, a footprint or street file, a saved city, "
        "or place:NAME, place:LAT,LON or box:W,S,E,N to download",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="changes",
        metavar="KEY=VALUE",
        help="change a setting, such as streets.method=extract",
    )
    if seed:
        parser.add_argument("--seed", metavar="N", help="another number gives another city")


def settings_from(arguments: argparse.Namespace) -> "Settings":
    """The source's settings, with the changes that the command line asks for."""
    from ..core.build.pipeline import settings_for

    changes = {}
    for change in arguments.changes:
        key, equals, value = change.partition("=")
        if not equals:
            raise CitywrightError(f"--set {change}: there is no value; write it as KEY=VALUE")
        changes[key] = value
    if getattr(arguments, "seed", None) is not None:
        changes["seed"] = arguments.seed
    return settings_for(arguments.source).updated(changes)
