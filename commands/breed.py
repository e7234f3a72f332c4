"""Show a generation of street rules or fractal children on a contact sheet, and breed from your picks."""

import argparse
from pathlib import Path

from ..core.build.broods import BROOD_SIZE, KINDS, Breeder, check_numbers, write_sheet
from ..core.build.workers.executors import open_executor
from ..core.errors import CitywrightError
from ..core.io.files import check_writable, replacing
from ..core.io.recipes import write_recipe
from ..core.progress import Progress
from ..outputs import check_inputs_are_spared
from .arguments import add_source, settings_from
from .workers import add_workers

_TAKEN = {".toml", ".rules"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_source(parser)
    parser.add_argument(
        "-o", "--output", type=Path, action="append", required=True, metavar="FILE",
        help="a .png of the last generation, or with --take a .toml recipe or a .rules file",
    )  # fmt: skip
    parser.add_argument(
        "--pick", action="append", default=[], metavar="N,N",
        help="the favourites of a generation, once for each so far; none starts afresh",
    )  # fmt: skip
    parser.add_argument("--take", type=int, metavar="N", help="a child of the last generation")
    parser.add_argument(
        "--kind", type=str.lower, choices=KINDS, help="what to breed, if the source has both"
    )
    add_workers(parser, jobs=0)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    """Breed every generation up to the last, and write its sheet or the child that is taken."""
    picks, settings = [_numbers(text) for text in arguments.pick], settings_from(arguments)
    _check_outputs(arguments.output, arguments.take)
    check_inputs_are_spared(arguments.output, settings)
    with open_executor(arguments.jobs, arguments.dask) as executor:
        brood = Breeder(settings, arguments.kind, executor, progress).after(picks)
    changes = {}
    if arguments.take is not None:
        check_numbers([arguments.take], len(brood))
        changes = brood[arguments.take - 1].changes
    if "lsystem.text" not in changes and any(_ending(it) == ".rules" for it in arguments.output):
        raise CitywrightError("-o: a fractal child has no rules; write a .toml recipe")
    for path in arguments.output:
        if _ending(path) == ".png":
            write_sheet(brood, path)
        elif _ending(path) == ".toml":
            description = f"Child {arguments.take} of generation {len(picks) + 1}"
            write_recipe(settings.updated(changes), path, description)
        else:
            with replacing(path) as draft:
                draft.write_bytes(changes["lsystem.text"].encode())
        print(path)
    if arguments.take is None:
        print(
            f"Generation {len(picks) + 1}. Add --pick N,N to breed again, or --take N -o NAME.toml"
        )
    return 0


def _numbers(text: str) -> list[int]:
    try:
        return [] if text.lower() == "none" else [int(it) for it in text.replace(",", " ").split()]
    except ValueError:
        raise CitywrightError(f"--pick {text}: these are no numbers; write them as 2,5") from None


def _check_outputs(paths: list[Path], taken: int | None) -> None:
    endings = set(map(_ending, paths))
    if endings - {".png", *_TAKEN}:
        raise CitywrightError("-o: breed writes .png, .toml and .rules; end each name in one")
    if bool(endings & _TAKEN) != (taken is not None):
        raise CitywrightError("--take: it goes with a recipe; give both --take N and -o NAME.toml")
    check_numbers([] if taken is None else [taken], BROOD_SIZE)
    for path in paths:
        check_writable(path)


def _ending(path: Path) -> str:
    return path.suffix.lower()
