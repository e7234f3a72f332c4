"""Vertex colours under which a tiling surface appears in a wanted colour."""

import numpy as np

from ...geometry.arrays import Floats, Ints, Objects
from .catalogue import Material
from .pbr import linear
from .surfaces import MEANS

_MEANS = np.array([linear(MEANS.get(material.name, "white")) for material in Material])


def tints_for(materials: Ints, colours: Objects) -> Floats:
    """(N, 3) for materials and written colours. Nothing comes out lighter than its material."""
    written, which = np.unique(colours.astype(str), return_inverse=True)
    wanted = np.array([linear(str(each)) for each in written]).reshape(-1, 3)[which]
    return np.asarray(np.minimum(wanted / _MEANS[materials], 1))
