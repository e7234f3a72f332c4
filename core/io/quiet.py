"""Keeping standard output for results."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress


@contextmanager
def quiet() -> Iterator[None]:
    """Drop what is printed meanwhile, by Blender's C code too."""
    if sys.stdout is not None:
        sys.stdout.flush()
    # Python's stream must move too: on Windows it fails once its descriptor is no console.
    # Its stand-in is never closed, since Blender's loggers keep it.
    with _descriptor_silenced(), redirect_stdout(io.StringIO()):
        yield


def fall_silent() -> None:
    """Drop all that is printed from now on. On Windows, bpy lists its unfreed memory as it unloads."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()
        _point_at_nothing()


def _point_at_nothing() -> None:
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)


@contextmanager
def _descriptor_silenced() -> Iterator[None]:
    try:
        kept = os.dup(1)
    except OSError:  # A program without a console has nothing to silence.
        kept = None
    if kept is None:
        yield
        return
    try:
        _point_at_nothing()
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
