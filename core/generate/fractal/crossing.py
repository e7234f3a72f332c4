"""Two or more codes as one iteration: interpolation, fusion and condensation.

Each takes codes on one grid, and gives a code or an iteration whose attractor is their child.
Interpolation mixes the genes or their drawings. Fusion gives each place to one parent.
Condensation, after Barnsley's condensation sets, holds some cells fixed for the rest to copy.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, firsts_of, ragged
from .code import Code, Genes, isometry_orders, padded, shrunk
from .decode import Collage, Pyramid, all_scales, collage, details
from .encode import pyramid_of, quarters
from .matching import BATCH, COMPARED_SIDE, MOST_DOMAINS


def mixed_iterations(codes: Sequence[Code], shares: Sequence[Floats | Bools]) -> Collage:
    """Each code draws from the child, and each cell takes its share of each drawing."""
    weights = [_at_all_scales(share, codes[0]) for share in shares]

    def step(pyramid: Pyramid, pixel: float) -> Floats:
        pairs = zip(codes, weights, strict=True)
        return np.asarray(
            sum(collage(code, pyramid, pixel) * weight[pixel] for code, weight in pairs)
        )

    return step


def mixed_codes(first: Code, second: Code, amounts: Floats) -> Collage:
    """On the partition common to both, each block's mean, contrast and domain pixels are mixed."""
    ours, theirs = _split_like(first, second), _split_like(second, first)
    amount = ours.read(amounts)
    contrasts = (1 - amount) * ours.contrasts + amount * theirs.contrasts
    halves = [
        replace(first, genes=_weighted(genes, weight, contrasts))
        for genes, weight in ((ours, 1 - amount), (theirs, amount))
    ]
    return lambda pyramid, pixel: (
        collage(halves[0], pyramid, pixel) + collage(halves[1], pyramid, pixel)
    )


def modulated(host: Code, host_built: Bools, donor: Code, donor_built: Bools) -> Code:
    """Each of the host's blocks replaced by the genes of the donor's block with the likest footprint."""
    wanted, offered = (_footprints(built, host.block) for built in (host_built, donor_built))
    # Likeness is the same for blocks that look the same, so each look is offered once.
    offered, blocks = np.unique(offered, axis=0, return_index=True)
    some = np.linspace(0, len(blocks) - 1, min(len(blocks), MOST_DOMAINS)).astype(np.int64)
    offered, blocks = offered[some], blocks[some]
    half_squares = (offered**2).sum(axis=1) / 2
    batches = np.array_split(wanted, -(-len(wanted) // BATCH))
    nearest = np.concatenate(
        [np.argmax(batch @ offered.T - half_squares, axis=1) for batch in batches]
    )
    return replace(host, genes=_moved(donor, blocks[nearest]))


def condensed(step: Collage, frame: Code, heights: Floats, pinned: Bools) -> Collage:
    """The iteration with pinned cells held at the given heights, for the other genes to copy."""
    fixed, held = _at_all_scales(heights * pinned, frame), _at_all_scales(pinned, frame)
    return lambda pyramid, pixel: step(pyramid, pixel) * (1 - held[pixel]) + fixed[pixel]


def _at_all_scales(values: Floats | Bools, frame: Code) -> Pyramid:
    return pyramid_of(padded(values, frame.block), frame.block)


def _weighted(genes: Genes, weights: Floats, contrasts: Floats) -> Genes:
    # A uniform block has no domain to bring to the mix.
    return genes.with_columns(
        means=genes.means * weights, contrasts=contrasts * weights * (genes.contrasts != 0)
    )


def _split_like(code: Code, other: Code) -> Genes:
    """The same attractor from blocks that are nowhere larger than the other's, in reading order."""
    their_sizes = _sizes_at_corners(other)
    pyramid = all_scales(partial(collage, code), code, 2)
    genes, size = code.genes, code.block
    while size > 2:
        coarse = (genes.sizes == size) & (their_sizes[genes.tops // 2, genes.lefts // 2] < size)
        genes = Genes.concatenate([genes.take(~coarse), _split(genes.take(coarse), size, pyramid)])
        size //= 2
    return genes.take(np.lexsort((genes.lefts, genes.tops)))


def _sizes_at_corners(code: Code) -> Ints:
    """By half the row and column: the size of the range block that starts there, if any does."""
    sizes = np.full(np.array(code.shape) // 2, code.block, np.uint8)
    sizes[code.genes.tops // 2, code.genes.lefts // 2] = code.genes.sizes
    return sizes


def _split(genes: Genes, size: int, pyramid: Pyramid) -> Genes:
    """Four genes for each, of which every one copies its own quarter of the domain."""
    parts = quarters(genes)
    south, east = np.divmod(isometry_orders(2)[genes.isometries].ravel(), 2)
    return parts.with_columns(
        means=parts.means + details(genes, 2, pyramid, size / 2).ravel(),
        domain_tops=parts.domain_tops + south * parts.sizes * parts.ratios,
        domain_lefts=parts.domain_lefts + east * parts.sizes * parts.ratios,
    )


def _footprints(built: Bools, block: int) -> Floats:
    """Each of the largest blocks as a few pixels of built share, in reading order."""
    side = min(block, COMPARED_SIDE)
    pixels = shrunk(padded(built, block), block // side)
    tiles = pixels.reshape(-1, side, pixels.shape[1] // side, side).swapaxes(1, 2)
    return tiles.reshape(-1, side * side)


def _moved(code: Code, sources: Ints) -> Genes:
    """For each of the largest blocks, in reading order, the genes of the block that it names."""
    block, across = code.block, code.shape[1] // code.block
    homes = code.genes.tops // block * across + code.genes.lefts // block
    counts = np.bincount(homes, minlength=len(sources))
    targets, place = ragged(counts[sources])
    firsts = firsts_of(counts)[sources]
    genes = code.genes.take(np.argsort(homes, kind="stable")[firsts[targets] + place])
    return genes.with_columns(
        tops=targets // across * block + genes.tops % block,
        lefts=targets % across * block + genes.lefts % block,
    )
