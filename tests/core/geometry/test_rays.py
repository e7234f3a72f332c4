import numpy as np
import pytest
import shapely

from citywright.core.geometry.arrays import objects, unit
from citywright.core.geometry.rays import NOTHING, HeightField, Prisms, Segments
from citywright.core.geometry.shapes import segments_of, walls_of

each_seed = pytest.mark.parametrize("seed", range(4))
OUTLINES = objects(
    [
        shapely.box(0, 0, 50, 50) - shapely.box(10, 10, 40, 40),
        shapely.Point(80, 20).buffer(15),
        shapely.Polygon([(0, 60), (90, 60), (90, 70), (10, 70), (10, 100), (0, 100)]),
    ]
)
BOTTOMS, TOPS = np.array([0, 0, 8.0]), np.array([20, 45, 15.0])
BOXES = shapely.bounds(OUTLINES)
PRISMS = Prisms(
    Segments(*walls_of(OUTLINES)),
    np.column_stack([BOXES[:, :2], BOTTOMS]),
    np.column_stack([BOXES[:, 2:], TOPS]),
)


@each_seed
def test_a_ray_meets_the_prism_that_small_steps_along_it_first_come_into(seed):
    random, steps = np.random.default_rng(seed), np.arange(0, 330, 0.05)
    for _ in range(15):
        origin = random.uniform((-50, -50, 2), (150, 150, 120))
        direction = unit(random.uniform((0, 0, 0), (100, 100, 20)) - origin)
        x, y, z = (origin + steps[:, None] * direction).T
        inside = (
            shapely.contains_xy(OUTLINES[:, None], x, y)
            & (z > BOTTOMS[:, None])
            & (z < TOPS[:, None])
        )
        firsts = np.where(inside, steps, np.inf).min(axis=1)
        row, distance = PRISMS.first_hit(origin, direction)
        assert row == (firsts.argmin() if inside.any() else NOTHING)
        assert distance == pytest.approx(firsts.min(), abs=0.06)


def test_from_straight_above_a_roof_is_met_and_a_courtyard_is_not():
    down = np.array([0, 0, -1.0])
    assert PRISMS.first_hit(np.array([5, 25, 100.0]), down) == (0, 80)
    assert PRISMS.first_hit(np.array([25, 25, 100.0]), down)[0] == NOTHING


@each_seed
def test_the_nearest_segment_is_shapelys(seed):
    random = np.random.default_rng(seed)
    lines = shapely.linestrings(random.uniform(0, 100, (6, 3, 2)))
    for place in random.uniform(-20, 120, (20, 2)):
        distances = shapely.distance(lines, shapely.Point(place))
        row, foot = Segments(*segments_of(lines)).nearest(place, 10)
        assert row == (distances.argmin() if distances.min() <= 10 else NOTHING)
        assert row == NOTHING or np.linalg.norm(foot - place) == pytest.approx(distances.min())


def test_a_ray_meets_the_near_side_of_a_ridge_and_never_the_sky():
    ridge = HeightField(np.array([[0, 50, 0.0]] * 2), (0, 0), 100)
    origin = np.array([-100, 30, 20.0])
    assert ridge.first_hit(origin, np.array([1, 0, 0.0])) == pytest.approx(140, abs=0.1)
    assert ridge.first_hit(origin, unit(np.array([1, 0, 1.0]))) == np.inf
    assert ridge.first_hit(origin, np.array([0, 0, -1.0])) == pytest.approx(20, abs=0.001)
