"""What each stretch of shore is: a sloping bank, a bare wall, or a paved quay with berths."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from scipy import ndimage

from ...geometry.arrays import Bools, Floats, Geometries, Ints, left_of, mask_of, ragged
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetGraph
from ...geometry.shapes import lines_between
from ..surface.neighbours import Neighbours

BANK_WIDTH = 4.0
BOAT_LENGTH, BOAT_ROOM = 8.0, 2.0
"""Metres from stern to bow, and from a boat's keel to what it is moored to."""
_QUAY_WIDTH = 18.0
_SHORE_STEP = 10.0
_ROAD_REACH = 22.0
"""A shore this near a road, or among urban buildings, is walled."""
_TOWN_REACH = 50.0
_LEAST_HARBOUR = 15_000.0
"""A shore within so many metres of an urban building, on water of so many square metres, is a quay."""
_LEAST_FAIRWAY = 24.0
"""Metres of open water off a berth. A narrower river is taken to be too shallow for boats."""
_QUAY_OVERRUN = 7
"""Steps that a quay is shortened by, half at each end."""
_SHORTEST_RUN = 11
"""Steps. Banks and quays come in long runs."""


@dataclass(frozen=True, eq=False)
class MappedShores:
    """What a map says of the shores."""

    quays: Geometries
    beaches: Geometries
    marinas: Geometries


class Shores:
    """The shores of some water, judged at even steps."""

    def __init__(
        self,
        water: Geometries,
        roads: StreetGraph,
        neighbours: Neighbours,
        mapped: MappedShores | None,
    ) -> None:
        """Without `mapped` there are only banks and walls."""
        self._water = water
        rings, body = shapely.get_rings(
            shapely.orient_polygons(shapely.normalize(water)), return_index=True
        )
        self._chainage = Chainage(shapely.remove_repeated_points(rings))
        counts = np.ceil(self._chainage.lengths / _SHORE_STEP).astype(np.int64)
        self._ring, self._place = ragged(counts)
        self._steps: Floats = (self._chainage.lengths / counts)[self._ring]
        self._points, self._headings = self._chainage.at(
            self._ring, (self._place + 0.5) * self._steps
        )
        walled = neighbours.is_dense(self._points)
        walled |= self._within(roads.lines[roads.levels == 0], _ROAD_REACH)
        # Banks would leave nothing of a narrow channel.
        walled |= ~self._is_wet(2.5 * BANK_WIDTH)
        self._is_soft = ~_in_runs(walled)
        self._is_quay = self._is_berth = np.zeros(len(walled), bool)
        if mapped is None or not len(water):
            return
        in_town = self._within(neighbours.outlines[neighbours.urban], _TOWN_REACH)
        in_town &= (shapely.area(water) > _LEAST_HARBOUR)[body[self._ring]]
        # The reach also runs along the shore, where it would carry the quay past the last house.
        in_town = ndimage.minimum_filter1d(_in_runs(in_town), _QUAY_OVERRUN, mode="wrap")
        is_beach = self._within(mapped.beaches, BANK_WIDTH)
        is_marina = self._within(mapped.marinas, BANK_WIDTH)
        is_mapped = self._within(mapped.quays, _SHORE_STEP / 2) | is_marina
        self._is_quay = (in_town | is_mapped) & ~is_beach
        self._is_soft = self._is_soft & ~self._is_quay | is_beach
        self._is_berth = self._is_quay & (is_marina | self._is_wet(_LEAST_FAIRWAY))

    def banks(self) -> Geometries:
        """Strips over the shores that slope into the water. All other shores are walls."""
        return self._strips(self._is_soft, BANK_WIDTH, "flat")

    def quays(self) -> Geometries:
        """Strips over the shores that are paved."""
        return self._strips(self._is_quay, _QUAY_WIDTH, "round")

    def berths(self) -> Geometries:
        """Lines from stern to bow beside the quays."""
        headings = self._headings[self._is_berth]
        middles = self._points[self._is_berth] + BOAT_ROOM * left_of(headings)
        return afloat(middles, headings, self._water)

    def _within(self, shapes: Geometries, reach: float) -> Bools:
        found = shapely.STRtree(shapes).query(shapely.points(self._points), "dwithin", reach)[0]
        return mask_of(found, len(self._points))

    def _is_wet(self, out: float) -> Bools:
        offshore = shapely.STRtree(shapely.points(self._points + out * left_of(self._headings)))
        return mask_of(offshore.query(self._water, "contains")[1], len(self._points))

    def _strips(self, chosen: Bools, width: float, cap: Literal["flat", "round"]) -> Geometries:
        goes_on = chosen & np.roll(chosen, 1) & (self._place > 0)
        first: Ints = np.flatnonzero(chosen & ~goes_on)
        last = np.flatnonzero(chosen & ~np.roll(goes_on, -1))
        starts, ends = (self._place * self._steps)[first], ((self._place + 1) * self._steps)[last]
        lines = self._chainage.stretches(self._ring[first], starts, ends, np.zeros(len(first)))
        return np.asarray(shapely.buffer(lines, width, quad_segs=2, cap_style=cap))


def afloat(middles: Floats, headings: Floats, water: Geometries) -> Geometries:
    """Lines from stern to bow, for those of some boats whose hulls lie wholly in the water."""
    keels = lines_between(*(middles + sign * BOAT_LENGTH / 2 * headings for sign in (-1, 1)))
    hulls = shapely.buffer(keels, 0.7 * BOAT_ROOM, cap_style="flat")
    return np.asarray(keels[np.unique(shapely.STRtree(hulls).query(water, "contains")[1])])


def _in_runs(flags: Bools) -> Bools:
    return np.asarray(ndimage.median_filter(flags, _SHORTEST_RUN)) if len(flags) else flags
