"""The rooms behind panes and the words on signs, which differ from cell to cell."""

from collections.abc import Sequence

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.mesh import Mesh
from ..materials.boards import board_of, shop_boards, sign_uvs
from ..materials.catalogue import Material
from ..materials.panes import WHOLE, Interior, pane_uvs
from .drawing import PictureFace
from .layout import Cells, Elevations


def room_uvs(panes: Sequence[PictureFace], chances: Floats, places: Floats = WHOLE) -> Floats:
    """(C * P, K, 2) for the panes of cells. The panes of one cell look into one room."""
    interiors = [Interior[pane.subject.upper()] for pane in panes]
    return pane_uvs(np.tile(interiors, len(chances)), np.repeat(chances, len(panes)), places)


def mesh_panes(elevations: Elevations, cells: Cells) -> Mesh:
    """The glass of some cells."""
    panes = cells.drawing.panes
    return _quads(elevations, cells, panes, room_uvs(panes, cells.chances), Material.GLASS)


def mesh_signs(elevations: Elevations, cells: Cells) -> Mesh:
    """The signs of some cells. Each shop has a trade of its own."""
    signs = cells.drawing.signs
    hashes = elevations.hashes[cells.walls].mixed_with(cells.bays)
    trades = shop_boards(hashes.uniform("trade"))
    boards = [trades if it.subject == "shop" else 0 * trades + board_of(it.subject) for it in signs]
    sizes = np.ptp([sign.points for sign in signs], axis=1)
    aspects = np.outer(np.divide(*cells.stretches.T), sizes[:, 0] / np.maximum(sizes[:, 1], 0.01))
    uvs = sign_uvs(np.column_stack(boards).ravel(), aspects.ravel())
    return _quads(elevations, cells, signs, uvs, Material.SIGNS)


def _quads(
    elevations: Elevations,
    cells: Cells,
    pictures: Sequence[PictureFace],
    uvs: Floats,
    material: int,
) -> Mesh:
    points = np.array([each.points for each in pictures]).reshape(-1, 3)
    corners = cells.placed(elevations, points).reshape(-1, 4, 3)
    owners = np.repeat(elevations.owners[cells.walls], len(pictures))
    return Mesh.from_faces(corners, uvs, material, owners=owners)
