import numpy as np
import pytest
import shapely

from citywright.core.errors import CitywrightError
from citywright.core.generate.fractal.targets import misses, tallies
from citywright.core.geometry.shapes import walls_of
from support.breeding import FIRST, SECOND, bred, previewed, settings_with
from support.towns_to_breed import heights_of

SEARCH = {"operation": "search", "target_density": 0, "district_size": 80}


def missed(heights, **targets):
    wanted = settings_with(**SEARCH | targets).fractal
    return misses(tallies(heights, np.zeros(heights.shape, np.int64), 1, wanted), 1, wanted)[0]


def alignment(city):
    """From the outlines themselves."""
    starts, ends, _ = walls_of(shapely.get_parts(shapely.union_all(city.buildings.outlines)))
    walls = (ends - starts) @ (1, 1j)
    return abs((abs(walls) * np.exp(4j * np.angle(walls))).sum()) / abs(walls).sum()


def test_one_grid_is_aligned_however_it_is_turned():
    for town in (FIRST, SECOND):
        assert missed(heights_of(town).values, target_alignment=1) < 0.3


def test_heights_are_missed_by_their_doublings():
    heights = np.array([[6.0, 6, 6, 24]])
    assert missed(heights, target_heights="6:3, 24:1") == pytest.approx(0)
    assert missed(heights, target_heights="6:1") == pytest.approx(2 / 4, abs=0.03)


@pytest.mark.parametrize("text", ["9", "9:a", "0:1", "9:-1", "9:0", "nan:1", "9:1,", "9:1:2"])
def test_unreadable_heights_are_named(text):
    with pytest.raises(CitywrightError, match=r"fractal\.target_heights: .* as in 9:70"):
        previewed(**SEARCH, target_heights=text)


def test_the_search_aligns_the_walls_or_sets_them_apart():
    low, high = (alignment(bred(**SEARCH, target_alignment=it)) for it in (0.5, 1))
    assert low < 0.65 < 0.9 < high


def test_the_search_nears_a_distribution_of_heights():
    for tall in (20, 70):
        heights = previewed(**SEARCH, target_heights=f"15:{100 - tall}, 60:{tall}")
        assert (heights[heights > 0] > 30).mean() == pytest.approx(tall / 100, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("fidelity", [0, 1])
def test_genes_reach_heights_that_no_district_has(fidelity):
    def mean_height(over):
        heights = previewed(
            **SEARCH, fidelity=fidelity, search_over=over, target_height=120, generations=6
        )
        return heights[heights > 0].mean()

    assert mean_height("genes") == pytest.approx(120, rel=0.25)
    assert mean_height("districts") < 80
