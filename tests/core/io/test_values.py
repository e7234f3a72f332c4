import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.io.values import parse_count, parse_layer, parse_length, parse_speed


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("12", 12),
        (" 12 m ", 12),
        ("12m", 12),
        ("12\u00a0M", 12),
        ("12,5", 12.5),
        ("1.2E1", 12),
        ("40 ft", 12.192),
        ("40'", 12.192),
        ("40'6\"", 12.3444),
        ("40′ 6″", 12.3444),
        ("40 ft 6 in", 12.3444),
        ("1,250 ft", 381),
        ("3;4", 4),
        ("10-12 m", 12),
        ("~9", 9),
    ],
)
def test_lengths_are_read_as_people_type_them(text, metres):
    assert parse_length(text) == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", ["", "-5", "−5", "tall", "12 parsecs", "nan", "inf", "1e999", "1.2.3"]
)
def test_what_is_no_length_is_not_guessed_at(text):
    assert math.isnan(parse_length(text))


def test_counts_speeds_and_layers():
    assert parse_count("2.5") == parse_count("2,5") == 2.5
    assert parse_speed("30 mph") == pytest.approx(48.28, abs=0.01)
    assert [parse_layer(text) for text in ("-2", "-1;0", "", "1")] == [-2, 0, 0, 1]


@settings(max_examples=150)
@given(st.text() | st.text("0123456789.,;'\" -eEmft٣²"))
def test_any_text_gives_a_length_or_nan(text):
    length = parse_length(text)
    assert math.isnan(length) or 0 <= length < math.inf
