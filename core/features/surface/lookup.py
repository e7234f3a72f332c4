"""Dropping points onto the finished surface."""

from functools import cached_property

import numpy as np

from ...geometry.arrays import Floats, Ints, best_of_groups, cross
from ...geometry.box_grid import BoxGrid
from .kinds import FIRST_ROAD, NOTHING, Surface
from .skin import Skin

_BATCH = 20_000
_ON_EDGE = 1e-7
_LAST_RESORT = 1e4


class Lookup:
    """Finds the triangles of a skin that lie under points."""

    def __init__(self, skin: Skin) -> None:
        self._skin = skin
        self.surfaces: Ints = skin.surfaces

    @cached_property
    def _index(self) -> BoxGrid:
        plan = self._skin.vertices.T.take(self._skin.triangles.T, axis=1)
        return BoxGrid(plan.min(axis=1), plan.max(axis=1))

    def standing(self, points: Floats) -> tuple[Floats, Ints]:
        """The height and `Surface` of what things stand on: the solid ground, or a deck over water."""
        point, triangle, heights = self.hits(points)
        wet = np.isin(self._skin.surfaces[triangle], (Surface.WATER, Surface.BANK))
        return self._chosen(len(points), point, triangle, heights, -heights - _LAST_RESORT * wet)

    def nearest(self, points: Floats, expected: Floats) -> tuple[Floats, Ints]:
        """The height and `Surface` of the road nearest to an expected height, or else of the ground."""
        point, triangle, heights = self.hits(points)
        scores = -abs(heights - expected[point]) - _LAST_RESORT * (
            self.surfaces[triangle] < FIRST_ROAD
        )
        return self._chosen(len(points), point, triangle, heights, scores)

    def hits(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """Every pair of a point and a triangle above or below it, with the height there."""
        found = [
            self._hits(points[at : at + _BATCH], at) for at in range(0, len(points) + 1, _BATCH)
        ]
        point, triangle, heights = map(np.concatenate, zip(*found, strict=True))
        return point, triangle, heights

    def _hits(self, points: Floats, first: int) -> tuple[Ints, Ints, Floats]:
        point, triangle = self._index.holding(points)
        corners = self._skin.vertices.take(self._skin.triangles.take(triangle, axis=0), axis=0)
        spokes = corners - points.take(point, axis=0)[:, None]
        shares = cross(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]])
        inside = (shares >= -_ON_EDGE).all(axis=1)
        shares, triangle = shares[inside], triangle[inside]
        heights = (shares * self._skin.heights[triangle]).sum(axis=1) / shares.sum(axis=1)
        return point[inside] + first, triangle, heights

    def _chosen(
        self, count: int, point: Ints, triangle: Ints, heights: Floats, scores: Floats
    ) -> tuple[Floats, Ints]:
        best = best_of_groups(point, scores)
        height, surface = np.zeros(count), np.full(count, NOTHING)
        height[point[best]], surface[point[best]] = (
            heights[best],
            self._skin.surfaces[triangle[best]],
        )
        return height, surface
