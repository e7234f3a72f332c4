"""The lane graph as traffic drives it: lanes and turns as one list of links, cut into short cells.

What leaves the map comes back by a lane that enters it, along a link that is hidden under the ground.
So the network is closed, and its number of vehicles stays the same.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    as_complex,
    firsts_of,
    mask_of,
    ragged,
)
from ...geometry.chainage import Chainage
from ...geometry.street_kinds import StreetClass
from ..lanes.tables import LaneGraph, Lanes, Turns

CELL, LARGE_NETWORK = 1.0, 60_000.0
"""Metres in a cell, and of lanes above which cells are twice as long to save time."""
CELL_BEND = 0.14
"""Radians by which a turn bends, on average, within one cell."""
HIDDEN_LENGTH, HIDDEN_DEPTH = 25.0, 500.0
RETURNS = 2
"""With how many of the nearest entries each exit is linked, and the other way round."""
SIDEWAYS_ACCELERATION, GIVE_WAY_SPEED, SLOWEST = 2.2, 4.5, 1.5
"""m/s² that a driver accepts in a bend; m/s at a give-way line, and in the tightest bend."""
_TIGHT_TURN = 12.0
"""A U-turn shorter than these metres has no circle to go round."""
_SIGHT = 1.5
"""Metres either way over which a lane's direction is taken, which eases its corners."""


@dataclass(frozen=True, eq=False)
class Links:
    """The lanes under their own numbers, and then the turns. Cells are numbered link after link."""

    lanes: Lanes
    turns: Turns
    is_hidden: Bools
    lengths: Floats
    counts: Ints
    """Of cells, in each link."""
    points: Floats
    """(C, 3) the middle of each cell."""
    headings: Floats
    """(C,) radians anticlockwise from east."""

    @classmethod
    def of(cls, graph: LaneGraph) -> Links:
        """From a graph that has lanes."""
        lanes, (turns, returns) = graph.lanes, _closed(graph)
        lines = np.concatenate([lanes.lines, turns.lines, returns.lines])
        lines = shapely.remove_repeated_points(lines)
        chainage, is_lane = Chainage(lines), np.arange(len(lines)) < len(lanes)
        lengths = np.maximum(chainage.lengths, 0.01)
        cell = CELL * (1 + (lengths[is_lane].sum() > LARGE_NETWORK))
        bends = _total_bends(lines) * ~is_lane
        counts = np.ceil(np.maximum(lengths / cell, bends / CELL_BEND)).astype(np.int64)
        link, place = ragged(counts)
        along = (place + 0.5) * (lengths / counts)[link]
        sight = np.minimum(_SIGHT, lengths / np.where(is_lane, 1, 6))[link]
        behind, ahead = (chainage.at(link, along + way * sight)[0] for way in (-1, 1))
        return cls(
            lanes,
            Turns.concatenate([turns, returns]),
            np.arange(len(lines)) >= len(lanes) + len(turns),
            lengths,
            counts,
            np.column_stack([chainage.at(link, along)[0], heights_along(lines, link, along)]),
            np.angle(as_complex(ahead - behind)),
        )

    @property
    def firsts(self) -> Ints:
        """The first cell of each link."""
        return firsts_of(self.counts)

    @property
    def of_cells(self) -> Ints:
        """The link of each cell."""
        return ragged(self.counts)[0]

    @property
    def spans(self) -> Floats:
        """Metres in each cell."""
        return np.repeat(self.lengths / self.counts, self.counts)

    @property
    def sources(self) -> Ints:
        """The lane that each link comes from. A lane's is itself."""
        return np.append(np.arange(len(self.lanes)), self.turns.sources)

    @property
    def targets(self) -> Ints:
        """The lane that each link leads to. A lane's is itself."""
        return np.append(np.arange(len(self.lanes)), self.turns.targets)

    def swings(self) -> Floats:
        """For each cell, the greatest change of heading to the one before it or after it."""
        link, firsts, lasts = self.of_cells, self.firsts, self.firsts + self.counts - 1
        inner = np.flatnonzero(link[:-1] == link[1:])
        turn = len(self.lanes) + np.flatnonzero(~self.is_hidden[len(self.lanes) :])
        before = np.concatenate([inner, lasts[self.sources[turn]], lasts[turn]])
        after = np.concatenate([inner + 1, firsts[turn], firsts[self.targets[turn]]])
        changes = abs(np.angle(np.exp(1j * (self.headings[after] - self.headings[before]))))
        swings = np.zeros(len(link))
        np.maximum.at(swings, np.append(before, after), np.tile(changes, 2))
        return swings

    def radii(self) -> Floats:
        """Metres: how tightly the way bends at each cell."""
        return np.asarray(self.spans / np.maximum(self.swings(), 1e-6))

    def speed_limits(self) -> Floats:
        """Metres a second in each cell: the street's limit, or less in a bend or at a give-way line."""
        limits = np.minimum(self.lanes.speeds[self.sources], self.lanes.speeds[self.targets]) / 3.6
        speeds = np.minimum(limits[self.of_cells], np.sqrt(SIDEWAYS_ACCELERATION * self.radii()))
        is_slip_road = self.lanes.classes[self.turns.targets] == StreetClass.MOTORWAY
        lines = self.firsts[len(self.lanes) :][self.turns.gives_way & ~is_slip_road]
        speeds[lines] = np.minimum(speeds[lines], GIVE_WAY_SPEED)
        return np.asarray(np.maximum(speeds, SLOWEST))


