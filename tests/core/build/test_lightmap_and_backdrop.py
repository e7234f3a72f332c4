import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from citywright.core.build.backdrop import Backdrop
from citywright.core.build.lightmap import lightmap_uvs
from citywright.core.geometry.mesh import Mesh

seeds = st.integers(0, 10**6)


def hillside(seed, relief=20):
    """Random triangles over a 300 m square, whose UVs are their plan."""
    random = np.random.default_rng(seed)
    plan = np.concatenate(
        [
            [(-130, -70), (170, -70), (170, 230), (-130, 230)],
            random.integers(-6, 8, (30, 2)) * 10 + (0, 70),
        ]
    ).astype(float)
    corners = np.column_stack([plan, random.uniform(0, relief, len(plan))])[
        Delaunay(plan).simplices
    ]
    return Mesh.from_faces(corners, corners[..., :2], 0)


@given(seeds, st.sampled_from([1, 20, 300]))
def test_lightmap_uvs_lie_in_the_unit_square_and_never_overlap(seed, relief):
    mesh = Mesh.concatenate([hillside(seed, relief), hillside(seed + 1, relief).moved((0, 0, 5))])
    uvs = lightmap_uvs(mesh)
    assert uvs.min() >= 0
    assert uvs.max() <= 1
    triangles = shapely.polygons(uvs.astype(float))
    assert shapely.union_all(triangles).area == pytest.approx(
        shapely.area(triangles).sum(), rel=1e-5
    )
    assert shapely.area(triangles).sum() > 0.05


def test_the_backdrop_faces_up_and_surrounds_the_ground_without_covering_it():
    land = Backdrop(hillside(1)).land()
    assert (land.area_vectors()[:, 2] > 0).all()
    covered = shapely.union_all(shapely.polygons(land.corners[..., :2]), grid_size=1e-3)
    assert shapely.Polygon(covered.interiors[0]).equals(shapely.box(-130, -70, 170, 230))
