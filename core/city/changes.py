"""Edits as JSON holds them, and changes to a list of edits. Both are plain dicts with a `kind`.

A change names only what it changes. It joins the earlier edit of the same thing, if there is one:
None gives that matter back to the generator, and `forget` takes the whole edit away.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, asdict, fields
from typing import Any, get_args

from ..errors import CitywrightError
from .edits import (
    BlockEdit,
    BuildingEdit,
    Course,
    DrawnStreet,
    Edit,
    Edits,
    JunctionEdit,
    LockedVolume,
    Rerouting,
    StreetEdit,
    Stroke,
    place_of,
)

Change = Mapping[str, Any]
KINDS: dict[str, Any] = {kind.KIND: kind for kind in get_args(Edit)}
NAMESAKE_REACH = 25.0
"""Metres within which a building with an edit's id is the same one moved, and no stranger."""
SAME_PLACE = 0.05
"""Metres within which two edits are of the same thing."""


def as_stored(edit: Edit) -> dict[str, Any]:
    """An edit with only what was decided."""
    values = asdict(edit)
    return {"kind": edit.KIND} | {
        each.name: values[each.name] for each in fields(edit) if values[each.name] != each.default
    }


def edit_from(stored: object) -> Edit:
    """The edit that a dict stands for, checked."""
    kind, given = _taken_apart(stored)
    if isinstance(given.get("locked"), bool):
        raise CitywrightError("locked: it holds the building; to lock one, write `lock` instead")
    return _made(kind, given)


def with_changes(edits: Edits, changes: Iterable[Change]) -> Edits:
    """The edits after each of the changes in turn."""
    kept: dict[int, Edit] = dict(enumerate(edits))
    # A box may pick thousands of buildings, so edits are looked up and not searched for.
    numbers: dict[object, list[int]] = {}
    for number, edit in kept.items():
        numbers.setdefault(_key(type(edit), vars(edit)), []).append(number)
    for new, change in enumerate(changes, len(edits)):
        if change.get("forget") and change.keys() <= {"forget", "kind", "layer"}:
            _taken_apart({"kind": change.get("kind") or Stroke.KIND})
            kept = {number: it for number, it in kept.items() if not _is_among(it, change)}
            continue
        kind, given = _taken_apart({key: change[key] for key in change if key != "forget"})
        alike = numbers.setdefault(_key(kind, given), [])
        same = [it for it in alike if it in kept and _is_same(kept[it], given)]
        if change.get("forget"):
            for number in same:
                del kept[number]
            continue
        number = same[-1] if same and kind is not JunctionEdit else new
        earlier = vars(kept[number]) if number in kept else {}
        kept[number] = edit = _made(kind, _joined(earlier, given))
        alike += [new] if number == new else []
        if stated(edit) <= {"at", "id"}:
            del kept[number]
    return tuple(kept.values())


def check_changes(changes: Iterable[Change]) -> None:
    """Refuse a change that makes no sense. Values that many buildings are given are checked once."""
    seen = set()
    for change in changes:
        values = repr([(key, it) for key, it in change.items() if key not in ("at", "id")])
        if values in seen and "at" in change:
            place_of(change["at"])
        else:
            with_changes((), [change])
        seen.add(values)


def without_outdated(
    waiting: list[dict[str, Any]], new: list[dict[str, Any]], ignoring: str
) -> list[dict[str, Any]]:
    """The changes less those that set nothing but what a new one sets again, as a slider's do."""

    def matter(change: Change) -> str:
        return repr(
            [
                change.get("kind"),
                change.get("at"),
                change.get("id"),
                sorted(change.keys() - {ignoring}),
            ]
        )

    kinds = (BuildingEdit.KIND, StreetEdit.KIND, BlockEdit.KIND)
    again = {matter(each) for each in new if each.get("kind") in kinds and "forget" not in each}
    return [each for each in waiting if matter(each) not in again] if again else waiting


