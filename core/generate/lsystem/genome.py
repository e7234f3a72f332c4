"""A rule set's genome: the numbers that its text marks as tunable, and then the genes of its structure."""

import math
from collections.abc import Sequence

import numpy as np

from ...city.settings.lsystem import EvolutionSettings
from ...geometry.arrays import Floats
from ..genetic import Breeding, cross_over, mutate, random_genomes, within
from .grammar import RuleSet, Tunable
from .parser import read_rules
from .structure import Splice, structure_edits, structure_genes

_DIGITS = 2
"""A gene moves by about hundredths of its range: whole percents for a probability, as in the thesis."""
_FIRST_EDITS, _SHOWN_EDITS = 2, 3
"""A search's first generation, and an artist's, have so many times the edits that a child gains."""
_NUDGE = 0.2
"""About how far a return to an edit moves its amount, which is from 0 to 1."""
_REVISITED, _UNDONE = 0.5, 0.25
"""The share of mutations that return to an edit made before, and of those the share that undo it."""


class RuleGenes:
    """All the rule sets that evolution can make of one, and the moves between them."""

    def __init__(self, rules: RuleSet, options: EvolutionSettings) -> None:
        self._breeding, self._edits = breeding_of(options), options.structure
        self.numbers = [tunable.gene for tunable in rules.tunables]
        self.structure = structure_genes(rules) if options.structure else []
        self.genes = [*self.numbers, *self.structure]
        self.as_written = np.array(
            [it.value for it in rules.tunables] + [0.0] * len(self.structure)
        )

    def drawn(self, count: int, random: np.random.Generator, edits: float | None = None) -> Floats:
        """Genomes with any numbers, and on average so many edits of the structure."""
        numbers = random_genomes(self.numbers, count, random)
        unedited = np.zeros((count, len(self.structure)))
        edits = _FIRST_EDITS * self._edits if edits is None else edits
        return np.hstack([numbers, self._edited(unedited, edits, random, revisited=0)])

    def children(
        self, favourites: Sequence[Sequence[float]], count: int, random: np.random.Generator
    ) -> Floats:
        """Crosses of an artist's favourites, mutated. With none, genomes that differ at a glance."""
        if not favourites:
            return self.drawn(count, random, _SHOWN_EDITS * self._edits)
        parents = np.array(favourites, float)
        # Each favourite is a mother in turn, so that none is left out by chance.
        mothers, fathers = parents[np.arange(count) % len(parents)], random.choice(parents, count)
        return self.mutated(cross_over(mothers, fathers, self._breeding, random)[:count], random)

    def shares(self, genomes: Floats) -> Floats:
        """The genomes with each number as a share of its range."""
        spans = [gene.high - gene.low or 1 for gene in self.numbers] + [1] * len(self.structure)
        return np.asarray(genomes / np.array(spans))

    def mutated(self, genomes: Floats, random: np.random.Generator) -> Floats:
        """Numbers move as in any genome. Only a few of the structure's genes change, as most must stay 0."""
        numbers, structure = np.hsplit(genomes, [len(self.numbers)])
        numbers = mutate(self.numbers, numbers, self._breeding, random)
        return np.hstack([numbers, self._edited(structure, self._edits, random, _REVISITED)])

    def _edited(
        self, structure: Floats, edits: float, random: np.random.Generator, revisited: float
    ) -> Floats:
        if not self.structure:
            return structure
        is_edit = structure != 0
        # Some children refine, and some leap.
        counts = random.uniform(0, 2 * edits, (len(structure), 1))
        made = np.maximum(is_edit.sum(axis=1, keepdims=True), 1)
        is_new = random.random(is_edit.shape) < counts * (1 - revisited) / len(self.structure)
        is_revisited = is_edit & (random.random(is_edit.shape) < counts * revisited / made)
        anew = random_genomes(self.structure, len(structure), random)
        is_undone = is_revisited & (random.random(is_edit.shape) < _UNDONE)
        nudged = structure + random.normal(0, _NUDGE, structure.shape)
        changed = np.where(is_revisited, within(self.structure, nudged), structure)
        return np.where(is_undone, 0.0, np.where(is_new, anew, changed))


def breeding_of(options: EvolutionSettings) -> Breeding:
    """The settings as the genetic algorithm takes them."""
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


def tuned(rules: RuleSet, genome: Sequence[float]) -> RuleSet:
    """The rule set with a genome written into its text, which so can be saved and read again."""
    return read_rules(tuned_text(rules, genome), rules.origin)


def tuned_text(rules: RuleSet, genome: Sequence[float]) -> str:
    """That text. A genome that ends with the numbers leaves the structure as it is."""
    count = len(rules.tunables)
    splices, added = structure_edits(rules, genome[count:])
    for tunable, value in zip(rules.tunables, genome[:count], strict=True):
        place = tunable.place
        splices.append(Splice(place.line, place.column, tunable.width, _spelt(tunable, value)))
    lines = rules.text.split("\n")
    for number, column, width, text in sorted(splices, reverse=True):
        line = lines[number - 1]
        lines[number - 1] = line[: column - 1] + text + line[column - 1 + width :]
    text = "\n".join(lines)
    return "\n".join([text.rstrip("\n"), *added, ""]) if added else text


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