def heights_along(lines: Geometries, line: Ints, along: Floats) -> Floats:
    """The heights of 3D lines, at distances that are measured in plan."""
    points, owner = shapely.get_coordinates(lines, include_z=True, return_index=True)
    run = np.cumsum(np.append(0, np.hypot(*np.diff(points[:, :2], axis=0).T) + 1e-9))
    return np.asarray(np.interp(run[np.searchsorted(owner, line)] + along, run, points[:, 2]))


def _total_bends(lines: Geometries) -> Floats:
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(as_complex(points))
    angles = abs(np.angle(steps[1:] * steps[:-1].conj())) * (line[:-2] == line[2:])
    return np.bincount(line[:-2], angles, len(lines)).astype(float)


def _closed(graph: LaneGraph) -> tuple[Turns, Turns]:
    """The turns that are driven, and hidden ones from the exits to the entries."""
    lanes, turns = graph.lanes, graph.turns
    classes = lanes.classes[turns.sources]
    is_tight = (turns.kinds == "u_turn") & (shapely.length(turns.lines) < _TIGHT_TURN)
    # A main road that stops dead has been cut off by the map; a back lane is not worth entering.
    is_cut = is_tight & (classes >= StreetClass.AVENUE) & ~turns.is_way_back
    exits = np.flatnonzero(graph.exits | mask_of(turns.sources[is_cut], len(lanes)))
    entries = np.flatnonzero(graph.entries | mask_of(turns.targets[is_cut], len(lanes)))
    driven = turns.take(~turns.is_way_back & ~(is_tight & (classes != StreetClass.STREET)))
    if not len(exits) or not len(entries):
        return driven, Turns()
    ends, starts, onward = (
        shapely.get_coordinates(shapely.get_point(lanes.lines[rows], place), include_z=True)
        for rows, place in ((exits, -1), (entries, 0), (entries, 1))
    )
    pairs = np.hstack([_nearest(ends, starts), _nearest(starts, ends)[::-1]])
    leaving, entering = np.unique(pairs, axis=1)
    backward = (starts - onward) * (1, 1, 0)
    backward *= HIDDEN_LENGTH / np.linalg.norm(backward, axis=1, keepdims=True)
    lines = np.stack([starts + backward, starts], axis=1)[entering] - (0, 0, HIDDEN_DEPTH)
    return driven, Turns(shapely.linestrings(lines), exits[leaving], entries[entering])


def _nearest(points: Floats, others: Floats) -> Ints:
    """(2, P) each of the points with each of its nearest others."""
    count = min(RETURNS, len(others))
    found = KDTree(others).query(points, count)[1]
    return np.stack([np.arange(len(points)).repeat(count), found.ravel()])
