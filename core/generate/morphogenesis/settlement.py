"""One step of growth: a settlement chooses its place and builds its links.

As in Courtat, Gloaguen and Douady (2011), the place is a minimum of the potential. The shortest
possible link is always built, and a binomial number of the others, shortest first. Links that the
land forbids are left out.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...city.settings.morphogenesis import MorphogenesisSettings
from ...geometry.arrays import Bools, Complexes, Floats, as_xy
from ..land.land import Land
from ..planar_graph import (
    new_segments,
)
from .links import AT_A_NODE, meets_squarely, possible_links
from .potential import choose_place, local_spacings
from .preferences import Preferences
from .town import BRIDGE_SPACING, GrowingTown

_CHOOSINESS = 20
"""Fruitless searches after which a settlement takes any place."""
_PATIENCE = 300
"""Fruitless searches in a row after which the land counts as full."""


@dataclass(frozen=True)
class Settler:
    """What stays the same through a town's growth."""

    town: GrowingTown
    land: Land
    random: np.random.Generator
    preferences: Preferences
    least_angle: float = 0.0
    """Radians that a link keeps from the streets at its end. The paper has no such rule."""

    def settle(self, rules: MorphogenesisSettings, birth: int) -> bool:
        """Add a settlement, unless there is no room for one."""
        if populations := self.preferences.populations:
            rules = populations[self.preferences.next_population()].rules_in(rules)
        sprawls = self.random.random() < rules.sprawl
        # Where there is no room left to sprawl, there may still be room between the streets.
        spacings = [rules.spacing * rules.sprawl_spacing] * sprawls + [rules.spacing]
        # The places that are liked best may all be out of reach, as across a river.
        tastes = [self.preferences] * (_CHOOSINESS * self.preferences.are_felt)
        tastes += [Preferences(self.land)] * _PATIENCE
        return any(self._try(rules, spacing, birth, it) for spacing in spacings for it in tastes)

    def _try(
        self, rules: MorphogenesisSettings, spacing: float, birth: int, taste: Preferences
    ) -> bool:
        town = self.town
        place = choose_place(town, taste, rules.organisation, spacing, rules.window, self.random)
        if place is None:
            return False
        widening = float(local_spacings(self.land, np.array([place]), 1.0)[0])
        # A town that sprawls has large blocks, which only long streets can divide.
        widening *= rules.sprawl_spacing if rules.sprawl else 1
        longest = rules.longest_link * rules.spacing * widening or np.inf
        targets, split = possible_links(town.graph, place, longest, rules.snap * rules.spacing)
        usable, spans = self._usable(place, targets)
        if not usable.any():
            return False
        shortest, *others = np.flatnonzero(usable)
        others = [link for link in others if abs(targets[link] - place) <= longest]
        others = others[: self.random.binomial(len(others), rules.construction)]
        gentle = self.preferences.accepts(place, targets[others], self.random)
        built = [shortest, *compress(others, gentle)]
        for link in built:
            if split[link] != AT_A_NODE:
                town.graph.split(int(split[link]), complex(targets[link]))
                town.junctions += 1
            if spans[link]:
                town.bridges.append((place + targets[link]) / 2)
        town.graph.add_segments(new_segments(place, targets[built], birth, rules.street_width))
        town.junctions += 1
        self.preferences.note_settled(place)
        return True

    def _usable(self, place: complex, targets: Complexes) -> tuple[Bools, Floats]:
        """Which links the land allows, and the metres of water under each."""
        usable, spans = np.ones(len(targets), bool), np.zeros(len(targets))
        if self.least_angle:
            usable &= meets_squarely(self.town.graph, place, targets, self.least_angle)
        if self.land.has_obstacles:
            starts, ends = as_xy(np.full(len(targets), place)), as_xy(targets)
            spans = self.land.spans(starts, ends)
            usable &= self.land.passable(starts, ends) & self.land.is_dry(ends)
            apart = abs((place + targets[:, None]) / 2 - np.array(self.town.bridges))
            may_bridge = usable & (spans > 0) & (apart > BRIDGE_SPACING).all(axis=1)
            usable &= (spans == 0) | (may_bridge & (np.cumsum(may_bridge) == 1))
        return usable, spans
