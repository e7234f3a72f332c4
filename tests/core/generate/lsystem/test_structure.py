import numpy as np
import pytest

from citywright.core.city.assets import shipped
from citywright.core.city.settings import Settings
from citywright.core.generate.lsystem.genome import RuleGenes, tuned, tuned_text
from citywright.core.generate.lsystem.parser import read_rules
from support.rules import grow

ROW = "steps: 12\nlength: 100\naxiom: A(4)\nA(n) : n > 0 -> F A(n - 1)"
COMB = "steps: 60\nlength: 50\naxiom: A(40)\nA(n) : n > 0 -> F [+ J [F]] A(n - 1)"
UNEDITED = (0,) * 7


def streets_of(text, genome):
    return grow(tuned_text(read_rules(text, "test"), genome), lsystem__radius=3000).streets


@pytest.mark.parametrize(
    ("move", "genes", "edited"),
    [
        ("F", (1, 0, 0, 0, 0, 0, 0), "F(0, 96)"),
        ("F(9, n + 1)", (-1, 0, 0, 0, 0, 0, 0), "F(9, 0.62 * (n + 1))"),
        ("F(n)", (0, 0.5, 0, 0, 0, 0, 0), "F(n + random(-10, 10))"),
        ("F(n > 1)", (0, 0.5, 0, 0, 0, 0, 0), "F((n > 1) + random(-10, 10))"),
        ("J", (0, 0, 1, 1, 0, 0, 0), "F(0, 60, random(-50, 50))"),
        ("F()", (1, 1, 1, 1, 0, 0, 0), "J()J()"),
        ("F(5)", (0, 0, 0, 0, 0.3, 0, 0), "[Y(step + 2, 0.3, 5, 60, 0)] F(5)"),
        ("F", (0, 0, 0, 0, 0, 1, 0), "[X(step + 2, 1, 0, 60, 0)] F"),
        ("J(5)", (0, 0, 0, 0, 0, 0, -0.6), "J(5) [J(-90)]"),
        ("[+]", (0.5,), "[Z(0.5) +]"),
        ("[+F]", (0.8, 1, 0, 0, 0, 0, 0, 0), ""),
    ],
)
def test_each_gene_keeps_the_meaning_that_saved_cities_rely_on(move, genes, edited):
    text = tuned_text(read_rules(f"axiom: A(1)\nA(n) -> {move} B // F", "test"), genes)
    assert text.split("\n")[1] == f"A(n) -> {edited} B // F"


@pytest.mark.parametrize(
    ("genes", "length"), [((0, 0, 0, 0, 1, 0, 0), 160), ((0, 0, 0, 0, 0, 1, 0), 45)]
)
def test_a_side_street_leaves_the_middle_of_each_street(genes, length):
    streets = streets_of(ROW, genes)
    assert sorted(streets.nodes[streets.degrees == 3][:, 0]) == pytest.approx([50, 150, 250, 350])
    assert streets.lengths.sum() == pytest.approx(4 * (100 + length))


def test_a_branch_is_cut_as_often_as_its_gene_says():
    streets = streets_of(COMB, (*UNEDITED, 0.7, *UNEDITED, 0, *UNEDITED))
    teeth = (streets.lengths.sum() - 40 * 50) / 100
    assert teeth == pytest.approx(40 * 0.3, abs=2 * np.sqrt(40 * 0.3 * 0.7))


def test_added_rules_take_no_letter_of_the_users():
    rules = read_rules("axiom: Z\nY < A > [X] -> F W", "test")
    assert set(tuned(rules, (0, 0, 0, 0, 1, 1, 0)).rules) == {"A", "U", "T"}


@pytest.mark.parametrize("name", shipped("rules"))
def test_every_genome_prints_as_rules_that_can_be_bred_again(name):
    rules, random = (
        read_rules(shipped("rules")[name].read_text("utf-8"), name),
        np.random.default_rng(0),
    )
    sets_classes = rules.sets_classes
    for edits in (0, 3, 100, 10):
        genes = RuleGenes(rules, Settings().evolution)
        assert tuned(rules, genes.as_written.tolist()).text.count("\n") == rules.text.count("\n")
        rules = tuned(rules, genes.mutated(genes.drawn(1, random, edits), random)[0].tolist())
        assert sets_classes or not rules.sets_classes
