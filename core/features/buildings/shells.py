"""The shells of buildings: all that is settled about them before any triangle is made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...city.structure_forms import forms_of
from ...geometry.arrays import Bools, Floats, Ints
from ..facades.colourways import Colourway
from ..facades.grammar import Condition, Facade
from ..facades.kit import Kit
from ..facades.sheets import sheet_of
from .fronts import Fronts
from .looks import Looks
from .tags import tagged
from .volumes import Volumes
from .walls import Walls

SHOP_SETBACK = 4.5
"""Metres from the street past which nobody opens a shop."""
TRADE = np.array([0.3, 0.6, 1.0, 1.8, 2.0, 0.0])
"""How much likelier than its style says a shop is, on a street of each class."""
NARROWEST_BAY, BAY_ROUNDING = 0.62, 0.56
"""In usual bays. Rounding is a little upwards, as two narrow bays look better than one that is too wide."""
NARROWEST_BAND, SHORTEST_PATH, LOWEST_KIT_STOREY = 0.6, 1.5, 2.0
"""Metres."""
_SHOPS = ("retail", "commercial", "supermarket", "kiosk")


@dataclass(frozen=True, eq=False)
class Shells:
    """Volumes with their walls, surroundings and looks."""

    volumes: Volumes
    walls: Walls
    fronts: Fronts
    looks: Looks
    bottoms: Floats
    tops: Floats
    """Of each volume, above the origin."""
    grounds: Floats
    """The height of the ground at the middle of each front."""
    kit: Kit | None = None
    """The artist's own modules, to whose size the walls are then divided."""

    @cached_property
    def party_walls(self) -> Bools:
        """Whether a neighbour stands against most of each wall."""
        fronts = self.fronts
        beside = fronts.is_party | (fronts.hidden >= self.volumes.heights[fronts.volumes])
        return np.bincount(fronts.walls, (fronts.ends - fronts.starts) * beside) > 0.5

    @cached_property
    def colourways(self) -> tuple[list[Colourway], Ints]:
        """Those that are used, and the number of each volume's among them."""
        used: dict[Colourway, int] = {}
        numbers = [used.setdefault(each, len(used)) for each in self.looks.colourways.tolist()]
        return list(used), np.array(numbers, np.int64)

    def of_facade(self, value: Callable[[Facade], float]) -> Floats:
        """Something about each volume's facade."""
        colourways, numbers = self.colourways
        return np.array([value(each.facade) for each in colourways], float)[numbers]

    def coats(self, paint: str, volume: Ints) -> tuple[Ints, Floats]:
        """The material and the colour of one of their facades' paints, on the chosen volumes."""
        colourways, numbers = self.colourways
        coats, number = [each.coat(paint) for each in colourways], numbers[volume]
        follows = np.array([each.follows_wall for each in coats])[number, None]
        colours = np.array([each.colour for each in coats])[number]
        materials = np.array([each.material for each in coats], np.int64)[number]
        return materials, colours * np.where(follows, self.looks.walls[volume], 1)

    @cached_property
    def storey_heights(self) -> Floats:
        """The usual one of each volume. An outbuilding has its own facade's."""
        if self.kit and self.kit.cell:
            return np.full(len(self.volumes), max(self.kit.cell[1], LOWEST_KIT_STOREY))
        own = self.of_facade(lambda it: it.storey)
        return np.where(self._are_sheds, own, self.looks.of_style("storey"))

    @cached_property
    def is_public(self) -> Bools:
        """Whether each front has its facade's street side."""
        return self.fronts.on_street & ~self.fronts.is_party

    @cached_property
    def sides(self) -> Ints:
        """The side of its facade that each front shows."""
        others = np.where(self.fronts.is_party, Condition.PARTY, Condition.BACK)
        return np.where(self.is_public, Condition.STREET, others).astype(np.int64)

    @cached_property
    def has_sheet(self) -> Bools:
        """Whether each front's facade has rules for its side, as few have for party walls."""
        has_rules = self.of_facade(lambda it: sheet_of(it, Condition.PARTY).is_used) > 0
        return np.asarray(~self.fronts.is_party | has_rules[self.fronts.volumes])

    @cached_property
    def bays(self) -> Ints:
        """The whole bays along each front: none where there is no room for a window, or it is no house."""
        own, lengths = self.fronts.volumes, self.fronts.lengths
        usual = np.where(
            self._are_sheds, self.of_facade(lambda it: it.bay), self.looks.of_style("bay")
        )
        widths = (usual * self.looks.hashes.uniform("bay", 0.92, 1.1))[own]
        if self.kit and self.kit.cell:
            # Garden paths are laid out without the kit, and must still lead to the door.
            has_path = self.fronts.on_street & (self.fronts.setbacks > SHORTEST_PATH)
            widths = np.where(has_path, widths, self.kit.cell[0])
        strips = [
            self.of_facade(lambda it, side=side: sheet_of(it, side).corner_strips)[own]  # type: ignore[misc]
            for side in (Condition.STREET, Condition.BACK)
        ]
        room = (lengths - np.where(self.is_public, *strips)) / widths
        counts = np.asarray((room + BAY_ROUNDING) * (room > NARROWEST_BAY), np.int64)
        # A band of glass goes on round the short sides of a curve.
        is_banded = self.of_facade(lambda it: sheet_of(it, Condition.BACK).is_continuous)[own] > 0
        counts = np.maximum(counts, is_banded & (lengths > NARROWEST_BAND))
        is_house = forms_of(self.volumes.outlines, self.volumes.tags)[0] == ""
        return np.asarray(counts * is_house[own])

    @cached_property
    def _are_sheds(self) -> Bools:
        names = np.array([style.outbuildings for style in self.looks.styles], object)
        return np.asarray(names[self.looks.style_numbers] == self.looks.facades)

    @cached_property
    def shops(self) -> Bools:
        """Whether each front has shops on its ground floor."""
        fronts, tags = self.fronts, self.volumes.tags
        chances = self.looks.of_style("shops")[fronts.volumes] * TRADE[fronts.street_classes]
        drawn = self.looks.hashes.uniform("shops")[fronts.volumes] < chances
        drawn &= (fronts.setbacks < SHOP_SETBACK) & ~self.looks.is_outbuilding[fronts.volumes]
        mapped = np.isin(tagged(tags, "building"), _SHOPS) | (tagged(tags, "shop") != "")
        mapped = mapped[fronts.volumes] & fronts.on_street
        grounded = self.volumes.min_heights[fronts.volumes] == 0
        return np.asarray((drawn | mapped) & grounded & (self.bays > 0) & (fronts.hidden == 0))

    def along(self, fronts: Ints, shares: Floats | float) -> Floats:
        """The points (P, 2) that lie those shares of the way along the given fronts."""
        starts, ends = self.fronts.starts[fronts], self.fronts.ends[fronts]
        return self.walls.at(self.fronts.walls[fronts], starts + (ends - starts) * shares)
