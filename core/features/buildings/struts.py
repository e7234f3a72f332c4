"""Thin bars between points in space, for frames, lattices and wires."""

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, unit


def struts(starts: ArrayLike, ends: ArrayLike, thickness: ArrayLike, sides: int = 4) -> Floats:
    """The quads (S * sides, 4, 3) of open bars from starts (S, 3) to ends. Thickness is one or (S,)."""
    first, last = np.reshape(starts, (-1, 3)), np.reshape(ends, (-1, 3))
    ahead = unit(last - first)
    right = unit(np.cross(ahead, np.where(np.abs(ahead[:, 2:]) > 0.99, (0, 1, 0), (0, 0, 1))))
    angles = (np.arange(sides)[:, None] + 0.5) * 2 * np.pi / sides
    spokes = np.cos(angles) * right[:, None] + np.sin(angles) * np.cross(ahead, right)[:, None]
    spokes *= np.reshape(thickness, (-1, 1, 1)) / 2 / np.cos(np.pi / sides)
    near, far = first[:, None] + spokes, last[:, None] + spokes
    quads = np.stack([near, np.roll(near, -1, axis=1), np.roll(far, -1, axis=1), far], axis=2)
    return np.asarray(quads.reshape(-1, 4, 3))