def stated(edit: Edit) -> set[str]:
    """The names of all that an edit states."""
    return {each.name for each in fields(edit) if getattr(edit, each.name) != each.default}


def _taken_apart(stored: object) -> tuple[Any, dict[str, Any]]:
    if not isinstance(stored, Mapping) or str(stored.get("kind")) not in KINDS:
        raise CitywrightError(
            f"its kind is not {', '.join(KINDS)}; delete it, or update Citywright"
        )
    kind = KINDS[stored["kind"]]
    names = [each.name for each in fields(kind)]
    if unknown := sorted(stored.keys() - {"kind", *names}):
        raise CitywrightError(f"there is no key {unknown[0]!r}; use {', '.join(names)}")
    return kind, {key: stored[key] for key in names if key in stored}


def _made(kind: Any, given: dict[str, Any]) -> Edit:
    values: dict[str, Any] = {each.name: None for each in fields(kind) if each.default is MISSING}
    values |= {key: value for key, value in given.items() if value is not None}
    if kind is Stroke and values["layer"] is None:
        raise CitywrightError("layer: a stroke needs one; name it")
    for key, make in (("locked", _volume), ("courses", _course)):
        try:
            values |= {key: tuple(map(make, values[key]))} if key in values else {}
        except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
            raise CitywrightError(f"{key}: it is damaged; delete that key") from None
    edit: Edit = kind(**values)
    return edit


def _volume(stored: Any) -> LockedVolume:
    if isinstance(stored, LockedVolume):
        return stored
    tags = {key: str(value) for key, value in stored.get("tags", {}).items()}
    heights = float(stored["height"]), float(stored.get("min_height", 0))
    return LockedVolume(str(stored["outline"]), *heights, tags)


def _course(stored: Any) -> Course:
    return stored if isinstance(stored, Course) else Course(**stored)


def _joined(earlier: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A height outdates storeys and storeys a height; unlocking lets the held building go."""
    outdated = set()
    if given.keys() & {"height", "storeys"}:
        outdated |= {"height", "storeys"}
    if isinstance(given.get("locked", ()), bool | None):
        given = {**given, "lock": given["locked"]}
        del given["locked"]
    joined = {key: value for key, value in earlier.items() if key not in outdated} | given
    if earlier.get("locked"):
        joined["at"] = earlier["at"]  # Where the generator put it, though it may have been moved.
    is_held = any(joined.get(key) for key in ("lock", "own_object", "drawn"))
    if given.get("deleted"):
        joined |= dict.fromkeys(("locked", "lock", "own_object", "drawn", "seed"))
    elif given.keys() & {"lock", "own_object"} and not is_held:
        joined["locked"] = joined["seed"] = None
    return joined


def _key(kind: type, values: Mapping[str, Any]) -> object:
    return kind, str(values.get("id") or "")


def _is_same(edit: Edit, given: Mapping[str, Any]) -> bool:
    match edit:
        case DrawnStreet():
            return bool(edit.id)
        case BuildingEdit() | StreetEdit() | BlockEdit() | JunctionEdit():
            reach = NAMESAKE_REACH if given.get("id") else SAME_PLACE
            if isinstance(edit, BuildingEdit) and edit.id and edit.drawn:
                return True  # Its id is its own for good, however far it was moved.
            return math.dist(edit.at, place_of(given.get("at"))) <= reach
        case Stroke() | Rerouting():
            return False


def _is_among(edit: Edit, change: Change) -> bool:
    """Whether an edit is of the kind and the layer that a change names, as far as it names them."""
    is_of_layer = change.get("layer") in (None, getattr(edit, "layer", ""))
    return change.get("kind") in (None, edit.KIND) and is_of_layer


def merged(edits: Edits, others: Edits) -> Edits:
    """The edits, and after them those of the others that they lack."""
    known = {repr(edit) for edit in edits}
    return with_changes(edits, (as_stored(it) for it in others if repr(it) not in known))
