"""Places along the kerbs: for lamps, signals, signs and rows of trees."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...analysis.flow.turns import priority_arms
from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Ints, left_of, ragged
from ...geometry.graph import Control, StreetClass, StreetGraph
from ...geometry.shapes import centres_of
from ..fixtures.free_space import FreeSpace, apart
from ..ground.site import Site
from ..roads.outlines import CROSSING_ROOM

LAMP_SPACING = 32.0
POST_SETBACK, POST_CLEARANCE = 0.45, 0.2
"""Metres from the kerb to a post, and the least from a post to a carriageway or a wall."""
SIGN_TRIES = CROSSING_ROOM + np.array([0.0, -2.0, 2.0, 5.0])
"""Metres back from a junction at which a sign may stand, the best first."""


@dataclass(frozen=True, eq=False)
class Spots:
    """Points beside the site's roads."""

    roads: Ints
    points: Floats
    facing: Floats
    """(P, 2) unit vectors."""

    def take(self, rows: Ints | Bools) -> Spots:
        """The chosen spots."""
        return Spots(self.roads[rows], self.points[rows], self.facing[rows])

    def clear(self, space: FreeSpace) -> Spots:
        """The spots on the site that are not in a wall, water or a carriageway, nor under a bridge."""
        spots = self.take(space.site.covers(self.points))
        spots = spots.take(space.is_dry_and_off_road(spots.points, POST_CLEARANCE))
        spots = spots.take(~space.site.is_under_deck(spots.points))
        return spots.take(space.to_walls(spots.points, POST_CLEARANCE) >= POST_CLEARANCE)


def road_hashes(roads: StreetGraph, settings: Settings) -> PositionHash:
    """A hash for each road."""
    return PositionHash.at(centres_of(roads.lines), settings)


def along_kerbs(
    space: FreeSpace, chosen: Bools, paired: Bools, spacing: float, setback: float
) -> Spots:
    """Even rows behind the chosen roads' kerbs, facing the road: in pairs, or else staggered."""
    network = space.site.network
    ends = space.site.junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM / 2
    lengths = np.maximum(network.roads.lengths - ends.sum(1), 0)
    counts = np.round(lengths / spacing).astype(np.int64) * (chosen & (network.roads.levels == 0))
    road, place = ragged(counts * (1 + paired))
    stations = ends[road, 0] + (place // (1 + paired[road]) + 0.5) * lengths[road] / counts[road]
    sides = place % 2 * 2 - 1
    points, ahead = network.chainage.at(road, stations, sides * (network.kerbs[road] + setback))
    return Spots(road, points, -left_of(ahead) * sides[:, None]).clear(space)


def lamp_spots(space: FreeSpace, others: Floats) -> Spots:
    """Staggered along ordinary streets, and in pairs along wide ones."""
    classes = space.site.network.roads.classes
    spots = along_kerbs(
        space, classes > StreetClass.PATH, classes >= StreetClass.AVENUE, LAMP_SPACING, POST_SETBACK
    )
    return spots.take(apart(spots.points, 4.0, others))


def controlled_arms(site: Site) -> tuple[Bools, Bools, Bools]:
    """Which arms of the site's modern roads have a red light, a green light, and a yield sign."""
    roads = site.network.roads
    node, road = roads.ends.ravel(), np.arange(2 * len(roads)) // 2
    arriving = (~roads.one_way[road] | (np.arange(len(node)) % 2 == 1)) & (roads.degrees[node] > 2)
    arriving &= (roads.classes[road] != StreetClass.MOTORWAY) & (roads.levels[road] == 0)
    arriving &= (site.era_at(roads.nodes) == Era.MODERN)[node]
    controls = np.where(arriving, roads.controls[node], Control.UNCONTROLLED)
    lights, has_priority = controls == Control.SIGNALS, priority_arms(roads)
    yields = site.junctions.gives_way & ~lights & (controls != Control.UNCONTROLLED)
    return lights & ~has_priority, lights & has_priority, yields


def sign_spots(space: FreeSpace, arms: Bools) -> Spots:
    """A place on the near side of the traffic that arrives by each arm, facing it."""
    network = space.site.network
    arm = np.repeat(np.flatnonzero(arms), len(SIGN_TRIES))
    out = space.site.junctions.setbacks[arm] + np.resize(SIGN_TRIES, len(arm))
    within = out < 0.7 * network.roads.lengths[arm // 2]
    arm, out = arm[within], out[within]
    aside = -network.side * (network.kerbs[arm // 2] + POST_SETBACK)
    spots = Spots(arm, *network.chainage.on_arm(arm, out, aside)).clear(space)
    spots = spots.take(np.unique(spots.roads, return_index=True)[1])
    return Spots(spots.roads // 2, spots.points, spots.facing)
