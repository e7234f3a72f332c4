"""Dropped kerbs: where the pavement dips to the carriageway, at crossings and at drives.

Each is a ramp with a flare on either side. Its outline divides the pavement's faces, and the vertices
within it are lowered, so the ramp is part of the one surface and needs no mesh of its own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ...city.eras import Era, Eras
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    greatest,
    mask_of,
)
from ...geometry.graph import StreetClass
from ...geometry.shapes import points_at
from ...geometry.table import Table, column
from .crossings import CROSSING_LENGTH, CROSSING_SETBACK, on_roads
from .network import Network
from .outlines import CROSSING_ROOM
from .plan import RoadPlan

_FLARE, _RAMP = 0.8, 1.2
"""Metres along the kerb over which it falls, and behind it over which the pavement rises: 1 in 12."""
_LEAST_LANDING = 0.25
"""A narrower pavement behind the ramp is taken into it."""
_INTO_ROAD = 0.7
"""Metres that the outline reaches past the kerb, which may curve away from it."""
_DRIVE_WIDTH, _PATH_WIDTH, _UNMARKED_WIDTH = 3.0, 1.2, 1.6
_ON_CENTRE_LINE = 1.5


@dataclass(frozen=True, eq=False)
class KerbDrops(Table):
    """The places where something crosses the pavement to the kerb."""

    places: Complexes = column([], complex)
    """On the kerb."""
    inward: Complexes = column(1.0, complex)
    """The direction away from the road."""
    half_widths: Floats = column(1.0, float)
    rooms: Floats = column(1.0, float)
    """Metres from the kerb to the back of the pavement."""
    is_lowered: Bools = column(True, bool)
    """A path to a door only crosses the verge."""
    is_tactile: Bools = column(False, bool)

    @property
    def lines(self) -> Geometries:
        """The lines that must divide the pavement."""
        if not len(self):
            return np.empty(0, object)
        drops = self.take(self.is_lowered)
        halves = drops.half_widths[:, None]
        backs = np.where(drops.rooms > _RAMP + _LEAST_LANDING, _RAMP, drops.rooms + 1)[:, None]
        across = np.where([0, 1, 1, 0], backs, -_INTO_ROAD)
        outlines = drops._placed(across, (halves + _FLARE) * [-1, -1, 1, 1])
        # A little too long, as a line that only touches another may miss it.
        across = np.where([0, 1], backs + 0.05, -_INTO_ROAD)
        sides = np.vstack([drops._placed(across, sign * halves) for sign in (-1, 1)])
        return np.append(shapely.linestrings(outlines), shapely.linestrings(sides))

    def aprons(self, margin: float = 0.0) -> Geometries:
        """The strip of each across the whole pavement, and so many metres more to either side."""
        across = np.where([0, 1, 1, 0], self.rooms[:, None] + margin, -_INTO_ROAD)
        along = (self.half_widths[:, None] + margin) * [-1, -1, 1, 1]
        return np.asarray(shapely.polygons(self._placed(across, along)))

    def depths(self, points: Floats) -> Floats:
        """For each point (P, 2), from 0 where the pavement is at its height to 1 at the ramp's foot."""
        if not len(self):
            return np.zeros(len(points))
        drops = self.take(self.is_lowered)
        point, drop, frames = drops._frames(points)
        ramps = np.where(drops.rooms > _RAMP + _LEAST_LANDING, _RAMP, drops.rooms)[drop]
        across = np.where(frames.real < -_INTO_ROAD, 0, 1 - frames.real / ramps)
        along = 1 + (drops.half_widths[drop] - abs(frames.imag)) / _FLARE
        return greatest(point, across.clip(0, 1) * along.clip(0, 1), len(points), 0.0)

    def are_tactile(self, points: Floats) -> Bools:
        """Which points lie on the ramp of a marked crossing."""
        drops = self.take(self.is_tactile)
        point, drop, frames = drops._frames(points)
        inside = (abs(frames.imag) < drops.half_widths[drop]) & (frames.real > 0)
        return mask_of(point[inside & (frames.real < _RAMP + _LEAST_LANDING / 2)], len(points))

    def _placed(self, across: ArrayLike, along: ArrayLike) -> Floats:
        steps = np.asarray(across) + 1j * np.asarray(along)
        return as_xy(self.places[:, None] + self.inward[:, None] * steps)

    def _frames(self, points: Floats) -> tuple[Ints, Ints, Complexes]:
        """Each pair of a point and a drop near it, with the metres behind the kerb and along it."""
        if not len(self):
            return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, complex)
        reach = np.hypot(self.half_widths.max() + _FLARE, _RAMP + _LEAST_LANDING)
        index = KDTree(as_xy(self.places))
        pairs = KDTree(points).sparse_distance_matrix(index, reach, output_type="ndarray")
        point, drop = pairs["i"], pairs["j"]
        return point, drop, (as_complex(points[point]) - self.places[drop]) / self.inward[drop]


