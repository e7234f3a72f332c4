"""Recording what the artist decides about a building, and making a generated city show it.

Generators number their buildings afresh, so an edit holds to a place first and to an id second.
Applying the edits twice gives what applying them once does.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..errors import CitywrightError, warn
from ..geometry.arrays import Ints, mask_of, objects
from .city import City, Footprints
from .edits import STYLE_TAG, BuildingEdit, LockedVolume, place_of
from .footprints.outlines import unique_ids

NAMESAKE_REACH = 25.0
"""Metres within which a building with an edit's id is the same one moved, and no stranger."""
_SHARED_WALL = 0.05
"""Metres by which neighbours may overlap."""
_SAME_OUTLINE = 1e-3
"""Metres, well over what saving a city rounds away."""
_NOWHERE = -1
_HEIGHT_TAGS = ("height", "min_height", "building:levels", "building:min_level", "roof:height")
_ROOF_TAGS = ("roof:height", "roof:levels", "roof:angle")


def edit_building(
    city: City,
    at: tuple[float, float],
    *,
    height: float | None = None,
    style: str | None = None,
    roof: str | None = None,
    colour: str | None = None,
    locked: bool | None = None,
) -> City:
    """The city with what is named decided for the building at a place. Earlier decisions stay."""
    at = place_of(tuple(at))
    row, *rows = _rows_of(city.buildings, (BuildingEdit(at), *city.edits)).tolist()
    if row == _NOWHERE:
        raise CitywrightError(f"at: there is no building at {_spoken(at)}; choose a point of one")
    others = tuple(edit for edit, its in zip(city.edits, rows, strict=True) if its != row)
    earlier = [edit for edit, its in zip(city.edits, rows, strict=True) if its == row]
    decided: dict[str, Any] = {}
    given = {"height": height, "style": style, "roof": roof, "colour": colour}
    for values in (*map(vars, earlier), given):
        decided |= {name: values[name] for name in given if values[name] is not None}
    # The middle, which a slightly different outline still covers.
    middle = shapely.point_on_surface(city.buildings.outlines[row])
    edit = BuildingEdit((middle.x, middle.y), city.buildings.ids[row], **decided)
    city = _changed(city, [(edit, row)])
    if any(each.locked for each in earlier) if locked is None else locked:
        edit = replace(edit, locked=_volumes_of(city, row))
    return replace(city, edits=(*others, edit) if decided or edit.locked else others)


def with_edits_applied(city: City) -> City:
    """The city as its edits have it. One whose building is gone is kept, in case that comes back."""
    if not city.edits:
        return city
    city = _with_locked_buildings(city)
    found = list(zip(city.edits, _rows_of(city.buildings, city.edits).tolist(), strict=True))
    for edit in (edit for edit, row in found if row == _NOWHERE):
        warn(
            f"the building that you edited at {_spoken(edit.at)} is gone; "
            "undo the change and lock it, if you want to keep it"
        )
    # The edit of a building that had to make way must not fall on the locked one.
    held = {row for edit, row in found if edit.locked}
    live = [(edit, row) for edit, row in found if row != _NOWHERE]
    for edit in (edit for edit, row in live if row in held and not edit.locked):
        warn(f"the building that you edited at {_spoken(edit.at)} is gone; a locked one is there")
    return _changed(city, [(edit, row) for edit, row in live if edit.locked or row not in held])


def _rows_of(buildings: Footprints, edits: tuple[BuildingEdit, ...]) -> Ints:
    """Each edit's building: the one at its place, or else its namesake nearby."""
    places, rows = shapely.points([edit.at for edit in edits]), np.full(len(edits), _NOWHERE)
    edit, near = shapely.STRtree(buildings.outlines).query(places, "dwithin", NAMESAKE_REACH)
    is_namesake = buildings.ids[near] == objects(each.id for each in edits)[edit]
    is_there = shapely.intersects(buildings.outlines[near], places[edit])
    for match in (is_namesake, is_there, is_namesake & is_there):
        rows[edit[match]] = near[match]
    return rows


