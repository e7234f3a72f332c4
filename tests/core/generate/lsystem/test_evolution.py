from dataclasses import replace

import numpy as np
import pytest

import citywright
from citywright.core.analysis.network.character import character_of
from citywright.core.analysis.report import report_lines
from citywright.core.build import cache
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.build.workers.processes import Processes
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.lsystem.fitness import fitness_terms, likeness_to
from citywright.core.generate.lsystem.genome import tuned
from citywright.core.generate.lsystem.grow_streets import rules_as_grown
from citywright.core.generate.lsystem.model_towns import character_to_take_after
from citywright.core.generate.lsystem.parser import read_rules
from citywright.core.generate.lsystem.surrogate import guessed_terms
from support.rules import grow

LATTICE = """
let block = 60 in 50..200
length: 100
axiom: A
A : !joined -> [F(0, block) A] [F(90, block) A] [F(-90, block) A]
"""
TERMS = ("length", "junction", "ratio", "block", "spread", "crowding")
BRIEF = {"evolution__population": 8, "evolution__generations": 6}
NUMBERS_ONLY = {"evolution__structure": 0, "evolution__elite": 1}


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
    city = grow(text, **weights(length=1), **NUMBERS_ONLY)
    assert city.streets.lengths.sum() == pytest.approx(8 * 60)
    assert city.records["fitness"] == tuple(sorted(city.records["fitness"]))
    assert len(city.records["fitness"]) == 6

    changes = {"streets.method": "lsystem", "lsystem.text": text.replace(";", "\n")}
    evolved = rules_as_grown(replace(city, settings=Settings().updated(changes)))
    assert "// ? A ->" in evolved
    assert grow(evolved).streets.lengths.sum() == pytest.approx(8 * 60)


def test_evolution_finds_the_block_size_of_the_town_that_it_is_to_be_like():
    model = grow(LATTICE.replace("60 in", "130 in"), lsystem__radius=330)
    like = {"evolution__goal": "like", "evolution__like": "model", **BRIEF, **NUMBERS_ONLY}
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


def test_rules_with_no_number_to_tune_gain_a_structure_that_a_saved_city_keeps(tmp_path):
    changes = {"lsystem.text": "steps: 6\naxiom: A\nA -> F A", "lots.fill": "never"}
    changes |= {key.replace("__", "."): it for key, it in weights(junction=1).items()}
    city = citywright.build("grid", changes | {"junctions.method": "none"})
    assert (city.streets.degrees > 2).sum() >= 3  # The rules as written draw one straight street.
    citywright.save(city, tmp_path / "city.geojson")
    citywright.save(citywright.build(tmp_path / "city.geojson"), tmp_path / "evolved.rules")
    again = grow((tmp_path / "evolved.rules").read_text("utf-8"), lsystem__radius=720)
    assert again.streets.lengths.sum() == pytest.approx(city.streets.lengths.sum(), abs=0.1)


def test_a_genome_of_an_earlier_release_holds_numbers_only():
    changes = {"streets.method": "lsystem", "lsystem.text": LATTICE}
    city = City(records={"genome": (75.0,)}, settings=Settings().updated(changes))
    assert rules_as_grown(city) == LATTICE.replace("60 in", "75 in")


class CountingPool(Processes):
    trials = 0

    def run(self, work, tasks, **options):
        self.trials += len(tasks)
        return super().run(work, tasks, **options)


def test_workers_find_the_same_rules_as_one_process(tmp_path, monkeypatch):
    settings = settings_for("grid").updated(
        {"lsystem.radius": 200, "lots.fill": "never", "junctions.method": "none"}
        | {"evolution.goal": "weights", "evolution.population": 6, "evolution.generations": 3}
    )
    records = []
    with CountingPool(2) as pool:
        for executor in (None, pool):
            monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / str(len(records))))
            cache.forget()
            records.append(make_city(settings, executor=executor).records)
    assert pool.trials >= 6
    assert records[0] == records[1]


def test_a_scrap_of_a_town_is_not_like_it_whatever_its_ratios():
    town, scrap = (grow(LATTICE, lsystem__radius=radius).streets for radius in (400, 130))
    assert likeness_to(character_of(scrap), scrap)(scrap) == 1
    assert likeness_to(character_of(scrap), town)(scrap) < (130 / 400) ** 2 * 2


def test_the_surrogate_finds_the_few_genes_that_matter():
    genomes = np.random.default_rng(0).random((300, 40))
    terms = np.column_stack([genomes[:, 3] - genomes[:, 17] ** 2, genomes[:, 3] * genomes[:, 5]])
    errors = guessed_terms(genomes[:100], terms[:100], genomes[100:])[0] - terms[100:]
    assert (errors.std(axis=0) < 0.4 * terms.std(axis=0)).all()


def test_the_evolved_preset_measures_like_its_district_with_no_search():
    city = citywright.build("copenhagen", {"lots.fill": "never", "junctions.method": "none"})
    assert "fitness" not in city.records
    district = character_to_take_after("copenhagen", load=None)
    assert character_of(city.streets) == pytest.approx(district, rel=0.08, abs=0.05)


def test_a_town_that_takes_after_another_reports_both():
    model = grow(LATTICE.replace("60 in", "130 in"), lsystem__radius=200)
    like = {"evolution__goal": "like", "evolution__like": "model", "evolution__generations": 1}
    city = grow(LATTICE, load=lambda name: model, lsystem__radius=200, **like)
    lines = report_lines(citywright.measure(city))["Beside the town that it takes after"]
    assert lines[-1][::2] == ("Between junctions", f"aim: {model.streets.lengths.mean():.0f} m")
