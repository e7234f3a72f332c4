"""For each range block, the domain block and isometry that fit it best: one matrix product.

The best least-squares fit is the best correlation of mean-free blocks. Blocks are first turned to a
canonical pose, so that one comparison stands for all eight isometries.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...geometry.arrays import Floats, Ints, unit
from .code import MOST_CONTRAST, RATIOS, Genes, isometry_orders, mean_free, squares, turned
from .decode import Pyramid

COMPARED_SIDE = 8
"""Larger blocks are compared shrunk to this many pixels each way."""
MOST_DOMAINS = 8192
"""Of each size, spread evenly over the map. Four times as many add next to nothing."""
DOMAINS_PER_PIXEL = 256
"""Blocks of few pixels have few shapes, and need fewer domains still."""
FEWEST_DOMAINS = 128
"""The boldest range blocks still choose among this many, though the contrast must then be clipped."""
NEIGHBOURHOOD_WEIGHT = 0.01
"""Surroundings decide between domains whose correlations with the range block are about this close."""
BATCH = 128
"""Blocks scored at once, so that their scores stay in the processor's cache."""


class _Posed(NamedTuple):
    """Blocks in a standard pose, so that one comparison stands for all eight isometries."""

    features: Floats
    """The block's pixels at unit length, then its lightly weighted surroundings."""
    strengths: Floats
    poses: Ints
    """The isometry that takes each block to the standard pose."""


def with_domains(ranges: Genes, pyramid: Pyramid) -> Genes:
    """Range blocks of one size, each given its domain and isometry."""
    size = int(ranges.sizes[0])
    side = min(size, COMPARED_SIDE)
    most = min(MOST_DOMAINS, DOMAINS_PER_PIXEL * side**2)
    places = [_domain_places(pyramid, size * ratio, most) for ratio in RATIOS]
    pools = [
        _posed(pyramid, tops, lefts, size * ratio, side)
        for (tops, lefts), ratio in zip(places, RATIOS, strict=True)
    ]
    domains = _Posed(*map(np.concatenate, zip(*pools, strict=True)))
    if not len(domains.poses):
        return ranges
    wanted = _posed(pyramid, ranges.tops, ranges.lefts, size, side)
    best = _best_matches(wanted, domains)
    rows, columns = np.concatenate(places, axis=1)[:, best]
    return ranges.with_columns(
        domain_tops=rows,
        domain_lefts=columns,
        ratios=np.repeat(RATIOS, [len(pool.poses) for pool in pools])[best],
        isometries=_isometries_between()[domains.poses[best], wanted.poses],
    )


def _domain_places(pyramid: Pyramid, size: int, most: int) -> Ints:
    """Rows and columns (2, N) of domain blocks that are not uniform."""
    sixteenths = sliding_window_view(pyramid[size // 4], (4, 4))[::2, ::2]
    varied = np.zeros(sixteenths.shape[:2], bool)
    for row, column in np.ndindex(4, 4):
        varied |= sixteenths[..., row, column] != sixteenths[..., 0, 0]
    places = np.array(np.nonzero(varied)) * (size // 2)
    count = places.shape[1]
    return np.asarray(places[:, np.linspace(0, count - 1, min(count, most)).astype(np.int64)])


def _posed(pyramid: Pyramid, rows: Ints, columns: Ints, size: int, side: int) -> _Posed:
    pixel, half = size // side, size // 2
    blocks = mean_free(squares(pyramid[pixel], rows // pixel, columns // pixel, side))
    # The standard pose has its weight to the south, and then to the east.
    south, east = np.indices((side, side), np.float32).reshape(2, -1)
    leanings = (2 * south + east)[np.argsort(isometry_orders(side), kind="stable")]
    poses = np.argmax(blocks @ leanings.T, axis=1)
    surroundings = mean_free(squares(np.pad(pyramid[half], 1), rows // half, columns // half, 4))
    features = [
        unit(turned(blocks, poses)),
        unit(turned(surroundings, poses)) * NEIGHBOURHOOD_WEIGHT**0.5,
    ]
    return _Posed(np.hstack(features, dtype=np.float32), np.linalg.norm(blocks, axis=1), poses)


def _best_matches(wanted: _Posed, domains: _Posed) -> Ints:
    """The best-correlated domain among those bold enough to need a contrast under 1."""
    by_strength = np.argsort(domains.strengths, kind="stable")
    features, strengths = domains.features[by_strength], domains.strengths[by_strength]
    last_start = max(len(strengths) - FEWEST_DOMAINS, 0)
    order = np.argsort(wanted.strengths, kind="stable")
    best = np.empty(len(order), np.int64)
    for batch in np.array_split(order, -(-len(order) // BATCH)):
        needed = wanted.strengths[batch[len(batch) // 2]] / MOST_CONTRAST
        start = min(int(np.searchsorted(strengths, needed)), last_start)
        best[batch] = start + np.argmax(wanted.features[batch] @ features[start:].T, axis=1)
    return np.asarray(by_strength[best])


@cache
def _isometries_between() -> Ints:
    """At [a, b], the one isometry that does a and then undoes b."""
    orders = isometry_orders(2)
    both = orders[:, np.argsort(orders, kind="stable")]
    return np.asarray((both[:, :, None] == orders).all(axis=3).argmax(axis=2))
