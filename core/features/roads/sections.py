"""Fitting a cross-section into each street's width: as it is tagged, and else as is usual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...city.edits import SECTION_TAG
from ...city.tagged_sections import (
    CYCLE_LANE_WIDTH,
    PARKING_WIDTH,
    UNTAGGED,
    TaggedSection,
    tagged_section,
)
from ...geometry.arrays import Bools, Floats, Ints, Objects, objects
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.street_kinds import SectionKind
from ...geometry.table import Table, column
from .pavings import Paving, stated_paving
from .standard import Standard

MOST_PAVEMENT_SHARE = 0.15
"""Of a narrow street's width, on each side, so that the carriageway keeps the most of it."""
_NARROWEST_CYCLEWAY = 1.0
_SHOULDER = 0.3
"""Metres that are left beside a carriageway that has no pavement."""
_SHORTEST_PARKED = 40.0
"""Metres. A shorter road is most often a slip road, or a piece of a junction or of a roundabout."""
_CHOSEN = {
    SectionKind.PARKING: ("parking", 2.0),
    SectionKind.MEDIAN: ("median", 2.6),
    SectionKind.VERGES: ("verge", 1.5),
}
"""The key that each choice is about, and its metres on a class of street that has none."""


@dataclass(frozen=True, eq=False)
class Sections(Table):
    """Each road's cross-section as built. Its near side is that of the forward lanes."""

    kerbs: Floats = column([], float)
    """Half the width of the carriageway, with its parking, cycleways and median."""
    forward_lanes: Ints = column(1, np.int64)
    backward_lanes: Ints = column(1, np.int64)
    """0 on a one-way road, and on a two-way road whose single lane both directions share."""
    lane_widths: Floats = column(0.0, float)
    parking_widths: Floats = column(0.0, float)
    parks_near: Bools = column(False, bool)
    parks_far: Bools = column(False, bool)
    medians: Floats = column(0.0, float)
    verges: Floats = column(0.0, float)
    corner_radii: Floats = column(0.0, float)
    speeds: Floats = column(0.0, float)
    marked: Bools = column(False, bool)
    near_cycleways: Floats = column(0.0, float)
    far_cycleways: Floats = column(0.0, float)
    """Metres wide."""
    has_tracks: Bools = column(False, bool)
    """Its cycleways lie at the kerb, behind any parked cars, and not beside the traffic."""
    near_pavements: Bools = column(True, bool)
    far_pavements: Bools = column(True, bool)
    forward_turns: Objects = column("", object)
    backward_turns: Objects = column("", object)
    """As in `TaggedSection`."""

    @property
    def parking_sides(self) -> Ints:
        """On how many sides cars park."""
        return self.parks_near.astype(np.int64) + self.parks_far

    @cached_property
    def turns(self) -> Objects:
        """(2E,) those of the lanes that arrive by each arm."""
        return np.column_stack([self.backward_turns, self.forward_turns]).ravel()

    def movements(self, arms: Ints, places: Ints) -> Ints:
        """The `Movement`s of lanes that arrive by arms, counted from the kerb; 0 where none is tagged."""
        lanes = zip(self.turns[arms].tolist(), places.tolist(), strict=True)
        return np.array([int(turns[place]) if turns else 0 for turns, place in lanes], np.int64)

    def from_kerb(self, is_far: Bools) -> Floats:
        """How far from the centre line the outer edge of the traffic's lanes is, on either side."""
        parking, cycleway = self._strips(is_far)
        return np.asarray(self.kerbs - parking - cycleway)

    def parking_middle(self, is_far: Bools) -> Floats:
        """How far from the centre line the parked cars are."""
        parking, cycleway = self._strips(is_far)
        return np.asarray(self.kerbs - parking / 2 - cycleway * self.has_tracks)

    def cycleway(self, is_far: Bools) -> tuple[Floats, Floats]:
        """How far from the centre line its inner and outer edges are: alike, where there is none."""
        parking, cycleway = self._strips(is_far)
        outer = self.kerbs - parking * ~self.has_tracks
        return outer - cycleway, outer

    def _strips(self, is_far: Bools) -> tuple[Floats, Floats]:
        parking = np.where(is_far, self.parks_far, self.parks_near) * self.parking_widths
        return parking, np.where(is_far, self.far_cycleways, self.near_cycleways)


