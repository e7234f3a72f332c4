"""The command, behind the console script and `blender --command citywright`."""

import argparse
import atexit
import gc
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .commands.terminal import Terminal, escape_unprintable
from .core.build.workers.tuning import tune_memory
from .core.errors import CitywrightError, CitywrightWarning
from .core.io.quiet import fall_silent
from .core.io.release import RELEASE

COMMANDS = (
    "build",
    "view",
    "inspect",
    "measure",
    "calibrate",
    "explore",
    "breed",
    "batch",
    "presets",
)
"""The modules in `commands`."""
BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CitywrightError(f"{message}; see `{self.prog} --help`")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if argv is None:  # The process is the command's own.
        atexit.register(fall_silent)
        atexit.register(_spare_last_collection)
        tune_memory()
    escape_unprintable(sys.stdout)
    escape_unprintable(sys.stderr)
    terminal = Terminal(sys.stderr)
    try:
        words = sys.argv[1:] if argv is None else argv
        arguments = _parser(words[0] if words else "").parse_args(words)
        with warnings.catch_warnings():
            warnings.simplefilter("default", CitywrightWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.say(f"warning: {message}")
            return int(arguments.run(arguments, terminal.progress))
    except CitywrightError as error:
        terminal.say(f"citywright: {error}")
        return BAD_INPUT
    except MemoryError:
        terminal.say("citywright: out of memory; build a part of the city with source.crop")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as stop:  # From --help or --version; it must not take Blender down.
        return int(stop.code or 0)
    finally:
        terminal.clear()


def _spare_last_collection() -> None:
    """Python searches every object as it ends. Blender as a module shuts down only by that, or else hangs."""
    if "bpy" not in sys.modules:
        gc.freeze()


def _parser(chosen: str = "") -> argparse.ArgumentParser:
    parser = _Parser(
        prog="citywright", description="Game-ready 3D cities from footprints, maps or a seed."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {RELEASE}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    # A command does not wait for the libraries of the others.
    for name in [chosen] if chosen in COMMANDS else COMMANDS:
        module = import_module(f".commands.{name}", __package__)
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    return parser
