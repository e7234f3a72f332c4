"""Fixed-time signal plans: the main road has one phase of each cycle, and the other arms the second."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..furniture.kerbside import controlled_arms
from ..ground.site import Site
from ..roads.outlines import CROSSING_ROOM
from .tables import Lanes

NO_SIGNAL = -1
GREENS, AMBER, ALL_RED = np.array([19.0, 13.0]), 3.0, 1.0
"""Seconds. The cycle is short, so that even a brief shot sees lights change."""
PHASE_STARTS = np.array([0.0, GREENS[0] + AMBER + ALL_RED])
CYCLE = float((GREENS + AMBER + ALL_RED).sum())
WAVE_SPEED = 12.0
"""Metres a second at which green travels east and north, so that neighbours change one after another."""


class Aspect(IntEnum):
    """What a signal shows, in the order of its cycle."""

    GREEN = 0
    AMBER = 1
    RED = 2


@dataclass(frozen=True, eq=False)
class SignalPlan:
    """Where and when the traffic of each lane stops."""

    phases: Ints
    """(L,) 0 or 1, or `NO_SIGNAL`."""
    offsets: Floats
    """(L,) the second at which the cycle of the lane's junction begins."""
    stop_gaps: Floats
    """(L,) metres from the stop line to the lane's end: the room for a crossing."""

    def changes(self, lanes: Ints, seconds: Floats | float) -> Ints:
        """How often the lanes' signals have changed since a green. Modulo 3, that is the `Aspect`."""
        phases = self.phases[lanes]
        cycles, into = np.divmod(seconds - self.offsets[lanes] - PHASE_STARTS[phases], CYCLE)
        counts = len(Aspect) * cycles + (into >= GREENS[phases]) + (into >= GREENS[phases] + AMBER)
        return np.asarray(counts, np.int64)

    def aspects(self, lanes: Ints, seconds: Floats | float) -> Ints:
        """The `Aspect` that each of some lanes with signals is shown."""
        return self.changes(lanes, seconds) % len(Aspect)


def plan_signals(site: Site, lanes: Lanes) -> SignalPlan:
    """Phases for the lanes that arrive at signals, which only the modern era has."""
    second, first, _ = controlled_arms(site)
    places = site.network.roads.nodes[lanes.ends]
    return SignalPlan(
        np.select([first[lanes.arms], second[lanes.arms]], [0, 1], NO_SIGNAL),
        np.round(places.sum(axis=1) / WAVE_SPEED) % CYCLE,
        site.plan.roads.crossings[lanes.arms] * CROSSING_ROOM,
    )
