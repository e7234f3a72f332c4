"""Making a generated city show what the artist decided about its buildings.

Generators number their buildings afresh, so an edit holds to a place first and to an id second.
Applying the edits twice gives what applying them once does.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..errors import CitywrightError, warn
from ..geometry.arrays import Ints, mask_of, objects
from ..geometry.shapes import bounds_of, boxes_of
from .changes import NAMESAKE_REACH
from .city import LOT_ID, STOREY_HEIGHT, City, Footprints
from .edits import (
    OWN_OBJECT_TAG,
    ROLL_TAG,
    SEED_TAG,
    STYLE_TAG,
    BuildingEdit,
    Edits,
    of_kind,
    place_of,
    spoken,
)
from .locking import volumes_of, with_locked_buildings

HEIGHT_TAGS = ("height", "min_height", "building:levels", "building:min_level", "roof:height")
"""Those that a new height outdates."""
_ROOF_TAGS = ("roof:height", "roof:levels", "roof:angle")
_ROOF_OVER_STOREYS = {"flat": 0.8}
_USUAL_ROOF = 2.0
"""Metres added to a number of storeys: for a parapet, or else for a roof that may be pitched."""
_NOWHERE = -1


def building_at(city: City, at: tuple[float, float]) -> dict[str, Any]:
    """The `at` and the `id` by which an edit names the building at a place, be it deleted or not."""
    place = place_of(tuple(at))
    gone = city.displaced.originals.buildings if city.displaced else Footprints()
    for buildings in (city.buildings, gone):
        for row in np.flatnonzero(shapely.intersects_xy(buildings.outlines, *place)):
            return name_of(buildings, row)
    raise CitywrightError(f"at: there is no building at {spoken(place)}; choose a point of one")


def name_of(buildings: Footprints, row: int) -> dict[str, Any]:
    """A building's id, and its middle, which a slightly different outline still covers."""
    middle = shapely.point_on_surface(buildings.outlines[row])
    return {"at": (middle.x, middle.y), "id": buildings.ids[row]}


def with_locks_filled(city: City, edits: Edits) -> Edits:
    """The edits, with each new lock holding its building as this city has it."""
    seed = city.settings.seed if city.settings else None
    wanted = [it for it in of_kind(edits, BuildingEdit) if it.is_locked and not it.locked]
    rows = dict(zip(map(id, wanted), _rows_of(city.buildings, wanted).tolist(), strict=True))
    return tuple(
        replace(edit, locked=volumes_of(city, row), id=city.buildings.ids[row], seed=seed)
        if isinstance(edit, BuildingEdit) and (row := rows.get(id(edit), _NOWHERE)) != _NOWHERE
        else edit
        for edit in edits
    )


def with_edits_applied(city: City) -> City:
    """The city as its buildings' edits have it. One whose building is gone is kept for its return."""
    if not of_kind(city.edits, BuildingEdit):
        return city
    city = replace(city, edits=with_locks_filled(city, city.edits))
    edits = of_kind(city.edits, BuildingEdit)
    locked, loose = [it for it in edits if it.locked], [it for it in edits if not it.locked]
    city, held = with_locked_buildings(city, locked)
    found, taken = list(zip(locked, held.tolist(), strict=True)), set(held.tolist())
    for edit, row in zip(loose, _rows_of(city.buildings, loose, held).tolist(), strict=True):
        if row != _NOWHERE and row not in taken:
            found.append((edit, row))
        elif not edit.deleted:
            mend = "a locked one is there" if row in taken else "undo and lock it, to keep it"
            warn(f"the building that you edited at {spoken(edit.at)} is gone; {mend}")
    city = _changed(city, found)
    deleted = [row for edit, row in found if edit.deleted]
    return without_buildings(city, np.array(deleted, np.int64))


def with_edits_restated(city: City) -> City:
    """A city that shows its edits, with their values put back where a GIS has changed them."""
    edits = [it for it in of_kind(city.edits, BuildingEdit) if not it.deleted]
    found = zip(edits, _rows_of(city.buildings, edits).tolist(), strict=True)
    own = [(it, row) for it, row in found if row != _NOWHERE and city.buildings.ids[row] == it.id]
    return _changed(city, own) if own else city


def without_buildings(city: City, rows: Ints) -> City:
    """The city less some buildings and their parts."""
    if not len(rows):
        return city
    gone = set(city.buildings.ids[rows])
    return replace(
        city,
        buildings=city.buildings.take(~mask_of(rows, len(city.buildings))),
        parts=city.parts.take(np.array([name not in gone for name in city.parts.ids], bool)),
    )


