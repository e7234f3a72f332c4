import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.geometry.mesh import Mesh


@given(st.integers(0, 10**6), st.integers(0, 60))
def test_welding_joins_equal_points_and_drops_only_flattened_triangles(seed, count):
    corners = np.random.default_rng(seed).integers(-2, 2, (count, 3, 3)) * 700.0
    points, triangles, kept = Mesh.from_faces(corners, corners[..., :2], 0).welded()
    assert len(points) == len(np.unique(corners.reshape(-1, 3), axis=0))
    assert np.array_equal(points[triangles], corners[kept])
    assert list(kept) == [len(np.unique(each, axis=0)) == 3 for each in corners]
