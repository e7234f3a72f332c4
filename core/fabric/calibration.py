"""Finding the generator, and its settings, whose fabric lies nearest to a target."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import qmc

from ..arrays import Floats, Ints
from ..errors import CitywrightError
from ..executors import Executor, InProcess, run_all
from ..genetic import Breeding, Gene, evolve
from ..progress import Progress, silent
from ..settings import Settings
from ..settings.fabric import FabricSettings
from .europe import form
from .generators import generate_cells
from .indicators import PUBLISHED, all_indicators, by_name, published_indicators
from .targets import Target

SEARCHED = {
    "hybrid": {
        "density": Gene(0.03, 0.8),
        "building_depth": Gene(6, 80),
        "gap": Gene(0, 40),
        "block_size": Gene(45, 170),
        "street_width": Gene(8, 32),
        "link_chance": Gene(0.55, 1),
        "halls": Gene(0, 1),
        "centres": Gene(1, 10, "integer"),
        "scatter": Gene(0, 600),
    },
    "blocks": {
        "estates": Gene(1, 40, "integer"),
        "smallest_estate": Gene(10, 200),
        "largest_estate": Gene(10, 200),
    },
    "mixture": {"centres": Gene(1, 10, "integer"), "reach": Gene(10, 200), "threshold": Gene(0, 1)},
    "percolation": {
        "link_chance": Gene(0.05, 1),
        "exits": Gene(1, 40, "integer"),
        "street_width": Gene(10, 50),
    },
    "random": {"density": Gene(0.01, 1)},
}
"""Each generator's settings that the search moves, and between what limits."""

FRESH_SEEDS = range(1, 101)
"""What a calibration is reported on. The search never sees these."""
SAMPLES_PER_SETTING = 20
REPETITIONS = 4
POPULATION = 16
FINALISTS, FINAL_REPETITIONS = 6, 32
"""The best of many noisy scores is mostly luck, so the leaders run again on more seeds."""
RUNS_PER_TASK = 16
MOST_TASKS = 2000
"""Tasks are small enough to share out one generation, and few enough for a scheduler."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """The best settings found, and how they do on fresh seeds."""

    target: Target
    settings: Settings
    runs: Floats
    """The nine indicators (100, 9) of each fresh run."""
    distances: dict[str, float]
    """The mean distance of fresh runs from the target, for every generator that was tried."""

    @property
    def distance(self) -> float:
        """The chosen generator's."""
        return self.distances[self.settings.fabric.generator]

    @property
    def description(self) -> str:
        """A line for the recipe."""
        return f"Fabric like {self.target.name}, at a mean distance of {self.distance:.3f}"

    def summary(self) -> dict[str, Any]:
        """All that there is to say, as plain numbers and text."""
        fabric = vars(self.settings.fabric)
        used = [name for name in fabric if self.settings.applies(f"fabric.{name}")]
        return {
            "generator": fabric["generator"],
            "parameters": {name: fabric[name] for name in used if name != "generator"},
            "distance": self.distance,
            "distance_deviation": float(_distances(self.runs, self.target).std()),
            "indicators": by_name(self.runs.mean(axis=0)),
            "target": by_name(self.target.indicators),
            "distances": self.distances,
        }


def calibrate(
    target: Target,
    progress: Progress = silent,
    *,
    generators: Sequence[str] = tuple(SEARCHED),
    executor: Executor | None = None,
    seed: int = 0,
    samples: int | None = None,
    repetitions: int = REPETITIONS,
) -> Calibration:
    """Sample each generator's settings in a Latin hypercube, breed the best, and keep the nearest."""
    for option, count in ("--samples", samples), ("--repetitions", repetitions):
        if count is not None and count < 1:
            raise CitywrightError(f"{option}: {count} is too few; use 1 or more")
    look = target.look.updated({"seed": seed})
    found = {}
    for generator in generators:
        search = _Search(
            look.updated({"fabric.generator": generator}), target, executor or InProcess(), progress
        )
        found[search.generator] = search.run(samples, repetitions)
    distances = {name: float(_distances(runs, target).mean()) for name, (_, runs) in found.items()}
    return Calibration(target, *found[min(distances, key=distances.__getitem__)], distances)


