from dataclasses import replace

import numpy as np
import pytest

from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.lsystem.evolution import tuned
from citywright.core.generate.lsystem.fitness import fitness_terms
from citywright.core.generate.lsystem.grow_streets import rules_as_grown
from citywright.core.generate.lsystem.parser import read_rules
from support.rules import grow

LATTICE = """
let block = 60 in 50..200
length: 100
axiom: A
A : !joined -> [F(0, block) A] [F(90, block) A] [F(-90, block) A]
"""
TERMS = ("length", "junction", "ratio", "block", "spread", "crowding")
BRIEF = {"evolution__population": 8, "evolution__generations": 6}


def weights(**given):
    every = {f"evolution__{term}_weight": given.get(term, 0) for term in TERMS}
    return {"evolution__goal": "weights", **every, **BRIEF}


def test_the_six_terms_of_four_blocks():
    streets = grow("length: 100; axiom: AAAA; A -> [F+F+F]+").streets
    assert fitness_terms(streets) == pytest.approx([1200, 5, 5 / 8, 4, 800, 0])


def test_a_genome_is_written_into_the_text():
    rules = read_rules("let n = 3 in 1..20\naxiom: A\n? A -> .5 F // go\n? A -> B", "test")
    assert tuned(rules, [12, 1, 0.256, 0]).text == (
        "let n = 12 in 1..20\naxiom: A\n? A -> 0.26 F // go\n// ? A -> B"
    )


def test_evolution_raises_a_probability_and_drops_a_harmful_rule():
    text = "steps: 8; axiom: A; A -> 0.2 F A; ? A -> (1) %"
    city = grow(text, **weights(length=1))
    assert city.streets.lengths.sum() == pytest.approx(8 * 60)
    assert city.records["fitness"] == tuple(sorted(city.records["fitness"]))
    assert len(city.records["fitness"]) == 6

    changes = {"streets.method": "lsystem", "lsystem.text": text.replace(";", "\n")}
    evolved = rules_as_grown(replace(city, settings=Settings().updated(changes)))
    assert "// ? A ->" in evolved
    assert grow(evolved).streets.lengths.sum() == pytest.approx(8 * 60)


def test_evolution_finds_the_block_size_of_the_town_that_it_is_to_be_like():
    model = grow(LATTICE.replace("60 in", "130 in"), lsystem__radius=330)
    like = {"evolution__goal": "like", "evolution__like": "model", **BRIEF}
    city = grow(LATTICE, load=lambda name: model, lsystem__radius=330, **like)
    assert np.median(city.streets.lengths) == pytest.approx(130, abs=8)


def test_rules_that_fail_are_unfit_and_the_search_goes_on():
    city = grow("let n = 1 in -9..9; axiom: F(0, 100 * sqrt(n))", **weights(length=1))
    assert city.streets.lengths.sum() == pytest.approx(300)


@pytest.mark.parametrize(
    ("text", "changes", "cause"),
    [
        ("axiom: F", {"evolution__goal": "weights"}, "nothing to evolve"),
        (LATTICE, {"evolution__goal": "like"}, "evolution.like: no town is named"),
    ],
)
def test_a_search_without_means_or_aim_is_refused(text, changes, cause):
    with pytest.raises(CitywrightError, match=cause):
        grow(text, **changes)
