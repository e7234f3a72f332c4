import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage.measure import euler_number, label
from skimage.morphology import skeletonize

from citywright.core.generate.streets.thinning import distance_map, thin
from citywright.core.generate.streets.tracing import trace
from citywright.core.geometry.graph import StreetGraph


@st.composite
def grounds(draw):
    """From single specks to blobs, and from mostly built to mostly open."""
    noise = np.random.default_rng(draw(st.integers(0, 10_000))).random(
        (draw(st.integers(3, 60)), 47)
    )
    field = ndimage.gaussian_filter(noise, draw(st.sampled_from([0, 0.7, 1.5, 3])))
    return field > np.quantile(field, draw(st.floats(0.05, 0.7)))


def topology(picture):
    pieces = label(picture, connectivity=2).max()
    return pieces, pieces - euler_number(picture, connectivity=2)


@given(grounds())
def test_the_skeleton_keeps_the_pieces_and_holes_of_the_ground_as_scikit_image_does(ground):
    skeleton = thin(ground, distance_map(ground))
    assert not (skeleton & ~ground).any()
    assert topology(skeleton) == topology(ground) == topology(skeletonize(ground, method="lee"))


@given(grounds())
def test_the_graph_has_a_loop_for_each_hole_in_the_ground(ground):
    cells, edge = trace(np.argwhere(thin(ground, distance_map(ground))))
    loops = 0
    if len(cells):
        graph = StreetGraph(shapely.linestrings(cells.astype(float), indices=edge))
        loops = len(graph) - len(graph.nodes) + len(np.unique(graph.components()))
    assert loops == topology(ground)[1]


@given(grounds())
def test_the_distance_map_is_euclidean(ground):
    assert distance_map(ground) == pytest.approx(ndimage.distance_transform_edt(ground), abs=1e-4)


def yard_with_house():
    ground = np.zeros((61, 61), bool)
    ground[1:-1, 1:-1] = True
    ground[20:41, 20:41] = False
    return ground


def test_a_closed_skeleton_runs_midway_and_has_no_barbs_into_the_corners():
    ground = yard_with_house()
    skeleton = thin(ground, distance_map(ground))
    assert np.flatnonzero(skeleton[30]).tolist() == [10, 50]
    neighbours = ndimage.convolve(skeleton.astype(int), np.ones((3, 3), int)) - 1
    assert (neighbours[skeleton] == 2).all()


def test_a_blind_alley_keeps_its_line():
    ground = yard_with_house()
    ground[20:38, 28:33] = True
    assert thin(ground, distance_map(ground))[20:35, 30].all()


def test_an_open_skeleton_runs_out_to_the_country_and_not_round_the_town():
    ground = np.ones((61, 61), bool)
    ground[15:46, 15:27] = ground[15:46, 34:46] = False
    country = np.pad(np.zeros((51, 51), bool), 5, constant_values=True)
    skeleton = thin(ground, distance_map(ground), country)
    assert skeleton[5:56].any(axis=1).all()
    assert not skeleton[:, :27].any()
