"""Comparing two cities' plans, whatever the order of their rows and what saving rounds away."""

import numpy as np
import pytest
import shapely

from citywright.core.city.displaced import TABLES, columns_of

_COUNTED_BY_SAMPLE = {"traffic"}


def assert_same_plan(city, other):
    for name in TABLES:
        (shapes, *values), (others, *wanted) = (
            [
                column
                for key, column in columns_of(it, name).items()
                if key not in _COUNTED_BY_SAMPLE
            ]
            for it in (city, other)
        )
        assert len(shapes) == len(others), name
        waiting = np.ones(len(others), bool)
        boxes = shapely.bounds(others)
        for row, box in enumerate(shapely.bounds(shapes)):
            alike = np.flatnonzero(waiting & (np.abs(boxes - box).max(axis=1) < 0.01))
            assert len(alike), (name, box)
            twin = alike[0]
            waiting[twin] = False
            assert shapes[row].hausdorff_distance(others[twin]) < 0.02, name
            for column, its in zip(values, wanted, strict=True):
                value = its[twin] if its.dtype == object else pytest.approx(its[twin], nan_ok=True)
                assert column[row] == value, (name, box, column[row], its[twin])
