"""What each stretch of wall looks out on: a neighbour, a street, or a yard."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, greatest, mask_of, ragged
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import lines_between, points_along
from ...geometry.table import Table, column
from .volumes import Volumes
from .walls import Walls

PARTY_GAP = 0.5
"""Metres within which a neighbour shares a wall. Maps and pictures seldom make them touch exactly."""
PROBE_SPACING = 1.5
STREET_SPACING = 4.0
STREET_REACH = 100.0
"""Metres past which a wall faces no street."""
DEEPEST_FRONT_GARDEN = 14.0
LOW_NEIGHBOUR = 0.55
"""A neighbour under this share of a building's height is a lean-to: windows look out over it."""
NARROWEST_DOORWAY = 2.0


@dataclass(frozen=True, eq=False)
class Fronts(Table):
    """The walls, cut where a neighbour begins or ends."""

    walls: Ints = column([], np.int64)
    volumes: Ints = column(0, np.int64)
    starts: Floats = column(0.0, float)
    ends: Floats = column(1.0, float)
    """Shares of the way along the wall."""
    lengths: Floats = column(0.0, float)
    hidden: Floats = column(0.0, float)
    """Metres from the ground that a neighbour covers."""
    is_party: Bools = column(False, bool)
    """Blank all the way up."""
    setbacks: Floats = column(np.inf, float)
    """Metres to the edge of the street that it faces; infinite if it faces none."""
    street_classes: Ints = column(StreetClass.PATH, np.int8)
    has_entrance: Bools = column(False, bool)
    """True of exactly one in each building."""

    @property
    def on_street(self) -> Bools:
        """Whether each is a side that the public sees, with doors."""
        return (self.setbacks < DEEPEST_FRONT_GARDEN) | self.has_entrance


def fronts_of(volumes: Volumes, walls: Walls, streets: StreetGraph) -> Fronts:
    """Find the party walls, the street sides and each building's way in.

    Any volumes after those that have `walls` count as neighbours alone.
    """
    fronts = _facing(_cut_at_neighbours(volumes, walls), walls, streets)
    # Each reason outweighs all those after it.
    scores = (
        -1e6 * (volumes.min_heights[fronts.volumes] > 0)
        - 1e5 * (fronts.hidden > 0)
        - 1e4 * (fronts.lengths < NARROWEST_DOORWAY)
        - np.minimum(fronts.setbacks, 1e3)
        + 2.0 * fronts.street_classes
        + 2.0 * np.log(fronts.lengths)
    )
    chosen = best_of_groups(volumes.owners[fronts.volumes], scores)
    return fronts.with_columns(has_entrance=mask_of(chosen, len(fronts)))


def _cut_at_neighbours(volumes: Volumes, walls: Walls) -> Fronts:
    probed = _near_a_neighbour(volumes, walls)
    counts = np.where(probed, np.ceil(walls.lengths / PROBE_SPACING), 1).astype(np.int64)
    wall, place = ragged(counts)
    probes = np.flatnonzero(probed[wall])
    middles = walls.at(wall[probes], (place[probes] + 0.5) / counts[wall[probes]])
    outside = shapely.points(middles + PARTY_GAP * walls.outwards[wall[probes]])
    neighbour, hit = shapely.STRtree(outside).query(volumes.outlines, "contains")
    probe = probes[hit]
    own = walls.volumes[wall[probe]]
    beside = (neighbour != own) & (volumes.min_heights[neighbour] <= volumes.min_heights[own])
    beside &= volumes.heights[neighbour] > volumes.min_heights[own]
    hidden = greatest(probe[beside], volumes.heights[neighbour[beside]], len(wall), 0)
    party = beside & (volumes.owners[neighbour] != volumes.owners[own])
    party &= volumes.heights[neighbour] > LOW_NEIGHBOUR * volumes.heights[own]
    is_party = mask_of(probe[party], len(wall))

    state = np.where(is_party, -1, hidden)
    firsts = np.flatnonzero((place == 0) | (state != np.roll(state, 1)))
    wall, shares = wall[firsts], np.diff(firsts, append=len(place)) / counts[wall[firsts]]
    starts = place[firsts] / counts[wall]
    return Fronts(
        wall,
        walls.volumes[wall],
        starts,
        starts + shares,
        shares * walls.lengths[wall],
        np.minimum.reduceat(hidden, firsts),
        is_party[firsts],
    )


def _near_a_neighbour(volumes: Volumes, walls: Walls) -> Bools:
    """Whether the line that each wall's probes stand on meets another volume."""
    outside = PARTY_GAP * walls.outwards
    lines = lines_between(walls.starts + outside, walls.ends + outside)
    volume, wall = shapely.STRtree(lines).query(volumes.outlines)
    other = volume != walls.volumes[wall]
    volume, wall = volume[other], wall[other]
    return mask_of(wall[shapely.intersects(volumes.outlines[volume], lines[wall])], len(walls))


def _facing(fronts: Fronts, walls: Walls, streets: StreetGraph) -> Fronts:
    streets = streets.take((streets.levels == 0) & (streets.classes != StreetClass.MOTORWAY))
    if not len(streets):
        return fronts
    stations, street = points_along(streets.lines, STREET_SPACING)
    middles = walls.at(fronts.walls, (fronts.starts + fronts.ends) / 2)
    outwards = walls.outwards[fronts.walls]
    # Asked from a few steps outside, so that a wall near a corner finds its own street.
    nearest = KDTree(stations).query(middles + STREET_SPACING * outwards)[1]
    towards = stations[nearest] - middles
    distances = np.hypot(*towards.T)
    faces = ((towards * outwards).sum(1) > 0.55 * distances) & (fronts.hidden == 0)
    faces &= distances < STREET_REACH - 2 * STREET_SPACING
    setbacks = np.maximum(distances - streets.widths[street[nearest]] / 2, 0)
    return fronts.with_columns(
        setbacks=np.where(faces, setbacks, np.inf),
        street_classes=np.where(faces, streets.classes[street[nearest]], StreetClass.PATH),
    )
