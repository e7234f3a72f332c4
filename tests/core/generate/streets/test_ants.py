import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from citywright.core.generate.streets.ants import edge_betweenness, routing_table, valuation
from citywright.core.generate.streets.colony import colony_traffic, forage
from citywright.core.geometry.graph import StreetGraph
from support.plans import lattice


@given(st.integers(0, 10_000), st.sampled_from([1, 3, 10**9]), st.floats(0.3, 1))
def test_counts_equal_edge_betweenness_with_ties_parallel_edges_and_islands(seed, levels, kept):
    random = np.random.default_rng(seed)
    points = random.random((25, 2))
    sides = Delaunay(points).simplices[:, [[0, 1], [1, 2]]].reshape(-1, 2)
    streets = StreetGraph(shapely.linestrings(points[sides[random.random(len(sides)) < kept]]))
    costs = 1.0 + random.integers(0, levels, len(streets))
    # With a node in the middle of each edge, networkx takes parallel edges as separate paths.
    peer = nx.Graph()
    for edge, ends in enumerate(streets.ends.tolist()):
        peer.add_edges_from(((end, f"e{edge}") for end in ends), cost=costs[edge])
    nodes, expected = range(len(streets.nodes)), np.zeros(len(streets))
    for source in nodes:
        for target, paths in nx.single_source_all_shortest_paths(peer, source, "cost"):
            for path in paths if target in nodes else ():
                expected[[int(name[1:]) for name in path[1::2]]] += 0.5 / len(paths)
    assert edge_betweenness(streets, costs).edges == pytest.approx(expected)


def test_counts_on_a_grid_equal_those_of_networkx():
    streets = lattice(7)
    peer = nx.edge_betweenness_centrality(nx.Graph(streets.ends.tolist()), normalized=False)
    expected = [peer.get((a, b), peer.get((b, a))) for a, b in streets.ends.tolist()]
    assert edge_betweenness(streets, valuation(streets, 1)).edges == pytest.approx(expected)


def test_a_sample_of_nests_estimates_the_exact_counts():
    streets = lattice(15)
    exact = edge_betweenness(streets, streets.lengths).edges
    nests = np.random.default_rng(0).permutation(225)[:100]
    sampled = edge_betweenness(streets, streets.lengths, nests).edges
    assert sampled.sum() == pytest.approx(exact.sum(), rel=0.05)
    assert np.corrcoef(exact, sampled)[0, 1] > 0.9


def test_the_valuation_is_the_papers_formula():
    streets = lattice(2).with_columns(least_clearance=[2.0, 5.0, 9.0, 9.0])
    costs = valuation(streets, 2)
    assert costs / costs[-1] == pytest.approx([8**2, 5**2, 1, 1])
    assert np.ptp(valuation(streets, 0)) == 0


def test_the_routing_table_sends_ants_in_proportion_to_what_lies_down_each_arm():
    # A star whose arms hold 1, 2 and 3 nodes.
    arms = {(1, 0): 1, (0, 1): 2, (-1, 0): 3}
    tips = [np.outer([k, k + 1], way) for way, count in arms.items() for k in range(count)]
    streets = StreetGraph(shapely.linestrings(np.array(tips, float)))
    table = routing_table(streets, edge_betweenness(streets, streets.lengths, turns=True))
    pairs = zip(*streets.arm_pairs(), strict=True)
    at = {(first // 2, second // 2): n for n, (first, second) in enumerate(pairs)}
    assert table[:, at[0, 1]] == pytest.approx([2 / 5, 1 / 4])
    assert table[:, at[1, 3]] == pytest.approx([3 / 4, 2 / 3])


def test_a_colony_gathers_traffic_onto_fewer_streets_than_counting_does():
    streets = lattice(12)
    counted = edge_betweenness(streets, streets.lengths).edges
    worn = colony_traffic(streets, streets.lengths, np.random.default_rng(0))
    busiest = [np.sort(loads)[-len(loads) // 10 :].sum() / loads.sum() for loads in (counted, worn)]
    assert busiest[1] > 1.3 * busiest[0]


def test_foragers_keep_off_a_dear_street():
    streets = lattice(6)
    costs = streets.lengths * np.where(np.arange(len(streets)) == 14, 10, 1)
    loads = forage(streets, costs, np.ones(36), 400, np.random.default_rng(0))
    assert loads[14] == 0 < np.median(loads)
