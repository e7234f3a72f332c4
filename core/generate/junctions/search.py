"""Spending a budget on the controls that let most traffic through.

This is a discrete network design problem, after Eilertsen (2013). The genetic algorithm chooses a
control for each of the busiest junctions, and a plan's fitness is the maximum flow from the centre
to the exits. Most plans are spared that sum: the narrowest cuts of earlier plans bound their flow from
above, as in Benders' decomposition, and only a plan that would lead by its bound is worked out.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...analysis.flow.turns import TurnNetwork
from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.graph import Control
from ...progress import Progress, silent
from ..genetic import Breeding, Evolved, Gene, evolve
from .controls import COSTS

MOST_SITES = 60
"""Junctions that the search may change. With more, it would not settle in a few hundred trials."""
_POPULATION = 24
_MUTATIONS = 2.0
"""Genes changed in each child, on average."""
_THRIFT = 0.01
"""Vehicles an hour that a unit of the budget counts for, so that of two equal plans the cheaper wins."""


@dataclass(frozen=True, eq=False)
class Rebuilding:
    """The problem. A genome picks, for each site, one of the controls possible there."""

    network: TurnNetwork
    controls: Ints
    """What every node has now, and may keep for nothing."""
    possible: Bools
    sites: Ints
    """The nodes that may change, those first that have first call on the budget."""
    budget: float
    cuts: list[Ints] = field(default_factory=list)
    """The arcs of each narrowest cut that has been found."""

    @property
    def genes(self) -> list[Gene]:
        """One for each site. 0 is to leave it as it is."""
        return [Gene.category(count) for count in self._offered.sum(axis=1).tolist()]

    @cached_property
    def _offered(self) -> Bools:
        is_present = np.arange(len(Control)) == self.controls[self.sites, None]
        return np.asarray(self.possible[self.sites] | is_present)

    def plan(self, genome: Floats) -> tuple[Ints, float]:
        """Every node's control under a genome, and the cost. What the budget cannot meet is left undone."""
        controls, spent = self.controls.copy(), 0.0
        for row in np.flatnonzero(genome):
            site = self.sites[row]
            others = [each for each in np.flatnonzero(self._offered[row]) if each != controls[site]]
            choice = others[int(genome[row]) - 1]
            if spent + COSTS[choice] <= self.budget:
                controls[site], spent = choice, spent + COSTS[choice]
        return controls, spent

    def fitness(self, genomes: Floats) -> Floats:
        """Vehicles an hour under each genome, less a trifle for what it changes and costs.

        The first of the greatest is exact. The others may be too high, but never above that one.
        """
        controls, spent = map(np.array, zip(*map(self.plan, genomes), strict=True))
        thrift = _THRIFT * (spent + (controls != self.controls).sum(axis=1))
        bounds, checked = np.full(len(genomes), np.inf), set()
        for cut in self.cuts:
            bounds = np.minimum(bounds, self._capacity(cut, controls))
        while (leader := int((bounds - thrift).argmax())) not in checked:
            checked.add(leader)
            self.cuts.append(self.network.narrowest_cut(self.network.under(controls[leader])))
            bounds = np.minimum(bounds, self._capacity(self.cuts[-1], controls))
        return np.asarray(bounds - thrift)

    def _capacity(self, cut: Ints, controls: Ints) -> Ints:
        """A cut's under each row of controls."""
        under = self.network.capacities[cut, controls[:, self.network.nodes[cut]]]
        return np.asarray(under.sum(axis=1, dtype=np.int64))

    def search(
        self, generations: int, random: np.random.Generator, progress: Progress = silent
    ) -> Evolved:
        """Evolve plans, starting from no change, so that the result is never worse."""
        rate = min(_MUTATIONS / max(len(self.sites), 1), 0.5)
        breeding = Breeding(_POPULATION, generations, elite=2, mutation_rate=rate)
        return evolve(
            self.genes,
            self.fitness,
            breeding,
            random,
            start=np.zeros(len(self.sites)),
            progress=progress,
            stage="Choosing junction controls",
        )


def busiest_sites(network: TurnNetwork, controls: Ints, possible: Bools) -> Ints:
    """The junctions that would hold up the flow, were every other as good as it could be."""
    present = network.under(controls)
    best = np.maximum(present, (network.capacities * possible[network.nodes]).max(axis=1))
    excess = np.bincount(
        network.nodes, np.maximum(network.quickest_flow(best) - present, 0), len(controls)
    )
    return np.argsort(-excess, kind="stable")[: min(MOST_SITES, (excess > 0).sum())]
