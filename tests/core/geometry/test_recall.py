import numpy as np
import shapely

from citywright.core.geometry.recall import SIZES, recalled


def test_only_the_same_geometries_and_arguments_are_recalled():
    calls = []

    @recalled
    def east(points, shift):
        calls.append(shift)
        return shapely.get_x(points).sum() + shift

    points = shapely.points(np.ones((SIZES[0], 2)))
    assert east(points, 0) == east(points.copy(), 0) == east(points, 1) - 1 == len(points)
    points[7] = shapely.Point(11, 0)
    assert east(points, 0) == len(points) + 10
    assert calls == [0, 1, 0]