def section_kinds(streets: StreetGraph) -> Ints:
    """The `SectionKind` that the artist chose for each street."""
    names = (each.get(SECTION_TAG, "").upper() for each in streets.tags.tolist())
    return np.array([SectionKind.__members__.get(name, 0) for name in names], np.int64)


def _as_chosen(wish: dict[str, Floats], kinds: Ints, leafy: Bools) -> Bools:
    """Leave in the wishes of such a street only what was chosen, and say which may have verges."""
    for kind, (key, least) in _CHOSEN.items():
        others = np.where(kinds == SectionKind.USUAL, wish[key], 0)
        wish[key] = np.where(kinds == kind, np.maximum(wish[key], least), others)
    return np.asarray(leafy | (kinds == SectionKind.VERGES))


def section_groups(roads: StreetGraph) -> tuple[Ints, Bools]:
    """A number that roads share if their tags ask for one section and paving; and whose two sides differ.

    Such a road can be joined only to one that runs the same way.
    """
    tagged, numbers = _tagged(roads, -1), dict[tuple[TaggedSection, int, int], int]()
    # Maps state asphalt for some pieces of a street and not for others.
    pavings = (max(stated_paving(tags), Paving.ASPHALT) for tags in roads.tags.tolist())
    keys = zip(tagged, section_kinds(roads).tolist(), pavings, strict=True)
    groups = [numbers.setdefault(key, len(numbers)) for key in keys]
    is_sided = [it[::2] != it[1::2] for it in tagged]
    return np.array(groups, np.int64), np.array(is_sided, bool)


def _tagged(roads: StreetGraph, side: int) -> list[TaggedSection]:
    rows = zip(roads.tags.tolist(), roads.one_way.tolist(), strict=True)
    return [tagged_section(tags, one_way, side) for tags, one_way in rows]


