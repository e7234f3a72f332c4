"""The worked derivations are those of Eilertsen (2013), by section."""

from collections import Counter

import pytest

from citywright.core.errors import CitywrightError
from citywright.core.generate.lsystem import rewriting
from support.rules import derive


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        pytest.param("axiom: AB; A → AB; B → A", ["ABA", "ABAAB", "ABAABABA"], id="2.2"),
        pytest.param("axiom: A; A → B[A]", ["B[A]", "B[B[A]]", "B[B[B[A]]]"], id="2.2.1"),
        pytest.param(
            "axiom: A(1); A(x) → A(x+1)B(x-1)", ["A(2)B(0)", "A(3)B(1)B(0)"], id="2.2.3 sums"
        ),
        pytest.param("axiom: A(1,2)A(3); A(x,y) → B(x)C(y)", ["B(1)C(2)A(3)"], id="2.2.3 counts"),
        pytest.param("axiom: A(8); A(x) → A(x/2)", ["A(4)", "A(2)"], id="2.2.3 halving"),
        pytest.param(
            "axiom: A(1)A(2); A(x) : x > 1 → A(x+1)B(x-1)", ["A(1)A(3)B(1)"], id="2.2.3 condition"
        ),
        pytest.param(
            "axiom: BAAAA; p1: B < A → B; p2: B → A", ["ABAAA", "AABAA"], id="2.2.4 signal"
        ),
        pytest.param(
            "axiom: UB[V[WX]]AC[DY]EZ; p1: B < A > C[D]E → G",
            ["UB[V[WX]]GC[DY]EZ"],
            id="2.2.4 branches",
        ),
        pytest.param(
            "axiom: A(1)B(2)C(3); A(x) < B(y) > C(z) → F(x,y,z)",
            ["A(1)F(1,2,3)C(3)"],
            id="2.2.4 parameters",
        ),
        pytest.param("axiom: A(1,2,3); A → B()", ["B(1,2,3)"], id="3.1 empty parentheses"),
        pytest.param("axiom: A[BC]; A → D[]", ["D[BC]"], id="3.1 empty brackets"),
        pytest.param("axiom: F[F](1,2,3)F; [](a,b,c) → [](c)", ["F[F](3)F"], id="3.1 modules"),
    ],
)
def test_the_thesis_derivations(rules, words):
    assert [derive(rules, steps + 1) for steps in range(len(words))] == words


def test_the_stochastic_example_gives_just_its_eight_words():
    words = {derive("axiom: A; A → .5 A[A]; A → .5 AA", 2, seed) for seed in range(100)}
    listed = "AAAA A[A]AA AAA[A] A[A]A[A] AA[AA] A[A][A[A]] A[A][AA] AA[A[A]]"
    assert words == set(listed.split())


@pytest.mark.parametrize(
    ("rules", "shares"),
    [
        ("A -> 0.3 B", {"A": 0.7, "B": 0.3}),
        ("A -> B; A -> C; A -> D", {"B": 1 / 3, "C": 1 / 3, "D": 1 / 3}),
        ("A -> 0.6 B; A -> C; A -> D", {"B": 0.6, "C": 0.2, "D": 0.2}),
        ("A -> 1 B; A -> (1/4) C", {"B": 0.8, "C": 0.2}),
        ("A -> B; A : else -> C", {"B": 1}),
        ("A : 0 -> B; A : else -> C", {"C": 1}),
    ],
)
def test_rules_that_fit_share_the_probability(rules, shares):
    counts = Counter(derive(f"axiom: {'A' * 3000}; {rules}"))
    assert {symbol: n / 3000 for symbol, n in counts.items()} == pytest.approx(shares, abs=0.03)


@pytest.mark.parametrize(
    ("rules", "word"),
    [
        ("axiom: A[B]A; A > () -> X", "A[B]X"),
        ("axiom: A[A]A[B]; A > () -> X", "A[X]X[B]"),
        ("axiom: A[A]A[B]; branches: seen; A > () -> X", "A[X]A[B]"),
        ("axiom: A[AA]A; () < A -> X", "X[XA]A"),
        ("axiom: A[B]C; A > C -> X", "X[B]C"),
        ("axiom: A[B]C; branches: seen; A > C -> X", "A[B]C"),
        ("axiom: A[B]C; A > B -> X", "A[B]C"),
        ("axiom: A[C][[B]]; A < B -> X", "A[C][[X]]"),
        ("axiom: [A]B; A < B -> X", "[A]B"),
        ("axiom: F[A]F[A]; F < [] > F -> [][B]; A -> C", "F[C][B]F[C]"),
        ("axiom: A(1)[A(2)]; A(n) -> B[]C(n)", "B[B[]C(2)]C(1)"),
    ],
)
def test_context_follows_the_street_and_not_the_text(rules, word):
    assert derive(rules) == word


def test_a_random_turn_goes_either_way_within_its_range():
    word = derive(f"turns: 30..150; axiom: {'F(#)' * 400}", 0)
    turns = [float(turn[:-1]) for turn in word.split("F(")[1:]]
    assert 30 <= min(map(abs, turns)) < 35
    assert 145 < max(map(abs, turns)) <= 150
    assert 160 < sum(turn > 0 for turn in turns) < 240


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("axiom: A; A -> AAAA", "grows past 2,000 symbols at step 6"),
        ("axiom: A; A -> [[[[A]]]]", "nest over 100 deep at step 26"),
        ("axiom: [A]; [] -> [[][]]", "grows past 2,000 symbols"),
        (f"axiom: {'A' * 900}; A : 1 + 1 = 3 -> B", "over 500,000 characters"),
    ],
)
def test_runaway_rules_stop_at_a_stated_limit(rules, cause, monkeypatch):
    monkeypatch.setattr(rewriting, "MOST_MODULES", 2000)
    monkeypatch.setattr(rewriting, "MOST_EFFORT", 500_000)
    with pytest.raises(CitywrightError, match=cause):
        derive(rules, 200)
