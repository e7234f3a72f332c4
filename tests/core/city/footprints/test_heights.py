import numpy as np
import shapely

from citywright.core.city.city import Footprints
from citywright.core.city.footprints.heights import with_likely_heights
from citywright.core.geometry.arrays import objects


def estate(spacing):
    """A hundred houses of 100 to 170 square metres on a square lattice."""
    x, y = np.indices((10, 10)).reshape(2, -1) * spacing
    return Footprints(shapely.box(x, y, x + np.linspace(9, 14, 100), y + 12))


def likely(buildings):
    return with_likely_heights(buildings, np.random.default_rng(0)).heights


def test_a_dense_town_has_three_to_six_storeys_and_a_suburb_one_or_two():
    town, suburb = likely(estate(15)), likely(estate(40))
    assert 9 <= np.quantile(town, 0.05) < town.max() <= 21.5
    assert 3 <= suburb.min() < suburb.max() <= 8.5


def test_a_garage_has_one_storey_even_in_town():
    garages = estate(15).with_columns(tags={"building": "garage"})
    assert likely(garages).max() < 3.5


def test_known_neighbours_outweigh_the_guess_and_stay_as_they_are():
    heights = likely(estate(40).with_columns(heights=np.where(np.arange(100) % 3, 45, np.nan)))
    assert (heights[np.arange(100) % 3 > 0] == 45).all()
    assert heights.min() > 35


def test_the_order_of_the_file_changes_nothing():
    town, order = estate(17.3), np.random.default_rng(1).permutation(100)
    town = town.with_columns(
        outlines=objects(shapely.transform(town.outlines, lambda p: p + p[:, ::-1] ** 2 / 3000))
    )
    assert np.array_equal(likely(town)[order], likely(town.take(order)))
