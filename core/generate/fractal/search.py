"""Evolving a fusion: which parent each district comes from, to come near the targets.

A genome names a parent for each district, and the genetic algorithm searches among those. It gives
each cell's owner.
"""

from collections.abc import Sequence

import numpy as np

from ...analysis.fabric.europe import type_distances
from ...analysis.fabric.indicators import published_indicators
from ...analysis.fabric.windows import CELL, WINDOW
from ...city.settings.fractal import FractalSettings
from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.raster import Raster
from ...progress import Progress
from ..genetic import Breeding, Gene, evolve
from .districts import EMPTY
from .targets import misses, tallies

POPULATION = 24
MUTATIONS_PER_CHILD = 1.5
WINDOWS_ACROSS = 3
"""The fabric is judged in up to this many windows each way, spread over the map."""
EMPTINESS_COST = 0.2
"""For a wholly empty map: of two equal answers, the one without holes wins."""


def search_fusions(
    maps: Sequence[Raster],
    districts: Ints,
    wanted: FractalSettings,
    random: np.random.Generator,
    progress: Progress,
) -> tuple[Ints, tuple[float, ...]]:
    """Each cell's owner in the best fusion found, and the best fitness at each generation."""
    count = int(districts.max()) + 1
    layers = [*(own.values for own in maps), np.zeros_like(maps[0].values)]
    sums = np.array([tallies(own, districts, count, wanted) for own in layers])
    windows = fabric_windows(districts.shape, maps[0].grid.cell)
    built_seen = np.array([own[windows] > 0 for own in layers])
    districts_seen = districts[windows]

    def fitness(genomes: Floats) -> Floats:
        owners = genomes.astype(np.int64)
        missed = misses(sums[owners, np.arange(count)].sum(axis=1), districts.size, wanted)
        missed += EMPTINESS_COST * (owners == len(maps)).mean(axis=1)
        if wanted.target_fabric:
            seen = (np.choose(own[districts_seen], built_seen) for own in owners)
            missed += [distance_from_type(built, wanted.target_fabric) for built in seen]
        return -missed

    breeding = Breeding(POPULATION, wanted.generations, mutation_rate=MUTATIONS_PER_CHILD / count)
    found = evolve(
        [Gene.category(len(layers))] * count,
        fitness,
        breeding,
        random,
        start=random.integers(len(maps), size=(POPULATION // 2, count)).astype(float),
        progress=progress,
        stage="Searching the fusions",
    )
    owners = np.where(found.best == len(maps), EMPTY, found.best).astype(np.int8)
    return owners[districts], found.curve


def fabric_windows(shape: tuple[int, ...], cell: float) -> tuple[Ints, Ints]:
    """An index that takes (down, across, WINDOW, WINDOW) fabric cells from a map, mirrored if small."""
    lines = []
    for side in shape:
        centres = np.arange(min(CELL / 2 / cell, side // 2), side, CELL / cell).astype(np.int64)
        centres = np.pad(centres, (0, max(WINDOW - len(centres), 0)), mode="symmetric")
        count = min(WINDOWS_ACROSS, round(len(centres) / WINDOW))
        starts = np.linspace(0, len(centres) - WINDOW, count).astype(np.int64)
        lines.append(centres[starts[:, None] + np.arange(WINDOW)])
    return lines[0][:, None, :, None], lines[1][None, :, None, :]


def distance_from_type(windows: Bools, number: int) -> float:
    """The windows' mean distance from a type of fabric."""
    indicators = np.array(
        [published_indicators(one) for one in windows.reshape(-1, WINDOW, WINDOW)]
    )
    return float(type_distances(indicators)[:, number - 1].mean())
