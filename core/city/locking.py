"""Buildings that stand whatever is generated in their place: locked ones, and those that were drawn."""

from dataclasses import replace

import numpy as np
import shapely

from ..errors import warn
from ..geometry.arrays import Ints, mask_of, objects
from .changes import NAMESAKE_REACH
from .city import LOT_ID, City, Footprints
from .edits import BuildingEdit, LockedVolume, spoken
from .footprints.outlines import unique_ids

_SHARED_WALL = 0.05
"""Metres by which neighbours may overlap."""
_SAME_OUTLINE = 1e-3
"""Metres, well over what saving a city rounds away."""


def volumes_of(city: City, row: int) -> tuple[LockedVolume, ...]:
    """A building and then its parts, as an edit holds them."""
    parts = city.parts.take(city.parts.ids == city.buildings.ids[row])
    own = Footprints.concatenate([city.buildings.take(np.array([row])), parts])
    outlines = shapely.to_wkt(own.outlines, rounding_precision=-1)
    columns = outlines, own.heights.tolist(), own.min_heights.tolist(), map(dict, own.tags)
    return tuple(LockedVolume(*each) for each in zip(*columns, strict=True))


def with_locked_buildings(city: City, edits: list[BuildingEdit]) -> tuple[City, Ints]:
    """The city with each edit's building as it was, in the place of those on its ground; and its row."""
    if not edits:
        return city, np.empty(0, np.int64)
    locked = [_footprints_of(edit.locked, edit.id) for edit in edits]
    index = shapely.STRtree(city.buildings.outlines)
    rows = np.array([_standing(each, city.buildings, index) for each in locked])
    if not len(lost := np.flatnonzero(rows < 0)):
        return city, rows
    back = Footprints.concatenate(locked[it].take(np.array([0])) for it in lost)
    razed, places = _making_way(city, index, [edits[it] for it in lost], back)
    stays = np.flatnonzero(
        ~mask_of(razed, len(city.buildings)) | mask_of(rows[rows >= 0], len(city.buildings))
    )
    others = city.buildings.take(stays)
    ids = unique_ids(np.concatenate([back.ids, others.ids]))
    renamed = dict(zip(others.ids, ids[len(back) :], strict=True))
    parts = city.parts.take(np.array([name in renamed for name in city.parts.ids], bool))
    own_parts = [
        locked[it].take(np.arange(1, len(locked[it]))).with_columns(ids=name)
        for it, name in zip(lost, ids, strict=False)
    ]
    order = np.argsort(np.append(places, stays), kind="stable")
    rows[rows >= 0] = len(back) + np.searchsorted(stays, rows[rows >= 0])
    rows[lost] = np.arange(len(back))
    return replace(
        city,
        buildings=Footprints.concatenate([back, others]).with_columns(ids=ids).take(order),
        parts=Footprints.concatenate(
            [parts.with_columns(ids=objects(renamed[name] for name in parts.ids)), *own_parts]
        ),
    ), np.argsort(order, kind="stable")[rows]


def _making_way(
    city: City, index: shapely.STRtree, edits: list[BuildingEdit], back: Footprints
) -> tuple[Ints, Ints]:
    """The rows that go for the buildings that come back, and the row that each of those takes."""
    buildings, is_drawn = city.buildings, np.array([edit.drawn for edit in edits])
    cores = shapely.buffer(back.outlines, -_SHARED_WALL)
    own, covered = index.query(cores, "intersects")
    # The artist may draw a building against or over a mapped one, and sees both while doing so.
    is_on_lot = np.array([name.startswith(LOT_ID) for name in buildings.ids[covered]], bool)
    covered = covered[is_on_lot | ~is_drawn[own]]
    edit, near = index.query(shapely.points([it.at for it in edits]), "dwithin", NAMESAKE_REACH)
    is_former_self = is_drawn[edit] & (buildings.ids[near] == back.ids[edit])
    places = np.full(len(back), len(buildings))
    places[edit[is_former_self]] = near[is_former_self]

    streets = shapely.STRtree(city.streets.lines[city.streets.levels == 0])
    for core in cores[~is_drawn][np.unique(streets.query(cores[~is_drawn], "intersects")[0])]:
        place = spoken(shapely.point_on_surface(core).coords[0])
        warn(f"a street runs through the locked building at {place}; move it, or unlock that")
    return np.append(covered, near[is_former_self]), places


def _footprints_of(volumes: tuple[LockedVolume, ...], name: str) -> Footprints:
    return Footprints(
        shapely.from_wkt([each.outline for each in volumes]),
        np.array([each.height for each in volumes]),
        np.array([each.min_height for each in volumes]),
        objects(name for _ in volumes),
        objects(dict(each.tags) for each in volumes),
    )


def _standing(locked: Footprints, buildings: Footprints, index: shapely.STRtree) -> int:
    """The row of the building that is the same as the first of `locked`, or -1."""
    near = index.query(locked.outlines[0])
    is_same = (
        shapely.hausdorff_distance(buildings.outlines[near], locked.outlines[0]) < _SAME_OUTLINE
    )
    is_same &= buildings.heights[near] == locked.heights[0]
    return next(
        (row for row in near[is_same].tolist() if buildings.tags[row] == locked.tags[0]), -1
    )
