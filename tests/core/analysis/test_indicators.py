import csv

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage, sparse
from scipy.spatial.distance import cdist

from citywright.core.analysis.fabric import indicators
from citywright.core.analysis.fabric.indicators import (
    PUBLISHED,
    all_indicators,
    box_dimension,
    by_name,
)
from support import shared

grids = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=12), fill=st.nothing())


def measure(built):
    return by_name(all_indicators(np.asarray(built, bool)))


def test_the_published_five_equal_the_authors_on_all_real_grids():
    rows = list(csv.DictReader(shared("data/morphology/real_grids.csv").read_text().splitlines()))
    assert len(rows) == 15
    for row in rows:
        found = measure(np.reshape([int(cell) for cell in row["cells"]], (50, 50)))
        for name in PUBLISHED:
            assert found[name] == pytest.approx(float(row[name]), abs=1e-6)


@given(grids.filter(lambda built: 0 < built.mean() < 1))
def test_moran_and_mean_distance_equal_their_sums_over_pairs(built):
    cells = np.argwhere(np.ones_like(built))
    distances, values = cdist(cells, cells), built.ravel() * 1.0
    weights = 1 / np.where(distances > 0, distances, np.inf)
    deviations = values - values.mean()
    moran = deviations @ weights @ deviations / weights.sum() / deviations.var()
    mean_distance = values @ distances @ values / values.sum() ** 2 * np.sqrt(np.pi / built.size)
    assert measure(built)["moran"] == pytest.approx(moran, abs=1e-9)
    assert measure(built)["mean_distance"] == pytest.approx(mean_distance)


@given(grids.filter(np.any))
def test_steps_are_those_of_repeated_dilation_and_erosion(built):
    grown, worn, dilations, erosions = built, built, 0, 0
    while not grown.all():
        grown, dilations = ndimage.binary_dilation(grown), dilations + 1
    while worn.any():
        worn, erosions = ndimage.binary_erosion(worn), erosions + 1
    assert measure(built)["dilation_steps"] == dilations
    assert measure(built)["erosion_steps"] == erosions


def test_a_ring_and_a_block_that_touch_at_a_corner_are_two_buildings():
    built = np.zeros((10, 10), bool)
    built[1:6, 1:6] = built[6:8, 6:9] = True
    built[2:5, 2:5] = False
    found = measure(built)
    assert found["components"] == 2
    assert found["building_area"] == (16 + 6) / 2
    assert found["open_area"] == (100 - 22) / 2


def test_a_straight_street_has_no_detour():
    built = np.ones((20, 30), bool)
    built[7] = False
    assert measure(built)["detour"] == 1


def test_the_detour_on_open_ground_is_that_of_a_taxicab():
    assert measure(np.zeros((50, 50)))["detour"] == pytest.approx(4 / np.pi, abs=0.02)


def test_the_detour_round_walls_is_near_the_mean_over_all_pairs():
    built = np.zeros((14, 14), bool)
    built[4, :11] = built[9, 3:] = True
    graph = nx.grid_2d_graph(14, 14)
    graph.remove_nodes_from(map(tuple, np.argwhere(built)))
    ratios = [
        steps / np.hypot(*np.subtract(start, end))
        for start, reached in nx.all_pairs_shortest_path_length(graph)
        for end, steps in reached.items()
        if steps
    ]
    assert measure(built)["detour"] == pytest.approx(np.mean(ratios), rel=0.06)


@given(st.integers(0, 1000))
def test_walks_are_as_short_as_dijkstra_finds(seed):
    graph = nx.to_scipy_sparse_array(nx.connected_watts_strogatz_graph(60, 4, 0.1, seed=seed))
    starts = np.array([0, 17, 17, 59])
    expected = sparse.csgraph.dijkstra(graph, indices=starts)
    assert (indicators._steps_from(starts, graph) == expected).all()


@given(grids)
def test_every_grid_has_finite_indicators(built):
    assert np.isfinite([*all_indicators(built), box_dimension(built)]).all()
    assert measure(built)["detour"] >= 1


def test_box_dimensions_of_a_line_a_plane_and_a_sierpinski_triangle():
    rows, columns = np.indices((128, 128))
    assert box_dimension(rows == 5) == pytest.approx(1)
    assert box_dimension(rows >= 0) == pytest.approx(2)
    assert box_dimension(rows & columns == 0) == pytest.approx(np.log2(3))
