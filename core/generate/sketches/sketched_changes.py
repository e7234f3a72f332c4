"""The edits that the artist has made by changing the sketches of a city's plan."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.changes import Change
from ...city.city import City
from ...city.displaced import bits_of, rows_among
from ...city.editing import name_of
from ...city.edits import BuildingEdit, DrawnStreet, JunctionEdit, Rerouting, StreetEdit
from ...city.locking import volumes_of
from ...geometry.arrays import Bools, mask_of
from ...geometry.graph import Control, StreetClass, StreetGraph
from ...geometry.shapes import points_at
from .bending import with_bent_streets
from .edits import sketched_pieces
from .sketch import UNMOVED, Sketch


def street_changes(streets: StreetGraph, unedited: Sketch, sketch: Sketch) -> list[Change]:
    """Streets that were reshaped, classed, deleted and drawn, and junctions given a control."""
    sketch = with_bent_streets(unedited, sketch)
    touched, edges = _touched(unedited, sketch, len(streets))
    own = replace(
        sketch,
        edges=sketch.edges[edges],
        street=sketch.street[edges],
        street_class=sketch.street_class[edges],
    )
    pieces, is_unmoved = sketched_pieces(own, streets)
    rows = np.flatnonzero(touched)
    middles = (
        points_at(streets.lines[rows], streets.lengths[rows] / 2).tolist() if len(rows) else []
    )
    classed: list[Change] = []
    courses: list[dict[str, Any]] = []
    for row, at in zip(rows.tolist(), middles, strict=True):
        its = np.flatnonzero(pieces.axes == row + 1)
        if len(its) != 1 or not is_unmoved[its[0]]:
            courses += [{"at": at, **_line(pieces, it)} for it in its] or [{"at": at}]
        elif pieces.classes[its[0]] != streets.classes[row]:
            kind = StreetClass(pieces.classes[its[0]]).name
            classed.append({"kind": StreetEdit.KIND, "at": at, "street_class": kind})
    rerouted = [{"kind": Rerouting.KIND, "courses": courses}] if courses else []
    drawn = [
        {"kind": DrawnStreet.KIND, **_line(pieces, it)} for it in np.flatnonzero(pieces.axes == 0)
    ]
    return [*classed, *rerouted, *drawn, *_control_changes(unedited, sketch)]


def building_changes(before: City, after: City) -> list[Change]:
    """Buildings that were raised, deleted, reshaped and drawn, given the city that the sketch shows."""
    old, new, kind = before.buildings, after.buildings, {"kind": BuildingEdit.KIND}
    rows = rows_among(new.ids, old.ids)
    outlines, heights = (
        np.append(old.outlines, np.empty(1, object))[rows],
        np.append(old.heights, 0)[rows],
    )
    is_drawn = bits_of(outlines) != bits_of(new.outlines)
    drawn_before = {it.id for it in before.edits if isinstance(it, BuildingEdit) and it.drawn}
    changes: list[Change] = []
    for row in np.flatnonzero(~mask_of(rows[rows >= 0], len(old))).tolist():
        is_ours = old.ids[row] in drawn_before and old.ids[row].startswith("drawn-")
        changes.append(kind | name_of(old, row) | {"forget" if is_ours else "deleted": True})
    for row in np.flatnonzero(is_drawn | (heights != new.heights)).tolist():
        name = name_of(new, row) if rows[row] < 0 else name_of(old, rows[row])
        if is_drawn[row]:
            drawing = {"drawn": True, "deleted": False, "locked": volumes_of(after, row)}
            changes.append(kind | name | drawing | {"height": None})
        else:
            changes.append(kind | name | {"height": float(np.clip(new.heights[row], 1, 1000))})
    return changes


def _line(pieces: StreetGraph, row: int) -> dict[str, Any]:
    points = shapely.get_coordinates(pieces.lines[row]).tolist()
    return {"points": points, "street_class": StreetClass(pieces.classes[row]).name}


def _touched(unedited: Sketch, sketch: Sketch, count: int) -> tuple[Bools, Bools]:
    """Which of so many streets may have changed, and which of the sketch's edges are theirs or new."""
    numbers = np.where((sketch.street > 0) & (sketch.street <= count), sketch.street, 0)
    touched = np.bincount(numbers, minlength=count + 1) != np.bincount(
        unedited.street, minlength=count + 1
    )
    touched[0] = True
    old, new = (
        np.flatnonzero(~touched[each])[np.argsort(each[~touched[each]], kind="stable")]
        for each in (unedited.street, numbers)
    )
    shifts = sketch.points[sketch.edges[new], :2] - unedited.points[unedited.edges[old], :2]
    differs = (np.abs(shifts) > UNMOVED).any(axis=(1, 2))
    touched[numbers[new][differs | (sketch.street_class[new] != unedited.street_class[old])]] = True
    return touched[1:], touched[numbers]


def _control_changes(unedited: Sketch, sketch: Sketch) -> list[Change]:
    if np.array_equal(sketch.control, unedited.control) or not len(sketch.edges):
        return []
    points = sketch.points[:, :2]
    gaps, nearest = KDTree(unedited.points[:, :2]).query(points, distance_upper_bound=UNMOVED)
    before = np.where(np.isfinite(gaps), np.append(unedited.control, 0)[nearest], 0)
    is_junction = np.bincount(sketch.edges.ravel(), minlength=len(points)) > 2
    changed = (
        (is_junction | (before > 0))
        & (sketch.control != before)
        & np.isin(sketch.control, list(Control))
    )
    return [
        {
            "kind": JunctionEdit.KIND,
            "at": points[it].tolist(),
            "control": Control(sketch.control[it]).name,
        }
        for it in np.flatnonzero(changed)
    ]
