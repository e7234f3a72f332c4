"""Which of a city's tiles give way to new ones, and which stand because the artist worked on them."""

import math
from collections.abc import Collection, Mapping

import bpy

from ..core.build.model import Model, Part
from ..core.features.layer_names import BUILDINGS
from .cities import STAMP, root_of
from .levels import follow_level, is_following, stop_following
from .tiles import (
    DELETED,
    SLOT,
    Ledger,
    LedgerRow,
    is_renamed,
    layer_of,
    listed,
    middle_of,
    release,
    set_aside_tiles,
    slot_of,
)

SAME_BUILDING = 1.5
"""Metres by which the middle of a building's box may move, as when it gets other eaves."""


class Succession:
    """It is worked out without a change to the city, and carried out afterwards."""

    def __init__(
        self,
        ledger: Ledger,
        model: Model,
        made: Mapping[Part, bpy.types.Object],
        kept: Collection[str],
        *,
        is_anew: bool,
    ) -> None:
        """`made` has the new tiles, and `kept` the stamps that stay. A Build `is_anew`."""
        self.ledger, self._model = ledger, model
        self._parts = {slot_of(part): part for part in made}
        self.rows = {slot: row for slot, row in ledger.rows.items() if row.stamp in kept}
        leaving = [slot for slot in ledger.rows if slot not in self.rows]
        self.rows |= {slot_of(part): _row_of(part, tile) for part, tile in made.items()}
        self.replaced: dict[str, bpy.types.Object] = {}
        self._held: dict[str, str] = {}
        """For each slot that the artist's work goes on filling, its slot from now on."""
        self._displaced: list[str] = []
        self._released: list[str] = []
        self.names: list[tuple[bpy.types.ID, str]] = []
        """What the tiles that stand are to be called, once those names are free."""
        is_separate = _has_separate_buildings(self.rows)
        self._are_buildings_cut_alike = is_separate == _has_separate_buildings(ledger.rows)
        for slot in leaving:
            if ledger.change_of(slot):
                self._decide(slot, is_anew)
            else:
                self.replaced[slot] = ledger.tiles[slot]
        self.unwanted = [self._parts[it] for it in self._held.values() if it in self._parts]
        """The new parts that are not to be shown."""
        deleted = {new for old, new in self._held.items() if old not in ledger.tiles}
        self.unwanted += [
            part
            for slot, part in self._parts.items()
            if part.level >= ledger.levels and f"{part.stem}_LOD0" in deleted
        ]

    @property
    def leaving(self) -> list[bpy.types.Object]:
        """The tiles that are replaced or set aside."""
        tiles = self.ledger.tiles
        return [*self.replaced.values(), *(tiles[it] for it in self._displaced if it in tiles)]

    def carry_out(self, made: Mapping[Part, bpy.types.Object]) -> list[str]:
        """Settle the tiles that stand and the ledger, once the new ones are in the city. Gives warnings."""
        ledger, warnings = self.ledger, self._warnings()
        for slot, tile in self.replaced.items():
            if slot in self._parts and self._parts[slot] in made:
                _hide_alike(tile, made[self._parts[slot]])
        for old, new in self._held.items():
            if old in ledger.tiles and new in self._parts:
                self._carry_over(ledger.tiles[old], self._parts[new])
        release([*ledger.copies, *(ledger.tiles[it] for it in self._released)])
        if changed := [ledger.tiles[it] for it in self._displaced if it in ledger.tiles]:
            names = listed(each.name for each in changed)
            warnings.append(
                f"Your work on {names} does not fit the new tiles. It is kept in the collection "
                f"{set_aside_tiles(ledger.city, changed)}, which is switched off"
            )
        ledger.rows, ledger.levels = self.rows, self._model.levels
        ledger.tile_size = self._model.tile_size
        ledger.store()
        return warnings

    def _decide(self, slot: str, is_anew: bool) -> None:
        ledger, row, new = self.ledger, self.ledger.rows[slot], self._successor(slot)
        is_cut_alike = (
            math.isclose(ledger.tile_size, self._model.tile_size)
            and int(slot[-1]) < self._model.levels
            and (self._are_buildings_cut_alike or layer_of(slot) != BUILDINGS)
        )
        is_same = new is not None and self.rows[new].stamp == row.stamp
        if not is_cut_alike or (is_anew and not is_same):
            self._displaced.append(slot)
        elif new is not None:
            self._held[slot] = new
        elif row.middle is None:
            self._held[slot], self.rows[slot] = slot, LedgerRow("")
        elif slot in ledger.tiles:
            self._released.append(slot)

    def _successor(self, slot: str) -> str | None:
        if (middle := self.ledger.rows[slot].middle) is None:
            return slot if slot in self._parts else None
        distances = {
            new: math.dist(middle, self.rows[new].middle or (math.inf, 0))
            for new in self._parts
            if new[-1] == slot[-1]
        }
        nearest = min(distances, key=distances.__getitem__, default=None)
        return nearest if nearest and distances[nearest] <= SAME_BUILDING else None

    def _carry_over(self, tile: bpy.types.Object, part: Part) -> None:
        """Give a tile that stands the name and the level of the one that would have replaced it."""
        levels, name = self._model.levels, self._model.name_of(part)
        if not is_renamed(tile):
            self.names.append((tile, name))
        tile[SLOT] = slot_of(part)
        if tile.get(STAMP) != self.rows[tile[SLOT]].stamp:
            tile.pop(STAMP, None)
        stop_following(tile)
        if levels > 1:
            follow_level(tile, part, root_of(self.ledger.city), levels)

    def _warnings(self) -> list[str]:
        ledger, warnings = self.ledger, []
        outdated = [
            ledger.name_of(old)
            for old, new in self._held.items()
            if old in ledger.tiles and self.rows[new].stamp != ledger.rows[old].stamp
        ]
        if outdated:
            warnings.append(
                f"Changed by hand, so not updated: {listed(outdated)}. "
                "Give a tile back to the generator to see the change there"
            )
        back = [it for it in self._displaced if ledger.change_of(it) == DELETED and it in self.rows]
        if back:
            warnings.append(f"Deleted by hand, and made anew: {listed(map(ledger.name_of, back))}")
        return warnings


def _has_separate_buildings(rows: Mapping[str, LedgerRow]) -> bool:
    return any(row.middle is not None for row in rows.values())


def _row_of(part: Part, tile: bpy.types.Object) -> LedgerRow:
    return LedgerRow(tile[STAMP], middle_of(tile) if part.suffix[1:].isdigit() else None)


def _hide_alike(tile: bpy.types.Object, heir: bpy.types.Object) -> None:
    if tile.hide_get():
        heir.hide_set(True)
    if not is_following(tile) and not is_following(heir):
        heir.hide_viewport, heir.hide_render = tile.hide_viewport, tile.hide_render
    heir.hide_select = tile.hide_select