def _changed(city: City, found: list[tuple[BuildingEdit, int]]) -> City:
    """With each edit's values on the building in its row, and on that one's parts."""
    buildings, parts = (
        {name: np.array(getattr(table, name)) for name in ("heights", "min_heights", "tags")}
        for table in (city.buildings, city.parts)
    )
    for edit, row in found:
        own = np.flatnonzero(city.parts.ids == city.buildings.ids[row])
        height = buildings["heights"][row]
        stretch = (edit.height or height) / height
        top = parts["heights"][own].max(initial=0)
        _change(buildings, row, edit, stretch, has_roof=True)
        buildings["heights"][row] = edit.height or height
        for part in own.tolist():
            _change(parts, part, edit, stretch, has_roof=parts["heights"][part] == top)
    return replace(
        city,
        buildings=city.buildings.with_columns(**buildings),
        parts=city.parts.with_columns(**parts),
    )


def _change(
    columns: dict[str, Any], row: int, edit: BuildingEdit, stretch: float, *, has_roof: bool
) -> None:
    tags, roof = columns["tags"][row], edit.roof if has_roof else None
    outdated = [*(_HEIGHT_TAGS if stretch != 1 else ())]
    outdated += _ROOF_TAGS if roof not in (None, tags.get("roof:shape")) else ()
    decided = {STYLE_TAG: edit.style, "roof:shape": roof, "building:colour": edit.colour}
    # A new dict, since other rows and other cities share the old one.
    tags = {key: value for key, value in tags.items() if key not in outdated}
    columns["tags"][row] = tags | {key: value for key, value in decided.items() if value}
    columns["heights"][row] *= stretch
    columns["min_heights"][row] *= stretch


def _volumes_of(city: City, row: int) -> tuple[LockedVolume, ...]:
    parts = city.parts.take(city.parts.ids == city.buildings.ids[row])
    own = Footprints.concatenate([city.buildings.take(np.array([row])), parts])
    outlines = shapely.to_wkt(own.outlines, rounding_precision=-1)
    columns = outlines, own.heights.tolist(), own.min_heights.tolist(), map(dict, own.tags)
    return tuple(LockedVolume(*each) for each in zip(*columns, strict=True))


def _footprints_of(volumes: tuple[LockedVolume, ...], name: str) -> Footprints:
    return Footprints(
        shapely.from_wkt([each.outline for each in volumes]),
        np.array([each.height for each in volumes]),
        np.array([each.min_height for each in volumes]),
        objects(name for _ in volumes),
        objects(dict(each.tags) for each in volumes),
    )


def _with_locked_buildings(city: City) -> City:
    """With every locked building as it was, in the place of those that have been put on its ground."""
    locked = [_footprints_of(edit.locked, edit.id) for edit in city.edits if edit.locked]
    if not locked:
        return city
    index = shapely.STRtree(city.buildings.outlines)
    lost = [each for each in locked if not _stands(each, city.buildings, index)]
    if not lost:
        return city
    back = Footprints.concatenate(each.take(np.array([0])) for each in lost)
    cores = shapely.buffer(back.outlines, -_SHARED_WALL)
    razed = mask_of(index.query(cores, "intersects")[1], len(city.buildings))
    streets = shapely.STRtree(city.streets.lines[city.streets.levels == 0])
    for core in cores[np.unique(streets.query(cores, "intersects")[0])]:
        place = _spoken(shapely.point_on_surface(core).coords[0])
        warn(f"a street runs through the locked building at {place}; move it, or unlock that")
    others = city.buildings.take(~razed)
    ids = unique_ids(np.concatenate([back.ids, others.ids]))
    renamed = dict(zip(others.ids, ids[len(back) :], strict=True))
    parts = city.parts.take(np.array([name in renamed for name in city.parts.ids], bool))
    own_parts = [
        each.take(np.arange(1, len(each))).with_columns(ids=name)
        for each, name in zip(lost, ids, strict=False)
    ]
    return replace(
        city,
        buildings=Footprints.concatenate([others, back]).with_columns(ids=np.roll(ids, -len(back))),
        parts=Footprints.concatenate(
            [parts.with_columns(ids=objects(renamed[name] for name in parts.ids)), *own_parts]
        ),
    )


def _stands(locked: Footprints, buildings: Footprints, index: shapely.STRtree) -> bool:
    """Whether the building in the first row is among the buildings."""
    near = buildings.take(index.query(locked.outlines[0]))
    is_same = shapely.hausdorff_distance(near.outlines, locked.outlines[0]) < _SAME_OUTLINE
    is_same &= near.heights == locked.heights[0]
    return any(tags == locked.tags[0] for tags in near.tags[is_same])


def _spoken(at: tuple[float, ...]) -> str:
    return f"({at[0]:.0f}, {at[1]:.0f})"
