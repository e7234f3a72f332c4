"""Tuning a rule set's probabilities and parameters, and choosing among its optional rules.

After Eilertsen (2013). The genome holds the numbers that the rule file marks as tunable, and its
fitness is that of the streets which those rules grow.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...city.settings import Settings
from ...city.settings.lsystem import EvolutionSettings
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...geometry.graph import StreetGraph
from ...progress import Progress
from ..genetic import Breeding, Evolved, evolve
from .fitness import Score
from .grammar import RuleSet, Tunable
from .parser import read_rules

_DIGITS = 2
"""A gene moves by about hundredths of its range: whole percents for a probability, as in the thesis."""


def tuned(rules: RuleSet, genome: Sequence[float]) -> RuleSet:
    """The rule set with a genome written into its text, which so can be saved and read again."""
    lines = rules.text.split("\n")
    for tunable, value in zip(rules.tunables[::-1], genome[::-1], strict=True):
        line, start = lines[tunable.place.line - 1], tunable.place.column - 1
        lines[tunable.place.line - 1] = (
            line[:start] + _spelt(tunable, value) + line[start + tunable.width :]
        )
    return read_rules("\n".join(lines), rules.origin)


def genome_fitness(
    rules: RuleSet, grow: Callable[[RuleSet], StreetGraph], score: Score
) -> Callable[[Floats], float]:
    """Scores one genome. Rules that run away or grow nothing are unfit."""
    known: dict[tuple[str, ...], float] = {}

    def fitness(genome: Floats) -> float:
        key = tuple(map(_spelt, rules.tunables, genome))
        if key not in known:
            try:
                streets = grow(tuned(rules, genome.tolist()))
            except CitywrightError:
                streets = StreetGraph()
            known[key] = score(streets) if len(streets) else -math.inf
        return known[key]

    return fitness


def evolve_rules(
    rules: RuleSet, fitness: Callable[[Floats], float], settings: Settings, progress: Progress
) -> Evolved:
    """Search from the rules as written, so that the result is never worse than they are."""
    breeding, scored = _breeding(settings.evolution), 0

    def score_all(genomes: Floats) -> Floats:
        nonlocal scored
        scores = []
        for genome in genomes:
            progress("Evolving the rules", scored / (breeding.population * breeding.generations))
            scores.append(fitness(genome))
            scored += 1
        return np.array(scores)

    genes, start = zip(*[(tunable.gene, tunable.value) for tunable in rules.tunables], strict=True)
    return evolve(genes, score_all, breeding, settings.random("evolution"), start=np.array(start))


def _breeding(options: EvolutionSettings) -> Breeding:
    return Breeding(
        population=options.population,
        generations=options.generations,
        selection=options.selection,
        tournament_size=options.tournament_size,
        elite=options.elite,
        crossover=options.crossover,
        crossover_rate=options.crossover_rate,
        mutation_rate=options.mutation_rate,
        mutation_range=options.mutation_range,
        target=options.target,
        plateau=options.plateau,
    )


def _spelt(tunable: Tunable, value: float) -> str:
    gene = tunable.gene
    if gene.kind == "category":
        return "?" if value else "// ?"
    if gene.kind == "integer":
        return str(round(value))
    if value != tunable.value:
        digits = _DIGITS - math.floor(math.log10(gene.high - gene.low))
        value = min(max(round(value, digits), gene.low), gene.high)
    return repr(float(value))
