import numpy as np
import pytest
import shapely

from citywright.core.geometry.carving import carved
from citywright.core.geometry.mesh import Mesh


def sheet(corners, owners=-1):
    corners = np.dstack([corners, np.zeros(corners.shape[:2])])
    return Mesh.from_faces(corners, 2 * corners[..., :2], 0, owners=owners)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_left_is_the_difference_in_plan_with_its_texture_in_place(seed):
    random = np.random.default_rng(seed)
    square, plans = (
        np.array([[(0, 0), (9, 0), (9, 9), (0, 9.0)]]),
        random.uniform(-1, 10, (4, 3, 2)),
    )
    floors = np.dstack([plans, random.uniform(-2, -1, (4, 3))])
    rest = carved(sheet(square), floors, np.ones((4, 3)))
    expected = shapely.box(0, 0, 9, 9) - shapely.union_all(shapely.polygons(plans))
    assert (rest.area_vectors()[:, 2] > 0).all()
    assert rest.area_vectors()[:, 2].sum() == pytest.approx(expected.area, abs=0.01)
    assert rest.uvs == pytest.approx(2 * rest.vertices[:, :2], abs=1e-4)


def test_a_prism_spares_what_lies_above_it_and_what_is_another_s():
    mesh = sheet(np.array([[(0, 0), (1, 0), (0, 1.0)]] * 2), owners=[3, 4])
    floors = np.array([[(-5, -5, -2), (9, -5, -2), (-5, 9, -2.0)]])
    assert len(carved(mesh, floors, np.full((1, 3), -1.0))) == 2
    assert list(carved(mesh, floors, np.ones((1, 3)), np.array([3])).owners) == [4]
