"""Convex four-sided shapes as arrays of corners (Q, 4, 2), anticlockwise.

Calibration draws thousands of towns, and would spend its time making shapely's objects.
"""

import numpy as np

from ...geometry.arrays import Bools, Floats, cross, left_of, ragged, unit
from ...geometry.raster import Grid


def areas_of(quads: Floats) -> Floats:
    """Each one's area."""
    return cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]) / 2


def are_convex(corners: Floats) -> Bools:
    """Which sets of four corners (..., 4, 2) turn left at every one."""
    sides = np.roll(corners, -1, axis=-2) - corners
    return np.asarray((cross(sides, np.roll(sides, -1, axis=-2)) > 0).all(axis=-1))


def blend(corners: Floats, along: Floats, inward: Floats) -> Floats:
    """Values (Q, K, D) from the corners' (Q, 4, D), at shares (Q, K) along and in from the first side."""
    first, second, third, fourth = (corners[:, None, corner] for corner in range(4))
    front = first + (second - first) * along[..., None]
    back = fourth + (third - fourth) * along[..., None]
    return np.asarray(front + (back - front) * inward[..., None])


def squared(quads: Floats) -> Floats:
    """The rectangle within each that stands on its first side. Where none fits, its area is 0."""
    along = unit(quads[:, 1] - quads[:, 0])[:, None]
    offsets = quads - quads[:, :1]
    x, y = (offsets * along).sum(axis=2).T, cross(along, offsets).T
    left, depth = np.maximum(x[0], x[3]), np.minimum(y[2], y[3])
    right = np.maximum(np.minimum(x[1], x[2]), left)
    xs, ys = np.column_stack([left, right, right, left]), np.outer(depth, [0, 0, 1, 1])
    return np.asarray(quads[:, :1] + xs[..., None] * along + ys[..., None] * left_of(along))


def cells_under(quads: Floats, grid: Grid) -> Bools:
    """The cells whose centres are covered, by quads that lie within the grid."""
    corners = np.ascontiguousarray(grid.to_cells(quads).transpose(1, 0, 2))
    firsts = np.ceil(corners.min(axis=0)).astype(np.int64)
    spans = np.floor(corners.max(axis=0)).astype(np.int64) + 1 - firsts
    quad, place = ragged(spans[:, 0] * spans[:, 1])
    cells = firsts[quad] + np.column_stack(np.divmod(place, spans[quad, 1]))
    sides = np.roll(corners, -1, axis=0) - corners
    inside = (cross(sides.take(quad, axis=1), cells - corners.take(quad, axis=1)) >= 0).all(axis=0)
    built = np.zeros(grid.shape, bool)
    built[tuple(cells[inside].T)] = True
    return built