def _rows_of(buildings: Footprints, edits: list[BuildingEdit], held: Ints | None = None) -> Ints:
    """Each edit's building: the one at its place, or else its namesake nearby.

    Where lots were laid out anew it is else the nearest that no other edit has, and that is not `held`.
    """
    rows = np.full(len(edits), _NOWHERE)
    if not edits:
        return rows
    places = shapely.points([edit.at for edit in edits])
    # An index of all buildings would take longer than the rest of a single edit.
    boxes = boxes_of(buildings.outlines)
    west, south, east, north = bounds_of(places, NAMESAKE_REACH)
    about = np.flatnonzero(
        ((boxes[:, :2] <= (east, north)) & (boxes[:, 2:] >= (west, south))).all(axis=1)
    )
    edit, near = shapely.STRtree(buildings.outlines[about]).query(places, "dwithin", NAMESAKE_REACH)
    near = about[near]
    is_namesake = buildings.ids[near] == objects(each.id for each in edits)[edit]
    distances = shapely.distance(buildings.outlines[near], places[edit])
    for match in (is_namesake, distances == 0, is_namesake & (distances == 0)):
        rows[edit[match]] = near[match]
    taken = {*rows.tolist(), *(() if held is None else held.tolist())}
    waiting = np.flatnonzero(rows[edit] == _NOWHERE)
    for pair in waiting[np.argsort(distances[waiting], kind="stable")].tolist():
        its, row = edits[edit[pair]], int(near[pair])
        are_lots = its.id.startswith(LOT_ID) and buildings.ids[row].startswith(LOT_ID)
        if are_lots and not its.deleted and rows[edit[pair]] == _NOWHERE and row not in taken:
            rows[edit[pair]] = row
            taken.add(row)
    return rows


def _changed(city: City, found: list[tuple[BuildingEdit, int]]) -> City:
    """With each edit's values on the building in its row, and on that one's parts."""
    buildings, parts = (
        {name: np.array(getattr(table, name)) for name in ("heights", "min_heights", "tags")}
        for table in (city.buildings, city.parts)
    )
    parts_by_id: dict[str, list[int]] = {city.buildings.ids[row]: [] for _, row in found}
    for part, name in enumerate(city.parts.ids.tolist()):
        parts_by_id.get(name, []).append(part)
    for edit, row in found:
        own, height = parts_by_id[city.buildings.ids[row]], buildings["heights"][row]
        wanted = _height_of(edit, buildings["tags"][row]) or height
        top = parts["heights"][own].max(initial=0)
        _change(buildings, row, edit, wanted / height, is_top=True)
        buildings["heights"][row] = wanted
        for part in own:
            _change(parts, part, edit, wanted / height, is_top=parts["heights"][part] == top)
    return replace(
        city,
        buildings=city.buildings.with_columns(**buildings),
        parts=city.parts.with_columns(**parts),
    )


def _height_of(edit: BuildingEdit, tags: dict[str, str]) -> float | None:
    if edit.height or not edit.storeys:
        return edit.height
    roof = edit.roof or tags.get("roof:shape", "")
    return edit.storeys * STOREY_HEIGHT + _ROOF_OVER_STOREYS.get(roof, _USUAL_ROOF)


def _change(
    columns: dict[str, Any], row: int, edit: BuildingEdit, stretch: float, *, is_top: bool
) -> None:
    tags, roof = columns["tags"][row], edit.roof if is_top else None
    outdated = [*(HEIGHT_TAGS if stretch != 1 else ()), *(["shop"] if edit.use else ())]
    outdated += _ROOF_TAGS if roof not in (None, tags.get("roof:shape")) else ()
    decided = {
        STYLE_TAG: edit.style,
        ROLL_TAG: edit.roll,
        SEED_TAG: None if edit.seed is None else str(edit.seed),
        OWN_OBJECT_TAG: edit.own_object,
        "roof:shape": roof,
        "roof:colour": edit.roof_colour,
        "building:colour": edit.colour,
        "building:levels": edit.storeys if is_top and not edit.height else None,
        "building": "retail" if edit.use == "shop" else edit.use,
        "shop": "yes" if edit.use == "shop" else None,
    }
    # A new dict, since other rows and other cities share the old one.
    new = {key: value for key, value in tags.items() if key not in outdated}
    new |= {key: str(value) for key, value in decided.items() if value}
    columns["tags"][row] = tags if new == tags else new
    columns["heights"][row] *= stretch
    columns["min_heights"][row] *= stretch
