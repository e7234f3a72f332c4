import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.geometry.corners import PolylineCorners, clothoid, parabola


@pytest.mark.parametrize("curve", [parabola, clothoid])
@given(turn=st.floats(0.1, 2.5), side=st.sampled_from([1, -1]), bearing=st.floats(0, 6))
def test_a_curve_runs_from_leg_to_leg_and_turns_one_way(curve, turn, side, bearing):
    way_in, way_out = np.exp(1j * bearing), np.exp(1j * (bearing + side * turn))
    path = np.array([-30 * way_in, 0, 40 * way_out])
    other = shapely.LineString([(5, 5), (9, 1)])
    corners = PolylineCorners.of(np.array([shapely.linestrings(path.real, path.imag), other]))
    assert corners.turns == pytest.approx([0, side * turn, 0, 0, 0])
    bent, straight = corners.rounded(np.full(5, 10.0), np.array([1, 9, 1, 1, 1]), curve)
    points = shapely.get_coordinates(bent) @ [1, 1j]
    assert points[[0, 1, -2, -1]] == pytest.approx([path[0], -10 * way_in, 10 * way_out, path[2]])
    steps = np.diff(points)
    assert (side * np.angle(steps[1:] / steps[:-1]) > 0).all()
    assert straight == other


def test_a_parabola_passes_half_way_between_the_corner_and_its_chord():
    corners = PolylineCorners.of(np.array([shapely.LineString([(-20, 0), (0, 0), (0, 20)])]))
    (line,) = corners.rounded(np.full(3, 8.0), np.array([1, 3, 1]), parabola)
    assert line.coords[2] == (-2, 2)
