"""The buildings that an edited sketch of footprints means. Only those that it touches are looked at."""

from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.footprints.heights import with_likely_heights
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Ints, groups_of, linked_groups, objects
from .shapes import Islands, islands_of
from .sketch import UNMOVED, Sketch


def with_footprints(
    city: City, unedited: Sketch, sketch: Sketch, settings: Settings
) -> tuple[City, bool]:
    """The edited city, and whether the sketch still shows it: row for row, and with every height."""
    earlier = city.buildings
    touched, faces = _touched(unedited, sketch, len(earlier))
    islands = islands_of(sketch.of_faces(faces))
    rows = np.where(islands.buildings < len(earlier), islands.buildings, -1)
    heights, stays, is_new = np.array(earlier.heights), ~touched, np.ones(len(rows), bool)
    for group in (group for group in groups_of(rows) if rows[group[0]] >= 0):
        row, shapes = rows[group[0]], islands.outlines[group]
        drawn = shapes[0] if len(group) == 1 else shapely.union_all(shapes)
        if shapely.hausdorff_distance(drawn, earlier.outlines[row]) < UNMOVED:
            stays[row], is_new[group] = True, False
            height = np.nan_to_num(islands.heights[group]).max()
            if height > 0 and abs(height - heights[row]) > UNMOVED:
                heights[row] = height
    raised = np.flatnonzero(heights != earlier.heights)
    stretch = dict(zip(earlier.ids[raised], heights[raised] / earlier.heights[raised], strict=True))
    gone = set(earlier.ids[~stays])
    factors = heights / earlier.heights
    parts = city.parts.take(np.array([each not in gone for each in city.parts.ids], bool))
    others, places = _new_buildings(islands, is_new, rows, earlier, stays)
    # A reshaped building keeps its place among the rest.
    places = np.append(np.flatnonzero(stays), places)
    buildings = Footprints.concatenate([_stretched(earlier, factors).take(stays), others])
    buildings = buildings.take(np.argsort(places, kind="stable"))
    is_as_drawn = (
        np.array_equal(np.sort(places), np.arange(len(earlier)))
        and len(sketch.first_corners) > 0
        and (_numbers(sketch, len(earlier))[faces] > 0).all()
        and np.allclose(
            sketch.height[faces], buildings.heights[sketch.building[faces] - 1], 0, UNMOVED
        )
    )
    buildings = with_likely_heights(buildings, settings.random("heights"))
    parts = _stretched(parts, np.array([stretch.get(each, 1.0) for each in parts.ids.tolist()]))
    return replace(city, buildings=buildings, parts=parts), bool(is_as_drawn)


def _touched(unedited: Sketch, sketch: Sketch, size: int) -> tuple[Bools, Bools]:
    """Which of so many buildings may have changed, and which of the sketch's faces are theirs or new."""
    (before, numbers_before), (after, numbers) = (_corners(it, size) for it in (unedited, sketch))
    # By the buildings' numbers, in which 0 stands for all that is new.
    touched = np.bincount(numbers_before, minlength=size + 1) != np.bincount(
        numbers, minlength=size + 1
    )
    touched[0] = True
    alike = ~touched[numbers]
    shifts = after.compress(alike, axis=0) - before.compress(~touched[numbers_before], axis=0)
    is_still = np.abs(shifts) <= UNMOVED
    touched[numbers[alike][np.flatnonzero(~is_still) // is_still.shape[1]]] = True
    # Faces that hang together are one building, so a change to one goes for all.
    owners, points = _numbers(sketch, size), size + 1 + sketch.edges.astype(np.int64)
    first_points = size + 1 + sketch.corners[sketch.first_corners].astype(np.int64)
    groups = linked_groups(
        np.append(owners, points[:, 0]),
        np.append(first_points, points[:, 1]),
        size + 1 + len(sketch.points),
    )[: size + 1]
    touched = np.isin(groups, groups[touched]) | (np.bincount(groups)[groups] > 1)
    return touched[1:], touched[owners]


def _numbers(sketch: Sketch, size: int) -> Ints:
    return np.where((sketch.building > 0) & (sketch.building <= size), sketch.building, 0)


def _corners(sketch: Sketch, size: int) -> tuple[Floats, Ints]:
    """(C, 3) each corner's place and its face's height, by building; and that building's number."""
    sides = np.diff(sketch.first_corners, append=len(sketch.corners))
    numbers = np.repeat(_numbers(sketch, size), sides)
    order = np.argsort(numbers, kind="stable")
    corners = np.take(sketch.points, sketch.corners[order], axis=0)
    corners[:, 2] = np.repeat(sketch.height, sides)[order]
    return corners, numbers[order]


def _stretched(footprints: Footprints, factors: Floats) -> Footprints:
    tags = footprints.tags.copy()
    for row in np.flatnonzero(factors != 1):
        tags[row] = {key: value for key, value in tags[row].items() if "levels" not in key}
    return footprints.with_columns(
        heights=footprints.heights * factors,
        min_heights=footprints.min_heights * factors,
        tags=tags,
    )


def _new_buildings(
    islands: Islands, is_new: Bools, rows: Ints, earlier: Footprints, stays: Bools
) -> tuple[Footprints, Ints]:
    """Reshaped, copied and newly drawn buildings, and the row that each takes, or one past the last.

    The first from each row keeps its id, and so its look.
    """
    ids, places, ever, is_taken = [], [], set(earlier.ids if is_new.any() else ()), stays.copy()
    for row, outline in zip(rows[is_new].tolist(), islands.outlines[is_new], strict=True):
        if row >= 0 and not is_taken[row]:
            is_taken[row] = True
            ids.append(earlier.ids[row])
            places.append(row)
        else:
            # By its place, so that it takes no name that an edit of a deleted building holds.
            stem = "drawn-{:.0f}-{:.0f}".format(*outline.bounds)
            ids.append(
                next(name for number in count(1) if (name := f"{stem}-{number}") not in ever)
            )
            ever.add(ids[-1])
            places.append(len(earlier))
    tags = objects(earlier.tags[row] if row >= 0 else {} for row in rows[is_new].tolist())
    made = Footprints(
        islands.outlines[is_new], islands.heights[is_new], ids=objects(ids), tags=tags
    )
    return made, np.array(places, np.int64)
