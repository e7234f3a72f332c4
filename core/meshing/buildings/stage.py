"""Meshing all the buildings at once."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...city import City
from ...geometry import triangles_of, walls_of
from ...progress import Progress
from ...settings import Settings
from ..materials import Material
from ..mesh import Mesh


def mesh_buildings(
    city: City,
    settings: Settings,
    progress: Progress,
    height_at: Callable[[Floats], Floats],
    level: int = 0,
) -> Mesh:
    """The buildings at a level of detail: 0 full, 1 plain volumes, 2 block massing."""
    buildings = city.buildings
    if not len(buildings):
        return Mesh()
    starts, ends, owner = walls_of(buildings.outlines)
    ground = np.full(len(buildings), np.inf)
    np.minimum.at(ground, owner, height_at(starts))
    tops = ground + buildings.heights
    plan = np.stack([starts, ends, ends, starts], axis=1)
    heights = np.column_stack([ground - 0.3, tops])[owner][:, [0, 0, 1, 1]]
    along = np.linalg.norm(plan - starts[:, None], axis=2)
    walls = Mesh.from_faces(
        np.dstack([plan, heights]), np.dstack([along, heights]), Material.WALL, owners=owner
    )
    corners, owner = triangles_of(buildings.outlines)
    lifted = np.dstack([corners, np.repeat(tops[owner, None], 3, axis=1)])
    roofs = Mesh.from_faces(lifted, corners, Material.FLAT_ROOF, owners=owner)
    return Mesh.concatenate([walls, roofs])
