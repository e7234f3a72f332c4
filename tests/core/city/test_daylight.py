import pytest
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.daylight import daylight
from citywright.core.city.settings.view import SUNRISE, SUNSET, ViewSettings


def at(hour):
    return daylight(ViewSettings(time_of_day=hour))


@given(st.floats(-360, 360), st.floats(2, 90))
def test_a_stated_sun_keeps_its_place_at_the_default_hour(bearing, height):
    light = daylight(ViewSettings(sun_bearing=bearing, sun_height=height))
    assert (light.bearing, light.height) == (bearing, height)


@given(st.floats(SUNRISE, SUNSET - 0.1))
def test_the_sun_goes_westward_and_is_highest_at_noon(hour):
    assert 0 < at(hour).bearing < at(hour + 0.1).bearing < 360
    assert 0 < at(hour).height <= at(12).height


def test_the_sun_is_south_at_noon_and_red_at_both_ends_of_the_day():
    assert at(12).bearing == pytest.approx(180)
    for hour in (SUNRISE, SUNSET):
        assert at(hour).colour[2] < 0.5 * at(12).colour[2]


def test_the_night_is_the_same_at_any_hour():
    first, second = (daylight(ViewSettings(night=True, time_of_day=hour)) for hour in (6, 12))
    assert first == second
    assert first.strength < 0.2 * at(12).strength


@given(st.floats(0, 23.99))
def test_the_light_never_jumps_and_lamps_are_lit_just_while_the_sun_is_down(hour):
    now, soon = at(hour), at(hour + 0.01)
    assert abs(now.strength - soon.strength) < 0.03 * at(12).strength
    assert now.fill == pytest.approx(soon.fill, abs=0.01)
    assert ViewSettings(time_of_day=hour).is_dark == (hour < 5 or hour > 19)


def test_midnight_is_the_night_and_a_full_cover_of_cloud_hides_the_sun():
    assert at(0) == at(24) == daylight(ViewSettings(night=True))
    assert daylight(ViewSettings(clouds=1)).strength < 0.1 * at(15).strength
