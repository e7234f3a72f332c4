"""Driving all the vehicles along their routes, a step of time after another.

Two rules, both from railway signalling, keep them apart and moving. A vehicle claims the poses from
where it is to where it could stop, no two claims clash, and none moves outside its claim: the moving
block. And it leaves a bay only with a permit for the whole way to the next, which it gets when its
light is green, that bay has room, no other permit crosses that way, and nobody with priority is about
to ask for one that does: route locking. So no vehicle waits where it would block a junction for good.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, mask_of, ragged
from ..lanes.signals import Aspect, SignalPlan
from .conflicts import NOWHERE, Conflicts, neighbours

ACCELERATION, BRAKING, EASING = 2.0, 3.5, 1.8
"""m/s²: in setting off, in stopping, and in slowing for a bend."""
REACTION = 0.25
"""Seconds of distance that a driver keeps, over one step of time and the braking distance."""
ASKING_TIME, ASKING_ROOM = 1.2, 6.0
"""Seconds and metres before it would have to brake at which a vehicle asks for a permit."""
CRITICAL_GAP = 2.5
"""Seconds earlier still from which those who give way wait for it."""
PATIENCE = 25.0
"""Seconds of waiting after which the others let a vehicle in."""
_NOBODY = -1


@dataclass(frozen=True, eq=False)
class Itineraries:
    """Every vehicle's route, cell by cell, one after another. A stop is an index into these."""

    firsts: Ints
    lasts: Ints
    """(V,) each vehicle's first and last stop."""
    metres: Floats
    """Rising through all the routes."""
    poses: Ints
    bays: Ints
    speeds: Floats
    ranks: Ints
    """0 with priority, 1 in turning across the oncoming traffic, 2 in giving way."""
    lines: Ints
    """In order, the last stop before each signal's stop line."""
    signalled: Ints
    """The lane of each of those."""
    rooms: Floats
    """(V,) metres that each takes up in a queue."""


