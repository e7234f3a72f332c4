"""The sides of many polygons, as rings that can be walked and offset."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    cross,
    greatest,
    left_of,
    next_round,
    ragged,
    unit,
)

LONGEST_MITRE = 0.58
"""Metres that an offset may move a corner: eaves must not reach over the road."""
MOST_SHRINKAGE = 0.7
"""The share of a wall's length that an offset may take, well short of turning it round."""
LEAST_BEND = 1e-3
"""The sine of the least turn that makes a corner."""


@dataclass(frozen=True, eq=False)
class Walls:
    """Straight sides with the inside on their left, in order round each ring, volume by volume."""

    starts: Floats
    """(W, 2)"""
    rings: Ints
    volumes: Ints

    @classmethod
    def of(cls, polygons: Geometries) -> Walls:
        """The walls of simple polygons without repeated points."""
        rings, polygon = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        opens = np.flatnonzero(ring[:-1] == ring[1:])
        return cls(points[opens], ring[opens], polygon[ring[opens]])

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, chosen: Bools) -> Walls:
        """The chosen walls, which must be whole volumes."""
        return Walls(self.starts[chosen], self.rings[chosen], self.volumes[chosen])

    @cached_property
    def following(self) -> Ints:
        """The wall that starts where each ends."""
        return next_round(self.rings)

    @cached_property
    def preceding(self) -> Ints:
        """The wall that ends where each starts."""
        return np.argsort(self.following, kind="stable")

    @cached_property
    def ends(self) -> Floats:
        """(W, 2)"""
        return self.starts.take(self.following, axis=0)

    @cached_property
    def lengths(self) -> Floats:
        """Metres along each wall."""
        return np.asarray(np.hypot(*(self.ends - self.starts).T))

    @cached_property
    def directions(self) -> Floats:
        """(W, 2) unit vectors from start to end."""
        return unit(self.ends - self.starts)

    @cached_property
    def outwards(self) -> Floats:
        """(W, 2) unit vectors that point out of doors."""
        return -left_of(self.directions)

    def at(self, walls: Ints, shares: Floats | float) -> Floats:
        """The points (P, 2) that lie those shares of the way along the given walls."""
        reach = self.lengths[walls] * shares
        starts, directions = self.starts.take(walls, axis=0), self.directions.take(walls, axis=0)
        return np.asarray(starts + directions * reach[:, None])

    def polygons(self) -> Geometries:
        """One polygon for each volume that has walls here, in order."""
        _, firsts, ring = np.unique(self.rings, return_index=True, return_inverse=True)
        volume = np.unique(self.volumes[firsts], return_inverse=True)[1]
        if not len(self):
            return np.empty(0, dtype=object)
        rings = shapely.linearrings(self.starts, indices=ring)
        return np.asarray(shapely.polygons(rings, indices=volume))

    def triangulated(self) -> tuple[Ints, Bools]:
        """Triangles (T, 3) that fill the volumes, anticlockwise, as the walls that start at their corners.

        Also, for each wall, whether its volume is a valid polygon. One that is not has no triangles.
        """
        _, firsts, volume, sizes = np.unique(
            self.volumes, return_index=True, return_inverse=True, return_counts=True
        )
        sound = np.ones(len(self), bool)
        # Most are convex with three or four corners, and need no library.
        bends = cross(self.directions[self.preceding], self.directions)
        plain = (sizes <= 4) & (np.bincount(volume, bends < LEAST_BEND, len(sizes)) == 0)
        fan, place = ragged(np.where(plain, sizes - 2, 0))
        fans = firsts[fan, None] + np.column_stack([0 * place, place + 1, place + 2])

        rest = (~plain & (sizes >= 3))[volume]
        # Each corner carries its number through the library as its height.
        numbered = np.column_stack([self.starts, np.arange(len(self))])
        polygons = replace(self, starts=numbered).take(rest).polygons()
        valid = shapely.is_valid(polygons) & shapely.is_ccw(shapely.get_exterior_ring(polygons))
        sound[rest] = valid[np.unique(volume[rest], return_inverse=True)[1]]
        filled = shapely.constrained_delaunay_triangles(polygons[valid])
        corners = shapely.get_coordinates(filled, include_z=True).reshape(-1, 4, 3)[:, :3]
        backwards = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0
        corners[backwards] = corners[backwards, ::-1]
        return np.concatenate([fans, corners[..., 2].astype(np.int64)]), sound

    def offset(self, distances: Floats, longest: Floats | float = LONGEST_MITRE) -> Walls:
        """The same walls, each moved outwards by its distance, or inwards if that is negative.

        A volume whose corners would move further than `longest`, or whose walls would cross, is
        moved less, or not at all.
        """
        before = self.preceding
        moves = meeting(self.outwards[before], distances[before], self.outwards, distances)
        shrinkage = ((moves - moves[self.following]) * self.directions).sum(1) / self.lengths
        excess = np.maximum(np.hypot(*moves.T) / longest, shrinkage / MOST_SHRINKAGE)
        volume = np.unique(self.volumes, return_inverse=True)[1]
        worst = greatest(volume, excess, volume.max(initial=-1) + 1, otherwise=1)
        moves /= worst[volume, None]
        sound = shapely.is_valid(replace(self, starts=self.starts + moves).polygons())
        # A tenth of an offset would give only slivers.
        return replace(self, starts=self.starts + moves * (sound & (worst < 10))[volume, None])


def meeting(first: Floats, first_move: Floats, second: Floats, second_move: Floats) -> Floats:
    """How far (P, 2) the crossing of two lines moves when each moves along its unit normal."""
    turn = cross(first, second)[:, None]
    parallel = np.abs(turn) < 1e-12
    across = left_of(first) * second_move[:, None] - left_of(second) * first_move[:, None]
    return np.where(parallel, first * first_move[:, None], across / np.where(parallel, 1, turn))
