import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.settings.fractal import FractalSettings
from citywright.core.generate.fractal.districts import EMPTY, cut_together, kept_whole
from citywright.core.generate.fractal.patchwork import paint_patches


def town(period, width):
    """Square buildings on a lattice, over 200 by 160 cells."""
    rows, columns = np.indices((200, 160))
    return (rows % period < width) & (columns % period < width)


@given(
    st.floats(0, 1),
    st.sampled_from([0, 0.2]),
    st.integers(2, 4),
    st.sampled_from([(600, 200), (100, 300), (5000, 5000)]),
    st.sampled_from([0, 0.25, 1]),
)
def test_every_parent_gets_its_share(amount, empty, count, sides, tolerance):
    wanted = FractalSettings(
        amount=amount,
        empty_share=empty,
        largest_patch=sides[0],
        smallest_patch=sides[1],
        border_tolerance=tolerance,
    )
    built = [town(10 + 3 * number, 7) for number in range(count)]
    owners = paint_patches(built, 5.0, wanted, np.random.default_rng(0))
    assert (owners == EMPTY).mean() == pytest.approx(empty, abs=0.05)
    for owner in range(count):
        expected = amount / (count - 1) if owner else 1 - amount
        assert (owners == owner).mean() == pytest.approx(expected * (1 - empty), abs=0.05)


def test_a_low_tolerance_keeps_borders_off_the_buildings():
    built = town(20, 12)

    def crossed(tolerance):
        wanted = FractalSettings(largest_patch=300, smallest_patch=100, border_tolerance=tolerance)
        owners = paint_patches([built, built], 5.0, wanted, np.random.default_rng(0))
        return built[1:][owners[1:] != owners[:-1]].mean()

    assert crossed(0) < crossed(1) / 2


def test_a_border_either_cuts_an_avenue_or_leaves_buildings_whole():
    first, second, owners = np.zeros((3, 40, 100), int)
    first[5:35, 20:60], second[5:35, 45:65], second[5:35, 75:95], owners[:, 50:] = 1, 1, 2, 1
    cut, whole = (join([first, second], owners, 1.0)[20] for join in (cut_together, kept_whole))
    assert list(np.flatnonzero(np.diff(cut)) + 1) == [20, 43, 57, 65, 75, 95]
    assert list(np.flatnonzero(np.diff(whole)) + 1) == [20, 60, 75, 95]
