"""Stratified random points, so that a large map is like many small ones."""

import numpy as np

from ...analysis.fabric.windows import WINDOW
from ...geometry.arrays import Floats


def stratified_points(
    shape: tuple[int, int], per_window: float, random: np.random.Generator
) -> Floats:
    """Rows and columns (P, 2) in a grid: anywhere within a window, but as many in every window."""
    count = max(round(per_window * shape[0] * shape[1] / WINDOW**2), 1)
    tiles = np.maximum(np.round(np.divide(shape, WINDOW)), 1).astype(np.int64)
    tile = np.resize(random.permutation(tiles.prod()), count)
    places = np.column_stack(np.divmod(tile, tiles[1])) + random.random((count, 2))
    return np.asarray(places / tiles * shape)
