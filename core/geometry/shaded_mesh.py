"""A mesh that brings its own shading."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Floats
from .mesh import Mesh


@dataclass(frozen=True, eq=False)
class ShadedMesh(Mesh):
    """An artist's mesh, whose normals do not follow from the angles between its faces."""

    normals: Floats = field(default_factory=lambda: np.empty((0, 3), np.float32))
    """(V, 3)"""
