import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.geometry.hausdorff import hausdorff_distance


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_it_agrees_with_trimesh(seed):
    random = np.random.default_rng(seed)
    triangles = random.uniform(0, 60, (25, 1, 3)) + random.uniform(0, 20, (25, 3, 3))
    points = random.uniform(0, 80, (40, 3))
    pairs = np.tile(triangles, (40, 1, 1)), np.repeat(points, 25, axis=0)
    apart = np.linalg.norm(trimesh.triangles.closest_point(*pairs) - pairs[1], axis=1)
    assert hausdorff_distance(points, triangles) == pytest.approx(
        apart.reshape(40, 25).min(1).max()
    )
