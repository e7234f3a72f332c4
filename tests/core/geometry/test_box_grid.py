import numpy as np
import pytest

from citywright.core.geometry.box_grid import BoxGrid


@pytest.mark.parametrize("count", [0, 1, 30, 1500])
def test_every_box_that_holds_a_point_is_found(count):
    # Whole numbers put many points on the sides of boxes and on the grid's lines.
    random = np.random.default_rng(count)
    lows = random.normal(0, 20, (2, count)).round()
    highs = lows + (random.exponential(2, (2, count)) ** 2).round()
    points = random.normal(0, 30, (300, 2)).round()
    holds = ((lows <= points[..., None]) & (points[..., None] <= highs)).all(axis=1)
    assert np.array_equal(BoxGrid(lows, highs).holding(points), np.nonzero(holds))
