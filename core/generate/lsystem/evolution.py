"""Evolving a rule set's probabilities, parameters and structure.

After Eilertsen (2013). A genome's fitness is that of the streets which its rules grow. Every town
grows from the same seed and by itself, so a generation can be shared among any number of processes.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Floats, denoised
from ...geometry.graph import StreetGraph
from ...progress import Progress, silent
from ..genetic import Evolved, evolve
from .fitness import Score
from .genome import RuleGenes, breeding_of, tuned_text
from .grammar import RuleSet
from .ground import Ground
from .growth import Growth
from .parser import read_rules
from .surrogate import guessed_terms

Trial = Callable[[str], Floats | None]
RunAll = Callable[[Trial, Sequence[str], Progress, str], list[Floats | None]]
"""Does a trial of each of many texts, on whatever cores it has, and gives the results in order."""
_STAGE = "Evolving the rules"
_MUTANTS, _KEPT_MUTANTS = 24, 3
"""Of each child, so many are guessed at. Only so many of those may be grown, to keep variety."""
_CURIOSITY = 1.0
"""Standard deviations of fitness for full doubt. With none, edits that do nothing look the safest."""
_MOST_COST, _LEAST_BUDGET = 10, 10_000
"""A mutant may cost so many times what the rules as written do, or so many moves: a small town's."""
_REMEMBERED = 256
"""The guess rests on the latest towns only, as its cost is cubic in their number."""


@dataclass(frozen=True, eq=False)
class GrowthSite:
    """All that growth needs but the rules."""

    ground: Ground
    existing: StreetGraph
    settings: Settings
    budget: float = math.inf
    """The most that one town may cost, as `Growth` counts it."""

    def for_mutants_of(self, rules: RuleSet) -> "GrowthSite":
        """With a budget, if the structure may change: one more fork can make growth exponential."""
        if not self.settings.evolution.structure:
            return self
        growth = Growth(rules, self.ground, self.existing, self.settings)
        growth.run()
        return replace(self, budget=max(_MOST_COST * growth.cost, _LEAST_BUDGET))

    def grow(self, rules: RuleSet, progress: Progress = silent) -> StreetGraph:
        """The streets, with a row for each straight piece."""
        growth = Growth(rules, self.ground, self.existing, self.settings)
        growth.run(progress, self.budget)
        return growth.streets(tidy=self.settings.streets.tidy)


def trial_terms(site: GrowthSite, score: Score, text: str) -> Floats | None:
    """The fitness terms of one rule file; None if it runs away or grows nothing."""
    try:
        streets = site.grow(read_rules(text, "evolved rules"))
    except CitywrightError:
        return None
    return score.terms(streets) if len(streets) else None


def evolve_rules(
    rules: RuleSet, site: GrowthSite, score: Score, run_all: RunAll, progress: Progress
) -> Evolved:
    """Search from the rules as written, so that the result is never worse than they are."""
    options, random = site.settings.evolution, site.settings.random("evolution")
    search = _Search(rules, site, score, run_all, progress)
    genes = search.genes
    if not genes.genes:
        raise CitywrightError(
            f"{rules.origin}: there is nothing to evolve; give a rule a probability or a leading ?, "
            "or a let a range, as in `let block = 80 in 60..120`"
        )
    start, mutation = genes.as_written, None
    if options.structure:
        start = np.vstack([start, genes.drawn(options.population - 1, random)])
        mutation = search.promising_mutants
    return evolve(
        genes.genes, search.fitness, breeding_of(options), random, start=start, mutation=mutation
    )


def one_by_one(
    trial: Trial, texts: Sequence[str], progress: Progress, stage: str
) -> list[Floats | None]:
    """The `RunAll` that has only this process."""
    results = []
    for text in texts:
        results.append(trial(text))
        progress(stage, len(results) / len(texts))
    return results


class _Search:
    """The towns grown so far, of which none is grown again."""

    def __init__(
        self, rules: RuleSet, site: GrowthSite, score: Score, run_all: RunAll, progress: Progress
    ) -> None:
        self.genes = RuleGenes(rules, site.settings.evolution)
        self._rules, self._score, self._run_all, self._progress = rules, score, run_all, progress
        self._trial = partial(trial_terms, site.for_mutants_of(rules), score)
        self._generation, self._generations = 0, site.settings.evolution.generations
        self._known: dict[str, float] = {}
        self._fit: list[tuple[Floats, Floats]] = []

    def fitness(self, genomes: Floats) -> Floats:
        texts = [tuned_text(self._rules, genome) for genome in genomes.tolist()]
        new = {text: it for text, it in zip(texts, genomes, strict=True) if text not in self._known}
        self._report(_STAGE, 0)
        results = self._run_all(self._trial, list(new), self._report, _STAGE)
        for (text, genome), terms in zip(new.items(), results, strict=True):
            self._known[text] = -math.inf if terms is None else float(self._score.combined(terms))
            self._fit += [] if terms is None else [(genome, terms)]
        self._generation += 1
        return np.array([self._known[text] for text in texts])

    def promising_mutants(self, children: Floats, random: np.random.Generator) -> Floats:
        """As many as there are children. Those that the guess ranks highest, and that are new."""
        mutants = self.genes.mutated(children.repeat(_MUTANTS, axis=0), random)
        if not self._fit:
            return mutants[::_MUTANTS]
        tried, terms = map(np.array, zip(*self._fit[-_REMEMBERED:], strict=True))
        guessed, doubt = guessed_terms(self.genes.shares(tried), terms, self.genes.shares(mutants))
        combined = self._score.combined
        promise = combined(guessed) + _CURIOSITY * combined(terms).std() * doubt
        ranking = np.argsort(-denoised(promise), kind="stable")
        chosen: dict[str, int] = {}
        taken = np.zeros(len(children), np.int64)
        for row in ranking.tolist():
            if len(chosen) < len(children) and taken[row // _MUTANTS] < _KEPT_MUTANTS:
                text = tuned_text(self._rules, mutants[row].tolist())
                if text not in self._known and text not in chosen:
                    chosen[text] = row
                    taken[row // _MUTANTS] += 1
        return mutants[[*chosen.values(), *ranking][: len(children)]]

    def _report(self, stage: str, done: float) -> None:
        self._progress(stage, (self._generation + done) / self._generations)
