"""Street networks by bond percolation.

Each link of a square lattice is opened by chance, round after round, until the largest cluster
reaches the border in enough places. That cluster is the streets.
"""

import numpy as np
from scipy import ndimage

from ...geometry.arrays import Bools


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
