import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import fresnel

from citywright.core.errors import CitywrightError
from citywright.core.features.roads.bends import ease_bends
from citywright.core.features.roads.sections import fit_sections
from citywright.core.features.roads.standard import read_standard
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass
from support.sites import streets

STANDARD = read_standard("standard")


@given(st.integers(1, 5), st.floats(3.6, 80), st.booleans(), st.integers(0, 9), st.booleans())
def test_a_section_fits_its_street(kind, width, one_way, lanes, leafy):
    road = streets([(0, 0), (90, 0)], classes=kind, widths=width, one_way=one_way, lanes=lanes)
    fitted = fit_sections(road, STANDARD, np.array([leafy]))
    assert fitted.kerbs + fitted.verges <= width / 2 - 0.45
    assert fitted.forward_lanes >= 1
    assert fitted.lane_widths >= 2.09
    assert not (one_way and fitted.backward_lanes)


def test_a_narrowing_boulevard_loses_verges_then_parking_then_lanes():
    roads = streets(*[[(0, 0), (9, 0)]] * 4, classes=StreetClass.BOULEVARD, widths=[32, 26, 21, 11])
    fitted = fit_sections(roads, STANDARD, np.ones(4, bool))
    assert list(fitted.verges > 0) == [True, False, False, False]
    assert list(fitted.parking_sides) == [2, 2, 0, 0]
    assert list(fitted.forward_lanes) == [2, 2, 2, 1]


@pytest.mark.parametrize(
    ("kind", "width", "lanes"), [("STREET", 9.0, 0), ("STREET", 10.9, 2), ("AVENUE", 15.6, 3)]
)
def test_a_one_way_street_in_town_narrows_its_lanes_for_a_row_of_cars(kind, width, lanes):
    roads = streets(
        *[[(0, 0), (length, 0)] for length in (90, 90, 90, 20)],
        classes=StreetClass[kind],
        widths=width,
        one_way=True,
        lanes=lanes,
        tags=[{}, {}, {"parking:both": "no"}, {}],
    )
    fitted = fit_sections(roads, STANDARD, np.array([False, True, False, False]))
    assert list(fitted.parking_sides) == [1, 0, 0, 0]
    assert list(fitted.forward_lanes) == [max(lanes, 1)] * 4


def test_a_user_s_file_changes_only_what_it_names(tmp_path):
    (tmp_path / "mine.toml").write_text("version = 1\nkerb_height = 0.2\n[street]\nspeed = 25\n")
    mine = read_standard(str(tmp_path / "mine.toml"))
    assert (mine.kerb_height, mine.kerb_width) == (0.2, 0.25)
    assert list(mine.by_class["speed"][1:]) == [20, 25, 50, 50, 100]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "mine.toml"),
        ("[street", "not a TOML file of cross-sections"),
        ("version = 2", "version = 1"),
        ("version = 1\n[stret]\nlanes = 2", r"did you mean \[street\]"),
        ("version = 1\nstreet = 3", r"\[street\]"),
        ("version = 1\n[street]\nlane_widht = 2", "did you mean lane_width"),
        ("version = 1\n[street]\nlanes = 0", "street.lanes: 0 is out of range"),
        ("version = 1\nkerb_height = 'tall'", "kerb_height: 'tall' is not a number"),
    ],
)
def test_a_bad_file_is_refused_in_one_line(tmp_path, text, words):
    if text is not None:
        (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(CitywrightError, match=words) as refusal:
        read_standard(str(tmp_path / "mine.toml"))
    assert "mine.toml" in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_a_bend_enters_along_a_clothoid_and_goes_on_as_an_arc():
    corner = objects([shapely.LineString([(-200, 0), (0, 0), (150, 100)])])
    points = shapely.get_coordinates(ease_bends(corner, np.array([60.0]), np.array([60.0]), 0.001))
    assert points[[0, -1]].tolist() == [[-200, 0], [150, 100]]
    bend = points[1:-1] @ (1, 1j)
    step = abs(bend[1] - bend[0])
    curvatures = np.diff(np.angle(np.diff(bend))) / step
    assert np.ptp(curvatures[8:-8]) < 1e-9
    # Fresnel's integrals give the clothoid that reaches the arc's curvature in 30% of the bend.
    scale = np.sqrt(np.pi * 0.3 * 24 * step / curvatures[11])
    north, east = fresnel(np.arange(8) * step / scale)
    np.testing.assert_allclose(bend[:8] - bend[0], scale * (east + 1j * north), atol=0.01)
