"""Closed convex pieces that stand for buildings and ground, for engines that collide with no other."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from ..geometry.arrays import Floats, cross, groups_of
from ..geometry.mesh import Mesh
from ..geometry.shapes import polygons_of, triangles_of

WALL_TOLERANCE = 0.3
"""Metres by which a collider may miss a wall's small steps."""
SURFACE_TOLERANCE = 0.25
"""Metres from one plane within which ground shares a slab. A kerb is less."""
SLAB_THICKNESS = 0.5
SMALLEST_SLAB = 6.0
"""Metres across, below which ground is not divided further, however it bends."""


def hull(points: Floats) -> Mesh:
    """The convex hull of points that do not all lie in a plane, with its faces outward."""
    found = ConvexHull(points)
    corners = points[found.simplices]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    inward = (normals * found.equations[:, :3]).sum(axis=1) < 0
    corners[inward] = corners[inward, ::-1]
    return Mesh.from_faces(corners, corners[..., :2], 0)


def prisms(outline: shapely.Geometry, bottom: float, top: float) -> Iterator[Mesh]:
    """Upright convex pieces that fill an outline between two heights."""
    for ring in convex_rings(outline):
        plan = np.tile(ring, (2, 1))
        yield hull(np.column_stack([plan, np.repeat([bottom, top], len(ring))]))


def convex_rings(outline: shapely.Geometry) -> Iterator[Floats]:
    """Convex polygons that tile an outline: its triangles, joined while they stay convex.

    The method is Hertel and Mehlhorn's, which gives at most four times the fewest possible.
    """
    triangles = triangles_of(polygons_of(shapely.simplify(outline, WALL_TOLERANCE))[0])[0]
    points, corners = np.unique(triangles.reshape(-1, 2), axis=0, return_inverse=True)
    rings = dict(enumerate(corners.reshape(-1, 3).tolist()))
    ring_of = {(ring[k - 1], ring[k]): number for number, ring in rings.items() for k in range(3)}
    diagonals = [(a, b) for a, b in ring_of if a < b and (b, a) in ring_of]
    for a, b in sorted(diagonals, key=lambda ends: -np.hypot(*(points[ends[0]] - points[ends[1]]))):
        first, second = ring_of[a, b], ring_of[b, a]
        joined = _starting_at(rings[first], b)[:-1] + _starting_at(rings[second], a)[:-1]
        steps = points[np.roll(joined, -1)] - points[joined]
        if (cross(np.roll(steps, 1, axis=0), steps) > -1e-6).all():
            rings[first] = joined
            del rings[second]
            ring_of.update({(joined[k - 1], joined[k]): first for k in range(len(joined))})
    for ring in rings.values():
        if cross(points[ring], points[np.roll(ring, -1)]).sum() > 2 * WALL_TOLERANCE**2:
            yield points[ring]


def _starting_at(ring: list[int], point: int) -> list[int]:
    place = ring.index(point)
    return ring[place:] + ring[:place]


def slabs(surface: Mesh, keep_open: shapely.Geometry | None = None) -> Iterator[Mesh]:
    """Convex slabs under a surface's upward faces, as few as follow it and stay out of `keep_open`."""
    areas = surface.area_vectors()
    upward = areas[:, 2] > np.maximum(0.3 * np.linalg.norm(areas, axis=1), 1e-3)
    waiting = [surface.corners[upward]] if upward.any() else []
    while waiting:
        corners = waiting.pop()
        points = corners.reshape(-1, 3)
        plane = np.column_stack([points[:, :2] - points[0, :2], np.ones(len(points))])
        on_plane = plane @ np.linalg.lstsq(plane, points[:, 2], rcond=None)[0]
        bend = np.abs(on_plane - points[:, 2]).max()
        middles = corners.mean(axis=1)
        spread = np.ptp(middles, axis=0)
        rim = ConvexHull(points[:, :2]).vertices
        blocks = keep_open is not None and shapely.intersects(
            keep_open, shapely.polygons(points[rim, :2])
        )
        if (bend > SURFACE_TOLERANCE or blocks) and spread.max() > SMALLEST_SLAB:
            along = middles[:, np.argmax(spread)]
            waiting += [
                corners[half] for half in groups_of(1 * (along > (along.min() + along.max()) / 2))
            ]
        else:
            top = np.column_stack([points[rim, :2], on_plane[rim]])
            yield hull(np.concatenate([top, top - (0, 0, SLAB_THICKNESS)]))
