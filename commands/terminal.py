"""Progress and warnings on standard error."""

import io
import time
from typing import TextIO

BAR_WIDTH = 24
QUIET_SECONDS = 3.0
"""A log gets no progress from a run this short, so that a refusal there is one line and no more."""


def escape_unprintable(stream: TextIO) -> None:
    r"""Have a stream write Ł as \u0141 if its encoding lacks it, as a pipe's does on Windows.

    The encoding itself stays, because the program that reads the pipe expects it.
    """
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")


class Terminal:
    """Draws a bar on a terminal; a log or a pipe gets a line for each stage instead."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._start = stream, time.monotonic()
        self._shown = ""

    def progress(self, stage: str, done: float) -> None:
        """The `Progress` callback."""
        if self._stream.isatty():
            filled = round(BAR_WIDTH * min(max(done, 0), 1))
            line = f"[{'#' * filled:.<{BAR_WIDTH}}] {stage}"
            if line != self._shown:
                self._stream.write(f"\r{line:<{len(self._shown)}}")
                self._stream.flush()
                self._shown = line
        elif stage != self._shown and time.monotonic() - self._start > QUIET_SECONDS:
            self.say(f"{stage}...")
            self._shown = stage

    def say(self, message: str) -> None:
        """Print a message as one line, whatever a file's name or content has put in it."""
        self.clear()
        print(" ".join(message.splitlines()), file=self._stream, flush=True)

    def clear(self) -> None:
        """Take the bar away."""
        if self._shown and self._stream.isatty():
            self._stream.write(f"\r{'':<{len(self._shown)}}\r")
            self._shown = ""
