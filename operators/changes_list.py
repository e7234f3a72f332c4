"""The list of hand changes for the sidebar, which must not read a whole city each time that it is drawn.

What was found of a tile is remembered until Blender reports that the tile has changed, and a drawing
looks at unknown tiles for only a moment.
"""

import time
from contextlib import suppress

import bpy

from ..core.errors import CitywrightError
from ..scene.own_buildings import own_buildings
from ..scene.tiles import DELETED, OPEN, Ledger, is_renamed
from ..scene.worn import changed_materials
from .status import show_status

SECONDS_PER_DRAWING = 0.01

_found: dict[int, str] = {}
"""By a tile's `session_uid`."""
_materials: dict[int, list[str]] = {}
"""By a city's, the names of its changed materials."""


def listed_changes(city: bpy.types.Collection) -> dict[str, str]:
    """By name, what the artist has done to each part of a city, as far as is known yet."""
    ledger, changes = Ledger(city), {}
    until, is_complete = time.monotonic() + SECONDS_PER_DRAWING, True
    for slot in ledger.rows:
        tile = ledger.tiles.get(slot)
        if tile is None or tile.mode != "OBJECT":
            change = DELETED if tile is None else OPEN
        elif (known := _found.get(tile.session_uid)) is not None and not is_renamed(tile):
            change = known
        elif time.monotonic() < until:
            change = ledger.change_of(slot)
            if not is_renamed(tile):
                _found[tile.session_uid] = change
        else:
            change, is_complete = "", False
        if change:
            changes[ledger.name_of(slot)] = change
    if not (is_complete or bpy.app.background or bpy.app.timers.is_registered(draw_again)):
        bpy.app.timers.register(draw_again, first_interval=0.05)
    # Reading every material's nodes takes longer than all the rest.
    if (key := city.session_uid) not in _materials:
        _materials[key] = [each.name for each in changed_materials(city).values()]
    changes |= dict.fromkeys(_materials[key], "material")
    with suppress(CitywrightError):  # Reported when the city is used.
        changes |= dict.fromkeys(own_buildings(city), "own object")
    return changes


def forget_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """Have the tiles that Blender reports looked at again."""
    _materials.clear()
    for update in depsgraph.updates if _found else ():
        _found.pop(update.id.original.session_uid, None)


def forget_all(*_: object) -> None:
    """Have every tile and material looked at again."""
    _found.clear()
    _materials.clear()


def draw_again() -> None:
    """Go on with the tiles that the last drawing had no time for."""
    show_status(bpy.context)
