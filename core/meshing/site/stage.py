"""Meshing all that the buildings stand among."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Geometries
from ...city import City
from ...progress import Progress
from ...settings import Settings
from ..mesh import Mesh


@dataclass(frozen=True, eq=False)
class Site:
    """The finished ground, and what others need in order to stand things on it."""

    layers: dict[str, Mesh]
    """By layer name: Roads, Markings, Bridges, Ground and Water."""
    height_at: Callable[[Floats], Floats]
    """The height of the surface, be it ground, pavement or road, at points (P, 2)."""
    carriageways: Geometries
    """Polygons where vehicles drive or park."""
    pavements: Geometries
    """Polygons of the raised strips along roads: pavements, verges, medians and islands."""


def mesh_site(city: City, settings: Settings, progress: Progress, level: int = 0) -> Site:
    """Roads, ground, water and bridges at a level of detail: 0 full, 1 plain, 2 coarsest."""
    nothing = np.empty(0, dtype=object)
    return Site({}, lambda points: np.zeros(len(points)), nothing, nothing)
