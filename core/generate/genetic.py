"""The one genetic algorithm. A genome is a row of numbers, and higher fitness is better.

It is generational: parents are selected by fitness, and their children made by crossover and
mutation. It takes the range of each gene and a fitness function, and gives the best genome met and
the course of the search.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..geometry.arrays import Bools, Floats, Ints
from ..progress import Progress, silent

Fitness = Callable[[Floats], Floats]
"""Scores a whole population (individuals, genes) at once. NaN and -inf both mean unfit."""


@dataclass(frozen=True)
class Gene:
    """The values that one place of a genome may take, both limits included."""

    low: float
    high: float
    kind: Literal["real", "integer", "category"] = "real"

    @classmethod
    def category(cls, count: int) -> Gene:
        """One of `count` choices, numbered from 0, of which none is nearer to another."""
        return cls(0, count - 1, "category")


@dataclass(frozen=True)
class Breeding:
    """How one generation comes from the last, and when the search stops."""

    population: int = 50
    generations: int = 100
    """The first, unbred one included."""
    selection: str = "tournament"
    """`roulette`, `rank` or `tournament`."""
    tournament_size: int = 3
    elite: int = 1
    """How many of the best pass on unchanged. They are not scored again."""
    crossover: str = "uniform"
    """`one_point`, `multi_point` or `uniform`."""
    crossover_points: int = 3
    crossover_rate: float = 0.9
    """The share of couples that exchange genes."""
    mutation_rate: float = 0.25
    """Each gene's chance of changing."""
    mutation_range: float = 0.25
    """The furthest that a mutation moves a gene, as a share of its range."""
    target: float = math.inf
    """Stop on reaching this fitness."""
    plateau: int = 0
    """Stop after this many generations with no gain; 0 never does."""


@dataclass(frozen=True, eq=False)
class Evolved:
    """The best genome that a search met, and how the search went."""

    best: Floats
    curve: tuple[float, ...]
    """The best fitness met so far, at each generation."""
    means: tuple[float, ...]
    """Each generation's mean fitness, the unfit left out."""
    evaluations: int

    @property
    def fitness(self) -> float:
        """The best genome's fitness."""
        return self.curve[-1]


