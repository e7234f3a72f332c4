import numpy as np
import pytest
from scipy.integrate import quad

from citywright.core.analysis.network.measures import meshedness, organic_ratio
from citywright.core.errors import CitywrightError
from citywright.core.generate.land.land import Land
from citywright.core.generate.morphogenesis.finishing import raw_graph
from citywright.core.generate.morphogenesis.grow_streets import grow_segments
from citywright.core.generate.morphogenesis.history import Phase, read_history
from citywright.core.generate.morphogenesis.links import AT_A_NODE, possible_links
from citywright.core.generate.morphogenesis.potential import draws_for, potential
from citywright.core.generate.planar_graph import PlanarGraph, new_segments
from citywright.core.geometry.graph import StreetGraph
from support.towns import growing

TABLE_II = {
    1: (0.37, 0.43, 0.46, 0.48),
    0.6: (0.26, 0.31, 0.33, 0.36),
    0.3: (0.14, 0.16, 0.18, 0.20),
}


def graph_of(*segments):
    starts, ends = np.array(segments, dtype=complex).T
    return PlanarGraph(new_segments(starts, ends, 1))


def raw_town(seed, **changes):
    settings = growing(seed, spacing=10, streets__tidy=False, **changes)
    return raw_graph(grow_segments(StreetGraph(), Land(), settings))


@pytest.mark.parametrize(("along", "aside"), [(10, 25), (-30, 4), (70, 0)])
def test_the_potential_is_equation_16(along, aside):
    turn = np.exp(0.7j)
    integral = quad(lambda u: (abs(along - u) + aside) ** -0.5, 0, 40, points=[10])[0]
    distance = np.hypot(along - np.clip(along, 0, 40), aside)
    found = potential(
        graph_of((0, 40 * turn)), np.array([(along + 1j * aside) * turn]), np.array([9.0])
    )
    assert found[0] == pytest.approx((3 / distance - distance**-0.5) * integral, rel=1e-4)


def test_no_place_within_the_spacing_attracts():
    found = potential(graph_of((0, 40)), np.array([20 + 8.9j, 20 + 9.1j]), np.full(2, 9.0))
    assert found[0] == 0 > found[1]


def test_enough_draws_are_made_to_hit_a_minimum_as_often_as_asked():
    share_near_minima = 3 * 20 * np.pi * 5**2 / 400**2
    assert 1 - (1 - share_near_minima) ** draws_for(0.8, 400**2, 20, 10) == pytest.approx(
        0.8, abs=0.01
    )
    assert draws_for(0, 400**2, 20, 10) == 1


def test_links_go_square_to_the_sides_of_a_block_and_not_to_what_they_hide():
    corners = [-20 - 22j, 24 - 22j, 24 + 26j, -20 + 26j]
    graph = graph_of(*zip(corners, np.roll(corners, -1), strict=True), (-25 - 9j, -25 + 9j))
    targets, split = possible_links(graph, 0j, np.inf, 3)
    assert targets == pytest.approx([-20, -22j, 24, 26j])
    assert split.tolist() == [3, 0, 1, 2]


def test_a_link_needs_a_relative_neighbour():
    targets, _ = possible_links(graph_of((10, 11 - 1j), (20 + 8j, 30 + 9j)), 0j, np.inf, 0)
    assert targets == pytest.approx([10])


@pytest.mark.parametrize(("snap", "target", "split"), [(3, 2 + 20j, AT_A_NODE), (1, 20j, 0)])
def test_a_foot_near_a_node_moves_onto_it(snap, target, split):
    targets, splits = possible_links(
        graph_of((-50 + 20j, 2 + 20j), (2 + 20j, 50 + 20j)), 0j, 50, snap
    )
    assert (targets.tolist(), splits.tolist()) == (pytest.approx([target]), [split])


def test_without_construction_the_town_is_a_tree():
    assert meshedness(raw_town(0, settlements=80, window=400, construction=0)) == 0


@pytest.mark.parametrize(
    ("construction", "column"),
    [
        pytest.param(row, column, marks=() if (row, column) == (0.6, 2) else pytest.mark.slow)
        for row in TABLE_II
        for column in range(4)
    ],
)
def test_meshedness_is_that_of_table_ii(construction, column):
    changes = {"construction": construction, "organisation": (0, 0.5, 0.8, 0.99999)[column]}
    found = [
        meshedness(raw_town(seed, settlements=80, window=400, **changes)) for seed in range(30)
    ]
    assert np.mean(found) == pytest.approx(TABLE_II[construction][column], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_sprawling_town_is_that_of_figure_11(seed):
    town = raw_town(seed, settlements=600, organisation=0.8, construction=0.7, sprawl=0.1)
    assert (meshedness(town), organic_ratio(town)) == pytest.approx((0.48, 0.93), abs=0.06)


def test_a_history_shares_out_the_settlements():
    history = "25 %: construction = 0.2, spacing=20; Ring\n50 sprawl=0.1;"
    steps = read_history(growing(settlements=200, history=history, boulevards=1))
    phases = [
        (it.settlements, it.rules.spacing, it.rules.sprawl) for it in steps if isinstance(it, Phase)
    ]
    assert phases == [(50, 20, 0), (50, 30, 0.1), (100, 30, 0)]
    assert (steps[1], steps[-1]) == ("ring", "boulevard")


def test_a_history_longer_than_the_town_is_cut_short():
    steps = read_history(growing(settlements=30, history="20; ring; 20; boulevard"))
    assert [getattr(step, "settlements", step) for step in steps] == [20, "ring", 10, 0]


@pytest.mark.parametrize(
    ("history", "complaint"),
    [
        ("rign", "did you mean ring"),
        ("20 spaceing=3", "did you mean spacing"),
        ("20 age=1", "cannot set 'age'"),
        ("20 construction=2", "out of range"),
        ("20 spacing", "not a number"),
        ("-5", "starts no step"),
        (":", "starts no step"),
    ],
)
def test_a_bad_history_is_refused_with_its_step(history, complaint):
    with pytest.raises(
        CitywrightError, match=f"morphogenesis.history: in '{history}'.*{complaint}"
    ):
        read_history(growing(history=history))