class Driving:
    """The state of all the vehicles. Each starts at rest, in a bay."""

    def __init__(self, routes: Itineraries, conflicts: Conflicts, signals: SignalPlan) -> None:
        self._routes, self._conflicts, self._signals = routes, conflicts, signals
        count, bays = len(routes.firsts), routes.bays.copy()
        # The end of each route is a bay of its own, for a vehicle that meets no other.
        bays[routes.lasts] = len(conflicts.bay_lengths) + np.arange(count)
        self._bays, self._bay_lengths = bays, np.append(conflicts.bay_lengths, np.zeros(count))
        self._in_bays = np.flatnonzero(bays != NOWHERE)
        self._gates = np.flatnonzero(
            (bays != NOWHERE) & (bays != np.roll(bays, -1)) | mask_of(routes.lasts, len(bays))
        )
        self._lines = np.append(routes.lines, len(bays))
        self._ranked = [np.cumsum(routes.ranks >= rank) for rank in (1, 2)]
        reach = 2 * EASING * routes.metres
        self._limits = np.sqrt(
            np.minimum.accumulate((routes.speeds**2 + reach)[::-1])[::-1] - reach
        )

        self.metres, self.speeds = routes.metres[routes.firsts], np.zeros(count)
        self.waited = np.zeros(count)
        """Seconds for which each has stood."""
        self._at, self._claimed = routes.firsts.copy(), routes.firsts.copy()
        self._permitted = self._gates[np.searchsorted(self._gates, routes.firsts)]

    def step(self, now: float, seconds: float) -> None:
        """Move every vehicle on from the time `now`."""
        metres = self._routes.metres
        hoped = np.minimum(
            self.speeds + ACCELERATION * seconds,
            np.interp(self.metres + self.speeds * seconds, metres, self._limits),
        )
        line, aspects = self._signals_ahead(now)
        self._withdraw_permits(line, aspects != Aspect.GREEN)
        needed = hoped * (seconds + REACTION) + hoped**2 / (2 * BRAKING)
        self._give_permits(needed, np.where(aspects == Aspect.GREEN, len(metres), line))
        wanted = np.minimum(np.searchsorted(metres, self.metres + needed), self._permitted)
        self._claim(np.where(aspects == Aspect.RED, np.minimum(wanted, line), wanted))

        room, lag = metres[self._claimed] - self.metres, BRAKING * (seconds + REACTION)
        self.speeds = np.minimum(hoped, np.sqrt(lag**2 + 2 * BRAKING * room) - lag)
        self.metres = np.minimum(self.metres + self.speeds * seconds, metres[self._claimed])
        self._at = np.searchsorted(metres, self.metres, "right") - 1
        self.waited = np.where(self.speeds < 0.1, self.waited + seconds, 0.0)

    def _signals_ahead(self, now: float) -> tuple[Ints, Ints]:
        """The next stop line that each vehicle can still stop at, and what its signal shows."""
        next_line = np.searchsorted(self._lines, self._claimed)
        line, aspects = self._lines[next_line], np.full(len(next_line), int(Aspect.GREEN))
        has_one = line < self._routes.lasts
        aspects[has_one] = self._signals.aspects(self._routes.signalled[next_line[has_one]], now)
        return line, aspects

    def _withdraw_permits(self, line: Ints, must_stop: Bools) -> None:
        """From those who have not set out, or they would keep the junction locked through the red."""
        gate = self._gates[np.searchsorted(self._gates, line, "right") - 1]
        can_wait = must_stop & (gate >= self._claimed) & (gate <= line) & (gate < self._permitted)
        self._permitted[can_wait] = gate[can_wait]

    def _give_permits(self, needed: Floats, closed_line: Ints) -> None:
        routes, gate = self._routes, self._permitted
        bay, left = self._bays[gate], routes.metres[gate] - self.metres
        asking_from = needed + ASKING_TIME * self.speeds + ASKING_ROOM
        heads = best_of_groups(bay, -left)
        is_near = left < asking_from + CRITICAL_GAP * self.speeds
        heads = heads[(is_near & (gate < routes.lasts))[heads]]
        goal = self._in_bays[np.searchsorted(self._in_bays, gate[heads], "right")]
        loads = np.bincount(bay, routes.rooms, len(self._bay_lengths))[self._bays[goal]]
        loads -= routes.rooms[heads] * (self._bays[goal] == bay[heads])
        can_go = (loads <= self._bay_lengths[self._bays[goal]]) & (closed_line[heads] >= goal)
        heads, goal = heads[can_go], goal[can_go]

        ways = self._zones(gate[heads] + 1, goal)
        crossed = ways @ self._conflicts.crossings
        head, holder = (crossed @ self._zones(self._at, gate).T).nonzero()
        is_barred = mask_of(head[heads[head] != holder], len(heads))
        is_asking = (left < asking_from)[heads]
        ranks = sum((each[goal] > each[gate[heads]]).astype(np.int64) for each in self._ranked)
        ranks = np.where(self.waited[heads] > PATIENCE, -1, ranks)
        turn = np.argsort(
            np.lexsort((left[heads], -self.waited[heads], is_barred, ~is_asking, ranks))
        )
        head, rival = (crossed @ ways.T).nonzero()
        is_barred[head[turn[rival] < turn[head]]] = True
        given = is_asking & ~is_barred
        self._permitted[heads[given]] = self._gates[np.searchsorted(self._gates, goal[given])]

    def _zones(self, starts: Ints, ends: Ints) -> csr_array:
        """A row for each stretch of stops, without its end, that has the zones outside bays on it."""
        row, place = ragged(np.maximum(ends - starts, 0))
        stops = starts[row] + place
        is_outside = self._routes.bays[stops] == NOWHERE
        zones = self._conflicts.zones[self._routes.poses[stops[is_outside]]]
        shape = len(starts), self._conflicts.crossings.shape[0]
        return csr_array((np.ones(len(zones), bool), (row[is_outside], zones)), shape=shape)

    def _claim(self, wanted: Ints) -> None:
        """Extend the claims as far as is wanted and free. Where two extend at once, the later wins."""
        poses, clashes = self._routes.poses, self._conflicts.clashes
        owners = np.full(clashes.shape[0], _NOBODY)
        vehicle, place = ragged(self._claimed - self._at + 1)
        owners[poses[self._at[vehicle] + place]] = vehicle
        vehicle, place = ragged(np.maximum(wanted - self._claimed, 0))
        stops = self._claimed[vehicle] + 1 + place
        row, pose = neighbours(clashes, poses[stops])
        is_held = (owners[pose] != _NOBODY) & (owners[pose] != vehicle[row])
        wanted = _short_of(wanted, vehicle, stops, row[is_held])
        is_tried = stops <= wanted[vehicle]
        owners[:] = _NOBODY
        np.maximum.at(owners, poses[stops[is_tried]], vehicle[is_tried])
        wanted = _short_of(wanted, vehicle, stops, row[owners[pose] > vehicle[row]])
        self._claimed = np.maximum(self._claimed, wanted)


def _short_of(wanted: Ints, vehicle: Ints, stops: Ints, barred: Ints) -> Ints:
    """The wanted stops, held back before the first of each vehicle's barred rows, which are in order."""
    vehicles, first = np.unique(vehicle[barred], return_index=True)
    wanted = wanted.copy()
    wanted[vehicles] = np.minimum(wanted[vehicles], stops[barred[first]] - 1)
    return wanted