def evolve(
    genes: Sequence[Gene],
    fitness: Fitness,
    breeding: Breeding,
    random: np.random.Generator,
    *,
    start: Floats | None = None,
    progress: Progress = silent,
    stage: str = "Evolving",
    mutation: Callable[[Floats, np.random.Generator], Floats] | None = None,
) -> Evolved:
    """Search for the fittest genome. The rows of `start` replace the first random individuals.

    A `mutation` of the caller's own takes the place of `mutate`.
    """
    population = random_genomes(genes, breeding.population, random)
    if start is not None:
        given = np.atleast_2d(start)[: len(population)]
        population[: len(given)] = within(genes, given)
    scores = _scored(fitness, population)
    best, evaluations = population[0], len(population)
    curve: list[float] = []
    means: list[float] = []
    while True:
        record = curve[-1] if curve else -math.inf
        if scores.max() > record:
            best, record = population[scores.argmax()], float(scores.max())
        curve.append(record)
        fit = scores[np.isfinite(scores)]
        means.append(float(fit.mean()) if len(fit) else -math.inf)
        progress(stage, len(curve) / breeding.generations)
        if _is_over(curve, breeding):
            return Evolved(best, tuple(curve), tuple(means), evaluations)
        elite = np.argsort(-scores, kind="stable")[: min(breeding.elite, len(scores) - 1)]
        count = len(scores) - len(elite)
        mothers, fathers = population[select(scores, (2, (count + 1) // 2), breeding, random)]
        children = cross_over(mothers, fathers, breeding, random)[:count]
        children = (
            mutation(children, random) if mutation else mutate(genes, children, breeding, random)
        )
        population = np.concatenate([population[elite], children])
        scores = np.concatenate([scores[elite], _scored(fitness, children)])
        evaluations += count


def random_genomes(genes: Sequence[Gene], count: int, random: np.random.Generator) -> Floats:
    """Genomes (count, genes) in which every allowed value is as likely as any other."""
    low, high, whole = _limits(genes)
    drawn = low + random.random((count, len(genes))) * (high - low + whole)
    return np.where(whole, np.floor(drawn), drawn)


def select(
    scores: Floats, shape: tuple[int, ...], breeding: Breeding, random: np.random.Generator
) -> Ints:
    """Draw parents, the fitter the more often."""
    if breeding.selection == "tournament":
        entrants = random.integers(len(scores), size=(*shape, breeding.tournament_size))
        winners = scores[entrants].argmax(axis=-1, keepdims=True)
        return np.asarray(np.take_along_axis(entrants, winners, axis=-1)[..., 0])
    weights = {"rank": _ranks, "roulette": _wheel}[breeding.selection](scores)
    return np.asarray(random.choice(len(scores), shape, p=weights / weights.sum()))


def cross_over(
    mothers: Floats, fathers: Floats, breeding: Breeding, random: np.random.Generator
) -> Floats:
    """Two children for each couple, who between them have all of its genes."""
    couples, length = mothers.shape
    if breeding.crossover == "uniform":
        swapped = random.random((couples, length)) < 0.5
    else:
        points = {"one_point": 1, "multi_point": breeding.crossover_points}[breeding.crossover]
        cuts = np.zeros((couples, length), bool)
        cuts[:, 1 : points + 1] = True
        cuts[:, 1:] = random.permuted(cuts[:, 1:], axis=1)
        swapped = cuts.cumsum(axis=1) % 2 == 1
    swapped &= random.random((couples, 1)) < breeding.crossover_rate
    return np.concatenate(
        [np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)]
    )


def mutate(
    genes: Sequence[Gene], genomes: Floats, breeding: Breeding, random: np.random.Generator
) -> Floats:
    """Move some numbers within the mutation range, and swap some categories for any other."""
    low, high, whole = _limits(genes)
    steps = random.uniform(-1, 1, genomes.shape) * breeding.mutation_range * (high - low)
    # A whole number moves by at least 1, or a narrow range would never let it change.
    moved = genomes + np.where(whole, np.sign(steps) * np.ceil(np.abs(steps)), steps)
    others = genomes + 1 + np.floor(random.random(genomes.shape) * (high - low))
    is_category = np.array([gene.kind == "category" for gene in genes], bool)
    changed = np.where(is_category, low + (others - low) % (high - low + 1), moved)
    struck = random.random(genomes.shape) < breeding.mutation_rate
    return within(genes, np.where(struck, changed, genomes))


def _limits(genes: Sequence[Gene]) -> tuple[Floats, Floats, Bools]:
    return (
        np.array([gene.low for gene in genes], float),
        np.array([gene.high for gene in genes], float),
        np.array([gene.kind != "real" for gene in genes], bool),
    )


def within(genes: Sequence[Gene], genomes: Floats) -> Floats:
    """The nearest genomes that the genes allow."""
    low, high, whole = _limits(genes)
    return np.asarray(np.clip(np.where(whole, np.round(genomes), genomes), low, high))


def _scored(fitness: Fitness, genomes: Floats) -> Floats:
    scores = np.asarray(fitness(genomes), dtype=float)
    return np.where(np.isfinite(scores), scores, -np.inf)


def _ranks(scores: Floats) -> Floats:
    """From 1 for the worst; equals share the highest of their places."""
    return np.searchsorted(np.sort(scores), scores, side="right").astype(float)


def _wheel(scores: Floats) -> Floats:
    """Slices in proportion to fitness, counted from the worst where that is negative."""
    fit = np.isfinite(scores)
    slices = np.where(fit, scores - scores[fit].min(initial=0), 0)
    return slices if slices.any() else np.ones(len(scores))


def _is_over(curve: list[float], breeding: Breeding) -> bool:
    has_stalled = 0 < breeding.plateau < len(curve) and curve[-1] <= curve[-1 - breeding.plateau]
    return len(curve) >= breeding.generations or curve[-1] >= breeding.target or has_stalled
