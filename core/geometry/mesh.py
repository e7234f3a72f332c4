"""The one mesh type, and copies of a small mesh in many places."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, Ints, mask_of
from .equal_keys import distinct

NO_OWNER = -1
WELD = 1e-4
"""Metres: about what a single-precision float tells apart a kilometre from its origin."""
_SCRAMBLE = np.array([0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x14057B7EF767814F])
WHITE = (1.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles, anticlockwise from outside, in the city's metres."""

    vertices: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """(V, 3)"""
    uvs: Floats = field(default_factory=lambda: np.empty((0, 2), np.float32))
    """(V, 2), in metres along the surface. A material says how many metres its texture spans."""
    colours: Floats = field(default_factory=lambda: np.empty((0, 3), np.float32))
    """(V, 3), linear RGB from 0 to 1, multiplied with the texture."""
    triangles: Ints = field(default_factory=lambda: np.empty((0, 3), np.int32))
    """(T, 3) vertex numbers."""
    materials: Ints = field(default_factory=lambda: np.empty(0, np.int8))
    """(T,) a `Material` each."""
    owners: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """(T,) the row of the building that a triangle belongs to, or `NO_OWNER`."""
    copies: tuple[Copies, ...] = field(default=(), kw_only=True)
    """Instances that go with it. They are no part of its triangles, and `take` leaves them all."""

    def __len__(self) -> int:
        return len(self.triangles)

    @classmethod
    def from_faces(
        cls,
        corners: Floats,
        uvs: Floats,
        materials: ArrayLike,
        colours: ArrayLike = WHITE,
        owners: ArrayLike = NO_OWNER,
    ) -> Mesh:
        """A mesh of convex faces (F, K, 3) with their UVs (F, K, 2).

        Materials and owners are one for all or one a face; colours also one a corner, (F, K, 3).
        """
        faces, sides = corners.shape[:2]
        fan = np.array([(0, side, side + 1) for side in range(1, sides - 1)])
        tints = np.asarray(colours, np.float32)
        tints = np.broadcast_to(tints[:, None] if tints.ndim == 2 else tints, corners.shape)
        return cls(
            corners.reshape(-1, 3),
            uvs.reshape(-1, 2).astype(np.float32),
            tints.reshape(-1, 3),
            (sides * np.arange(faces, dtype=np.int64)[:, None, None] + fan)
            .reshape(-1, 3)
            .astype(np.int32),
            np.repeat(np.broadcast_to(materials, faces), len(fan)).astype(np.int8),
            np.repeat(np.broadcast_to(owners, faces), len(fan)).astype(np.int32),
        )

    @classmethod
    def concatenate(cls, meshes: Iterable[Mesh]) -> Mesh:
        """All the meshes as one."""
        every = [cls(), *meshes]
        firsts = np.cumsum([0] + [len(mesh.vertices) for mesh in every[:-1]], dtype=np.int32)
        return cls(
            np.concatenate([mesh.vertices for mesh in every]),
            np.concatenate([mesh.uvs for mesh in every]),
            np.concatenate([mesh.colours for mesh in every]),
            np.concatenate([mesh.triangles + at for mesh, at in zip(every, firsts, strict=True)]),
            np.concatenate([mesh.materials for mesh in every]),
            np.concatenate([mesh.owners for mesh in every]),
            copies=tuple(each for mesh in every for each in mesh.copies),
        )

    @property
    def corners(self) -> Floats:
        """(T, 3, 3)"""
        return self.vertices.take(self.triangles, axis=0)

    def used_materials(self) -> Ints:
        """The numbers of its materials, in rising order."""
        return np.flatnonzero(np.bincount(self.materials))

    def area_vectors(self) -> Floats:
        """(T, 3) each triangle's normal, as long as its area."""
        first, second, third = (self.vertices.take(each, axis=0) for each in self.triangles.T)
        (x1, y1, z1), (x2, y2, z2) = (second - first).T, (third - first).T
        doubled = np.column_stack([y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2])
        return np.asarray(doubled / 2)

    def take(self, triangles: Ints | Bools) -> Mesh:
        """The chosen triangles, with only the vertices that they use."""
        chosen = self.triangles[triangles]
        if chosen.size > len(self.vertices) // 16:
            is_used = mask_of(chosen, len(self.vertices))
            used, renumbered = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[chosen]
        else:  # A few out of very many are sooner sorted than looked for.
            used, renumbered = np.unique(chosen, return_inverse=True)
        return Mesh(
            self.vertices.take(used, axis=0),
            self.uvs.take(used, axis=0),
            self.colours.take(used, axis=0),
            renumbered.reshape(-1, 3).astype(np.int32),
            self.materials[triangles],
            self.owners[triangles],
            copies=self.copies,
        )

    def welded(self) -> tuple[Floats, Ints, Bools]:
        """The distinct points, the triangles on them, and which of the mesh's triangles those are.

        Points count as one where they round to the same `WELD`; a triangle that this flattens goes.
        """
        steps = np.rint(self.vertices / WELD).astype(np.int64)
        # One scrambled key is far quicker than three. A clash is a one in 10⁸ chance for a tile.
        firsts, point = distinct(steps @ _SCRAMBLE)
        triangles = point.astype(np.int32).take(self.triangles)
        first, second, third = triangles.T
        kept = (first != second) & (second != third) & (third != first)
        return self.vertices.take(firsts, axis=0), triangles.compress(kept, axis=0), kept

    def moved(self, offset: ArrayLike) -> Mesh:
        """The mesh shifted by one offset, or, if it has no copies, by one for each vertex."""
        offset = np.asarray(offset)
        copies = tuple(replace(each, positions=each.positions + offset) for each in self.copies)
        return replace(self, vertices=self.vertices + offset, copies=copies)

    @property
    def with_models(self) -> list[Mesh]:
        """Itself, and what its copies are copies of."""
        return [self, *(each.model for each in self.copies)]

    @property
    def drawn_triangles(self) -> int:
        """Its own and those of its copies."""
        return len(self) + sum(len(each) * len(each.model) for each in self.copies)

    def realised(self) -> Mesh:
        """The mesh with its copies as triangles of its own."""
        if not self.copies:
            return self
        own = replace(self, copies=())
        return Mesh.concatenate([own, *(each.realised() for each in self.copies)])


