import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.generate.planar_graph import (
    PlanarGraph,
    new_segments,
    segment_lines,
    source_segments,
)
from citywright.core.geometry.graph import StreetGraph


def places(random, count):
    return random.uniform(-450, 450, (count, 2)) @ [1, 1j]


def lines_from_lists(graph):
    tips = np.array([(graph.points[edge.start], graph.points[edge.end]) for edge in graph.edges])
    return shapely.linestrings(tips.real, tips.imag)


@given(st.integers(0, 10**6))
def test_lists_arrays_and_indexes_agree_with_shapely_whenever_they_are_read(seed):
    random, graph = np.random.default_rng(seed), PlanarGraph()
    for _ in range(5):
        starts = places(random, 90)
        graph.add_segments(new_segments(starts, starts + places(random, 90) / 4, 1))
        for number in random.integers(len(graph.edges), size=10).tolist():
            edge = graph.edges[number]
            graph.split(number, (graph.points[edge.start] + graph.points[edge.end]) / 2)
            graph.promote(number, int(random.integers(5)))
        if random.random() < 0.3:
            continue
        lines, asked = lines_from_lists(graph), places(random, 5)
        distances = shapely.distance(shapely.points(asked.real, asked.imag)[:, None], lines)
        assert graph.distances(asked) == pytest.approx(distances.min(axis=1))
        assert set(np.flatnonzero(distances[0] < 60)) <= set(graph.edges_near(*asked[[0, 0]], 60))
        assert shapely.equals_exact(segment_lines(graph.segments), lines).all()
        assert np.allclose(graph.lengths, shapely.length(lines))
        assert graph.bounds.ravel().tolist() == shapely.total_bounds(lines).tolist()
        assert graph.segments["kind"].tolist() == [edge.kind for edge in graph.edges]


def test_a_street_joins_another_where_that_was_split():
    graph = PlanarGraph(new_segments(0j, np.array([40]), birth=3))
    graph.split(0, 10 + 0j)
    graph.add_segments(new_segments(10 + 20j, np.array([10]), birth=4))
    assert set(graph.neighbours_of(10 + 0j)) == {0, 40, 10 + 20j}
    assert graph.neighbours_of(0j).tolist() == [10]
    assert graph.segments["birth"].tolist() == [3, 3, 4]


def test_both_copies_of_a_street_drawn_twice_can_be_split():
    graph = PlanarGraph(new_segments(0j, np.array([40, 40]), birth=0))
    graph.split(0, 10 + 0j)
    graph.split(1, 30 + 0j)
    assert graph.lengths.tolist() == [10, 30, 30, 10]


def test_a_source_gives_no_segment_for_a_tunnel_or_a_repeated_point():
    lines = shapely.linestrings([[(0, 0), (5, 5), (9, 0)], [(0, 0), (0, 0), (0, 7)]])
    segments = source_segments(StreetGraph(lines, levels=np.array([-1, 0])))
    assert segments[["start", "end", "source"]].tolist() == [(0, 7j, 1)]
