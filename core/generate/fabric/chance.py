"""The random patterns that generators share: spread points, smooth waves and percolated streets."""

import numpy as np
from scipy import ndimage

from ...analysis.fabric.windows import WINDOW
from ...geometry.arrays import Bools, Floats

WAVES = 6
"""Enough that no one wave shows."""


def spread_points(shape: tuple[int, int], per_window: float, random: np.random.Generator) -> Floats:
    """Rows and columns (P, 2) in a grid: anywhere within a window, but as many in every window."""
    count = max(round(per_window * shape[0] * shape[1] / WINDOW**2), 1)
    tiles = np.maximum(np.round(np.divide(shape, WINDOW)), 1).astype(np.int64)
    tile = np.resize(random.permutation(tiles.prod()), count)
    places = np.column_stack(np.divmod(tile, tiles[1])) + random.random((count, 2))
    return np.asarray(places / tiles * shape)


def smooth_noise(points: Floats, wavelength: float, random: np.random.Generator) -> Floats:
    """A rolling value between -1 and 1 at each point (..., 2)."""
    return np.asarray(_waves(points, wavelength, random)[0].mean(axis=-1))


def smooth_bend(points: Floats, wavelength: float, random: np.random.Generator) -> Floats:
    """A rolling shift, of length under 1, that curves a grid but keeps its crossings nearly square."""
    heights, headings = _waves(points, wavelength, random)
    # A wave that pushes along its heading's mirror image turns both axes alike; diagonal ones most.
    pushes = headings * [1, -1] * np.abs(2 * headings.prod(axis=1, keepdims=True))
    return np.asarray(np.einsum("...w,wd->...d", heights, pushes) / WAVES)


def _waves(points: Floats, wavelength: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The heights (..., W) of sine waves that run in all directions, and their headings (W, 2)."""
    angles = (np.arange(WAVES) + random.random(WAVES)) * np.pi / WAVES
    headings = np.column_stack([np.cos(angles), np.sin(angles)])
    rates = 2 * np.pi / (wavelength * random.uniform(0.8, 1.3, WAVES))
    phases = np.einsum("...d,wd->...w", points, headings) * rates
    return np.sin(phases + random.uniform(0, 2 * np.pi, WAVES)), headings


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
