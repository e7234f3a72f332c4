"""Pattern space exploration (Chérel, Cottineau and Reuillon, 2015): all that a generator can make.

The search has no goal but novelty. The plane of the real windows is cut into cells, each of which
keeps the settings that first reached it and a count of its hits. Parents are drawn from the cells that
are seldom hit, so the search presses on the edges of what has been found.
"""

from collections.abc import Sequence

import numpy as np

from ..analysis.fabric.europe import plane_points
from ..analysis.fabric.indicators import published_indicators
from ..city.fabric_patterns import PLANE_CELL, FabricPattern, cells_of, real_cloud
from ..city.settings import Settings
from ..errors import CitywrightError
from ..generate.fabric.generators import generate_cells
from ..geometry.arrays import Floats, Ints
from ..progress import Progress, silent
from .fabric_runs import SEARCHED, fabric_of, hypercube, measure_fabrics
from .workers.executors import Executor, InProcess

RUNS = 3000
"""Settings tried for each generator."""
GENERATION, REPETITIONS = 100, 2
CHECKING_SEEDS = np.arange(1, 7)
"""What is found is placed again by these, which the search never sees, so that no luck is kept."""
_MUTATION_RATE, _MUTATION_RANGES = 0.5, (0.02, 0.3)
"""The share of the settings that a child changes, and by how much of their ranges, at least and most."""
_FEWEST_BUILT = 0.01
_HELD = {"hybrid": ("frontage", "irregularity"), "switching": ("exits",)}
"""Settings that the search leaves at their defaults, though a pattern depends on them."""


def explore(
    generators: Sequence[str] = tuple(SEARCHED),
    progress: Progress = silent,
    *,
    executor: Executor | None = None,
    runs: int = RUNS,
    seed: int = 0,
) -> dict[str, list[FabricPattern]]:
    """For each generator, a pattern for each cell of the plane that it is found to reach."""
    if runs < 1:
        raise CitywrightError(f"--runs: {runs} is too few; use 1 or more")
    executor = executor or InProcess()
    found = {}
    for name in generators:
        genomes = novel_genomes(name, runs, executor, seed, progress)
        found[name] = checked(name, genomes, executor, progress)
    return found


def novel_genomes(
    generator: str,
    runs: int,
    executor: Executor,
    seed: int = 0,
    progress: Progress = silent,
    first_generation: int = GENERATION,
) -> Floats:
    """A genome for each cell that was reached. A first generation of all the runs is mere sampling."""
    genes, random = SEARCHED[generator], Settings(seed).random(f"patterns of {generator}")
    low, high = np.array([(gene.low, gene.high) for gene in genes.values()]).T
    is_whole = np.array([gene.kind == "integer" for gene in genes.values()])
    hits: dict[tuple[int, ...], int] = {}
    archive: dict[tuple[int, ...], Floats] = {}
    least, most = np.log(_MUTATION_RANGES)
    done, genomes = 0, hypercube(genes, min(first_generation, runs), random)
    while len(genomes):
        progress(f"Exploring {generator} fabric", done / runs)
        seeds = random.integers(1000, 2**31, REPETITIONS)
        means = _means(generator, genomes, seeds, executor)
        for genome, cell in zip(
            genomes, map(tuple, cells_of(plane_points(means)).tolist()), strict=True
        ):
            hits[cell] = hits.get(cell, 0) + 1
            archive.setdefault(cell, genome)
        done += len(genomes)
        # The search is spent near the real windows, though it passes through whatever lies beside them.
        weights = _near_real(np.array(list(hits))) / np.array(list(hits.values())) ** 2
        count = min(GENERATION, runs - done)
        rows = random.choice(len(weights), (2, count), p=weights / weights.sum())
        mothers, fathers = np.array(list(archive.values()))[rows]
        children = np.where(random.random(mothers.shape) < 0.2, fathers, mothers)
        ranges = np.exp(random.uniform(least, most, (count, 1))) * (high - low)
        steps = random.normal(0, ranges) * (random.random(children.shape) < _MUTATION_RATE)
        children = np.clip(children + steps, low, high)
        genomes = np.where(is_whole, np.round(children), children)
    return np.array(list(archive.values()))


def checked(
    generator: str, genomes: Floats, executor: Executor, progress: Progress = silent
) -> list[FabricPattern]:
    """The genomes' patterns, placed by fresh seeds; of those in one cell, the nearest to its middle."""
    means = _means(generator, genomes, CHECKING_SEEDS, executor, progress)
    points = plane_points(means)
    aside = np.linalg.norm(points - (cells_of(points) + 0.5) * PLANE_CELL, axis=1)
    order = np.argsort(aside, kind="stable")
    order = order[means[order, 0] >= _FEWEST_BUILT]
    rows = order[np.unique(cells_of(points[order]), axis=0, return_index=True)[1]]
    patterns, names = [], ("generator", *SEARCHED[generator], *_HELD.get(generator, ()))
    for row in rows:
        settings = _settings(generator, genomes[row]).updated({"seed": int(CHECKING_SEEDS[0])})
        values = {name: settings[f"fabric.{name}"] for name in names}
        x, y = points[row].round(3).tolist()
        patterns.append(FabricPattern((x, y), values, generate_cells(settings)))
    return patterns


def _settings(generator: str, genome: Floats) -> Settings:
    return fabric_of(
        Settings().updated({"fabric.generator": generator}), SEARCHED[generator], genome
    )


def _means(
    generator: str, genomes: Floats, seeds: Ints, executor: Executor, progress: Progress = silent
) -> Floats:
    candidates = [_settings(generator, genome) for genome in genomes]
    stage = f"Placing {generator} fabric"
    runs = measure_fabrics(candidates, seeds, published_indicators, executor, progress, stage)
    return np.asarray(np.nan_to_num(runs).mean(axis=1))


def _near_real(cells: Ints) -> Floats:
    gaps = np.abs(cells[:, None] - real_cloud()[0]).max(axis=2).min(axis=1)
    return np.asarray(1 / (1 + gaps) ** 2)