@dataclass(frozen=True, eq=False)
class Copies:
    """A model in many places: scaled along its own axes, then turned about Z, then moved."""

    model: Mesh
    positions: Floats
    """(P, 3)"""
    turns: Floats
    """(P,) radians anticlockwise."""
    scales: Floats
    """(P, 3), all positive."""
    owners: Ints
    """(P,) as `Mesh.owners`."""
    name: str
    """What the model is, such as `Window`. Different models may share it."""

    def __len__(self) -> int:
        return len(self.positions)

    @classmethod
    def of(
        cls,
        name: str,
        model: Mesh,
        positions: Floats,
        turns: ArrayLike = 0.0,
        scales: ArrayLike = 1.0,
        owners: ArrayLike = NO_OWNER,
    ) -> Copies:
        """Turns, scales (3,) and owners are one for all or one for each copy."""
        count = len(positions)
        return cls(
            model,
            np.asarray(positions, float),
            np.broadcast_to(turns, count).astype(float),
            np.broadcast_to(scales, (count, 3)).astype(float),
            np.broadcast_to(owners, count).astype(np.int32),
            name,
        )

    def take(self, rows: Ints | Bools) -> Copies:
        """The chosen copies."""
        columns = ("positions", "turns", "scales", "owners")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def realised(self) -> Mesh:
        """All the copies as one mesh."""
        model, count = self.model, len(self)
        scaled = model.vertices * self.scales[:, None]
        turned = (scaled[..., 0] + 1j * scaled[..., 1]) * np.exp(1j * self.turns)[:, None]
        vertices = np.dstack([turned.real, turned.imag, scaled[..., 2]]) + self.positions[:, None]
        firsts = len(model.vertices) * np.arange(count, dtype=np.int64)
        return Mesh(
            vertices.reshape(-1, 3),
            np.tile(model.uvs, (count, 1)),
            np.tile(model.colours, (count, 1)),
            (model.triangles + firsts[:, None, None]).reshape(-1, 3).astype(np.int32),
            np.tile(model.materials, count),
            np.repeat(self.owners, len(model)).astype(np.int32),
        )
