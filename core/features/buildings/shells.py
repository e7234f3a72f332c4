"""The shells of buildings: all that is settled about them before any triangle is made."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...city.structure_forms import forms_of
from ...geometry.arrays import Bools, Floats, Ints
from .fronts import Fronts
from .looks import Looks
from .tags import tagged
from .volumes import Volumes
from .walls import Walls

SHOP_SETBACK = 4.5
"""Metres from the street past which nobody opens a shop."""
TRADE = np.array([0.3, 0.6, 1.0, 1.8, 2.0, 0.0])
"""How much likelier than its style says a shop is, on a street of each class."""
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

    @cached_property
    def party_walls(self) -> Bools:
        """Whether a neighbour stands against most of each wall."""
        fronts = self.fronts
        beside = fronts.is_party | (fronts.hidden >= self.volumes.heights[fronts.volumes])
        return np.bincount(fronts.walls, (fronts.ends - fronts.starts) * beside) > 0.5

    @cached_property
    def bays(self) -> Ints:
        """The whole bays along each front: none where there is no room for a window, or it is no house."""
        widths = self.looks.of_style("bay") * self.looks.hashes.uniform("bay", 0.92, 1.1)
        widths[forms_of(self.volumes.outlines, self.volumes.tags)[0] != ""] = np.inf
        return np.asarray(self.fronts.lengths / widths[self.fronts.volumes] + 0.4, np.int64)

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

    @cached_property
    def door_bays(self) -> Ints:
        """The bay of each front that has the door, if it has one. A shop's door is in an even bay."""
        middles = (
            np.maximum(self.bays - self.looks.hashes.integers("door", 2)[self.fronts.volumes], 0)
            // 2
        )
        return np.where(self.shops, middles // 2 * 2, middles)

    def along(self, fronts: Ints, shares: Floats | float) -> Floats:
        """The points (P, 2) that lie those shares of the way along the given fronts."""
        starts, ends = self.fronts.starts[fronts], self.fronts.ends[fronts]
        return self.walls.at(self.fronts.walls[fronts], starts + (ends - starts) * shares)
