import numpy as np
import pytest
import shapely
from scipy.interpolate import BPoly

from citywright.core.geometry.arrays import unit
from citywright.core.geometry.curves import (
    FLATNESS,
    bent_line,
    bezier_line,
    curve_through,
    with_control_moved,
    without_anchor,
)

each_seed = pytest.mark.parametrize("seed", range(8))


def random_curve(seed, count=4):
    anchors = np.random.default_rng(seed).uniform(-200, 200, (count, 2))
    return anchors, curve_through(anchors, np.full((count, 2), np.nan))


def is_smooth(curve):
    return np.allclose(unit(curve[3:-1:3] - curve[2:-2:3]), unit(curve[4::3] - curve[3:-1:3]))


@each_seed
def test_a_flattened_curve_keeps_to_the_bernstein_polynomial(seed):
    controls = np.random.default_rng(seed).uniform(-200, 200, (7, 2))
    exact = BPoly(np.stack([controls[:4], controls[3:]], axis=1), [0, 1, 2])(np.linspace(0, 2, 801))
    line = shapely.LineString(bezier_line(controls))
    assert shapely.distance(shapely.points(exact), line).max() <= FLATNESS


@pytest.mark.parametrize("pull", [0.0, np.nan])
def test_a_straight_street_has_only_its_ends(pull):
    ends = np.array([(0.0, 0), (300, 40)])
    assert np.array_equal(bezier_line(curve_through(ends, np.full((2, 2), pull))), ends)


@each_seed
def test_a_curve_runs_through_its_anchors_without_a_corner(seed):
    anchors, curve = random_curve(seed)
    assert np.array_equal(curve[::3], anchors)
    assert is_smooth(curve)


def test_three_points_of_a_circle_give_nearly_that_circle():
    turns = np.radians([0, 50, 100])
    anchors = 100 * np.column_stack([np.cos(turns), np.sin(turns)])
    line = bezier_line(curve_through(anchors, np.full((3, 2), np.nan)))
    assert np.hypot(*line.T) == pytest.approx(100, abs=0.6)


def test_a_pulled_handle_is_kept_and_a_zero_one_makes_a_corner():
    anchors = np.array([(0.0, 0), (100, 0), (100, 100)])
    pulled = curve_through(anchors, np.array([(np.nan, np.nan), (20, 10), (np.nan, np.nan)]))
    assert pulled[2:5].tolist() == [[80, -10], [100, 0], [120, 10]]
    cornered = curve_through(anchors, np.array([(np.nan, np.nan), (0, 0), (np.nan, np.nan)]))
    assert np.array_equal(bezier_line(cornered), anchors)


@pytest.mark.parametrize("number", range(10))
def test_moving_any_control_point_keeps_the_curve_smooth_and_the_other_anchors_still(number):
    anchors, curve = random_curve(number)
    moved = with_control_moved(curve, number, np.array([7.0, 9]))
    assert moved[number].tolist() == [7, 9]
    assert is_smooth(moved)
    others = np.arange(4) * 3 != number
    assert np.array_equal(moved[::3][others], anchors[others])


@pytest.mark.parametrize("anchor", range(4))
def test_deleting_an_anchor_leaves_the_others(anchor):
    anchors, curve = random_curve(1)
    rest = without_anchor(curve, 3 * anchor)
    assert np.array_equal(rest[::3], np.delete(anchors, anchor, axis=0))
    assert is_smooth(rest)


def test_a_straight_line_stays_straight_however_its_points_are_spaced():
    line = np.column_stack([[0, 1, 2, 60, 100], np.zeros(5)])
    bent = bent_line(line, np.array([0, 10]), np.array([0, 30]))
    assert bent[:, 1] == pytest.approx(10 + bent[:, 0] / 5)
