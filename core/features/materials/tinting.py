"""Vertex colours under which a tiling surface appears in a wanted colour."""

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, Ints, Objects
from .catalogue import MATERIAL_COUNT, SURFACE_NAMES
from .pbr import linear
from .surfaces import MEANS

_NAMES = [SURFACE_NAMES.get(number, "").upper() for number in range(MATERIAL_COUNT)]
_MEANS = np.array([linear(MEANS.get(name, "white")) for name in _NAMES])


def tints_on(materials: ArrayLike, colours: ArrayLike) -> Floats:
    """(..., 3) for materials and linear colours. Nothing comes out lighter than its material."""
    return np.asarray(np.minimum(np.asarray(colours) / _MEANS[np.asarray(materials)], 1))


def tints_for(materials: Ints, colours: Objects) -> Floats:
    """As `tints_on`, for written colours."""
    written, which = np.unique(colours.astype(str), return_inverse=True)
    wanted = np.array([linear(str(each)) for each in written]).reshape(-1, 3)[which]
    return tints_on(materials, wanted)
