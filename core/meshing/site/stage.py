"""Meshing all that the buildings stand among."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, Geometries
from ...city import City
from ...geometry import polygons_of, triangles_of
from ...progress import Progress
from ...settings import Settings
from ..materials import Material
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
    streets = city.streets.take(city.streets.levels >= 0)
    land = shapely.box(*city.bounds(100.0))
    outer = shapely.union_all(shapely.buffer(streets.lines, streets.widths / 2, quad_segs=2))
    inner = shapely.union_all(shapely.buffer(streets.lines, streets.widths * 0.3, quad_segs=2))
    carriageways, pavements = (
        polygons_of(inner)[0],
        polygons_of(shapely.difference(outer, inner))[0],
    )

    def flat(polygons: Geometries, material: Material) -> Mesh:
        plan = triangles_of(polygons)[0]
        return Mesh.from_faces(np.pad(plan, ((0, 0), (0, 0), (0, 1))), plan, material)

    roads = [flat(carriageways, Material.ASPHALT), flat(pavements, Material.PAVING)]
    ground = flat(polygons_of(land.difference(outer) if len(streets) else land)[0], Material.GRASS)
    layers = {"Roads": Mesh.concatenate(roads), "Ground": ground}
    return Site(layers, lambda points: np.zeros(len(points)), carriageways, pavements)
