"""Spending a budget on the controls that let most traffic through.

This is a discrete network design problem, after Eilertsen (2013). The genetic algorithm chooses a
control for each of the busiest junctions, and a plan's fitness is the maximum flow from the centre
to the exits.
"""

from dataclasses import dataclass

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

    @property
    def genes(self) -> list[Gene]:
        """One for each site. 0 is to leave it as it is."""
        return [Gene.category(count) for count in self._offered.sum(axis=1).tolist()]

    @property
    def _offered(self) -> Bools:
        is_present = np.arange(len(Control)) == self.controls[self.sites, None]
        return np.asarray(self.possible[self.sites] | is_present)

    def plan(self, genome: Floats) -> tuple[Ints, float]:
        """Every node's control under a genome, and the cost. What the budget cannot meet is left undone."""
        controls, spent = self.controls.copy(), 0.0
        for site, offered, pick in zip(
            self.sites, self._offered, genome.astype(np.int64), strict=True
        ):
            if pick:
                others = [each for each in np.flatnonzero(offered) if each != controls[site]]
                choice = others[pick - 1]
                if spent + COSTS[choice] <= self.budget:
                    controls[site], spent = choice, spent + COSTS[choice]
        return controls, spent

    def fitness(self, genomes: Floats) -> Floats:
        """Vehicles an hour under each genome, less a trifle for what it changes and costs."""
        scores = []
        for controls, spent in map(self.plan, genomes):
            effort = spent + (controls != self.controls).sum()
            scores.append(
                self.network.greatest_flow(self.network.under(controls)) - _THRIFT * effort
            )
        return np.array(scores)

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