def find_kerb_drops(
    plan: RoadPlan, eras: Eras, zebras: Geometries, drives: Geometries, door_paths: Geometries
) -> KerbDrops:
    """At modern crossings, and wherever a line from a plot to a road's centre line crosses the kerb."""
    network = plan.network
    if not len(network.roads):
        return KerbDrops()
    crossings = _at_crossings(plan, zebras)
    driven = _crossed_by(network, drives, _DRIVE_WIDTH)
    return KerbDrops.concatenate(
        [
            crossings.take(eras.at(as_xy(crossings.places)) == Era.MODERN),
            driven.with_columns(is_lowered=eras.at(as_xy(driven.places)) != Era.MEDIEVAL),
            _crossed_by(network, door_paths, _PATH_WIDTH).with_columns(is_lowered=False),
        ]
    )


def _at_crossings(plan: RoadPlan, zebras: Geometries) -> KerbDrops:
    """On both sides of every marked crossing, and of the mouth of every side street."""
    network, setbacks = plan.network, plan.junctions.setbacks
    roads, sections = network.roads, network.sections
    is_walked = sections.near_pavements & sections.far_pavements
    is_walked &= roads.lengths - setbacks.reshape(-1, 2).sum(axis=1) > 2 * CROSSING_ROOM
    is_mouth = plan.junctions.gives_way & np.repeat(is_walked, 2)
    arms = np.flatnonzero(plan.crossings | is_mouth)
    out = setbacks[arms] + CROSSING_SETBACK + CROSSING_LENGTH / 2
    _, edges, along = on_roads(network, zebras)
    is_marked = np.append(plan.crossings[arms], np.ones(len(edges), bool))
    edges = np.append(arms // 2, edges)
    along = np.append(np.where(arms % 2, roads.lengths[arms // 2] - out, out), along)
    halves = np.where(is_marked, CROSSING_LENGTH - _FLARE, _UNMARKED_WIDTH) / 2
    sides = (np.full(len(edges), sign) for sign in (1, -1))
    return KerbDrops.concatenate(
        _on_kerbs(network, edges, along, side, halves, is_marked) for side in sides
    )


def _crossed_by(network: Network, lines: Geometries, width: float) -> KerbDrops:
    if not len(lines):
        return KerbDrops()
    roads = network.roads
    line, edges = shapely.STRtree(roads.lines).query_nearest(
        shapely.get_point(lines, -1), _ON_CENTRE_LINE, all_matches=False
    )
    # A drive that meets the road aslant must find the apron where it leaves the plot.
    mouths = points_at(lines[line], -roads.widths[edges] / 2)
    along = shapely.line_locate_point(roads.lines[edges], shapely.points(mouths))
    feet, headings = network.chainage.at(edges, along)
    sides = np.where((as_complex(mouths - feet) / as_complex(headings)).imag > 0, 1, -1)
    return _on_kerbs(network, edges, along, sides, np.full(len(edges), width / 2), edges < 0)


def _on_kerbs(
    network: Network, edges: Ints, along: Floats, sides: Ints, halves: Floats, is_tactile: Bools
) -> KerbDrops:
    roads, sections = network.roads, network.sections.take(edges)
    places, headings = network.chainage.at(edges, along, sides * sections.kerbs)
    is_paved = np.where(sides == network.side, sections.near_pavements, sections.far_pavements)
    rooms = np.where(
        is_paved, roads.widths[edges] / 2 - sections.kerbs, network.standard.kerb_width
    )
    drops = KerbDrops(as_complex(places), 1j * sides * as_complex(headings), halves, rooms)
    is_street = (roads.levels[edges] == 0) & (roads.classes[edges] != StreetClass.MOTORWAY)
    return drops.with_columns(is_tactile=is_tactile).take(is_street & (rooms > 0))
