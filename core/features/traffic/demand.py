"""How many vehicles each lane has, and where they go.

A lane's flow follows its street's share of all journeys. Iterative proportional fitting (the Furness
method) finds the turning shares that keep those flows, and each route is a random walk by them.
"""

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Ints, mean_by
from ...geometry.graph import StreetClass, StreetGraph
from ..lanes.tables import Lanes
from .links import Links

MEAN_FLOW, GREATEST_FLOW = 220.0, 480.0
"""Vehicles an hour one way: on a street of the town's mean traffic, and at most in one lane."""
LEAST_FLOWS = np.array([0.0, 10.0, 60.0, 190.0, 240.0, 450.0])
"""In each lane, by class: a main road also carries what the map's edge has cut off."""
EVENNESS = 0.6
"""Flow goes with this power of the traffic, of which shortest paths leave side streets too little."""
BACK_LANE_SHARE = 0.3
"""What is left of its flow on a back lane, where vehicles cannot pass one another."""
TURN_WEIGHTS = {"straight": 1.0, "left": 0.3, "right": 0.3, "u_turn": 0.01}
"""Where the fitting starts from."""
FITTING_ROUNDS = 20


def lane_flows(lanes: Lanes, streets: StreetGraph) -> Floats:
    """Vehicles an hour in each lane. Where the streets' traffic was never counted, it goes by class."""
    if not len(lanes):
        return np.zeros(0)
    streets = streets.take((streets.classes > StreetClass.PATH) & (streets.levels >= 0))
    middles = shapely.line_interpolate_point(lanes.lines, 0.5, normalized=True)
    street = shapely.STRtree(streets.lines).nearest(middles)
    traffic = streets.traffic[street] if streets.traffic.any() else 2.0**lanes.classes
    traffic = traffic**EVENNESS
    mean = max(np.average(traffic, weights=shapely.length(lanes.lines)), 1e-12)
    flows = MEAN_FLOW * traffic / mean / np.bincount(lanes.arms)[lanes.arms]
    flows *= np.where(lanes.classes == StreetClass.LANE, BACK_LANE_SHARE, 1)
    return np.asarray(np.clip(flows, LEAST_FLOWS[lanes.classes], GREATEST_FLOW))


def turning_flows(links: Links, flows: Floats, usable: Bools) -> Floats:
    """Vehicles an hour on each turn, by the usable links only. What leaves a lane is its flow."""
    turns, count = links.turns, len(links.lanes)
    fitted = np.array([TURN_WEIGHTS[kind] for kind in turns.kinds]) * usable[count:]
    for _ in range(FITTING_ROUNDS):
        for lane in (turns.targets, turns.sources):
            fitted = fitted * (flows / np.maximum(np.bincount(lane, fitted, count), 1e-30))[lane]
    return np.asarray(fitted)


def random_routes(
    links: Links, turning: Floats, starts: Ints, seconds: float, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Walks from some lanes that last for so long past the first lane: each step's walk and link.

    One that meets a dead end in the first half of that time is left out.
    """
    turns, count = links.turns, len(links.lanes)
    order = np.flatnonzero(turning > 0)
    order = order[np.argsort(turns.sources[order], kind="stable")]
    sources = turns.sources[order]
    shares = turning[order] / np.bincount(sources, turning[order])[sources]
    firsts, lasts = (np.searchsorted(sources, np.arange(count), side) for side in ("left", "right"))
    ends = np.cumsum(shares)
    paces = mean_by(links.of_cells, 1 / links.speed_limits(), links.spans)

    walk, lane, left = np.arange(len(starts)), starts, np.full(len(starts), seconds)
    steps, is_kept = [(walk, lane)], np.ones(len(starts), bool)
    while len(walk):
        goes_on = lasts[lane] > firsts[lane]
        is_kept[walk[~goes_on & (left > seconds / 2)]] = False
        walk, lane, left = walk[goes_on], lane[goes_on], left[goes_on]
        drawn = (ends - shares)[firsts[lane]] + random.random(len(lane))
        turn = order[np.clip(np.searchsorted(ends, drawn), firsts[lane], lasts[lane] - 1)]
        lane = turns.targets[turn]
        steps += [(walk, count + turn), (walk, lane)]
        left = left - sum((links.lengths * paces)[it] for it in (count + turn, lane))
        walk, lane, left = walk[left > 0], lane[left > 0], left[left > 0]
    walks, taken = map(np.concatenate, zip(*steps, strict=True))
    in_order = np.argsort(walks, kind="stable")
    in_order = in_order[is_kept[walks[in_order]]]
    return walks[in_order], taken[in_order]