class _Search:
    """The search among one generator's settings."""

    def __init__(
        self, look: Settings, target: Target, executor: Executor, progress: Progress
    ) -> None:
        self.look, self.target, self.executor, self.progress = look, target, executor, progress
        self.generator = look.fabric.generator
        if self.generator not in SEARCHED:
            raise CitywrightError(f"--generator: use one of {', '.join(SEARCHED)}")
        self.genes = dict(SEARCHED[self.generator])
        if self.generator == "hybrid":
            self.genes |= {name: Gene(*limits) for name, limits in target.limits.items()}
        self.random = look.random(f"calibration of {self.generator}")
        self.tried: list[tuple[Floats, Floats]] = []

    def run(self, samples: int | None, repetitions: int) -> tuple[Settings, Floats]:
        """The best settings, and the indicators of their fresh runs."""
        genes, name = list(self.genes.values()), self.generator
        sampled = self._hypercube(samples or SAMPLES_PER_SETTING * len(genes))
        scores = self._score(sampled, repetitions, f"Sampling {name} fabric")
        # No elite: every generation has new seeds, and a lucky score must not live on.
        breeding = Breeding(POPULATION, generations=2 * len(genes) + 4, elite=0)
        evolve(
            genes,
            lambda genomes: -self._score(genomes, repetitions),
            breeding,
            self.random,
            start=sampled[scores.argsort(kind="stable")],
            progress=self.progress,
            stage=f"Refining {name} fabric",
        )
        finalists = self._finalists()
        scores = self._score(
            finalists, max(FINAL_REPETITIONS, repetitions), f"Choosing {name} fabric"
        )
        best = self._settings(finalists[scores.argmin()])
        return best, self._measure([best], np.array(FRESH_SEEDS), True, f"Testing {name} fabric")[0]

    def _hypercube(self, count: int) -> Floats:
        shares = qmc.LatinHypercube(len(self.genes), rng=self.random).random(count)
        columns = [
            np.floor(gene.low + share * (gene.high - gene.low + 1))
            if gene.kind == "integer"
            else gene.low + share * (gene.high - gene.low)
            for gene, share in zip(self.genes.values(), shares.T, strict=True)
        ]
        return np.column_stack(columns)

    def _finalists(self) -> Floats:
        """The leaders of the last generations, the middle of the very last, and the best sample."""
        leaders = [genomes[scores.argmin()] for genomes, scores in self.tried]
        middle = np.sort(self.tried[-1][0], axis=0)[POPULATION // 2]
        return np.array([*leaders[2 - FINALISTS :], middle, leaders[0]])

    def _settings(self, genome: Floats) -> Settings:
        """Three figures are all that matter, and they make a recipe that one can read."""
        values = {
            name: float(f"{value:.3g}") for name, value in zip(self.genes, genome, strict=True)
        }
        return self.look.updated({f"fabric.{name}": value for name, value in values.items()})

    def _score(self, genomes: Floats, repetitions: int, stage: str = "") -> Floats:
        """Each genome's mean distance. All run on the same seeds, which makes them fair to compare."""
        seeds = self.random.integers(FRESH_SEEDS.stop, 2**31, repetitions)
        all_nine = len(self.target.indicators) > len(PUBLISHED)
        runs = self._measure([self._settings(genome) for genome in genomes], seeds, all_nine, stage)
        scores = np.asarray(_distances(runs, self.target).mean(axis=1))
        self.tried.append((genomes, scores))
        return scores

    def _measure(
        self, candidates: list[Settings], seeds: Ints, all_nine: bool, stage: str
    ) -> Floats:
        """The indicators (candidates, seeds, I) of every candidate on every seed."""
        count = len(candidates) * len(seeds)
        size = max(RUNS_PER_TASK, count // MOST_TASKS)
        runs = [(candidate.fabric, seed) for candidate in candidates for seed in seeds.tolist()]
        tasks = [runs[first : first + size] for first in range(0, count, size)]
        progress = self.progress if stage else silent
        results = run_all(
            self.executor, partial(_indicators_of, all_nine), tasks, progress, stage or "Refining"
        )
        return np.concatenate(results).reshape(len(candidates), len(seeds), -1)


def _indicators_of(all_nine: bool, runs: list[tuple[FabricSettings, int]]) -> Floats:
    measure = all_indicators if all_nine else published_indicators
    return np.array(
        [measure(generate_cells(Settings(seed, fabric=fabric))) for fabric, seed in runs]
    )


def _distances(runs: Floats, target: Target) -> Floats:
    own = form(runs[..., : len(target.indicators)])
    return np.asarray(np.linalg.norm(own - form(target.indicators), axis=-1))
