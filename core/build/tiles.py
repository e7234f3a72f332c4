"""Cutting meshes into square tiles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Ints, groups_of
from ..geometry.mesh import Mesh
from .model import Tile

ON_BORDER = 1e-4
"""Metres past a border within which a corner counts as on it, so that no sliver is cut off."""


@dataclass(frozen=True)
class Tiling:
    """Squares from a south-west corner. Whatever lies west or south of it joins the first tiles."""

    west: float
    south: float
    size: float

    @classmethod
    def over(cls, points: Floats, size: float) -> "Tiling":
        """Tiles whose borders are whole multiples of the size, so that they stay put as a city grows."""
        west, south = np.floor((points[:, :2].min(axis=0) + ON_BORDER) / size) * size
        return cls(float(west), float(south), size)

    def sort(self, points: Floats) -> Iterator[tuple[Tile, Ints]]:
        """Each tile that holds any of the points, with their indices."""
        cells = self._cells(points[:, :2] - (self.west, self.south))
        for rows in groups_of(cells[:, 0] << 32 | cells[:, 1]):
            column, row = cells[rows[0]].tolist()
            east, north = (
                self.west + (column + 0.5) * self.size,
                self.south + (row + 0.5) * self.size,
            )
            yield Tile(column, row, east, north), rows

    def cut(self, mesh: Mesh) -> Mesh:
        """The same surface, with no triangle across a border."""
        for axis, start in enumerate((self.west, self.south)):
            finished = []
            while len(mesh):
                along = mesh.vertices[:, axis][mesh.triangles] - start
                first = self._cells(along.min(axis=1) + ON_BORDER)
                last = self._cells(along.max(axis=1) - ON_BORDER)
                crossing = last > first
                finished.append(mesh.take(~crossing))
                borders = start + (first + last + 1)[crossing] // 2 * self.size
                mesh = _split(mesh.take(crossing), axis, borders)
            mesh = Mesh.concatenate(finished)
        return mesh

    def _cells(self, offsets: Floats) -> Ints:
        return np.asarray(np.maximum(np.floor(offsets / self.size), 0), dtype=np.int64)


def _split(mesh: Mesh, axis: int, borders: Floats) -> Mesh:
    """Cut each triangle in up to three along its own border, which it crosses."""
    corners = np.hstack([mesh.vertices, mesh.uvs, mesh.colours])[mesh.triangles]
    beyond = corners[:, :, axis] > borders[:, None]
    lone = np.argmax(beyond == (beyond.sum(axis=1, keepdims=True) == 1), axis=1)
    turned = np.take_along_axis(corners, ((lone[:, None] + np.arange(3)) % 3)[:, :, None], axis=1)
    apex, left, right = turned.transpose(1, 0, 2)

    def at_border(end: Floats) -> Floats:
        share = (borders - apex[:, axis]) / (end[:, axis] - apex[:, axis])
        point = apex + share[:, None] * (end - apex)
        point[:, axis] = borders
        return np.asarray(point)

    near_left, near_right = at_border(left), at_border(right)
    thirds = [
        (apex, near_left, near_right),
        (near_left, left, right),
        (near_left, right, near_right),
    ]
    faces = np.concatenate([np.stack(third, axis=1) for third in thirds])
    materials, owners = np.tile(mesh.materials, 3), np.tile(mesh.owners, 3)
    cut = Mesh.from_faces(faces[..., :3], faces[..., 3:5], materials, faces[..., 5:], owners)
    # A corner that lies on the border leaves one of the three with no area.
    return cut.take(np.linalg.norm(cut.area_vectors(), axis=1) > ON_BORDER**2)
