import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.geometry.graph import Control, StreetGraph

point = st.tuples(st.integers(0, 8), st.integers(0, 8))
sticks = st.lists(
    st.tuples(point, point).filter(lambda ends: ends[0] != ends[1]), min_size=1, max_size=12
)


@given(sticks)
def test_a_planarised_graph_covers_the_same_lines_and_obeys_eulers_formula(ends):
    lines = 10 * np.array(ends, float)
    planar = StreetGraph(shapely.linestrings(lines)).planarised()
    assert planar.lengths.sum() == pytest.approx(
        shapely.union_all(shapely.linestrings(lines)).length, abs=0.05
    )
    pieces = nx.number_connected_components(nx.MultiGraph(planar.ends.tolist()))
    assert len(set(planar.components())) == pieces
    assert len(planar.faces()) == len(planar) - len(planar.nodes) + pieces


@given(sticks)
def test_dissolving_keeps_length_and_junctions_and_leaves_no_needless_node(ends):
    planar = StreetGraph(shapely.linestrings(10 * np.array(ends, float))).planarised()
    joined = planar.dissolved()
    assert joined.lengths.sum() == pytest.approx(planar.lengths.sum())
    assert sorted(joined.degrees[joined.degrees != 2]) == sorted(
        planar.degrees[planar.degrees != 2]
    )
    rings = joined.ends[joined.ends[:, 0] == joined.ends[:, 1], 0]
    assert set(np.flatnonzero(joined.degrees == 2)) <= set(rings)


def test_dissolving_keeps_the_way_of_one_way_streets():
    lines = shapely.linestrings([[(20, 0), (15, 0)], [(15, 0), (0, 0)], [(-9, 0), (0, 0)]])
    joined = StreetGraph(lines, one_way=True).dissolved()
    assert sorted(list(line.coords) for line in joined.lines) == [
        [(-9, 0), (0, 0)],
        [(20, 0), (15, 0), (0, 0)],
    ]


def test_a_control_stays_with_its_junction_when_edges_are_taken():
    cross = StreetGraph(shapely.linestrings([[(-5, 0), (5, 0)], [(0, -5), (0, 5)]])).planarised()
    fewer = cross.with_controls(np.where(cross.degrees == 4, Control.SIGNALS, 0)).take(
        np.arange(1, 4)
    )
    assert list(fewer.controls) == list(np.where(fewer.degrees == 3, Control.SIGNALS, 0))


def test_numbers_cannot_be_changed_in_place_and_columns_must_fit():
    lines = shapely.linestrings([[(0, 0), (3, 4)], [(3, 4), (9, 9)]])
    with pytest.raises(ValueError, match="read-only"):
        StreetGraph(lines).widths[0] = 1
    with pytest.raises(ValueError, match="broadcast"):
        StreetGraph(lines, widths=[1, 2, 3])


def test_each_of_very_many_joined_edges_runs_the_way_of_its_longest_piece():
    rows = np.arange(40_000)
    eastward = np.random.default_rng(0).random(len(rows)) < 0.5
    west, middle, east = (np.column_stack([np.full(len(rows), x), rows]) for x in (0, 1, 9))
    short, long = (
        shapely.linestrings(np.stack(it, axis=1)) for it in ([west, middle], [middle, east])
    )
    joined = StreetGraph(
        np.append(short, np.where(eastward, long, shapely.reverse(long)))
    ).dissolved()
    starts = joined.nodes[joined.ends[:, 0]]
    assert (joined.lengths == 9).all()
    assert (starts[np.argsort(starts[:, 1]), 0] == 0).tolist() == eastward.tolist()
