"""The command, behind the console script and `blender --command citywright`."""

import argparse
import atexit
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .commands import batch, build, calibrate, measure, presets
from .commands.terminal import Terminal, escape_unprintable
from .core.errors import CitywrightError, CitywrightWarning
from .core.io.quiet import fall_silent

COMMANDS = {
    "build": build,
    "measure": measure,
    "calibrate": calibrate,
    "batch": batch,
    "presets": presets,
}
BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CitywrightError(f"{message}; see `{self.prog} --help`")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if argv is None:  # The process is the command's own.
        atexit.register(fall_silent)
    escape_unprintable(sys.stdout)
    escape_unprintable(sys.stderr)
    terminal = Terminal(sys.stderr)
    try:
        arguments = _parser().parse_args(argv)
        with warnings.catch_warnings():
            warnings.simplefilter("default", CitywrightWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.say(f"warning: {message}")
            return int(COMMANDS[arguments.command].run(arguments, terminal.progress))
    except CitywrightError as error:
        terminal.say(f"citywright: {error}")
        return BAD_INPUT
    except MemoryError:
        terminal.say("citywright: out of memory; build a part of the city with source.crop")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as stop:  # From --help, which must not take Blender down with it.
        return int(stop.code or 0)
    finally:
        terminal.clear()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="citywright", description="Game-ready 3D cities from footprints, maps or a seed."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        )
    return parser
