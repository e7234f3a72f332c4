from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import settings as runs
from hypothesis import strategies as st
from make_reference import PAGE, reference

from citywright.core.city.settings import Settings, declarations
from citywright.core.errors import CitywrightError


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("seed", " 12 ", 12),
        ("Streets.Method", "Extract", "extract"),
        ("streets.tidy", "FALSE", False),
        ("export.tile_size", "1e2", 100.0),
    ],
)
def test_typed_text_becomes_a_value_of_the_settings_type(key, typed, value):
    found = Settings().updated({key: typed})[key.lower()]
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("streets.metod", "keep", "did you mean streets.method"),
        ("method", "keep", "did you mean streets.method"),
        ("streets.method", "extrakt", "did you mean extract"),
        ("export.tile_size", "nan", "not a number"),
        ("export.tile_size", "-5", "use 20 to 4,000 m"),
        ("export.levels", "1.5", "not a whole number"),
        ("streets.tidy", "maybe", "neither true nor false"),
    ],
)
def test_a_bad_setting_is_named_with_its_mend(key, typed, message):
    with pytest.raises(CitywrightError, match=message) as refusal:
        Settings().updated({key: typed})
    assert key in str(refusal.value)


@runs(max_examples=300)
@given(
    st.sampled_from(list(declarations())),
    st.text() | st.floats() | st.integers() | st.booleans() | st.none() | st.lists(st.integers()),
)
def test_any_value_is_taken_with_the_right_type_or_refused(key, value):
    with suppress(CitywrightError):
        assert type(Settings().updated({key: value})[key]) is type(declarations()[key].default)


def test_every_default_is_allowed_and_every_condition_can_hold():
    assert Settings().updated(Settings().as_dict()) == Settings()
    for key, declared in declarations().items():
        section = getattr(Settings()[key.partition(".")[0]], "WHEN", {})
        for other, values in [*declared.when.items(), *section.items()]:
            assert [declarations()[other].parse(other, value) for value in values] == list(values)


def test_each_stream_is_its_own_and_follows_the_seed():
    draws = [
        Settings(seed=seed).random(stream).random()
        for seed in (1, 2)
        for stream in ("roofs", "streets")
    ]
    assert len(set(draws)) == 4
    assert Settings(seed=1).random("roofs").random() == draws[0]


def test_the_reference_page_is_current():
    assert PAGE.read_text("utf-8") == reference(), "run `make reference`"
