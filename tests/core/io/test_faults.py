"""A refusal says what a file did wrong, and names none of Python's objects."""

import pytest

from citywright.core.io.faults import cause_of


def cause(reading):
    with pytest.raises((KeyError, ValueError, TypeError, AttributeError, IndexError)) as raised:
        reading()
    return cause_of(raised.value)


@pytest.mark.parametrize(
    ("reading", "words"),
    [
        (lambda: {"lon": 1}["lat"], "it lacks 'lat'"),
        (lambda: float("tall"), "'tall' is no number"),
        (lambda: float("note: 'tall'"), "\"note: 'tall'\" is no number"),
        (lambda: int("3.5 m"), "'3.5 m' is no number"),
        (lambda: float("40'"), '"40\'" is no number'),
        (lambda: float(None), "a value is out of place"),
        (lambda: [].get("tags"), "a value is out of place"),
        (lambda: [][2], "a value is out of place"),
    ],
)
def test_the_cause_is_in_the_files_terms(reading, words):
    assert cause(reading) == words


@pytest.mark.parametrize("read", [float, int, {}.__getitem__])
def test_a_long_text_is_named_but_cut_short(read):
    words = cause(lambda: read("x" * 5000))
    assert "xxx" in words
    assert len(words) < 100
