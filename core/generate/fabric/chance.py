"""The random patterns that generators share: spread points, smooth waves and percolated streets."""

import numpy as np
from scipy import ndimage

from ...analysis.fabric.windows import WINDOW
from ...geometry.arrays import Bools, Floats


def spread_points(shape: tuple[int, int], per_window: float, random: np.random.Generator) -> Floats:
    """Rows and columns (P, 2) in a grid: anywhere within a window, but as many in every window."""
    count = max(round(per_window * shape[0] * shape[1] / WINDOW**2), 1)
    tiles = np.maximum(np.round(np.divide(shape, WINDOW)), 1).astype(np.int64)
    tile = np.resize(random.permutation(tiles.prod()), count)
    places = np.column_stack(np.divmod(tile, tiles[1])) + random.random((count, 2))
    return np.asarray(places / tiles * shape)


def percolate(
    blocks: tuple[int, int], chance: float, exits: int, random: np.random.Generator
) -> Bools:
    """Add links to a lattice, each by chance, until its largest network has enough border nodes.

    That network is returned as a picture (2 rows + 1, 2 columns + 1) of the blocks: nodes lie where
    both indices are even, links between them, and blocks where both are odd.
    """
    picture = np.zeros((2 * blocks[0] + 1, 2 * blocks[1] + 1), bool)
    picture[::2, ::2] = True
    while True:
        for links in picture[::2, 1::2], picture[1::2, ::2]:
            links |= random.random(links.shape) < chance
        networks = ndimage.label(picture)[0]
        largest = networks == np.bincount(networks[::2, ::2].ravel()).argmax()
        nodes = largest[::2, ::2]
        if nodes.sum() - nodes[1:-1, 1:-1].sum() >= min(exits, 2 * sum(blocks)):
            return np.asarray(largest)
