"""A city as plain arrays, in which to find what lies under the pointer and what values it has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...city.changes import NAMESAKE_REACH, SAME_PLACE
from ...city.edits import BlockEdit, BuildingEdit, Place, StreetEdit
from ...geometry.arrays import Floats, Ints, Objects
from ...geometry.curves import bent_line
from ...geometry.rays import NOTHING, HeightField, Prisms, Segments, nearest_point

BUILDING, STREET, BLOCK = BuildingEdit.KIND, StreetEdit.KIND, BlockEdit.KIND
ON_STREET = 1.0
"""Metres from a centre line within which a place names that street."""


class Target(NamedTuple):
    """A thing as an edit names it. Unlike a row, that lasts from one map to the next."""

    at: Place
    id: str = ""


@dataclass(frozen=True, eq=False)
class _Things:
    places: Floats
    """(N, 2) a point of each."""
    numbers: dict[str, Floats]
    words: dict[str, Objects]
    """Their present values, under the names that an edit has for them. Colours are linear."""

    def value(self, name: str, row: int) -> Any:
        """One of a row's present values."""
        return self.words[name][row] if name in self.words else self.numbers[name][row].tolist()

    def targets(self, rows: Ints) -> list[Target]:
        """How edits name some rows."""
        ids = self.words["id"][rows] if "id" in self.words else [""] * len(rows)
        places = self.places[rows].tolist()
        return [Target((x, y), name) for (x, y), name in zip(places, ids, strict=True)]


@dataclass(frozen=True, eq=False)
class BuildingMap(_Things):
    """The buildings."""

    prisms: Prisms
    owners: Ints
    """The building of each prism, in rising order."""

    def rows_of(self, targets: Sequence[Target]) -> Ints:
        """Each target's namesake nearby, or if it has no id the building at its place."""
        rows = np.array([self._row_of(each) for each in targets], np.int64)
        known = np.flatnonzero(rows != NOTHING)
        offsets = self.places[rows[known]] - np.reshape([it.at for it in targets], (-1, 2))[known]
        is_named = np.array([bool(it.id) for it in targets], bool)[known]
        rows[known[is_named & (np.hypot(*offsets.T) > NAMESAKE_REACH)]] = NOTHING
        return rows

    def _row_of(self, target: Target) -> int:
        if target.id:
            return self._rows_by_id.get(target.id, NOTHING)
        found = self.prisms.walls.enclosing(np.array(target.at))
        return int(self.owners[found[0]]) if len(found) else NOTHING

    @cached_property
    def _rows_by_id(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.words["id"].tolist())}


@dataclass(frozen=True, eq=False)
class StreetMap(_Things):
    """The streets, each from one junction to the next."""

    lines: Segments
    junctions: Floats
    """(J, 2), dead ends included."""
    ends: Ints
    """(N, 2) the junctions at each street's start and end."""

    def rows_of(self, targets: Sequence[Target]) -> Ints:
        """The street at each target's place."""
        rows = [
            self._rows_by_place[it.at]
            if it.at in self._rows_by_place
            else self.lines.nearest(np.array(it.at), ON_STREET)[0]
            for it in targets
        ]
        return np.array(rows, np.int64)

    def arms_of(self, junction: int) -> Ints:
        """The streets that meet at a junction."""
        return np.flatnonzero((self.ends == junction).any(axis=1))

    def bent_arms(self, junction: int, to: Floats) -> list[Floats]:
        """The line (P, 2) that each of those would have if the junction were moved."""
        shift, lines = to - self.junctions[junction], []
        for row in self.arms_of(junction):
            own = self.lines.of(np.array([row]))
            shifts = (self.ends[row] == junction)[:, None] * shift
            lines.append(bent_line(np.vstack([own.starts, own.ends[-1:]]), *shifts))
        return lines

    def with_junction_moved(self, at: Place, to: Place) -> "StreetMap":
        """The streets as they will be once a move is applied."""
        junction = nearest_point(self.junctions, np.array(at), SAME_PLACE)
        if junction == NOTHING:
            return self
        starts, ends, junctions = map(
            np.array, (self.lines.starts, self.lines.ends, self.junctions)
        )
        lines = self.bent_arms(junction, np.array(to))
        for row, line in zip(self.arms_of(junction), lines, strict=True):
            own = self.lines.owners == row
            starts[own], ends[own] = line[:-1], line[1:]
        junctions[junction] = to
        return replace(self, lines=Segments(starts, ends, self.lines.owners), junctions=junctions)

    @cached_property
    def _rows_by_place(self) -> dict[Place, int]:
        return {(x, y): row for row, (x, y) in enumerate(self.places.tolist())}


@dataclass(frozen=True, eq=False)
class BlockMap(_Things):
    """The land between streets."""

    outlines: Segments

    def rows_of(self, targets: Sequence[Target]) -> Ints:
        """The block about each target's place."""
        known = {(x, y): row for row, (x, y) in enumerate(self.places.tolist())}
        rows = [known[it.at] if it.at in known else self.about(np.array(it.at)) for it in targets]
        return np.array(rows, np.int64)

    def about(self, place: Floats) -> int:
        """The block that holds a place."""
        return int(next(iter(self.outlines.enclosing(place)), NOTHING))


@dataclass(frozen=True, eq=False)
class PickMap:
    """All that can be picked, and the ground on which to draw and paint."""

    buildings: BuildingMap
    streets: StreetMap
    blocks: BlockMap
    ground: HeightField
    bounds: tuple[float, float, float, float]
    styles: tuple[str, ...]
    """The names in the city's file of styles."""
    moves: tuple[tuple[Place, Place], ...]
    """The moves of junctions that the streets show already."""
    decided: Floats
    """(D, 3) a point on top of each building, street and block that shows an edit."""

    def of_kind(self, kind: str) -> BuildingMap | StreetMap | BlockMap:
        """The things that edits of a kind are about."""
        return (
            self.buildings if kind == BUILDING else self.streets if kind == STREET else self.blocks
        )

    def under(
        self, origin: Floats, direction: Floats, kinds: Sequence[str], reach: float = 0.0
    ) -> tuple[str, int]:
        """The kind and the row of what a ray meets first. A street counts as at least `reach` to a side."""
        distance = self.ground.first_hit(origin, direction)
        if BUILDING in kinds:
            prism, nearer = self.buildings.prisms.first_hit(origin, direction)
            if prism != NOTHING and nearer <= distance:
                return BUILDING, int(self.buildings.owners[prism])
        if np.isinf(distance):
            return "", NOTHING
        place = (origin + distance * direction)[:2]
        if STREET in kinds:
            reaches = np.maximum(self.streets.numbers["width"] / 2, reach)
            row, foot = self.streets.lines.nearest(place, reaches.max(initial=0))
            if row != NOTHING and np.linalg.norm(foot - place) <= reaches[row]:
                return STREET, row
        row = self.blocks.about(place) if BLOCK in kinds else NOTHING
        return ("" if row == NOTHING else BLOCK), row
