import numpy as np
import pytest
import shapely

from citywright.core.analysis.viewpoint import open_sky
from citywright.core.city.city import Footprints
from citywright.core.geometry.arrays import objects


@pytest.mark.parametrize("height", [5, 20, 80])
def test_the_open_sky_of_a_long_street_is_that_of_okes_canyon(height):
    sides = objects([shapely.box(-900, 10, 900, 30), shapely.box(-900, -30, 900, -10)])
    street = Footprints(sides, np.full(2, float(height)))
    assert open_sky(street, np.zeros(2)) == pytest.approx(np.cos(np.arctan(height / 10)), abs=0.01)


def test_with_no_buildings_all_the_sky_is_open():
    assert open_sky(Footprints(), np.zeros(2)) == 1
