import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.analysis.flow.gates import centre_and_exits
from citywright.core.analysis.flow.turns import TurnNetwork
from citywright.core.generate.genetic import random_genomes
from citywright.core.generate.junctions.controls import COSTS
from citywright.core.generate.junctions.search import Rebuilding
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from support.junctions import lattice

LANE_AT_30 = 3600 / (1.5 + 7 / (30 / 3.6))


def flow_through_a_tee(control, start, end, **columns):
    """Nodes 0, 1 and 3 lie along the through road; 2 is up the side street."""
    lines = shapely.linestrings([[(-99, 0), (0, 0)], [(0, 0), (99, 0)], [(0, 0), (0, 99)]])
    network = TurnNetwork.of(StreetGraph(lines, **columns), np.array([start]), np.array([end]))
    return network.greatest_flow(network.under(np.full(4, control)))


@pytest.mark.parametrize(
    ("control", "along", "off", "onto"),
    [
        (Control.UNCONTROLLED, 0.35, 0.35, 0.35),
        (Control.YIELD, 1, 0.5, 0.25),
        (Control.SIGNALS, 0.6, 0.5, 0.5),
        (Control.ROUNDABOUT, 0.75, 0.75, 0.75),
    ],
)
def test_right_of_way_counts_turn_by_turn(control, along, off, onto):
    flows = [flow_through_a_tee(control, *way) for way in ((0, 3), (0, 2), (2, 3))]
    assert flows == pytest.approx(LANE_AT_30 * np.array([along, off, onto]), abs=1)


def test_capacity_follows_lanes_speed_and_direction():
    assert flow_through_a_tee(Control.YIELD, 0, 3, lanes=4, speeds=72) == round(2 * 3600 / 1.85)
    assert flow_through_a_tee(Control.YIELD, 0, 3, one_way=True) == round(2 * LANE_AT_30)
    assert flow_through_a_tee(Control.YIELD, 3, 0, one_way=True) == 0
    assert flow_through_a_tee(Control.YIELD, 0, 3, classes=StreetClass.PATH, lanes=2) == 0


def random_network(size, seed):
    random = np.random.default_rng(seed)
    streets = lattice(size)
    streets = streets.with_columns(
        classes=random.integers(1, 5, len(streets)), one_way=random.random(len(streets)) < 0.1
    ).take(random.random(len(streets)) < 0.9)
    return streets, TurnNetwork.of(streets, *centre_and_exits(streets, 8)), random


@given(st.integers(3, 7), st.integers(0, 10_000))
def test_the_greatest_flow_is_networkx_s(size, seed):
    streets, network, random = random_network(size, seed)
    capacities = network.under(random.integers(len(Control), size=len(streets.nodes)))
    peer = nx.DiGraph()
    peer.add_nodes_from([network.source, network.sink])
    peer.add_weighted_edges_from(
        zip(network.tails.tolist(), network.heads.tolist(), capacities.tolist(), strict=True),
        "capacity",
    )
    expected = nx.maximum_flow_value(peer, network.source, network.sink)
    assert network.greatest_flow(capacities) == expected
    assert network.quickest_flow(capacities)[network.heads == network.sink].sum() == expected


def rebuilding(size, sites, budget):
    streets, network, _ = random_network(size, 5)
    nearest = np.argsort(np.hypot(*streets.nodes.T), kind="stable")
    controls, possible = np.zeros(len(nearest), int), np.ones((len(nearest), len(Control)), bool)
    return Rebuilding(network, controls, possible, nearest[1 : sites + 1], budget)


def affordable(budget, count):
    if not count:
        yield ()
        return
    for control in np.flatnonzero(budget >= COSTS).tolist():
        yield from ((control, *rest) for rest in affordable(budget - COSTS[control], count - 1))


@pytest.mark.parametrize(
    ("budget", "seeds"), [(5, 2), pytest.param(14, 10, marks=pytest.mark.slow)]
)
def test_the_search_finds_the_brute_force_optimum_of_ten_junctions(budget, seeds):
    problem = rebuilding(5, 10, budget)
    controls, flows = problem.controls.copy(), []
    for choice in affordable(budget, 10):
        controls[problem.sites] = choice
        flows.append(problem.network.greatest_flow(problem.network.under(controls)))
    assert flows.count(max(flows)) < len(flows) / 100
    for seed in range(seeds):
        controls, spent = problem.plan(problem.search(40, np.random.default_rng(seed)).best)
        assert spent == COSTS[controls].sum() <= budget
        assert problem.network.greatest_flow(problem.network.under(controls)) == max(flows)


@pytest.mark.slow
def test_the_search_beats_random_plans_at_equal_evaluations():
    problem = rebuilding(7, 30, 40)
    for random in map(np.random.default_rng, range(10)):
        found = problem.search(25, random)
        drawn = random_genomes(problem.genes, found.evaluations, random)
        assert found.fitness > problem.fitness(drawn).max()


@pytest.mark.parametrize("seed", range(3))
def test_the_routed_flow_is_whole_and_nearly_as_quick_as_networkx_s(seed):
    streets, network, random = random_network(7, seed)
    capacities = network.under(random.integers(len(Control), size=len(streets.nodes)))
    flow, ticks = network.quickest_flow(capacities), np.round(100 * network.seconds)
    peer = nx.DiGraph()
    for tail, head, most, time in zip(network.tails, network.heads, capacities, ticks, strict=True):
        peer.add_edge(int(tail), int(head), capacity=int(most), weight=int(time))
    least = nx.cost_of_flow(peer, nx.max_flow_min_cost(peer, network.source, network.sink))
    assert least <= flow @ ticks < 1.1 * least
    assert ((flow >= 0) & (flow <= capacities)).all()
    arriving, leaving = (
        np.bincount(it, flow, network.size) for it in (network.heads, network.tails)
    )
    assert np.array_equal(arriving[:-2], leaving[:-2])
