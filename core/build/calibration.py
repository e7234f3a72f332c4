"""Finding the generator, and its settings, whose fabric lies nearest to a target."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.fabric.europe import form
from ..analysis.fabric.indicators import PUBLISHED, all_indicators, by_name, published_indicators
from ..city.settings import Settings, declarations
from ..errors import CitywrightError
from ..generate.fabric.targets import CalibrationTarget
from ..generate.genetic import Breeding, Gene, evolve
from ..geometry.arrays import Floats, Ints
from ..progress import Progress, silent
from .fabric_runs import SEARCHED, Measure, fabric_of, hypercube, measure_fabrics
from .workers.executors import Executor, InProcess

FRESH_SEEDS = range(1, 101)
"""What a calibration is reported on. The search never sees these."""
SAMPLES = 200
BREEDING = Breeding(population=16, generations=18, elite=0, mutation_rate=0.4, mutation_range=0.14)
"""No elite: every generation has new seeds, and a lucky score must not live on."""
HOPELESS = 0.08
"""A generator whose best sample is so far behind an earlier one's result is not refined."""
FINALIST_STEP, FINAL_REPETITIONS = 4, 40
"""The best noisy score is mostly luck, so every fourth generation sends a finalist to a longer trial."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """The best settings found, and how they do on fresh seeds."""

    target: CalibrationTarget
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
    target: CalibrationTarget,
    progress: Progress = silent,
    *,
    generators: Sequence[str] = tuple(SEARCHED),
    executor: Executor | None = None,
    seed: int = 0,
    samples: int = SAMPLES,
    repetitions: int | None = None,
) -> Calibration:
    """Sample each generator's settings in a Latin hypercube, breed the best, and keep the nearest."""
    repetitions = target.repetitions if repetitions is None else repetitions
    for option, count in ("--samples", samples), ("--repetitions", repetitions):
        if count < 1:
            raise CitywrightError(f"{option}: {count} is too few; use 1 or more")
    look = target.look.updated({"seed": seed})
    found, distances = {}, dict[str, float]()
    for name in generators:
        start = _without_idle_settings(look.updated({"fabric.generator": name}))
        search = _Search(start, target, executor or InProcess(), progress)
        found[name] = search.run(samples, repetitions, min(distances.values(), default=np.inf))
        distances[name] = float(_distances(found[name][1], target).mean())
    return Calibration(target, *found[min(distances, key=distances.__getitem__)], distances)


class _Search:
    """The search among one generator's settings."""

    def __init__(
        self, look: Settings, target: CalibrationTarget, executor: Executor, progress: Progress
    ) -> None:
        self.look, self.target, self.executor, self.progress = look, target, executor, progress
        self.generator = look.fabric.generator
        if self.generator not in SEARCHED:
            raise CitywrightError(f"--generator: use one of {', '.join(SEARCHED)}")
        self.genes = dict(SEARCHED[self.generator])
        if self.generator == "hybrid":
            self.genes |= {name: Gene(*limits) for name, limits in target.limits.items()}
        self.random = look.random(f"calibration of {self.generator}")

    def run(self, samples: int, repetitions: int, to_beat: float) -> tuple[Settings, Floats]:
        """The best settings, and the indicators of their fresh runs."""
        sampled = hypercube(self.genes, samples, self.random)
        scores = self._score(sampled, repetitions, "Sampling")
        ranked = sampled[scores.argsort(kind="stable")]
        is_hopeless = scores.min() > to_beat + HOPELESS
        best = self._settings(ranked[0] if is_hopeless else self._refine(ranked, repetitions))
        return best, self._measure([best], np.array(FRESH_SEEDS), all_indicators, "Testing")[0]

    def _refine(self, ranked: Floats, repetitions: int) -> Floats:
        generations = []

        def fitness(genomes: Floats) -> Floats:
            generations.append(genomes)
            return -self._score(genomes, repetitions, "Refining", silent)

        genes, stage = list(self.genes.values()), f"Refining {self.generator} fabric"
        evolved = evolve(
            genes, fitness, BREEDING, self.random, start=ranked, progress=self.progress, stage=stage
        )
        # The middle of a population has been through many more seeds than any one member.
        middles = np.sort(generations, axis=1)[::-FINALIST_STEP, BREEDING.population // 2]
        finalists = np.vstack([middles, evolved.best, ranked[0]])
        scores = self._score(finalists, max(FINAL_REPETITIONS, repetitions), "Choosing")
        return np.asarray(finalists[scores.argmin()])

    def _settings(self, genome: Floats) -> Settings:
        return fabric_of(self.look, self.genes, genome)

    def _score(
        self, genomes: Floats, repetitions: int, step: str, progress: Progress | None = None
    ) -> Floats:
        """Each genome's mean distance. All run on the same seeds, which makes them fair to compare."""
        seeds = self.random.integers(FRESH_SEEDS.stop, 2**31, repetitions)
        needs_all = len(self.target.indicators) > len(PUBLISHED)
        measure = all_indicators if needs_all else published_indicators
        runs = self._measure(list(map(self._settings, genomes)), seeds, measure, step, progress)
        return np.asarray(_distances(runs, self.target).mean(axis=1))

    def _measure(
        self,
        candidates: list[Settings],
        seeds: Ints,
        measure: Measure,
        step: str,
        progress: Progress | None = None,
    ) -> Floats:
        stage, progress = f"{step} {self.generator} fabric", progress or self.progress
        return measure_fabrics(candidates, seeds, measure, self.executor, progress, stage)


def _without_idle_settings(settings: Settings) -> Settings:
    """So that the recipe has no line that does nothing."""
    idle = {key: each.default for key, each in declarations().items() if not settings.applies(key)}
    return settings.updated(idle)


def _distances(runs: Floats, target: CalibrationTarget) -> Floats:
    own = form(runs[..., : len(target.indicators)])
    return np.asarray(np.linalg.norm(own - form(target.indicators), axis=-1))
