"""An artist's own modules in the place of a facade's cells.

The workers know a module only by its size, role and weight. Each place that one takes becomes a copy
of a plain rectangle that is named for it, and the scene or the export stands the real one there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...city.position_hash import PositionHash
from ...geometry.arrays import Bools, Floats, Ints, ragged
from ...geometry.mesh import Copies, Mesh
from ..kit_roles import KIT_ROLES
from ..materials.catalogue import Material
from ..materials.panes import WHOLE
from .layout import Cells, Elevations

LEAST_CORNER = 0.25
"""The tangent of half the least turn that takes a corner module: about 30 degrees."""
_NAME = "Own module "


@dataclass(frozen=True, eq=False)
class Kit:
    """The modules among the user's own models. Each array has a row for every model."""

    sizes: Floats
    roles: Ints
    """In `KIT_ROLES`, or -1 for a whole building."""
    weights: Floats

    @classmethod
    def among(cls, models: Floats | None) -> Kit | None:
        """From rows of width, depth and height, which may go on with a role and a weight."""
        if models is None or models.shape[1] == 3 or not (models[:, 3] >= 0).any():
            return None
        return cls(models[:, :3], models[:, 3].astype(np.int64), models[:, 4])

    def of_role(self, role: str) -> Ints:
        """The rows of its modules."""
        return np.flatnonzero(self.roles == KIT_ROLES.index(role))

    @property
    def cell(self) -> tuple[float, float] | None:
        """The width and height to which walls are divided: its windows', or else its walls'."""
        rows = self.of_role("window") if len(self.of_role("window")) else self.of_role("wall")
        return tuple(np.median(self.sizes[rows], axis=0)[::2].tolist()) if len(rows) else None

    def fill(
        self, elevations: Elevations, groups: Sequence[Cells], mitres: Floats
    ) -> tuple[Mesh, list[Cells]]:
        """Copies for the cells and corners that it has modules for, and the cells that are left."""
        copies, left = [], []
        for cells in groups:
            if not len(rows := self.of_role(_role_of(cells))):
                left.append(cells)
                continue
            hashes = (
                _hashes(elevations, cells.walls).mixed_with(cells.bays).mixed_with(cells.floors)
            )
            feet = cells.placed(elevations, np.zeros((1, 3)))[:, 0]
            sizes = cells.stretches * (cells.module.width, cells.module.height)
            copies += self._copies(rows, elevations, cells.walls, hashes, feet, sizes)
        if len(rows := self.of_role("corner")):
            copies += self._corners(rows, elevations, mitres[:, 0] > LEAST_CORNER)
        return Mesh(copies=tuple(copies)), left

    def _corners(self, rows: Ints, walls: Elevations, is_corner: Bools) -> list[Copies]:
        """One on each floor, at the left end of each wall that starts at a corner."""
        wall, place = ragged((walls.counts - walls.firsts) * is_corner)
        floor = walls.firsts[wall] + place
        extra = np.array([it.facade.ground_share - 1 for it in walls.colourways])[
            walls.numbers[wall]
        ]
        bottoms = walls.floors[wall] + walls.storeys[wall] * (floor + extra * (floor > 0))
        feet = np.column_stack([walls.starts[wall].real, walls.starts[wall].imag, bottoms])
        heights = walls.storeys[wall] * (1 + extra * (floor == 0))
        sizes = np.column_stack([np.full(len(wall), np.nan), heights])
        return self._copies(rows, walls, wall, walls.hashes[wall], feet, sizes)

    def _copies(
        self,
        rows: Ints,
        elevations: Elevations,
        wall: Ints,
        hashes: PositionHash,
        feet: Floats,
        sizes: Floats,
    ) -> list[Copies]:
        """Modules drawn by their weights, and stretched to sizes (C, 2). NaN keeps a module's own."""
        chosen = rows[hashes.choice("module", self.weights[rows])]
        across, up = np.nan_to_num(sizes / self.sizes[chosen][:, ::2], nan=1).T
        scales = np.column_stack([across, np.ones(len(up)), up])
        places = feet, np.angle(elevations.directions[wall]), scales, elevations.owners[wall]
        return [
            Copies.of(f"{_NAME}{row}", self._rectangle(row), *places).take(chosen == row)
            for row in np.unique(chosen).tolist()
        ]

    def _rectangle(self, row: int) -> Mesh:
        x, z = ((WHOLE - (0.5, 0)) * self.sizes[row, ::2]).T
        corners = np.column_stack([x, 0 * x, z])[None]
        return Mesh.from_faces(corners, corners[..., ::2], Material.WALL)


def own_modules_in(mesh: Mesh) -> tuple[Mesh, list[tuple[int, Copies]]]:
    """A mesh without the copies that stand for a kit's modules; and those, each with its model's row."""
    own = [(int(it.name[len(_NAME) :]), it) for it in mesh.copies if it.name.startswith(_NAME)]
    others = tuple(it for it in mesh.copies if not it.name.startswith(_NAME))
    return replace(mesh, copies=others), own


def _role_of(cells: Cells) -> str:
    drawing = cells.drawing
    if any(each.kind == "shop_front" for each in cells.module.elements):
        return "shop"
    if drawing.doorways:
        return "door"
    return "window" if drawing.openings or drawing.panes else "wall"


def _hashes(elevations: Elevations, wall: Ints) -> PositionHash:
    """Other for each side of a building."""
    return elevations.hashes[wall].mixed_with(np.round(np.angle(elevations.directions[wall])) + 4)
