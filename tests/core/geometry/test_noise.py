import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.geometry.noise import Waves, gradient_noise, mixed_keys, tiling_noise

POINTS = np.random.default_rng(0).uniform(-20_000, 20_000, (50_000, 2))


def test_the_hash_gives_the_published_sequence_of_splitmix64():
    assert mixed_keys(np.zeros(3, np.uint64), [1, 2, 3]).tolist() == [
        0xE220A8397B1DCDAF,
        0x6E789E6AA1B965F4,
        0x06C45D188009454F,
    ]


@given(st.integers(-(2**63), 2**64), st.integers(0, 99), st.integers(1, 7))
def test_gradient_noise_at_a_point_does_not_depend_on_the_other_points(seed, first, step):
    whole = gradient_noise(POINTS[:100], 70, seed)
    assert (gradient_noise(POINTS[first:100:step], 70, seed) == whole[first::step]).all()
    assert gradient_noise(POINTS[first], 70, seed) == whole[first]


def test_gradient_noise_is_standard_and_alike_only_nearby_and_for_one_seed():
    values = gradient_noise(POINTS, 60, 1)
    assert (values.mean(), values.std()) == pytest.approx((0, 1), abs=0.02)

    def likeness(shift, seed=1):
        return np.corrcoef(values, gradient_noise(POINTS + shift, 60, seed))[0, 1]

    assert likeness((20, 0)) > 0.4
    assert abs(likeness((120, 0))) < 0.02
    assert abs(likeness((0, 0), seed=2)) < 0.02


def test_gradient_noise_has_no_step_between_cells():
    line = np.linspace((-300, -170), (300, 230), 100_000)
    assert np.abs(np.diff(gradient_noise(line, 50, 3))).max() < 0.005


def test_waves_on_a_lattice_are_the_waves_at_its_points():
    waves = Waves.fractal(300, 1.7, np.random.default_rng(0))
    eastings, northings = np.arange(-50, 400, 37.0), np.arange(900, 0, -110.0)
    points = np.stack(np.meshgrid(eastings, northings), axis=-1)
    assert waves.on_lattice(eastings, northings) == pytest.approx(waves.at(points))


def test_tiling_noise_holds_only_the_wavelengths_asked_for():
    power = np.abs(np.fft.fft2(tiling_noise(64, 16, 4, 0))) ** 2
    cycles = np.hypot(*np.meshgrid(*[np.fft.fftfreq(64, 1 / 64)] * 2))
    assert power[(cycles >= 4) & (cycles <= 16)].sum() == pytest.approx(power.sum())
