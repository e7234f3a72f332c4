"""Applying edits to a network of streets. Rows that they do not reach stay bit for bit."""

import re
from functools import partial, reduce
from typing import Any

import numpy as np
import shapely

from ...city.city import City
from ...city.edits import (
    SECTION_TAG,
    DrawnStreet,
    JunctionEdit,
    NetworkEdit,
    Place,
    Rerouting,
    StreetEdit,
    spoken,
)
from ...errors import warn
from ...geometry.arrays import Floats, Ints, mask_of, objects
from ...geometry.curves import bent_line, bezier_line
from ...geometry.graph import PRECISION, USUAL_WIDTHS, Control, StreetClass, StreetGraph
from ...geometry.street_sides import reversed_tags
from ..sketches.shapes import JOIN_WITHIN, joined
from .memo import StepMemo

STREET_REACH = 15.0
"""Metres from an edit's place within which its street must run: half of the widest, and a little."""
JUNCTION_REACH = 3.0
_SAME_STREET = 0.05
"""Metres. A reshaped street is only the very one that was reshaped, and no other seed's."""
_STEP = "streets"
_OUTDATED = re.compile("lanes|parking")
_LANE, _PAVEMENT = 3.25, 2.4
_SECTION_ROOM = {"parking": 4.4, "median": 2.6, "verges": 3.0}
"""Metres that a street is given for what is asked of it, unless its width is stated."""


def edited_streets(
    streets: StreetGraph, edits: tuple[NetworkEdit, ...], memo: StepMemo
) -> StreetGraph:
    """The streets after each edit in turn, going on from the longest run of them that is known."""
    bare = City(streets=streets)
    known = next((n for n in range(len(edits), 0, -1) if memo.has(bare, (_STEP, edits[:n]))), 0)

    def until(count: int) -> StreetGraph:
        return memo.step(bare, (_STEP, edits[:count]), partial(made, count)).streets

    def made(count: int) -> City:
        return City(
            streets=reduce(_with_edit, edits[known:count], until(known) if known else streets)
        )

    return until(len(edits))


def _with_edit(streets: StreetGraph, edit: NetworkEdit) -> StreetGraph:
    """The streets after an edit, or as they are with a warning, if what it is about is gone."""
    match edit:
        case StreetEdit():
            return _with_values(streets, edit)
        case DrawnStreet():
            return _with_drawn(streets, edit)
        case JunctionEdit():
            return _with_junction(streets, edit)
        case Rerouting():
            return _rerouted(streets, edit)


def streets_at(streets: StreetGraph, places: list[Place], reach: float = STREET_REACH) -> Ints:
    """The row of the street that is nearest to each place, or -1 if none is within reach."""
    rows, points = np.full(len(places), -1), shapely.points(np.reshape(places, (-1, 2)))
    place, row = shapely.STRtree(streets.lines).query_nearest(points, reach, all_matches=False)
    rows[place] = row
    return rows


def _with_values(streets: StreetGraph, edit: StreetEdit) -> StreetGraph:
    if (row := streets_at(streets, [edit.at])[0]) < 0:
        if not edit.deleted:
            _tell_lost("street", edit.at)
        return streets
    if edit.deleted:
        return streets.take(np.arange(len(streets)) != row)
    columns = {name: np.array(values) for name, values in streets.columns().items()}
    values = {name: columns[name][row] for name in columns}
    if edit.street_class:
        values |= _of_class(edit.street_class, values["classes"])
    if edit.one_way:
        values["one_way"] = edit.one_way != "no"
    if edit.one_way == "backward":
        values["lines"] = shapely.reverse(values["lines"])
        values["tags"] = reversed_tags(values["tags"])
        controls = values["end_controls"], values["start_controls"]
        values["start_controls"], values["end_controls"] = controls
    if edit.bridge is not None:
        values["levels"] = max(values["levels"], 1) if edit.bridge else min(values["levels"], 0)
    values["lanes"] = edit.lanes or values["lanes"]
    if edit.lanes or edit.one_way or edit.street_class or edit.section:
        # What the map says of its lanes and sides would overrule the artist.
        values["tags"] = {
            key: value for key, value in values["tags"].items() if not _OUTDATED.search(key)
        }
    if edit.section:
        values["tags"] = values["tags"] | {SECTION_TAG: edit.section}
    if edit.lanes or edit.section in _SECTION_ROOM:
        lanes = values["lanes"] or (4 if values["classes"] >= StreetClass.BOULEVARD else 2)
        needed = lanes * _LANE + 2 * _PAVEMENT + _SECTION_ROOM.get(edit.section or "", 0)
        values["widths"] = max(values["widths"], needed)
    values["widths"] = edit.width or values["widths"]
    for name, value in values.items():
        columns[name][row] = value
    return StreetGraph(**columns)


