"""Evolving the genes themselves: which parent each comes from, and how high it builds.

This is the paper's direct fusion, with the genetic algorithm that its outlook asks for. Neighbouring
genes pass on together, as a locus. On the bare attractor every candidate is decoded, since a gene
changes each place that copies it. On the parents' plans the districts have settled whose genes lie
where, and only their heights are left to find.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...city.settings.fractal import FractalSettings
from ...geometry.arrays import Floats, Ints, pair_keys
from ...geometry.raster import Raster
from ...progress import Progress
from ..genetic import Breeding, Gene, evolve
from .bare import standing_out
from .code import Code, Genes
from .decode import Collage, collage, decode
from .search import POPULATION, distance_from_type, fabric_windows
from .targets import misses, tallies

MOST_LOCI = 100
"""More than a thousand candidates can sort out."""
MOST_GAIN = 3.0
"""How many times as high, or as low, a gene may build as it did."""
JUDGED_CELLS = 40_000
"""A candidate is judged on about so many cells."""
MUTATIONS_PER_CHILD = 4.0
_GAIN = Gene(-math.log(MOST_GAIN), math.log(MOST_GAIN))
_STAGE = "Searching the genes"

Curve = tuple[float, ...]


def search_genes(
    codes: Sequence[Code], wanted: FractalSettings, random: np.random.Generator, progress: Progress
) -> tuple[Collage, Curve]:
    """The best cross of codes of unsplit blocks, and the best fitness at each generation."""
    frame = codes[0]
    # The last parent is open ground.
    ordered = [each.genes.take(np.lexsort((each.genes.lefts, each.genes.tops))) for each in codes]
    pool = Genes.concatenate([*ordered, ordered[0].with_columns(means=0.0, contrasts=0.0)])
    loci = ordered[0].read(_loci(frame.grid.shape, frame.block)).astype(np.int64)
    count, scale = int(loci.max()) + 1, 1 / min(_stride(frame.grid.shape), frame.block // 4)

    def code_from(genome: Floats) -> Code:
        parents, gains = genome.reshape(2, count)[:, loci]
        genes = pool.take(pair_keys(parents.astype(np.int64), np.arange(len(loci)), len(loci)))
        # The contrast stays: a gene copies the child, whose heights have changed already.
        return replace(frame, genes=genes.with_columns(means=genes.means * np.exp(gains)))

    def drawn(genome: Floats) -> Raster:
        decoded = decode(code_from(genome), scale)
        return Raster(decoded.values.clip(0) * standing_out(decoded), decoded.grid)

    # Chance alone would give every candidate the same even mix, so each starts with its own leaning.
    leanings = random.dirichlet(np.full(len(codes) + 1, 0.5), POPULATION)
    leanings[: len(codes)] = np.eye(len(codes), len(codes) + 1)
    parents = np.array([random.choice(len(each), count, p=each) for each in leanings])
    start = np.hstack([parents, _first_gains(count, wanted, random)])
    genes = [Gene.category(len(codes) + 1)] * count + [_gain_for(wanted)] * count
    best, curve = _evolved(genes, start, drawn, wanted, random, progress)
    return partial(collage, code_from(best)), curve


def search_gains(
    plan: Raster,
    block: int,
    wanted: FractalSettings,
    random: np.random.Generator,
    progress: Progress,
) -> tuple[Floats, Curve]:
    """By what to multiply the genes of each cell of a settled plan, and the course of the search."""
    loci, stride = _loci(plan.grid.shape, block), _stride(plan.grid.shape)
    values, seen = plan.values[::stride, ::stride], loci[::stride, ::stride]
    grid = replace(plan.grid, cell=plan.grid.cell * stride, rows=len(seen), columns=seen.shape[1])
    count = int(loci.max()) + 1
    best, curve = _evolved(
        [_gain_for(wanted)] * count,
        _first_gains(count, wanted, random),
        lambda genome: Raster(values * np.exp(genome)[seen], grid),
        replace(wanted, target_alignment=0.0, target_fabric=0),
        random,
        progress,
    )
    return np.exp(best).astype(np.float32)[loci], curve


def _evolved(
    genes: Sequence[Gene],
    start: Floats,
    drawn: Callable[[Floats], Raster],
    wanted: FractalSettings,
    random: np.random.Generator,
    progress: Progress,
) -> tuple[Floats, Curve]:
    def missed_by(genome: Floats) -> float:
        heights = (small := drawn(genome)).values
        sums = tallies(heights, np.zeros(heights.shape, np.int64), 1, wanted)
        missed = float(misses(sums, heights.size, wanted)[0])
        if wanted.target_fabric and math.isfinite(missed):
            windows = fabric_windows(heights.shape, small.grid.cell)
            missed += distance_from_type(heights[windows] > 0, wanted.target_fabric)
        return missed

    rate = MUTATIONS_PER_CHILD / len(genes)
    found = evolve(
        genes,
        lambda genomes: -np.array([missed_by(each) for each in genomes]),
        Breeding(POPULATION, wanted.generations, mutation_rate=rate, mutation_range=0.5),
        random,
        start=start,
        progress=progress,
        stage=_STAGE,
    )
    return found.best, found.curve


def _gain_for(wanted: FractalSettings) -> Gene:
    """Heights that no target holds would drift, so they stay as they are."""
    return _GAIN if wanted.target_height or wanted.target_heights else Gene(0, 0)


def _first_gains(count: int, wanted: FractalSettings, random: np.random.Generator) -> Floats:
    """Each candidate has its own mean and spread. The first changes nothing."""
    means, spreads = random.uniform([-1, 0], 1, (POPULATION, 2)).T[..., None]
    gains = (means + spreads * random.normal(size=(POPULATION, count))) * _gain_for(wanted).high
    gains[0] = 0
    return np.asarray(gains)


def _loci(shape: tuple[int, int], block: int) -> Ints:
    """Each cell's locus, numbered from 0: squares of whole blocks."""
    side = block * math.ceil(math.sqrt(shape[0] * shape[1] / MOST_LOCI) / block)
    rows, columns = (np.arange(length) // side for length in shape)
    return pair_keys(rows[:, None], columns, int(columns.max()) + 1)


def _stride(shape: tuple[int, int]) -> int:
    """Cells to one that is judged, as a power of two."""
    return int(2 ** max(round(math.log2(shape[0] * shape[1] / JUDGED_CELLS) / 2), 0))
