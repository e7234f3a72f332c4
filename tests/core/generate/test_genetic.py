from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.generate.genetic import (
    Breeding,
    Gene,
    cross_over,
    evolve,
    mutate,
    random_genomes,
    select,
)

MIXED = [Gene(-5, 5)] * 4 + [Gene(-3, 9, "integer")] * 2 + [Gene.category(4)] * 2
OPTIMUM = np.array([1, -2, 3, 0.5, 7, -1, 2, 0])
SMALL = Breeding(population=20, generations=40)


def nearness(genomes):
    return 1 / (1 + np.abs(genomes - OPTIMUM).sum(axis=1))


def rng(seed=0):
    return np.random.default_rng(seed)


@pytest.mark.parametrize("selection", ["roulette", "rank", "tournament"])
@pytest.mark.parametrize("crossover", ["one_point", "multi_point", "uniform"])
def test_beats_random_search_at_equal_evaluations(selection, crossover):
    breeding = replace(SMALL, selection=selection, crossover=crossover)
    for seed in range(10):
        found = evolve(MIXED, nearness, breeding, rng(seed))
        assert found.fitness > nearness(random_genomes(MIXED, found.evaluations, rng(seed))).max()


@pytest.mark.parametrize(
    ("selection", "shares"),
    [
        ("roulette", np.array([1, 2, 7]) / 10),
        ("rank", np.array([1, 2, 3]) / 6),
        # The best of three draws from three has rank r with probability (r³ - (r - 1)³) / 27.
        ("tournament", np.array([1, 7, 19]) / 27),
    ],
)
def test_parents_are_drawn_in_the_shares_that_the_method_defines(selection, shares):
    drawn = select(np.array([1.0, 2, 7]), (20_000,), Breeding(selection=selection), rng())
    assert np.bincount(drawn) / len(drawn) == pytest.approx(shares, abs=0.01)


@pytest.mark.parametrize(("crossover", "cuts"), [("one_point", 1), ("multi_point", 3)])
def test_children_share_out_their_parents_genes_at_the_stated_cuts(crossover, cuts):
    breeding = Breeding(crossover=crossover, crossover_rate=1)
    children = cross_over(np.zeros((30, 8)), np.ones((30, 8)), breeding, rng())
    assert (children[:30] + children[30:] == 1).all()
    assert (np.abs(np.diff(children)).sum(axis=1) == cuts).all()


def test_mutation_keeps_within_its_range_and_reaches_every_other_category():
    genes = [Gene(0, 100), Gene(0, 4, "integer"), Gene.category(4)]
    breeding = Breeding(mutation_rate=1, mutation_range=0.1)
    mutants = mutate(genes, np.tile([50.0, 2, 1], (500, 1)), breeding, rng())
    assert 9 < np.abs(mutants[:, 0] - 50).max() <= 10
    assert set(mutants[:, 1]) == {1, 3}
    assert set(mutants[:, 2]) == {0, 2, 3}


@given(
    st.sampled_from(["roulette", "rank", "tournament"]),
    st.sampled_from(["one_point", "multi_point", "uniform"]),
    st.integers(1, 9),
    st.integers(0, 12),
    st.integers(0, len(MIXED)),
)
def test_every_genome_is_legal_and_the_best_is_kept(selection, crossover, size, elite, length):
    genes, met = MIXED[:length], []

    def fitness(genomes):
        met.extend(genomes)
        return np.where(genomes.sum(axis=1) > 9, np.nan, genomes.sum(axis=1) - 20)

    breeding = Breeding(size, 6, selection, elite=elite, crossover=crossover)
    found = evolve(genes, fitness, breeding, rng(size))
    for gene, values in zip(genes, np.array(met).T, strict=True):
        assert gene.low <= values.min() <= values.max() <= gene.high
        assert gene.kind == "real" or (values % 1 == 0).all()
    assert found.evaluations == len(met)
    assert found.fitness == max((g.sum() - 20 for g in met if g.sum() <= 9), default=-np.inf)


def test_stops_at_once_when_a_given_start_meets_the_target():
    found = evolve(MIXED, nearness, replace(SMALL, target=1), rng(), start=OPTIMUM)
    assert found.curve == (1,)
    assert (found.best == OPTIMUM).all()


def test_stops_on_a_plateau():
    found = evolve(MIXED, lambda genomes: np.ones(len(genomes)), replace(SMALL, plateau=5), rng())
    assert len(found.curve) == 6
