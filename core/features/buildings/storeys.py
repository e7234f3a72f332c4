"""How each front is divided up its height."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints
from .shells import Shells
from .tags import tagged_numbers

LOWEST_STOREY = 1.9
BURIED_SILL = 0.3
"""The share of a storey that the ground or a lean-to may hide, as that is under its windows."""
MOST_STRETCH, SETTLED_STRETCH = 1.25, 1.1
"""Storeys that would be taller than the first, in usual ones, are given the second, and a blank band
above. Doors would be for giants otherwise."""


@dataclass(frozen=True, eq=False)
class Storeys:
    """For each front. Floor 0 is its building's ground floor, which may be taller than the rest."""

    floors: Floats
    """The height of floor 0."""
    heights: Floats
    """Of the upper floors."""
    ground_shares: Floats
    """The ground floor's height, in upper floors."""
    firsts: Ints
    """The lowest floor with windows. It is under 0 downhill, and the count if there is none."""
    counts: Ints

    def foot_of(self, floors: Ints) -> Floats:
        """The height at which a floor of each front begins."""
        return self.floors + self.heights * (floors + (self.ground_shares - 1) * (floors > 0))


def storeys_of(shells: Shells, eaves: Floats, floors: Floats, *, fills: bool) -> Storeys:
    """Fit whole storeys between each volume's floor and its eaves. With `fills` none is left blank."""
    fronts, volume = shells.fronts, shells.fronts.volumes
    floors = np.maximum(np.minimum(floors, eaves - LOWEST_STOREY), shells.bottoms)
    spans = np.maximum(eaves - floors, 0.01)
    raised = shells.volumes.min_heights > 0
    usual, extra = shells.storey_heights, shells.of_facade(lambda it: it.ground_share) - 1
    mapped = tagged_numbers(shells.volumes.tags, "building:levels")
    believable = (spans > 0.8 * usual * mapped) & (spans < 1.4 * usual * mapped) & ~raised
    counts = np.floor(np.where(believable, mapped + 0.5, spans / usual - extra + 0.4)).clip(min=1)
    heights = spans / (counts + extra)
    heights = np.where(
        (heights > MOST_STRETCH * usual) & (not fills), SETTLED_STRETCH * usual, heights
    )
    is_low = (heights * (1 + extra) < LOWEST_STOREY - 1e-6)[volume]

    # On a slope a wall gains storeys downhill and loses them uphill; a lean-to hides some too.
    floors, heights, extra, counts = floors[volume], heights[volume], extra[volume], counts[volume]
    neighbours = (shells.tops - shells.volumes.heights)[volume] + fronts.hidden
    clear = np.where(fronts.hidden > 0, neighbours, shells.grounds)
    clear = np.where(fronts.has_entrance & (fronts.hidden == 0), np.minimum(clear, floors), clear)
    under = np.maximum(
        (clear - floors) / heights - BURIED_SILL, (shells.bottoms[volume] - floors) / heights - 1e-6
    )
    firsts = np.ceil(np.where(under > 0, np.maximum(under - extra, 1), under))
    is_blank = is_low | (shells.bays == 0) | ~shells.has_sheet
    firsts = np.where(is_blank, counts, np.minimum(firsts, counts))
    return Storeys(floors, heights, 1 + extra, firsts.astype(np.int64), counts.astype(np.int64))
