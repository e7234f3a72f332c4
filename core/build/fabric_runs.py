"""What the searches among fabrics share: the settings that they move, and measuring many runs."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ..city.settings import Settings
from ..city.settings.fabric import FabricSettings
from ..generate.fabric.generators import generate_cells
from ..generate.genetic import Gene
from ..geometry.arrays import Bools, Floats, Ints
from ..progress import Progress
from .workers.executors import Executor, run_all

Measure = Callable[[Bools], Floats]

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
        "estates": Gene(1, 20, "integer"),
        "smallest_estate": Gene(10, 200),
        "largest_estate": Gene(10, 200),
    },
    "mixture": {"centres": Gene(1, 10, "integer"), "reach": Gene(10, 200), "threshold": Gene(0, 1)},
    "percolation": {
        "link_chance": Gene(0.05, 1),
        "exits": Gene(1, 40, "integer"),
        "street_width": Gene(10, 50),
    },
    "switching": {
        "density": Gene(0.03, 0.8),
        "centres": Gene(1, 10, "integer"),
        "reach": Gene(10, 200),
        "switch": Gene(0.05, 1),
        "smallest_estate": Gene(10, 60),
        "largest_estate": Gene(10, 140),
        "link_chance": Gene(0.3, 1),
        "street_width": Gene(10, 30),
    },
    "random": {"density": Gene(0.01, 1)},
}
"""Each generator's settings that the search moves, and between what limits: the paper's, for its four."""
RUNS_PER_TASK = 16
MOST_TASKS = 2000
"""Tasks are small enough to share out one generation, and few enough for a scheduler."""


def hypercube(genes: Mapping[str, Gene], count: int, random: np.random.Generator) -> Floats:
    """Genomes (count, G) in a Latin hypercube."""
    from scipy.stats import qmc  # Half a second, which every other command would wait too.

    shares = qmc.LatinHypercube(len(genes), rng=random).random(count)
    # Counts are sampled most closely at their low end, where one more changes the most.
    columns = [
        np.floor(gene.low + share**2 * (gene.high - gene.low + 1))
        if gene.kind == "integer"
        else gene.low + share * (gene.high - gene.low)
        for gene, share in zip(genes.values(), shares.T, strict=True)
    ]
    return np.column_stack(columns)


def fabric_of(look: Settings, genes: Mapping[str, Gene], genome: Floats) -> Settings:
    """The settings with a genome's values, to three figures, which make a recipe that one can read."""
    values = {
        f"fabric.{name}": float(f"{value:.3g}") for name, value in zip(genes, genome, strict=True)
    }
    sides = [key for key in values if key.endswith("_estate")]
    values |= zip(sides, sorted(values[key] for key in sides), strict=True)
    return look.updated(values)


def measure_fabrics(
    candidates: list[Settings],
    seeds: Ints,
    measure: Measure,
    executor: Executor,
    progress: Progress,
    stage: str,
) -> Floats:
    """The indicators (candidates, seeds, I) of every candidate on every seed."""
    runs = [(candidate.fabric, seed) for candidate in candidates for seed in seeds.tolist()]
    size = max(RUNS_PER_TASK, len(runs) // MOST_TASKS)
    tasks = [runs[first : first + size] for first in range(0, len(runs), size)]
    results = run_all(executor, partial(_measure_runs, measure), tasks, progress, stage)
    return np.concatenate(results).reshape(len(candidates), len(seeds), -1)


def _measure_runs(measure: Measure, runs: list[tuple[FabricSettings, int]]) -> Floats:
    return np.array(
        [measure(generate_cells(Settings(seed, fabric=fabric))) for fabric, seed in runs]
    )
