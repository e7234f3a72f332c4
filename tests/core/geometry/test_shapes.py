import pytest
import shapely

from citywright.core.geometry.arrays import objects
from citywright.core.geometry.shapes import shrunk

# The core of a generated lot. GEOS's mitred buffer of it crosses itself at the hairline kink.
KINKED = shapely.Polygon(
    [
        (48.37231853758622, -20.215666046114308),
        (48.372676124081536, -20.249018818438),
        (48.372838238663334, -20.28232852575616),
        (48.37305580598987, -20.28443247194548),
        (48.43432763717824, -25.999372667480955),
        (48.43837585924641, -26.637297151401267),
        (43.208520078659056, -26.682947604067508),
        (43.208520078659056, -16.427040672302248),
        (33.71382989883423, -16.427040672302248),
        (33.71382989883423, -15.825087266272973),
        (48.350613468981514, -15.715801782102059),
        (48.3725035313676, -20.2135561677449),
    ]
)


def test_a_grown_shape_is_valid_and_has_the_area_that_its_sides_sweep():
    (grown,) = shrunk(objects([KINKED]), -1.4)
    assert grown.is_valid
    # Exact for right angles: a strip along each side, and four more outer corners than inner ones.
    assert grown.area == pytest.approx(KINKED.area + 1.4 * KINKED.length + 4 * 1.4**2, rel=0.01)