def fit_sections(roads: StreetGraph, standard: Standard, leafy: Bools, side: int = -1) -> Sections:
    """Each road's section, narrowed to its width. Only `leafy` roads get verges."""
    wish = {key: values[roads.classes] for key, values in standard.by_class.items()}
    kinds, rows = section_kinds(roads), _tagged(roads, side)
    leafy = _as_chosen(wish, kinds, leafy)
    # Each of these has a row for the near side and one for the far.
    numbers = np.array([row[:-2] for row in rows], float).reshape(-1, 4, 2).transpose(1, 2, 0)
    pavements, cycleways, parks, counts = numbers
    pavements = (pavements > 0) | (roads.levels > 0) | (roads.classes == StreetClass.MOTORWAY)
    parks = np.where(
        (kinds == SectionKind.USUAL) & (roads.classes != StreetClass.MOTORWAY), parks, UNTAGGED
    )
    has_tracks = cycleways.max(axis=0) > CYCLE_LANE_WIDTH

    widths, two_way, is_walked = roads.widths, ~roads.one_way, pavements.any(axis=0)
    least_pavement = np.minimum(wish["least_pavement"], MOST_PAVEMENT_SHARE * widths)
    room = widths - 2 * np.where(is_walked, least_pavement, _SHOULDER)
    usual = np.where(two_way, wish["lanes"], np.ceil(wish["lanes"] / 2))
    wanted = np.where(roads.lanes > 0, roads.lanes, usual)
    narrowest = np.minimum(wish["least_lane_width"], wish["lane_width"])
    needed = narrowest * np.where(roads.lanes > 0, wanted, np.minimum(wanted, 1 + two_way))
    bays = np.where(wish["parking"] > 0, wish["parking"], PARKING_WIDTH * (parks > 0).any(axis=0))
    cycleways, parked = _fitted_strips(cycleways, parks > 0, bays, room - needed)
    strips = cycleways.sum(axis=0) + parked.sum(axis=0) * bays
    room = room - strips

    lanes = np.clip((room + 1e-6 * (strips > 0)) // narrowest, 1, wanted)
    lanes = np.where(two_way & (lanes < wanted) & (lanes > 2), lanes // 2 * 2, lanes)
    lanes = lanes.astype(np.int64)
    backward = np.where(counts[1] > 0, counts[1], lanes - counts[0]).astype(np.int64)
    as_tagged = (lanes == wanted) & (backward > 0) & (backward < lanes)
    backward = np.where(two_way, np.where(as_tagged, backward, lanes // 2), 0)
    medians = np.minimum(wish["median"], room - lanes * wish["least_lane_width"])
    divisible = (lanes == 2 * backward) & (lanes >= np.minimum(wish["lanes"], 4))
    divisible &= (cycleways[0] == cycleways[1]) & (parks[0] == parks[1])
    medians = np.where(divisible & (medians >= wish["median"] / 3), medians, 0.0)
    # A lone lane takes some of its missing partner's room, so that cars can pass.
    lane_widths = np.minimum(
        wish["lane_width"] * np.where(lanes == 1, 1.4, 1), (room - medians) / lanes
    )

    between_pavements = widths - medians - strips - 2 * wish["pavement"]
    beside_cars = (between_pavements - wish["parking"]) / lanes
    gives_way = (
        _wants_parking(roads, parks) & ~leafy & (medians == 0) & (kinds == SectionKind.USUAL)
    )
    gives_way &= beside_cars >= np.where(lanes == 1, wish["lane_width"], narrowest)
    gives_way &= wish["parking"] > 0
    lane_widths = np.where(gives_way, np.minimum(lane_widths, beside_cars), lane_widths)

    spare = between_pavements - lanes * lane_widths
    fitting = (spare + 1e-6) // np.where(wish["parking"] > 0, wish["parking"], np.inf)
    fitting[(fitting == 1) & (medians > 0)] = 0
    guessed = (parks == UNTAGGED) & (np.cumsum(parks == UNTAGGED, axis=0) <= fitting)
    spare, parked = spare - guessed.sum(axis=0) * bays, parked | guessed
    carriageways = lanes * lane_widths + medians + parked.sum(axis=0) * bays + cycleways.sum(axis=0)
    has_verges = leafy & pavements.all(axis=0) & (spare >= 1.5 * wish["verge"])
    return Sections(
        kerbs=carriageways / 2,
        forward_lanes=lanes - backward,
        backward_lanes=backward,
        lane_widths=lane_widths,
        parking_widths=bays,
        parks_near=parked[0],
        parks_far=parked[1],
        medians=medians,
        verges=np.where(has_verges, wish["verge"], 0.0),
        corner_radii=wish["corner_radius"],
        speeds=np.where(roads.speeds > 0, roads.speeds, wish["speed"]),
        marked=wish["markings"] > 0,
        near_cycleways=cycleways[0],
        far_cycleways=cycleways[1],
        has_tracks=has_tracks,
        near_pavements=pavements[0],
        far_pavements=pavements[1],
        forward_turns=_if_one_each([row.forward_turns for row in rows], lanes - backward),
        backward_turns=_if_one_each([row.backward_turns for row in rows], backward),
    )


def _wants_parking(roads: StreetGraph, parks: Floats) -> Bools:
    """Streets whose width went by their lanes, which leaves none for the cars that line them in a town."""
    is_counted = roads.one_way | (roads.lanes > 0)
    is_local = np.isin(roads.classes, (StreetClass.STREET, StreetClass.AVENUE)) & (
        roads.levels == 0
    )
    is_open = (parks == UNTAGGED).any(axis=0) & (parks <= 0).all(axis=0)
    return np.asarray(is_counted & is_local & is_open & (roads.lengths > _SHORTEST_PARKED))


def _fitted_strips(
    cycleways: Floats, parked: Bools, bays: Floats, spare: Floats
) -> tuple[Floats, Bools]:
    """Of the tagged cycleways (2, E), and then of the parking, what fits into the spare metres."""
    cycleways = cycleways * np.clip(spare / np.maximum(cycleways.sum(axis=0), 1), 0, 1)
    cycleways = np.where(cycleways >= _NARROWEST_CYCLEWAY, cycleways, 0.0)
    return cycleways, parked & (np.cumsum(parked, axis=0) * bays <= spare - cycleways.sum(axis=0))


def _if_one_each(turns: list[str], lanes: Ints) -> Objects:
    """Arrows are left out where a street was built with other lanes than they are for."""
    return objects(it * (len(it) == count) for it, count in zip(turns, lanes.tolist(), strict=True))
