"""The network that traffic flows through: every way along a street, and every turn at a junction.

This is the node splitting of traffic assignment. From a street graph it makes a directed network,
whose maximum flow is the town's capacity under given controls. Arm a has two vertices: traffic
arrives by it at 2a and leaves by it at 2a + 1. Capacities are whole vehicles an hour.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, mask_of
from ...geometry.graph import Control, StreetGraph
from ...geometry.strokes import straightness_through
from .routing import route_flow

USUAL_LANES = np.array([0, 1, 2, 3, 4, 4])
"""In both directions together, by class. An avenue's third is for turning."""
USUAL_SPEEDS = np.array([5.0, 20.0, 30.0, 50.0, 60.0, 100.0])
"""km/h, by class."""
_HEADWAY, _CAR = 1.5, 7.0
"""Flow is speed times density, and a driver keeps so many seconds and metres from the next."""

_TURN_SHARES = np.array(
    [
        # From the priority road along it, off it, and from a side street.
        [0.35, 0.35, 0.35],
        [1.00, 0.50, 0.25],
        [0.60, 0.50, 0.50],
        [0.75, 0.75, 0.75],
    ]
)
"""Of a street's capacity, what each control lets through. The thesis's two types give 0.5 and 0.75."""
_ALONG, _OFF, _FROM_SIDE = range(3)
_TURNING_TIME = 20.0
"""Seconds that a driver would spend to avoid a right-angled turn, which keeps arteries straight."""
_HEADING_REACH = 15.0
UNBOUNDED = 10**6


@dataclass(frozen=True, eq=False)
class TurnNetwork:
    """Arcs in the order of a sparse matrix, from the last vertex but one to the last."""

    tails: Ints
    heads: Ints
    capacities: Ints
    """(arcs, controls): under each control of the arc's node."""
    nodes: Ints
    """The node whose control limits the arc."""
    seconds: Floats
    size: int

    @classmethod
    def of(cls, streets: StreetGraph, centre: Ints, exits: Ints) -> TurnNetwork:
        """Traffic sets out from the centre's nodes, and leaves town on reaching an exit's."""
        node, arms = streets.ends.ravel(), np.arange(2 * len(streets))
        outward, speeds = street_capacities(streets), speeds_of(streets)
        inward, is_priority = outward[arms ^ 1], priority_arms(streets)
        shares = np.where((streets.road_degrees > 2)[:, None, None], _TURN_SHARES, 1.0)

        # A street carries no more than the junction at its end lets in, by the best of its turns.
        entries = shares[node[arms ^ 1], :, np.where(is_priority[arms ^ 1], _ALONG, _FROM_SIDE)]
        times = (streets.lengths / speeds * 3.6)[arms // 2]
        along = 2 * arms + 1, 2 * (arms ^ 1), outward[:, None] * entries, node[arms ^ 1], times

        first, second = streets.arm_pairs()
        came, goes = np.concatenate([first, second]), np.concatenate([second, first])
        kind = np.where(is_priority[came], np.where(is_priority[goes], _ALONG, _OFF), _FROM_SIDE)
        limits = inward[came][:, None] * shares[node[came], :, kind]
        headings = streets.headings(_HEADING_REACH)
        delays = _TURNING_TIME * (1 + (headings[came] * headings[goes]).sum(axis=1))
        turning = 2 * came, 2 * goes + 1, limits, node[came], delays

        source, sink = 2 * len(arms), 2 * len(arms) + 1
        starts, stops = arms[np.isin(node, centre)], arms[np.isin(node, exits)]
        setting_out = source, 2 * starts + 1, np.full((len(starts), 1), UNBOUNDED), 0, 0.0
        leaving = 2 * stops, sink, np.full((len(stops), 1), UNBOUNDED), 0, 0.0
        return cls._from_arcs([along, turning, setting_out, leaving], sink + 1)

    @classmethod
    def _from_arcs(cls, groups: list[tuple[Any, ...]], size: int) -> TurnNetwork:
        """Each group is tails, heads, capacities, nodes and seconds; a scalar serves a whole group."""
        capacities = np.concatenate(
            [np.broadcast_to(group[2], (len(group[2]), len(Control))) for group in groups]
        )
        tails, heads, nodes, seconds = (
            np.concatenate([np.broadcast_to(group[field], len(group[2])) for group in groups])
            for field in (0, 1, 3, 4)
        )
        order = np.lexsort((heads, tails))
        order = order[capacities[order].any(axis=1)]
        whole = np.round(capacities[order]).astype(np.int32)
        return cls(tails[order], heads[order], whole, nodes[order], seconds[order], size)

    @property
    def source(self) -> int:
        """The vertex that feeds the centre."""
        return self.size - 2

    @property
    def sink(self) -> int:
        """The vertex that the exits drain to."""
        return self.size - 1

    def under(self, controls: Ints) -> Ints:
        """Each arc's capacity, given each node's control."""
        return np.asarray(self.capacities[np.arange(len(self.nodes)), controls[self.nodes]])

    def matrix(self, values: Ints | Floats) -> csr_array:
        """A value for each arc, by tail and head."""
        return csr_array((values, *self._pattern), shape=(self.size, self.size))

    def greatest_flow(self, capacities: Ints) -> int:
        """The most vehicles an hour that can get from the centre to the exits."""
        return int(csgraph.maximum_flow(self.matrix(capacities), self.source, self.sink).flow_value)

    def narrowest_cut(self, capacities: Ints) -> Ints:
        """Arcs that part the centre from the exits, and whose capacities sum to the greatest flow."""
        matrix = self.matrix(capacities)
        spare = matrix - csgraph.maximum_flow(matrix, self.source, self.sink).flow
        reached = csgraph.breadth_first_order(spare > 0, self.source, return_predecessors=False)
        is_near = mask_of(reached, self.size)
        return np.flatnonzero(is_near[self.tails] & ~is_near[self.heads])

    def quickest_flow(self, capacities: Ints) -> Ints:
        """Vehicles an hour on each arc: the greatest flow, routed to take little time."""
        return route_flow(self.tails, self.heads, capacities, self.seconds, self.source, self.sink)

    @cached_property
    def _pattern(self) -> tuple[Ints, Ints]:
        firsts = np.searchsorted(self.tails, np.arange(self.size + 1))
        return self.heads.astype(np.int32), firsts.astype(np.int32)


def speeds_of(streets: StreetGraph) -> Floats:
    """km/h along each edge: its own limit, or its class's."""
    return np.where(streets.speeds > 0, streets.speeds, USUAL_SPEEDS[streets.classes])


def street_capacities(streets: StreetGraph) -> Floats:
    """Vehicles an hour that can leave by each arm, were there no junctions."""
    usual = USUAL_LANES[streets.classes]
    lanes = np.where((streets.lanes > 0) & (usual > 0), streets.lanes, usual)
    each_way = np.where(streets.one_way[:, None], [1.0, 0.0], 0.5) * lanes[:, None]
    per_lane = 3600 / (_HEADWAY + _CAR / (speeds_of(streets) / 3.6))
    return np.asarray(each_way * per_lane[:, None]).ravel()


def priority_arms(streets: StreetGraph) -> Bools:
    """The two arms at each node that have right of way: the greatest, and then the straightest."""
    first, second = streets.arm_pairs()
    classes = np.repeat(streets.classes, 2)
    straightness = straightness_through(streets, _HEADING_REACH)
    merit = classes[first] + classes[second] + straightness / 3
    best = best_of_groups(streets.ends.ravel()[first], merit)
    return mask_of(np.concatenate([first[best], second[best]]), len(classes))
