import numpy as np
import pytest
import shapely
from scipy import signal
from shapely import affinity
from town_split import HELD_OUT, places, town_of

from citywright.core.generate.streets.learned import forecast, unet
from citywright.core.generate.streets.learned.forecast import Output, StreetForecast
from citywright.core.generate.streets.learned.inputs import CHANNELS, building_traits
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.shapes import centres_of, walls_of
from citywright.core.progress import silent
from support import shared
from support.plans import PITCH, gridiron

VIEWS = forecast.VIEWS


def test_the_weights_are_small_versioned_and_credited():
    assert unet.NETWORK_FILE.stat().st_size < 4e6
    with np.load(unet.NETWORK_FILE) as stored:
        assert stored["version"] == 1
        assert "OpenStreetMap contributors" in str(stored["credit"])


def test_no_sum_can_outgrow_what_float32_holds_exactly():
    kernels = [its for name, its in unet.stored_layers().items() if name.endswith("kernel")]
    for kernel in (sign * each for each in kernels for sign in (1, -1)):
        assert (kernel == np.rint(kernel)).all()
        assert kernel.clip(0).sum(axis=(0, 1, 2)).max() * unet.HIGHEST_ACTIVATION < 2**24


@pytest.mark.parametrize(("name", "stride"), [("encode00", 1), ("down1", 2)])
def test_a_layer_is_scipys_correlation(name, stride, monkeypatch):
    monkeypatch.setattr(unet, "_STRIP", 5000)
    kernel, scale, bias = (
        unet.stored_layers()[f"{name}.{it}"] for it in ("kernel", "scale", "bias")
    )
    maps = np.random.default_rng(0).integers(0, 60, (10, 8, kernel.shape[2])).astype(np.float32)
    framed = np.pad(maps, ((1, 1), (1, 1), (0, 0)))
    sums = np.dstack(
        [signal.correlate(framed, each, "valid") for each in np.moveaxis(kernel, 3, 0)]
    )
    expected = np.maximum(sums * scale + bias, 0)[::stride, ::stride]
    assert unet._layer(name, maps, stride=stride) == pytest.approx(expected, abs=0.51)


def test_an_output_owes_nothing_to_what_lies_beyond_the_overlap():
    maps = np.random.default_rng(0).integers(-32, 32, (32, 256, CHANNELS), np.int8)
    # The inputs themselves look one stride further.
    seen = forecast.OVERLAP - unet.STRIDE
    assert np.array_equal(
        unet.run_network(maps)[:, :32], unet.run_network(maps[:, : 32 + seen])[:, :32]
    )
    assert np.array_equal(
        unet.run_network(maps)[:, -32:], unet.run_network(maps[:, -32 - seen :])[:, -32:]
    )


def test_windows_leave_no_seams(monkeypatch):
    outlines = gridiron(20, 2, turn=3)
    outlines = outlines[np.random.default_rng(0).random(len(outlines)) < 0.7]
    monkeypatch.setattr(forecast, "VIEWS", VIEWS[1:2])
    points = np.concatenate([centres_of(outlines) + shift for shift in (0, 13, -21)])
    whole = StreetForecast(outlines, silent).at(points)
    monkeypatch.setattr(forecast, "WINDOW_TILES", 1)
    assert np.array_equal(StreetForecast(outlines, silent).at(points), whole)


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_finds_a_street_and_its_direction(view, monkeypatch):
    monkeypatch.setattr(forecast, "VIEWS", (view,))
    heading = np.exp(1j * np.radians(25))
    places = PITCH * heading * np.array([1.5 + 1j, 1.5 + 1.5j])
    street, block = StreetForecast(gridiron(3, 2, turn=25), silent).at(
        np.c_[places.real, places.imag]
    )
    assert street[Output.NEAR] > 0 > block[Output.NEAR]
    direction = complex(street[Output.COSINE], street[Output.SINE])
    assert np.angle(direction / heading**2) == pytest.approx(0, abs=0.25)


def test_a_slab_has_the_moments_of_a_rectangle():
    slab = affinity.rotate(shapely.box(500, 300, 540, 310), 20)
    (area,), (elongation,), (squareness,) = building_traits(*walls_of(objects([slab])), 1)
    assert area == pytest.approx(400)
    assert elongation == pytest.approx(
        (40**2 - 10**2) / (40**2 + 10**2) * np.exp(2j * np.radians(20))
    )
    assert squareness == pytest.approx(np.exp(4j * np.radians(20)))


def test_no_town_is_in_two_parts_of_the_split():
    towns = [
        {town_of(folder) for folder in places(shared("data"), part)}
        for part in ("training", "validation", "held-out")
    ]
    assert towns[2] == HELD_OUT
    assert sum(map(len, towns)) == len(set().union(*towns))


def test_a_swapped_view_sees_the_traits_of_the_mirrored_building():
    slab = objects([affinity.rotate(shapely.box(0, 0, 40, 10), 20)])
    # Rows run south and columns east.
    mirrored = shapely.transform(slab, lambda points: -points[:, ::-1])
    before, after = (building_traits(*walls_of(each), 1) for each in (slab, mirrored))
    assert forecast._mirrored(before[1], 2, is_swapped=True) == pytest.approx(after[1])
    assert forecast._mirrored(before[2], 4, is_swapped=True) == pytest.approx(after[2])
