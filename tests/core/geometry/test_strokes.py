import networkx as nx
import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.geometry.graph import UNPAIRED, StreetGraph
from citywright.core.geometry.strokes import bends, number_strokes, pair_arms


def star(degrees):
    tips = 50 * np.exp(1j * np.radians(degrees))
    return StreetGraph(shapely.linestrings([[(0, 0), (tip.real, tip.imag)] for tip in tips]))


def test_the_straightest_pair_is_joined_first_and_a_sharp_turn_never():
    streets = star([0, 170, 200, 15, 90])
    strokes = number_strokes(pair_arms(streets, np.radians(30) - bends(streets, 10)))
    assert strokes[2] == strokes[3] != strokes[0] == strokes[1]
    assert len(set(strokes)) == 3


@given(st.integers(2, 9), st.integers(0, 10**6))
def test_pairing_is_the_greedy_matching(arms, seed):
    streets = star(np.arange(arms) * 360 / arms)
    first, second = streets.arm_pairs()
    merits = np.random.default_rng(seed).uniform(-0.5, 1, len(first))
    # Where each merit's weight outweighs all lesser ones together, the best matching is the greedy one.
    weights = 2 ** merits.argsort().argsort()
    graph = nx.Graph()
    graph.add_weighted_edges_from(np.column_stack([first, second, weights])[merits > 0].tolist())
    expected = np.full(2 * arms, UNPAIRED)
    for one, other in nx.max_weight_matching(graph):
        expected[[one, other]] = other, one
    assert pair_arms(streets, merits).tolist() == expected.tolist()
