import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.city.assets import shipped
from citywright.core.errors import CitywrightError
from citywright.core.generate.lsystem import growth, rewriting
from citywright.core.generate.lsystem.genome import tuned
from citywright.core.generate.lsystem.parser import read_rules
from support.rules import derive, grow, is_planar_and_connected

SHIPPED = [path.read_text("utf-8") for path in shipped("rules").values()]
TOKENS = [
    *"AFJfX[]()<>:,+-*/%^!&|=#@?_.0\n\t é²٣\0",
    *("->", "→", "()", "[]", "\naxiom: ", "\nlet a = ", " in ", "..", "1e308", "1e-320", "0.5"),
    *("x", "a", "else", "sqrt(", "random(", "noise(", "//", "\nsteps:", "\nturns:", "90"),
]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("8 - 3 - 2", 3),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("2 ^ -1", 0.5),
        ("-7 % 3", 2),
        ("1 < 2 & 2 <= 2 & 3 = 3 & 3 != 4", 1),
        ("1 | 0 & 0", 1),
        ("!0 + !5", 1),
        ("0 & 1 / 0", 0),
        ("atan2(1, 1) + sin(90) + cos(180)", 45),
        ("max(floor(2.7), min(1, 5)) + round(2.5) + abs(-1) + sqrt(9) + log2(8)", 12),
        ("if(0, 1, 2)", 2),
        ("noise(3, 4) = noise(3, 4) & noise(3, 4) != noise(4, 3)", 1),
        ("Avenue - street", 1),
        ("− 1.5e1", -15),
    ],
)
def test_arithmetic(expression, value):
    assert derive(f"let a = {expression}; axiom: A(a)", 0) == f"A({value:g})"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("A -> F[F", "column 9: expected ']' to close the branch"),
        ("A -> F]", "column 7: expected a letter"),
        ("A -> F(1,)", "column 10: expected a number"),
        ("A(size) -> F(sise)", "column 14: 'sise' has no value; did you mean size"),
        ("A -> F(exec(1))", "column 8: there is no function 'exec'"),
        ("A -> F(min(1))", "column 8: min takes 2 values"),
        ("AB -> F", "column 1: a rule rewrites one symbol"),
        ("A(3) -> F", "column 3: expected a parameter's name"),
        ("A(n, n) -> F", "column 6: n names two parameters"),
        ("A -> 50 F", "column 6: a probability of 50 is over 1"),
        ("A -> 0,5 F", "column 7: expected a decimal point"),
        ("A = F", "column 1: this line has no arrow"),
        ("  stepz: 3", "column 3: there is no heading 'stepz'; did you mean steps"),
        ("steps: 1e9", "column 8: 1e.09 is out of range"),
        ("steps: 2.5", "column 8: steps are counted in whole numbers"),
        ("version: 2", "column 10: this Citywright reads rules of version 1"),
        ("axiom: B", "column 1: axiom is given twice"),
        ("let a = 5 in 6..9", "column 9: 5 is outside its own range"),
        ("A -> F(1 / 0)", "column 10: this has no finite result for 1 and 0"),
        ("A -> F(10 ^ 999)", "column 11: this has no finite result"),
        (f"A -> F({'(' * 5000}", "column 108: this expression has over 100 terms"),
        (f"A -> {'[' * 5000}", "column 106: branches nest over 100 deep"),
    ],
    ids=lambda value: value[:24],
)
def test_an_error_gives_line_column_and_cause(line, message):
    with pytest.raises(CitywrightError, match=f"^test, line 2, {message}"):
        derive(f"axiom: A; {line}".replace("; ", ";", 1))


def test_rules_may_be_typed_loosely():
    text = "\ufeff# mine\r\nAXIOM = A // start\r\rRule 1 :\tA\xa0→ B _ A\n"
    assert derive(text) == "B-A"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_rule_file_may_have_any_encoding_and_name(encoding, tmp_path):
    path = tmp_path / "mes règles.txt"
    path.write_bytes("// carré\r\naxiom: A\r\nA → F+F+F+F\r\n".encode(encoding))
    assert grow(lsystem__rules=path).streets.lengths.sum() == pytest.approx(240)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(CitywrightError, match="did you mean suburb"):
        grow(lsystem__rules="subrub")


def _mangled(text, edits):
    for place, cut, token in edits:
        at = int(place * len(text))
        text = text[:at] + token + text[at + cut :]
    return text


SOUP = st.lists(st.sampled_from(TOKENS), max_size=25).map("".join)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.sampled_from(TOKENS)), max_size=3)
TEXTS = st.one_of(
    st.text(),
    SOUP.map("axiom: A\nA -> ".__add__),
    SOUP.map("axiom: A\n".__add__),
    st.builds(_mangled, st.sampled_from(SHIPPED), EDITS),
)


@settings(max_examples=200)
@given(TEXTS)
def test_any_text_gives_rules_that_can_be_tuned_or_our_own_error(text):
    try:
        rules = read_rules(text, "test")
    except CitywrightError as error:
        message = str(error)
    else:
        message, values = "test", [tunable.value for tunable in rules.tunables]
        assert [tunable.value for tunable in tuned(rules, values).tunables] == values
    assert message.startswith("test")
    assert "\n" not in message


NUMBERS = st.sampled_from(
    ["0", "1e-300", "0.03", "1", "45", "-90", "180", "360", "1e5", "1e308", "#", "x"]
)
MODULES = st.builds(
    lambda symbol, values: symbol + (f"({','.join(values)})" if values else ""),
    st.sampled_from("FFFFJfAA+-LR|#!@%"),
    st.lists(NUMBERS, max_size=4),
)
WORDS = st.recursive(
    st.lists(MODULES, max_size=4).map("".join),
    lambda words: st.builds("{}[{}]{}".format, words, words, words),
    max_leaves=5,
)


@settings(max_examples=60)
@given(WORDS, WORDS, st.sampled_from("AF"), st.sampled_from([0, 24]))
def test_any_rules_give_a_planar_town_or_our_own_error(monkeypatch, axiom, word, symbol, snap):
    monkeypatch.setattr(rewriting, "MOST_MODULES", 500)
    monkeypatch.setattr(growth, "MOST_MOVES", 5000)
    text = f"steps: 3; axiom: {axiom}FA; {symbol} -> {word}"
    with contextlib.suppress(CitywrightError):
        streets = grow(text, lsystem__snap=snap, lsystem__sharpest=snap).streets
        assert is_planar_and_connected(streets)
