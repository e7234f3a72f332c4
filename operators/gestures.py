"""Telling the artist's own input from a script's, and noting that it has changed a city."""

import inspect
import secrets
from dataclasses import dataclass, field

import bpy

GESTURE = "citywright_gesture"
"""On a city: a new word after each stroke of a tool, so that an undo shows which it has had."""
_PACKAGE = __name__.rsplit(".", 2)[0]


@dataclass
class Gestures:
    """What Live has yet to answer."""

    count: int = 0
    """Goes up with each change that the artist makes."""
    answered: int = 0
    """The count when Live last looked at the scene."""
    is_dragging: bool = False
    """The mouse button that began the latest change is still down."""
    running_inputs: str = ""
    """The fingerprint that Live's job was started with."""
    unread_warnings: list[str] = field(default_factory=list)
    """Those of the job before, which Live's is to give again."""
    answered_states: set[tuple[str | None, str]] = field(default_factory=set)
    """The fingerprints of the city and of the scene just before each of Live's results."""


gestures = Gestures()


def is_users_input() -> bool:
    """Whether Blender itself called the running code. Under a script, the outermost frame is the script's."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_back is not None:
        frame = frame.f_back
    caller = str(frame.f_globals.get("__name__")) if frame else ""
    return not bpy.app.background and caller.startswith(f"{_PACKAGE}.")


def changed_by_user(context: bpy.types.Context) -> None:
    """Have Live show an edit that is stored in the current city. Under a script it does nothing."""
    if is_users_input() and (city := context.scene.citywright.city) is not None:
        city[GESTURE] = secrets.token_hex(8)
        gestures.count += 1
