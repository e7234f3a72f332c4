"""Where triangles of the skin meet at different heights: kerbs, quays, retaining walls, deck edges."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Bools, Floats, Ints, left_of, linked_groups, pair_keys, ragged, unit
from ...geometry.mesh import WHITE, Mesh
from ..materials.catalogue import Material
from .skin import SAME_LEVEL, Skin

_NONE = -1
_LEAST_WALL = 0.004


@dataclass(frozen=True, eq=False)
class Sides:
    """The three sides of every triangle, numbered 3t to 3t + 2, with the triangle on their left."""

    skin: Skin
    solid: Ints
    """The side of the solid triangle across from each, or -1 at the rim of the site."""
    level: Ints
    """The side across from each that lies at about its own height, or -1."""

    def heights(self, side: Ints) -> Floats:
        """(S, 2) at each side's start and end."""
        return self.skin.heights.ravel()[_corners(side)]

    def vertices(self, side: Ints) -> Ints:
        """(S, 2) each side's start and end."""
        return self.skin.triangles.ravel()[_corners(side)]

    def ends(self, side: Ints) -> Floats:
        """(S, 2, 3) each side's start and end."""
        return self.skin.corners.reshape(-1, 3)[_corners(side)]

    def steps(self) -> tuple[Ints, Ints]:
        """The sides that stand above what is across from them, and the sides across."""
        across = np.where(np.repeat(self.skin.is_deck, 3), self.level, self.solid)
        side = np.flatnonzero(across != _NONE)
        higher = (self.heights(side) - self.heights(across[side])[:, ::-1] > _LEAST_WALL).any(
            axis=1
        )
        return side[higher], across[side[higher]]

    def open_sides(self) -> Ints:
        """The sides past which there is nothing at their own height."""
        return np.flatnonzero((self.level == _NONE) & (self.solid != _NONE))

    def mitres(self, side: Ints) -> Floats:
        """(S, 2, 3) the step inward at each side's ends that keeps a metre from it and from the next."""
        ends = self.ends(side)
        normals = np.repeat(left_of(unit((ends[:, 1] - ends[:, 0])[:, :2])), 2, axis=0)
        joint = np.unique(self.vertices(side) + 1j * np.round(ends[..., 2]), return_inverse=True)[
            1
        ].ravel()
        sums = np.column_stack([np.bincount(joint, axis) for axis in normals.T])
        bisectors = unit(sums[joint])
        agreement = (bisectors * normals).sum(axis=1, keepdims=True)
        steps = np.where(agreement > 0.6, bisectors / np.maximum(agreement, 0.6), normals)
        return np.pad(steps, ((0, 0), (0, 1))).reshape(-1, 2, 3)

    def regions(self) -> Ints:
        """For each triangle, a number that it shares with all of its unbroken stretch of surface."""
        side = np.flatnonzero(self.level > np.arange(len(self.level)))
        pairs = np.stack([side, self.level[side]]) // 3
        alike: Bools = np.equal(*self.skin.surfaces[pairs])
        return linked_groups(pairs[0, alike], pairs[1, alike], len(self.skin.surfaces))


def _corners(side: Ints) -> Ints:
    return np.column_stack([side, side - side % 3 + (side + 1) % 3])


def match_sides(skin: Skin) -> Sides:
    """Find what lies across each side."""
    starts, ends = skin.triangles.ravel(), skin.triangles[:, [1, 2, 0]].ravel()
    keys = pair_keys(starts, ends, len(skin.vertices))
    wanted = pair_keys(ends, starts, len(skin.vertices))
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], wanted)
    side, place = ragged(np.searchsorted(keys[order], wanted, side="right") - first)
    across = order[first[side] + place]

    solid, level = np.full((2, len(keys)), _NONE)
    is_solid = ~skin.is_deck[across // 3]
    solid[side[is_solid]] = across[is_solid]
    middles = (skin.heights + skin.heights[:, [1, 2, 0]]).ravel() / 2
    near = abs(middles[side] - middles[across]) < SAME_LEVEL
    level[side[near]] = across[near]
    return Sides(skin, solid, level)


def upright(tops: Floats, feet: Floats, material: Material, colour: ArrayLike = WHITE) -> Mesh:
    """Walls from the lines `tops` (W, 2, 3) down to the heights `feet` (W, 2), facing right."""
    if not len(tops):
        return Mesh()
    bottoms = np.dstack([tops[..., :2], np.minimum(feet, tops[..., 2])])
    corners = np.stack([tops[:, 0], bottoms[:, 0], bottoms[:, 1], tops[:, 1]], axis=1)
    along = np.einsum("wkj,wj->wk", corners[..., :2], unit((tops[:, 1] - tops[:, 0])[:, :2]))
    walls = Mesh.from_faces(corners, np.dstack([along, corners[..., 2]]), material, colour)
    return walls.take((tops[..., 2] - feet > _LEAST_WALL).ravel())
