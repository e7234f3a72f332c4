import numpy as np
import pytest

from citywright.core.geometry.shading import corner_normals, uv_handedness, vertex_tangents


def tube(sides):
    angles = 2 * np.pi * np.arange(sides) / sides
    ring = np.array([np.cos(angles), np.sin(angles), np.zeros(sides)])
    here, ahead = np.arange(sides), (np.arange(sides) + 1) % sides
    triangles = np.hstack([[here, ahead, ahead + sides], [here, ahead + sides, here + sides]]).T
    return np.hstack([ring, ring + np.c_[[0, 0, 3]]]), triangles


@pytest.mark.parametrize(("sides", "degrees_off_radius"), [(4, 45), (14, 180 / 14), (15, 0)])
def test_a_tube_is_round_once_its_sides_turn_by_less_than_25_degrees(sides, degrees_off_radius):
    points, triangles = tube(sides)
    cosines = (corner_normals(points, triangles)[:2] * points[:2, triangles.ravel()]).sum(axis=0)
    assert cosines == pytest.approx(np.cos(np.radians(degrees_off_radius)), abs=1e-6)


def test_tangents_follow_u_on_plain_and_mirrored_faces_and_are_unit_on_slivers():
    points = np.tile([[0.0, 2, 0], [0, 0, 2], [0, 0, 0]], 3)
    uvs = np.array([[0.0, 0, 1, 0, -1, 0, 0, 1, 2], [0, -1, 0, 0, 0, 1, 0, 0, 0]])
    triangles, normals = np.arange(9).reshape(3, 3), np.tile([[0.0], [0], [1]], 9)
    tangents = vertex_tangents(points, normals, uvs, triangles).T
    assert tangents[:6] == pytest.approx(np.repeat([(0, 1, 0), (-1, 0, 0)], 3, axis=0))
    assert uv_handedness(uvs, triangles)[:2].tolist() == [1, -1]
    assert np.linalg.norm(tangents[6:, :2], axis=1) == pytest.approx(1)
