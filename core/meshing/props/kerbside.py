"""Places along the kerbs: for lamps, signals, signs and rows of trees."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Bools, Floats, Ints, best_of_groups, left_of, ragged
from ...graph import Control, StreetClass, StreetGraph
from ...settings import Settings
from ..buildings.chance import Dice
from .room import Room, apart

LAMP_SPACING = 32.0
POST_SETBACK, POST_CLEARANCE = 0.45, 0.25
"""Metres from the kerb to a post, and the least from a post to a carriageway or a wall."""
APPROACH = np.arange(4.0, 40.0, 1.5)
"""Metres from a junction at which a kerb is looked for, to stand a signal on."""


@dataclass(frozen=True, eq=False)
class KerbSpots:
    """Points beside streets."""

    streets: Ints
    points: Floats
    away: Floats
    """(P, 2) unit vectors from the road."""

    @classmethod
    def along(cls, room: Room, chosen: Bools, spacing: float, *, both_sides: bool) -> KerbSpots:
        """Spots evenly spaced along the chosen streets' kerbs, opposite each other or staggered."""
        streets = room.city.streets
        counts = np.round(streets.lengths / spacing).astype(int) * (chosen & (streets.levels == 0))
        street, place = ragged(counts * (1 + both_sides))
        stations = (place // (1 + both_sides) + 0.5) * (streets.lengths / counts.clip(min=1))[
            street
        ]
        points, away, found = room.kerbs(street, stations, place % 2 * 2 - 1)
        return cls(street, points, away).take(found)

    def take(self, rows: Ints | Bools) -> KerbSpots:
        """The chosen spots."""
        return KerbSpots(self.streets[rows], self.points[rows], self.away[rows])

    def stepped_back(self, room: Room, distance: float) -> KerbSpots:
        """The spots moved that far from the road, less those that then stand in something."""
        points = self.points + distance * self.away
        clear = room.is_dry_and_off_road(points, max(POST_CLEARANCE, 0.6 * distance))
        clear &= room.to_walls(points, POST_CLEARANCE) >= POST_CLEARANCE
        return KerbSpots(self.streets, points, self.away).take(clear)


def street_dice(streets: StreetGraph, settings: Settings) -> Dice:
    """A die for each street."""
    return Dice.at(shapely.get_coordinates(shapely.centroid(streets.lines)), settings)


def lamp_spots(room: Room, others: Floats) -> KerbSpots:
    """Staggered along ordinary streets, and in pairs along wide ones."""
    classes = room.city.streets.classes
    wide = classes >= StreetClass.AVENUE
    rows = [
        KerbSpots.along(room, wide, LAMP_SPACING, both_sides=True),
        KerbSpots.along(room, ~wide & (classes > StreetClass.PATH), LAMP_SPACING, both_sides=False),
    ]
    spots = KerbSpots(
        *(np.concatenate([vars(row)[name] for row in rows]) for name in vars(rows[0]))
    )
    spots = spots.stepped_back(room, POST_SETBACK)
    return spots.take(apart(spots.points, 4.0, others))


def controlled_arms(streets: StreetGraph) -> tuple[Bools, Bools, Bools]:
    """Which arms have a red light, a green light, and a yield sign."""
    node, edge = streets.ends.ravel(), np.arange(2 * len(streets)) // 2
    arriving = ~streets.one_way[edge] | (np.arange(len(node)) % 2 == 1)
    arriving &= (streets.classes[edge] > StreetClass.PATH) & (streets.levels[edge] == 0)
    headings = streets.headings(APPROACH[-1] / 2)
    greatest = best_of_groups(
        node, (streets.classes * 1e3 + streets.widths + streets.traffic)[edge]
    )[node]
    has_priority = np.abs((headings * headings[greatest]).sum(1)) > np.sqrt(0.5)
    control = np.where(arriving, streets.controls[node], Control.UNCONTROLLED)
    lights = control == Control.SIGNALS
    yields = (control == Control.ROUNDABOUT) | ((control == Control.YIELD) & ~has_priority)
    return lights & ~has_priority, lights & has_priority, yields


def approach_spots(room: Room, arms: Bools) -> tuple[Floats, Floats]:
    """The first free place on the right of traffic that arrives by each arm, and the way it faces."""
    streets = room.city.streets
    arm, distance = (
        each.ravel() for each in np.meshgrid(np.flatnonzero(arms), APPROACH, indexing="ij")
    )
    within = distance < 0.6 * streets.lengths[arm // 2]
    arm, distance = arm[within], distance[within]
    at_end = arm % 2 == 1
    stations = np.where(at_end, streets.lengths[arm // 2] - distance, distance)
    points, away, found = room.kerbs(arm // 2, stations, np.where(at_end, -1, 1))
    spots = KerbSpots(arm, points, away).take(found).stepped_back(room, POST_SETBACK)
    spots = spots.take(np.unique(spots.streets, return_index=True)[1])
    return spots.points, -left_of(spots.away)
