"""Evolving a fusion: which parent each district comes from, for a wanted density, height and fabric.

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
    areas = np.array([np.bincount(districts[own > 0], minlength=count) for own in layers])
    volumes = np.array([np.bincount(districts.ravel(), own.ravel(), count) for own in layers])
    windows = _windows(districts.shape, maps[0].grid.cell)
    built_seen = np.array([own[windows] > 0 for own in layers])
    districts_seen = districts[windows]

    def fitness(genomes: Floats) -> Floats:
        owners = genomes.astype(np.int64)
        area, volume = (table[owners, np.arange(count)].sum(axis=1) for table in (areas, volumes))
        misses = EMPTINESS_COST * (owners == len(maps)).mean(axis=1)
        if wanted.target_density:
            misses += np.abs(area / districts.size / wanted.target_density - 1)
        if wanted.target_height:
            misses += np.abs(volume / np.maximum(area, 1) / wanted.target_height - 1)
        if wanted.target_fabric:
            seen = (np.choose(own[districts_seen], built_seen) for own in owners)
            misses += [_distance_from_type(built, wanted.target_fabric) for built in seen]
        return np.where(area > 0, -misses, -np.inf)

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


def _windows(shape: tuple[int, ...], cell: float) -> tuple[Ints, Ints]:
    """An index that takes (down, across, WINDOW, WINDOW) fabric cells from a map, mirrored if small."""
    lines = []
    for side in shape:
        centres = np.arange(min(CELL / 2 / cell, side // 2), side, CELL / cell).astype(np.int64)
        centres = np.pad(centres, (0, max(WINDOW - len(centres), 0)), mode="symmetric")
        count = min(WINDOWS_ACROSS, round(len(centres) / WINDOW))
        starts = np.linspace(0, len(centres) - WINDOW, count).astype(np.int64)
        lines.append(centres[starts[:, None] + np.arange(WINDOW)])
    return lines[0][:, None, :, None], lines[1][None, :, None, :]


def _distance_from_type(windows: Bools, number: int) -> float:
    indicators = np.array(
        [published_indicators(one) for one in windows.reshape(-1, WINDOW, WINDOW)]
    )
    return float(type_distances(indicators)[:, number - 1].mean())
