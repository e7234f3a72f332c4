"""The path from each door to the street, and the drive from each garage or parking place to the road."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    best_of_groups,
    mask_of,
)
from ...geometry.shapes import lines_between
from ...geometry.table import Table, column
from .source import REACH, PlotSource

PATH_WIDTH, DRIVE_WIDTH = 1.2, 3.0
_LONGEST = REACH - 2.0
_LANDING = 2.0
"""Metres straight out from a door, before a way turns to a street that does not lie ahead."""
_DETOUR, _SLACK = 1.4, 3.0
"""Straight out is taken unless it is so many times, and metres, longer than to the nearest street."""
_OFF_WALL = 0.3
_STRAIGHT = 0.01
_SCRAPE = 0.25
"""Metres by which the edge of a way may lie under a wall."""


@dataclass(frozen=True, eq=False)
class Approaches(Table):
    """Ways of two straight legs, from a door to the centre line of a street."""

    starts: Complexes = column([], complex)
    bends: Complexes = column(0, complex)
    ends: Complexes = column(0, complex)
    widths: Floats = column(PATH_WIDTH, float)
    lengths: Floats = column(0.0, float)
    """Metres to the edge of the street."""
    plots: Ints = column(0, np.int64)
    is_drive: Bools = column(False, bool)

    @property
    def last_legs(self) -> Geometries:
        """The lines that cross the pavement."""
        return lines_between(as_xy(self.bends), as_xy(self.ends))

    @property
    def headings(self) -> Complexes:
        """Of the last legs."""
        return np.exp(1j * np.angle(self.ends - self.bends))

    @property
    def is_straight(self) -> Bools:
        """Whether both legs of each lie in one line."""
        return np.asarray(abs(np.angle(self.headings / (self.bends - self.starts))) < _STRAIGHT)

    def strips(self, margin: float = 0.0, skipped: float = 0.0) -> Geometries:
        """Their polygons, wider by a margin on each side, and without their first metres."""
        starts = self.starts + skipped * np.exp(1j * np.angle(self.bends - self.starts))
        halves = self.widths / 2 + margin
        lefts = 1j * halves * self.headings
        corners = starts - lefts, self.ends - lefts, self.ends + lefts, starts + lefts
        strips = shapely.polygons(as_xy(np.column_stack(corners)))
        is_bent = ~self.is_straight
        lines = shapely.linestrings(
            as_xy(np.column_stack([starts, self.bends, self.ends])[is_bent])
        )
        strips[is_bent] = shapely.buffer(
            lines, halves[is_bent], cap_style="flat", join_style="mitre", mitre_limit=1.5
        )
        return np.asarray(strips)


class Streets:
    """Finds the way from a door to the street."""

    def __init__(self, source: PlotSource) -> None:
        self._ways = source.ways
        buildings = source.buildings.buildings
        self._obstacles = shapely.STRtree(
            np.append(buildings.outlines[buildings.min_heights == 0], source.water)
        )

    def approaches(
        self, starts: Complexes, aheads: Complexes, plots: Ints, *, drives: bool, width: ArrayLike
    ) -> Approaches:
        """Straight out, or else to the nearest street; for those that meet no building and no water."""
        ways = self._ways.take(self._ways.is_driven if drives else self._ways.is_walked)
        if not len(ways) or not len(starts):
            return Approaches()
        index, landings = shapely.STRtree(ways.shapes), starts + _LANDING * aheads
        probes = shapely.points(as_xy(landings))
        way = index.query_nearest(probes, all_matches=False)[1]
        nearest = _nearest_points(probes, ways.shapes[way])
        lengths = _LANDING + abs(nearest - landings) - ways.widths[way] / 2
        turning = Approaches(
            starts, landings, nearest, np.asarray(width), lengths, plots, np.array(drives)
        )

        rays = lines_between(as_xy(starts), as_xy(starts + aheads * 2 * _LONGEST))
        row, way = index.query(rays, "intersects")
        crossings = shapely.intersection(rays[row], ways.shapes[way])
        ends = _nearest_points(shapely.points(as_xy(starts[row])), crossings)
        runs = abs(ends - starts[row])
        straight = turning.take(row).with_columns(
            bends=(starts + _OFF_WALL * 1.5 * aheads)[row],
            ends=ends,
            lengths=runs - ways.widths[way] / 2,
        )
        first = best_of_groups(row, -runs)
        first = first[straight.lengths[first] < _DETOUR * lengths[row[first]].clip(0) + _SLACK]

        both = Approaches.concatenate([straight.take(first), turning])
        rows = np.append(row[first], np.arange(len(starts)))
        blocked = self._obstacles.query(both.strips(-_SCRAPE, _OFF_WALL), "intersects")[0]
        free = np.flatnonzero(~mask_of(blocked, len(both)) & (both.lengths < _LONGEST))
        return both.take(free[np.unique(rows[free], return_index=True)[1]])


def _nearest_points(points: Geometries, shapes: Geometries) -> Complexes:
    return as_complex(shapely.get_coordinates(shapely.shortest_line(points, shapes))[1::2])
