"""A city's ledger of tiles: what the generator has made, and what has become of each.

A tile is known by its slot, which is its name with the level always stated. The ledger has a row for
every slot, so a deleted tile is told from one that was never made.
"""

import json
from collections.abc import Iterable
from typing import NamedTuple

import bpy
import numpy as np

from ..core.build.model import Part
from .cities import MODEL, ROLE, ROOT, STAMP, discard, objects_of
from .growth_nodes import growth_modifiers
from .levels import stop_following
from .meshes import read_points
from .seals import SEAL, is_painted, plain_name, tile_change
from .worn import borrowed_by, changed_materials, note_worn, worn_by

LEDGER, SLOT = "citywright_tiles", "citywright_tile"
DELETED, OPEN, RENAMED = "deleted", "open", "renamed"


class LedgerRow(NamedTuple):
    """What the generator last made for a slot."""

    stamp: str
    middle: tuple[float, float] | None = None
    """Where the building stands, if the slot is for one alone. Its number changes with the plan."""


def slot_of(part: Part) -> str:
    """The slot of a part of a model."""
    return f"{part.stem}_LOD{part.level}"


def layer_of(slot: str) -> str:
    """The layer of a slot."""
    return slot.partition("_")[0]


def middle_of(tile: bpy.types.Object) -> tuple[float, float]:
    """The middle of a tile's box, in the city's metres."""
    points = read_points(tile.data) if tile.data.vertices else np.zeros((1, 3))
    east, north, _ = (points.min(axis=0) + points.max(axis=0)) / 2 + np.array(tile.location)
    return round(float(east), 2), round(float(north), 2)


class Ledger:
    """A city's tiles as they are now. It holds Blender's data, so it must not outlast an undo."""

    def __init__(self, city: bpy.types.Collection) -> None:
        self.city, self.worn = city, worn_by(city)
        try:
            stored = json.loads(city[LEDGER])
            self.tile_size, self.levels = float(stored["tile_size"]), int(stored["levels"])
            self.rows = {slot: LedgerRow(*row) for slot, row in stored["rows"].items()}
        except (KeyError, TypeError, ValueError, AttributeError):
            self.tile_size, self.levels, self.rows = 0.0, 1, {}
        self.tiles: dict[str, bpy.types.Object] = {}
        self.copies: list[bpy.types.Object] = []
        """The artist's duplicates of tiles, and pieces parted from them."""
        for each in sorted(objects_of(city, MODEL), key=lambda it: (is_renamed(it), it.name)):
            if each.get(SLOT) in self.rows and each[SLOT] not in self.tiles:
                self.tiles[each[SLOT]] = each
            else:
                self.copies.append(each)
        self._roots, self._members = objects_of(city, ROOT), set(city.objects)
        self._changes: dict[str, str] = {}
        self.unpainted: set[int] = set()
        """The `session_uid` of each tile whose colours were read, and are as they were made."""

    def change_of(self, slot: str) -> str:
        """In a word, what the artist has done to a tile, or nothing."""
        if (tile := self.tiles.get(slot)) is None:
            return DELETED
        if tile.mode == "EDIT":  # Its mesh cannot be read.
            return OPEN
        if slot not in self._changes:
            is_in_place = tile in self._members and tile.parent in (self._roots or [None])
            change = tile_change(tile, self.worn) if is_in_place else "moved"
            change = change or self._painting_of(tile)
            self._changes[slot] = change or (RENAMED if is_renamed(tile) else "")
        return self._changes[slot] or ("" if tile.mode == "OBJECT" else OPEN)

    def name_of(self, slot: str) -> str:
        """What a tile is called, or was."""
        if slot in self.tiles:
            return str(self.tiles[slot].name)
        return slot if self.levels > 1 else slot.removesuffix("_LOD0")

    def _painting_of(self, tile: bpy.types.Object) -> str:
        if tile.session_uid not in self.unpainted and is_painted(tile):
            return "painted"
        self.unpainted.add(tile.session_uid)
        return ""

    def store(self) -> None:
        """Keep the rows in the .blend."""
        self.city[LEDGER] = json.dumps(
            {"tile_size": self.tile_size, "levels": self.levels, "rows": self.rows}
        )


def hand_changes(city: bpy.types.Collection) -> dict[str, str]:
    """By name, what was done to each tile and material that the generator now leaves alone."""
    ledger = Ledger(city)
    tiles = {ledger.name_of(slot): it for slot in ledger.rows if (it := ledger.change_of(slot))}
    return tiles | {each.name: "material" for each in changed_materials(city).values()}


def give_back(city: bpy.types.Collection, names: Iterable[str]) -> None:
    """Drop the artist's work on these tiles and materials, so that the next update makes them anew."""
    ledger, wanted = Ledger(city), set(names)
    slots = [slot for slot in ledger.rows if ledger.name_of(slot) in wanted]
    surfaces = {it for it, material in changed_materials(city).items() if material.name in wanted}
    note_worn(city, ledger.worn, borrowed_by(city) | surfaces)
    for slot in slots:
        del ledger.rows[slot]
    ledger.store()
    # A copy must not be taken for the tile that comes.
    release(ledger.copies)
    discard([ledger.tiles[slot] for slot in slots if slot in ledger.tiles])


def release(objects: Iterable[bpy.types.Object]) -> None:
    """Make tiles the artist's own objects, which nothing replaces."""
    for each in objects:
        for mark in (ROLE, SLOT, SEAL, STAMP):
            each.pop(mark, None)


def set_aside_tiles(city: bpy.types.Collection, tiles: Iterable[bpy.types.Object]) -> str:
    """Move changed tiles out of a city into a collection that is switched off, and give its name."""
    aside = bpy.data.collections.new(f"{city.name} Set Aside")
    bpy.context.scene.collection.children.link(aside)
    for tile in tiles:
        release([tile])
        stop_following(tile)
        for modifier in growth_modifiers(tile):
            tile.modifiers.remove(modifier)
        for holder in tile.users_collection:
            holder.objects.unlink(tile)
        aside.objects.link(tile)
        tile.name = tile.data.name = f"Edited {tile.name}"
    for view_layer in bpy.context.scene.view_layers:
        view_layer.layer_collection.children[aside.name].exclude = True
    return str(aside.name)


def listed(names: Iterable[str], most: int = 3) -> str:
    """A few names for a message, and how many more there are."""
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if every[most:] else "")


def is_renamed(tile: bpy.types.Object) -> bool:
    """Whether a tile has another name than its slot's."""
    return tile.get(SLOT) not in (plain_name(tile), f"{plain_name(tile)}_LOD0")
