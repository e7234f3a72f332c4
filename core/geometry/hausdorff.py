"""How far one surface strays from another: the one-sided Hausdorff distance.

It is measured from a sample of the first surface's vertices to the second's triangles. A k-d tree of
points spread over those triangles names the candidates, and the distance to each of them is exact.
"""

import numpy as np
from scipy.spatial import KDTree

from .arrays import Floats, ragged

MOST_PROBES = 3000
SPACING = 4.0
"""Metres between the points that stand for a large triangle."""
CANDIDATES = 10
_STEPS = (0.754877666, 0.569840291)
"""Those of Roberts' R2 sequence, which covers a square evenly at any count."""


def hausdorff_distance(points: Floats, triangles: Floats) -> float:
    """The greatest distance from points (P, 3) to triangles (T, 3, 3). There must be some of each."""
    probes = points[:: -(-len(points) // MOST_PROBES)].astype(float)
    triangles = triangles.astype(float)
    first, sides = triangles[:, 0], triangles[:, 1:] - triangles[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    lengths = np.linalg.norm(sides, axis=2).max(axis=1)
    owners, numbers = ragged((areas / SPACING**2 + lengths / SPACING).astype(np.int64) + 1)
    shares = (np.outer(numbers, _STEPS) + 1 / 3) % 1
    shares = np.where(shares.sum(axis=1, keepdims=True) > 1, 1 - shares, shares)
    tree = KDTree(first[owners] + np.einsum("ps,psj->pj", shares, sides[owners]))

    def distances(places: Floats, count: int) -> Floats:
        nearest = tree.query(places, range(1, min(count, len(owners)) + 1))[1]
        return np.asarray(_to_triangles(places[:, None], triangles[owners[nearest]]).min(axis=1))

    # Among many small triangles the first candidates can miss the nearest, so the worst get more.
    found = distances(probes, CANDIDATES)
    worst = np.argsort(-found, kind="stable")[: MOST_PROBES // 20]
    found[worst] = distances(probes[worst], 16 * CANDIDATES)
    return float(found.max())


def _to_triangles(points: Floats, triangles: Floats) -> Floats:
    """From points (..., 3) to triangles (..., 3, 3)."""
    edges = np.roll(triangles, -1, axis=-2) - triangles
    offsets = points[..., None, :] - triangles
    along = (offsets * edges).sum(axis=-1) / np.maximum((edges**2).sum(axis=-1), 1e-18)
    to_edges = np.linalg.norm(offsets - along.clip(0, 1)[..., None] * edges, axis=-1).min(axis=-1)
    normals = np.cross(edges[..., 0, :], edges[..., 1, :])
    is_over = ((np.cross(edges, offsets) * normals[..., None, :]).sum(axis=-1) > 0).all(axis=-1)
    heights = np.abs((offsets[..., 0, :] * normals).sum(axis=-1))
    return np.where(
        is_over, heights / np.maximum(np.linalg.norm(normals, axis=-1), 1e-18), to_edges
    )
