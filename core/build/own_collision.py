"""Colliders for a mesh that the artist has shaped, of which no plan tells the volumes.

An engine that takes any mesh gets the mesh itself. One that needs convex pieces gets slabs under what is
walked on, and under each patch of roof a prism that reaches down to the foot of what it covers. So a
courtyard stays open, and a low house keeps its height beside a tall one.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from ..geometry.arrays import Floats, Ints, greatest, groups_of, linked_groups
from ..geometry.mesh import Mesh
from .collision import BANK_ALLOWANCE, WALKED_ON
from .convex import hull, prisms, slabs
from .model import Collider, Part
from .targets import EngineTarget

ROOF_SLOPE = 0.2
"""The least upward part of a face's normal for it to cover something."""
THINNEST = 0.1
"""Metres. An engine refuses a convex piece with no volume."""
_GRID = 0.01


def own_colliders(part: Part, mesh: Mesh, target: EngineTarget, levels: int) -> list[Collider]:
    """The colliders of a part that has this mesh, in a model of so many levels."""
    if not len(mesh):
        return []
    if not target.convex:
        solids = [mesh]
    elif part.layer in WALKED_ON:
        solids = list(slabs(mesh, _gaps_in(mesh)))
    else:
        solids = list(_prisms_under_roofs(mesh)) or [_box_around(mesh.vertices)]
    stem = part.name_among(levels) if target.convex else part.stem
    return [
        Collider(target.collider.format(stem=stem, number=number), part, solid)
        for number, solid in enumerate(solids)
    ]


def _gaps_in(surface: Mesh) -> shapely.Geometry:
    """The holes that are wide enough to be a river, or to have been cut on purpose."""
    covered = _covered_by(surface.corners)
    return shapely.buffer(shapely.envelope(covered) - covered, -BANK_ALLOWANCE)


def _covered_by(corners: Floats) -> shapely.Geometry:
    triangles = shapely.polygons(corners[..., :2].astype(float))
    return shapely.union_all(triangles[shapely.area(triangles) > _GRID**2], grid_size=_GRID)


def _prisms_under_roofs(mesh: Mesh) -> Iterator[Mesh]:
    points, triangles, kept = mesh.welded()
    areas, solids = mesh.area_vectors()[kept], _joined_points(triangles, len(points))
    feet = -greatest(solids, -points[:, 2], len(points))[solids]
    roofs = triangles[areas[:, 2] > ROOF_SLOPE * np.linalg.norm(areas, axis=1)]
    for rows in groups_of(_joined_points(roofs, len(points))[roofs[:, 0]]):
        corners, foot = points[roofs[rows]], feet[roofs[rows[0], 0]]
        top = corners[..., 2].max()
        yield from prisms(_covered_by(corners), min(foot, top - THINNEST), top)


def _joined_points(triangles: Ints, count: int) -> Ints:
    return linked_groups(triangles[:, :2].ravel(), triangles[:, 1:].ravel(), count)


def _box_around(points: Floats) -> Mesh:
    low = points.min(axis=0)
    ends = np.array([low, np.maximum(points.max(axis=0), low + THINNEST)], float)
    return hull(np.stack(np.meshgrid(*ends.T), axis=-1).reshape(-1, 3))
