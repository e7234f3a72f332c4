import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from citywright.core.city.georeference import Georeference


@given(st.floats(-180, 180), st.floats(-89, 89), st.floats(0, 360), st.floats(1, 50_000))
def test_metres_agree_with_geodesics_and_lead_back(longitude, latitude, bearing, distance):
    origin = Georeference(longitude, latitude)
    place = np.array([Geod(ellps="WGS84").fwd(longitude, latitude, bearing, distance)[:2]])
    metres = origin.to_metres(place)
    expected = distance * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    assert metres[0] == pytest.approx(expected, abs=3e-5 * distance)
    assert origin.to_metres(origin.to_degrees(metres)) == pytest.approx(metres, abs=1e-6)
