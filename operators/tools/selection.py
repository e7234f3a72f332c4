"""What is picked: its rows in the map, its edits, and its present values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.build.picking.pick_map import BUILDING, STREET, PickMap, Target
from ...core.city.changes import stated
from ...core.errors import CitywrightError
from ...core.geometry.arrays import Floats, Ints
from ...core.geometry.rays import NOTHING
from .state import decide, edits, state

MOST_PICKED = 1000
"""A change to so many holds the window up for nearly a tenth of a second."""


@dataclass(frozen=True, eq=False)
class Selection:
    """The picked things that are in the city, or that an edit has deleted."""

    kind: str
    targets: list[Target]
    """As their edits name them, where they have some."""
    rows: Ints
    """`NOTHING` for a deleted one."""
    edits: list[Any]
    """Of each, or None."""

    def __len__(self) -> int:
        return len(self.targets)

    def decided(self, name: str) -> Any:
        """What the last one's edit says of a matter, or None."""
        edit = self.edits[-1] if self.edits else None
        return getattr(edit, name) if edit is not None and name in stated(edit) else None

    def shown(self, name: str) -> Any:
        """The value that the model shows for the last one, or None."""
        if state.map is None or not self.targets or self.rows[-1] == NOTHING:
            return None
        things = state.map.of_kind(self.kind)
        is_known = name in things.words or name in things.numbers
        return things.value(name, int(self.rows[-1])) if is_known else None

    def value(self, name: str) -> Any:
        """The first of those two that there is."""
        return self.shown(name) if (decided := self.decided(name)) is None else decided

    def change(self, **values: object) -> list[dict[str, object]]:
        """The changes that give them all some values."""
        return [change_of(self.kind, each, **values) for each in self.targets]


def change_of(kind: str, target: Target, **values: object) -> dict[str, object]:
    """A change to one thing."""
    return {"kind": kind, "at": target.at, **({"id": target.id} if target.id else {}), **values}


def selection() -> Selection:
    """What is picked now."""
    known = edits(state.kind, state.remembered(_ids_of, state.picked), "picked")
    found: Selection = state.remembered(_selection, state.map, state.kind, state.picked, known)
    return found


def decide_for_picked(context: bpy.types.Context, **values: object) -> None:
    """Give values to all that is picked."""
    if picked := selection():
        decide(context, picked.change(**values))


def pick(kind: str, targets: Sequence[Target], how: str = "set") -> None:
    """Pick things in place of the others, `add` them, `remove` them, or `toggle` one."""
    earlier = selection() if how != "set" and kind == state.kind and state.map else None
    kept = list(targets)
    if earlier is not None and state.map is not None:
        rows = state.map.of_kind(kind).rows_of(targets)
        is_again = np.isin(earlier.rows, rows[rows != NOTHING]).tolist()
        named = set(targets)
        others = [
            each
            for each, again in zip(earlier.targets, is_again, strict=True)
            if not again and each not in named
        ]
        is_dropped = how == "remove" or (how == "toggle" and len(others) < len(earlier))
        kept = others if is_dropped else others + kept
    elif how == "remove" or (how != "set" and not targets):
        return
    check_count(kind, len(kept))
    state.kind, state.picked = kind, tuple(kept)


def check_count(kind: str, count: int) -> None:
    """Refuse to pick too many."""
    if count > MOST_PICKED:
        raise CitywrightError(
            f"That is {count:,} {kind}s, and {MOST_PICKED:,} can be picked at once; "
            "take a smaller box, or use the Paint tool"
        )


def deleted_things() -> tuple[list[tuple[str, Target]], Floats]:
    """The kind and the target of all that edits have deleted, and their points (N, 3)."""
    buildings = edits(BUILDING, state.remembered(_ever_deleted, state.records), "deleted")
    found: tuple[list[tuple[str, Target]], Floats] = state.remembered(
        _deleted_things, state.map, buildings, edits(STREET)
    )
    return found


def _ids_of(targets: Sequence[Target]) -> frozenset[str]:
    return frozenset(each.id for each in targets)


def _ever_deleted(records: Sequence[list[dict[str, Any]]]) -> frozenset[str]:
    return frozenset(it.get("id", "") for some in records for it in some if it.get("deleted"))


def _deleted_things(city_map: PickMap, *kinds: Any) -> tuple[list[tuple[str, Target]], Floats]:
    things = [(it.KIND, _target_of(it)) for of_kind in kinds for it in of_kind if it.deleted]
    return things, city_map.ground.draped(np.reshape([it.at for _, it in things], (-1, 2)))


def _target_of(edit: Any) -> Target:
    return Target(edit.at, getattr(edit, "id", ""))


def _edits_by_row(city_map: PickMap, kind: str, known: Any) -> dict[int, Any]:
    rows = city_map.of_kind(kind).rows_of([_target_of(each) for each in known])
    return {row: edit for row, edit in zip(rows.tolist(), known, strict=True) if row != NOTHING}


def _selection(
    city_map: PickMap | None, kind: str, picked: Sequence[Target], known: Any
) -> Selection:
    if city_map is None or not picked:
        return Selection(kind, [], np.empty(0, np.int64), [])
    by_row = state.remembered(_edits_by_row, city_map, kind, known)
    deleted = {getattr(it, "id", "") or it.at: it for it in known if getattr(it, "deleted", False)}
    rows = city_map.of_kind(kind).rows_of(picked)
    found = [
        deleted.get(target.id or target.at) or by_row.get(row)
        for target, row in zip(picked, rows.tolist(), strict=True)
    ]
    kept = np.flatnonzero((rows != NOTHING) | np.array([it is not None for it in found])).tolist()
    targets = [picked[it] if found[it] is None else _target_of(found[it]) for it in kept]
    return Selection(kind, targets, rows[kept], [found[it] for it in kept])
