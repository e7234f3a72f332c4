import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.build.convex import SURFACE_TOLERANCE, prisms, slabs
from citywright.core.geometry.mesh import Mesh


def solid(mesh):
    return trimesh.Trimesh(mesh.vertices, mesh.triangles)


@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=16),
    st.floats(0, 90),
)
def test_prisms_are_closed_and_convex_and_fill_the_building(cells, angle):
    outline = shapely.union_all(
        [shapely.box(8 * x, 8 * y, 8 * x + 8.5, 8 * y + 8.5) for x, y in cells]
    )
    outline = shapely.affinity.rotate(outline, angle)
    pieces = [solid(each) for each in prisms(outline, 2, 12)]
    assert all(each.is_watertight and each.is_convex for each in pieces)
    assert sum(each.volume for each in pieces) == pytest.approx(10 * outline.area, rel=0.02)


def test_an_l_takes_two_or_three_prisms_and_a_box_one():
    assert len(list(prisms(shapely.box(0, 0, 9, 5), 0, 3))) == 1
    assert len(list(prisms(shapely.box(0, 0, 20, 20) - shapely.box(8, 8, 20, 20), 0, 3))) in (2, 3)


def ground(height):
    cells = np.moveaxis(np.mgrid[0:100:4, 0:100:4], 0, -1).reshape(-1, 1, 2) + np.array(
        [(0, 0), (4, 0), (4, 4), (0, 4)], float
    )
    return Mesh.from_faces(np.dstack([cells, height(cells[..., 0], cells[..., 1])]), cells, 0)


def test_a_slope_is_one_slab_and_a_hill_is_followed():
    assert len(list(slabs(ground(lambda x, y: x / 10)))) == 1

    def hill(x, y):
        return 4 * np.sin(x / 30) * np.sin(y / 30)

    pieces = list(slabs(ground(hill)))
    assert 4 < len(pieces) < 200
    for piece in pieces:
        top = piece.corners[piece.area_vectors()[:, 2] > 1e-6].mean(axis=1)
        assert np.abs(top[:, 2] - hill(top[:, 0], top[:, 1])).max() < 1.5 * SURFACE_TOLERANCE


def test_slabs_leave_a_river_open():
    banks = ground(lambda x, y: 0 * x)
    banks = banks.take(np.abs(banks.corners[:, :, 0].mean(axis=1) - 50) > 10)
    river = shapely.box(44, 0, 56, 100)
    assert not any(
        river.intersects(shapely.MultiPoint(each.vertices[:, :2]).convex_hull)
        for each in slabs(banks, river)
    )
