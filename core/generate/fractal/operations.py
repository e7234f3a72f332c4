"""Each way of breeding, as an iteration to decode and a map of whose streets lie where."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...city.settings.fractal import FractalSettings
from ...geometry.arrays import Floats, Ints
from ...geometry.raster import Raster
from ...progress import Progress
from .cache import code_of
from .crossing import mixed_codes, mixed_iterations, modulated
from .decode import Collage, collage
from .districts import EMPTY, draw_districts, shared_out
from .gene_search import search_gains, search_genes
from .mutation import filtered_cells, filtered_out, mutant, steady_mutant, with_drift
from .parents import Parent
from .patchwork import paint_patches
from .search import search_fusions

MOST_FILTERED = 0.6
"""The share of the built ground that a filter clears at an amount of 1."""


@dataclass(frozen=True, eq=False)
class Mating:
    """What every operation starts from."""

    parents: Sequence[Parent]
    amounts: Floats
    """The paper's λ, for each cell."""
    wanted: FractalSettings
    random: np.random.Generator
    progress: Progress
    is_bare: bool = False
    """Whether the parents are codes of unsplit blocks, with no plan of their own."""


@dataclass(frozen=True, eq=False)
class Cross:
    """A child before it is decoded."""

    step: Collage
    owners: Ints
    """For each cell, the parent whose streets and plots it has."""
    whole_buildings: bool = False
    is_blend: bool = False
    """Whether the built share is held between those of the two parents."""
    keeps_volume: bool = True
    """Whether genes draw across other parents' streets, so that the plots must make up for it."""
    records: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    gains: Floats | float = 1.0
    """For each cell, how many times as high it is built as its gene draws it."""


def _interpolate(mating: Mating) -> Cross:
    first, second = (parent.code for parent in mating.parents)
    if mating.wanted.interpolation == "codes":
        step = mixed_codes(first, second, mating.amounts)
    else:
        step = mixed_iterations([first, second], [1 - mating.amounts, mating.amounts])
    return Cross(step, _districts_of_both(mating), is_blend=True)


def _fuse(mating: Mating) -> Cross:
    first, second = mating.parents
    if mating.wanted.fusion == "direct":
        block, (rows, columns) = first.code.block, first.roofs.shape
        lots = mating.random.random(np.array(first.code.shape) // block, np.float32)
        taken = lots.repeat(block, axis=0).repeat(block, axis=1)[:rows, :columns] < mating.amounts
        step = mixed_iterations([first.code, second.code], [~taken, taken])
        return Cross(step, _districts_of_both(mating), is_blend=True)
    first_restyled = modulated(first.code, first.built, second.code, second.built)
    if mating.wanted.fusion == "asymmetric":
        return Cross(mixed_codes(first.code, first_restyled, mating.amounts), _all_first(mating))
    second_restyled = modulated(second.code, second.built, first.code, first.built)
    step = mixed_codes(first_restyled, second_restyled, mating.amounts)
    return Cross(step, _districts_of_both(mating), is_blend=True)


def _mutate(mating: Mating) -> Cross:
    first, wanted = mating.parents[0], mating.wanted
    mutate = steady_mutant if mating.is_bare or wanted.genome else mutant
    if mating.is_bare:
        code = mutate(first.code, wanted.mutation, mating.amounts, mating.random)
        return Cross(partial(collage, code), _all_first(mating))
    coarse = code_of(first.heights, first.code.block, False, mating.progress)
    drifted = mutate(coarse, wanted.mutation, mating.amounts, mating.random)
    return Cross(with_drift(first.code, coarse, drifted), _all_first(mating))


def _filter(mating: Mating) -> Cross:
    first, wanted = mating.parents[0], mating.wanted
    share, most_used = wanted.amount * MOST_FILTERED, wanted.filter == "low_pass"
    if mating.is_bare:
        cleared = filtered_cells(first.code, first.built, share, most_used=most_used)
    else:
        cleared = filtered_out(first.code, first.roofs, share, most_used=most_used)
    owners = np.where(cleared, EMPTY, 0).astype(np.int8)
    return Cross(partial(collage, first.code), owners, whole_buildings=True, keeps_volume=False)


def _patchwork(mating: Mating) -> Cross:
    built, cell = [parent.built for parent in mating.parents], mating.parents[0].heights.grid.cell
    owners = paint_patches(built, cell, mating.wanted, mating.random)
    return Cross(
        _genes_by_owner(mating, owners), owners, mating.wanted.whole_buildings, keeps_volume=False
    )


def _search(mating: Mating) -> Cross:
    wanted, random, progress = mating.wanted, mating.random, mating.progress
    if wanted.search_over == "genes" and mating.is_bare:
        step, curve = search_genes([it.code for it in mating.parents], wanted, random, progress)
        return Cross(step, _all_first(mating), records={"fractal_fitness": curve})
    maps = [parent.heights for parent in mating.parents]
    districts = draw_districts(maps[0].grid, wanted.district_size, random)
    owners, curve = search_fusions(maps, districts, wanted, random, progress)
    gains: Floats | float = 1.0
    if wanted.search_over == "genes":
        plan = np.choose(owners - EMPTY, [np.float32(0), *(each.values for each in maps)])
        block = mating.parents[0].code.block
        gains, curve = search_gains(Raster(plan, maps[0].grid), block, wanted, random, progress)
    step, records = _genes_by_owner(mating, owners), {"fractal_fitness": curve}
    return Cross(step, owners, keeps_volume=False, records=records, gains=gains)


def _genes_by_owner(mating: Mating, owners: Ints) -> Collage:
    codes = [parent.code for parent in mating.parents]
    return mixed_iterations(codes, [owners == owner for owner in range(len(codes))])


def _districts_of_both(mating: Mating) -> Ints:
    grid = mating.parents[0].heights.grid
    districts = draw_districts(grid, mating.wanted.district_size, mating.random)
    built = [parent.built for parent in mating.parents]
    return shared_out(districts, built, mating.amounts, mating.random)


def _all_first(mating: Mating) -> Ints:
    return np.zeros(mating.amounts.shape, np.int8)


CROSSES: dict[str, Callable[[Mating], Cross]] = {
    "interpolate": _interpolate,
    "fuse": _fuse,
    "mutate": _mutate,
    "filter": _filter,
    "patchwork": _patchwork,
    "search": _search,
}
