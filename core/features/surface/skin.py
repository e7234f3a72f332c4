"""The triangles that things stand on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.arrays import Bools, Floats, Geometries, Ints, firsts_of

SAME_LEVEL = 0.6
"""Road surfaces closer than this in height are one surface."""


@dataclass(frozen=True, eq=False)
class Skin:
    """Every upward triangle of the site. The solid ones cover it exactly once; decks lie above."""

    polygons: Geometries
    """The faces of the subdivision."""
    vertices: Floats
    """(V, 2)"""
    triangles: Ints
    heights: Floats
    """(T, 3) for each corner, as two triangles may meet at a kerb or a wall."""
    surfaces: Ints
    faces: Ints
    is_deck: Bools

    @cached_property
    def corners(self) -> Floats:
        """(T, 3, 3)"""
        return np.dstack([self.vertices[self.triangles], self.heights])

    def take(self, chosen: Bools) -> Skin:
        """The chosen triangles, which must be whole faces."""
        used, faces = np.unique(self.faces[chosen], return_inverse=True)
        return Skin(
            self.polygons[used],
            self.vertices,
            self.triangles[chosen],
            self.heights[chosen],
            self.surfaces[chosen],
            faces,
            self.is_deck[chosen],
        )

    @classmethod
    def concatenate(cls, skins: Sequence[Skin]) -> Skin:
        """Skins that lie side by side, as one. They go on having vertices of their own."""
        vertices = firsts_of(np.array([len(skin.vertices) for skin in skins]))
        faces = firsts_of(np.array([len(skin.polygons) for skin in skins]))
        return cls(
            np.concatenate([skin.polygons for skin in skins]),
            np.concatenate([skin.vertices for skin in skins]),
            np.concatenate([skin.triangles + at for skin, at in zip(skins, vertices, strict=True)]),
            np.concatenate([skin.heights for skin in skins]),
            np.concatenate([skin.surfaces for skin in skins]),
            np.concatenate([skin.faces + at for skin, at in zip(skins, faces, strict=True)]),
            np.concatenate([skin.is_deck for skin in skins]),
        )
