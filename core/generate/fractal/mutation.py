"""What can be done with one code alone: mutate its genes, or see which cells they copy."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints
from .code import ISOMETRIES, MOST_CONTRAST, RATIOS, Code, Genes
from .decode import Collage, collage

PART_CHANCE = 0.4
"""When all parts may mutate, the height always does, and each other part with this chance."""
HEIGHT_SPREAD = 0.7
"""Of the logarithm of a mutant's height: two in three stay between half and twice what they were."""

Mutation = Callable[[Genes, tuple[int, int], np.random.Generator], Genes]


def mutant(code: Code, part: str, amounts: Floats, random: np.random.Generator) -> Code:
    """The code with one part changed, or any of `all`, in each built block with its amount's chance."""
    genes = code.genes
    struck = (random.random(len(genes)) < genes.read(amounts)) & (genes.means > 0)
    changed = genes.take(struck)
    for name in MUTATIONS if part == "all" else [part]:
        chosen = (random.random(len(changed)) < PART_CHANCE) | (name in (part, "height"))
        mutants = MUTATIONS[name](changed.take(chosen), code.shape, random)
        changed = Genes.concatenate([changed.take(~chosen), mutants])
    return replace(code, genes=Genes.concatenate([genes.take(~struck), changed]))


def steady_mutant(code: Code, part: str, amounts: Floats, random: np.random.Generator) -> Code:
    """As `mutant`, for unsplit blocks, but what a block becomes does not depend on the amounts.

    So a higher amount adds to the mutations that there are, and children inherit them.
    """
    lots = random.random(amounts.shape, np.float32)
    struck, whole = lots < amounts, mutant(code, part, np.ones_like(lots), random).genes
    spared = code.genes.take(code.genes.read(struck) == 0)
    return replace(code, genes=Genes.concatenate([spared, whole.take(whole.read(struck) != 0)]))


def with_drift(fine: Code, coarse: Code, drifted: Code) -> Collage:
    """The fine code's iteration, plus whatever mutation changed in a code of whole blocks.

    A fine code's genes are far smaller than buildings, and changing them only roughens walls.
    """
    return lambda pyramid, pixel: (
        collage(fine, pyramid, pixel)
        + collage(drifted, pyramid, pixel)
        - collage(coarse, pyramid, pixel)
    )


def usage(code: Code) -> Ints:
    """For each cell of the grid, how many genes copy it."""
    genes = code.genes.take(code.genes.contrasts != 0)
    corners = np.zeros(np.add(code.shape, 1), np.int32)
    wide = genes.sizes * genes.ratios
    for south, east in np.ndindex(2, 2):
        corner = (genes.domain_tops + south * wide, genes.domain_lefts + east * wide)
        np.add.at(corners, corner, 1 if south == east else -1)
    counts = corners.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    return counts[: code.grid.rows, : code.grid.columns]


def filtered_out(code: Code, roofs: Ints, share: float, *, most_used: bool) -> Bools:
    """The cells of the roofs that are copied most, or least, up to a share of the built ground."""
    built = roofs > 0
    areas = np.bincount(roofs[built], minlength=1)
    uses = np.bincount(roofs[built], usage(code)[built], 1) / np.maximum(areas, 1)
    order = np.argsort(uses, kind="stable")[:: -1 if most_used else 1]
    cleared = np.zeros(len(areas), bool)
    cleared[order] = np.cumsum(areas[order]) <= share * areas.sum()
    return np.asarray(cleared[roofs] & built)


def filtered_cells(code: Code, built: Bools, share: float, *, most_used: bool) -> Bools:
    """As `filtered_out`, cell by cell."""
    cells = np.cumsum(built.ravel()).reshape(built.shape) * built
    return filtered_out(code, cells, share, most_used=most_used)


def _height(genes: Genes, shape: tuple[int, int], random: np.random.Generator) -> Genes:
    factors = random.lognormal(0, HEIGHT_SPREAD, len(genes))
    contrasts = np.minimum(genes.contrasts * factors, MOST_CONTRAST)
    return genes.with_columns(means=genes.means * factors, contrasts=contrasts)


def _contrast(genes: Genes, shape: tuple[int, int], random: np.random.Generator) -> Genes:
    return genes.with_columns(contrasts=random.uniform(-MOST_CONTRAST, MOST_CONTRAST, len(genes)))


def _domain(genes: Genes, shape: tuple[int, int], random: np.random.Generator) -> Genes:
    # Another gene's domain is sure to have buildings in it, as a place drawn at random is not.
    donors = genes.take(random.permutation(len(genes)))
    moved = genes.with_columns(domain_tops=donors.domain_tops, domain_lefts=donors.domain_lefts)
    return _with_domains_in_place(moved, shape)


def _size(genes: Genes, shape: tuple[int, int], random: np.random.Generator) -> Genes:
    return _with_domains_in_place(genes.with_columns(ratios=sum(RATIOS) - genes.ratios), shape)


def _isometry(genes: Genes, shape: tuple[int, int], random: np.random.Generator) -> Genes:
    turns = random.integers(1, ISOMETRIES, len(genes))
    return genes.with_columns(isometries=(genes.isometries + turns) % ISOMETRIES)


def _place(genes: Genes, shape: tuple[int, int], random: np.random.Generator) -> Genes:
    others = genes.take(random.permutation(len(genes)))
    return genes.with_columns(tops=others.tops, lefts=others.lefts)


def _with_domains_in_place(genes: Genes, shape: tuple[int, int]) -> Genes:
    """Each domain moved onto the map, and onto a multiple of half its size."""
    half = genes.sizes * genes.ratios // 2
    tops, lefts = (
        np.minimum(at, side - 2 * half) // half * half
        for at, side in zip((genes.domain_tops, genes.domain_lefts), shape, strict=True)
    )
    return genes.with_columns(domain_tops=tops, domain_lefts=lefts)


MUTATIONS: dict[str, Mutation] = {
    "height": _height,
    "contrast": _contrast,
    "domain": _domain,
    "size": _size,
    "isometry": _isometry,
    "place": _place,
}