def _of_class(name: str, before: int | None = None) -> dict[str, Any]:
    kind = StreetClass[name.upper()]
    return {} if kind == before else {"classes": kind, "widths": USUAL_WIDTHS[kind], "lanes": 0}


def _with_drawn(streets: StreetGraph, edit: DrawnStreet) -> StreetGraph:
    points = bezier_line(np.array(edit.points)) if edit.smooth else np.array(edit.points)
    points = _on_grid(points)
    if len(streets):
        # An end that all but meets a junction would leave a stub of a street beside it.
        for end in (0, -1):
            gaps = np.hypot(*(streets.nodes - points[end]).T)
            is_long = np.hypot(*np.ptp(points, axis=0)) > 2 * JOIN_WITHIN
            if gaps.min() < (JOIN_WITHIN if is_long else _SAME_STREET):
                points[end] = streets.nodes[gaps.argmin()]
    line = shapely.remove_repeated_points(shapely.linestrings(points))
    if line.length < _SAME_STREET:
        return streets
    axis = streets.axes.max(initial=-1) + 1
    return _joined(streets, StreetGraph(objects([line]), axes=axis, **_of_class(edit.street_class)))


def _with_junction(streets: StreetGraph, edit: JunctionEdit) -> StreetGraph:
    gaps = np.hypot(*(streets.nodes - edit.at).T) if len(streets) else np.empty(0)
    if not gaps.min(initial=np.inf) <= JUNCTION_REACH:
        _tell_lost("junction", edit.at)
        return streets
    is_there = streets.ends == gaps.argmin()
    if edit.control:
        own = np.column_stack([streets.start_controls, streets.end_controls])
        at_start, at_end = np.where(is_there, Control[edit.control.upper()], own).T
        streets = streets.with_columns(start_controls=at_start, end_controls=at_end)
    if edit.to is None:
        return streets
    rows, to = np.flatnonzero(is_there.any(axis=1)), _on_grid(np.array(edit.to))
    lines = []
    for line, ends in zip(streets.lines[rows], is_there[rows], strict=True):
        before = shapely.get_coordinates(line)
        tips = np.where(ends[:, None], to, before[[0, -1]])
        points = _on_grid(bent_line(before, *(tips - before[[0, -1]])))
        points[[0, -1]] = tips
        lines.append(shapely.linestrings(points))
    return _replaced(streets, rows, streets.take(rows).with_columns(lines=objects(lines)))


def _rerouted(streets: StreetGraph, edit: Rerouting) -> StreetGraph:
    rows = streets_at(streets, [course.at for course in edit.courses], _SAME_STREET)
    if (rows < 0).any():
        _tell_lost("street", edit.courses[int(rows.argmin())].at)
        return streets
    nodes, pieces = streets.nodes, []
    for row, course in zip(rows, edit.courses, strict=True):
        if len(course.points) > 1:
            points = np.array(course.points)
            for end in (0, -1):  # Saving a city rounds its nodes.
                gaps = np.hypot(*(nodes - points[end]).T)
                points[end] = nodes[gaps.argmin()] if gaps.min() < PRECISION else points[end]
            values = (
                _of_class(course.street_class, streets.classes[row]) if course.street_class else {}
            )
            line = objects([shapely.linestrings(points)])
            pieces.append(streets.take(np.array([row])).with_columns(lines=line, **values))
    new = StreetGraph.concatenate(pieces)
    is_split = len(set(rows.tolist())) < len(rows)
    return _replaced(streets, rows, new.with_controls_of(streets) if is_split and len(new) else new)


def _replaced(streets: StreetGraph, rows: Ints, new: StreetGraph) -> StreetGraph:
    return _joined(streets.take(~mask_of(rows, len(streets))), new.take(new.lengths > PRECISION))


def _joined(kept: StreetGraph, new: StreetGraph) -> StreetGraph:
    """One network of both. Only the streets about the new ones are looked at, which is far quicker."""
    if not len(new):
        return kept
    near = shapely.STRtree(kept.lines).query(new.lines, "dwithin", 2 * JOIN_WITHIN)[1]
    is_near = mask_of(near, len(kept))
    around, rest = kept.take(is_near), kept.take(~is_near)
    tips = shapely.get_coordinates(shapely.boundary(rest.lines))
    return StreetGraph.concatenate([rest, joined(around, new, tips)])


def _on_grid(points: Floats) -> Floats:
    return np.asarray(np.round(points / PRECISION) / round(1 / PRECISION))


def _tell_lost(what: str, at: Place) -> None:
    warn(f"the {what} that you edited at {spoken(at)} is gone; undo the change, to have it back")
