"""Facades at close detail.

A cell's joinery and ornaments are one instance of its module's model. Its masonry is part of the
building's own mesh, so that it has the building's colour and its bricks keep their size when the cell
is stretched. So is its glass, as every cell shows another room.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.mesh import Copies, Mesh
from .bands import mesh_bands
from .colourways import Colourway
from .layout import Cells, Elevations
from .middle import repeated
from .pictures import mesh_panes, mesh_signs
from .sheets import BayModule, drawing_of
from .skins import DrawnSkin, PaintedSkin, painted, skin_of

FEWEST_INSTANCED = 12
"""Triangles. A smaller model costs less than its instances would."""


def mesh_close(elevations: Elevations, groups: Iterable[Cells], mitres: Floats) -> list[Mesh]:
    """Model the cells. `mitres` are as `mesh_bands` takes them."""
    groups = list(groups)
    meshes = [mesh_bands(elevations, groups, mitres)]
    for cells in groups:
        masonry, model = _parts_of(cells.colourway, cells.module, cells.variant)
        meshes.append(_masonry(elevations, cells, masonry))
        if len(model):
            meshes.append(Mesh(copies=(copies_in(elevations, cells, model),)))
        if cells.module.edging:
            meshes += _edgings(elevations, cells, cells.module.edging)
        if cells.drawing.panes:
            meshes.append(mesh_panes(elevations, cells))
        if cells.drawing.signs:
            meshes.append(mesh_signs(elevations, cells))
    return meshes


def copies_in(elevations: Elevations, cells: Cells, model: Mesh) -> Copies:
    """A model that is drawn to the cells' module, stretched to each."""
    across, up = cells.stretches.T
    return Copies.of(
        cells.module.elements[0].kind.title().replace("_", "") if cells.module.elements else "Wall",
        model,
        cells.placed(elevations, np.zeros((1, 3)))[:, 0],
        np.angle(elevations.directions[cells.walls]),
        np.column_stack([across, np.ones(len(up)), up]),
        elevations.owners[cells.walls],
    )


def _edgings(elevations: Elevations, cells: Cells, edging: BayModule) -> list[Mesh]:
    """Corner boards, on those of the cells that begin or end a wall."""
    meshes = []
    for is_right in (False, True):
        ends = cells.take(cells.bays == is_right * (elevations.bays[cells.walls] - 1))
        ends = ends._replace(
            module=edging._replace(is_mirrored=is_right),
            alongs=np.abs(is_right * elevations.lengths[ends.walls] - edging.width / 2),
            stretches=np.column_stack([np.ones(len(ends.walls)), ends.stretches[:, 1]]),
        )
        meshes.append(_masonry(elevations, ends, _edging_of(ends.colourway, ends.module)))
    return meshes


@lru_cache(maxsize=512)
def _edging_of(colourway: Colourway, module: BayModule) -> PaintedSkin:
    drawing = drawing_of(module)
    return painted(skin_of(drawing.masonry + drawing.faces), colourway, 0)


def _masonry(elevations: Elevations, cells: Cells, skin: PaintedSkin) -> Mesh:
    points = cells.placed(elevations, skin.points)
    walls = cells.walls
    is_lowest = cells.floors == elevations.firsts[walls]
    is_foot = skin.points[:, 1] <= cells.drawing.extent[2]
    points[..., 2] -= np.outer(elevations.sunk[walls] * is_lowest, is_foot)
    # Measured from the origin, as on plain walls and gables, so that the courses run on into those.
    starts = (elevations.starts[walls] / elevations.directions[walls]).real
    along = (starts + cells.alongs)[:, None] + (cells.stretches[:, :1] - 1) * skin.points[:, 0]
    up = points[..., 2] - skin.points[:, 1]
    uvs = skin.uvs + along[..., None] * skin.uv_axes[:, 0] + up[..., None] * skin.uv_axes[:, 1]
    grime = elevations.grime(walls, points[..., 2])[..., None]
    colours = skin.tints(elevations.colours[walls]) * grime
    materials = skin.materials[skin.triangles[:, 0]]
    return repeated(points, uvs, colours, skin.triangles, materials, elevations.owners[walls])


@lru_cache(maxsize=4096)
def _parts_of(colourway: Colourway, module: BayModule, variant: int) -> tuple[PaintedSkin, Mesh]:
    """A module's masonry, and the model of the rest."""
    masonry, fittings = (painted(skin, colourway, variant) for skin in _skins_of(module))
    return masonry, fittings.model()


@lru_cache(maxsize=2048)
def _skins_of(module: BayModule) -> tuple[DrawnSkin, DrawnSkin]:
    drawing = drawing_of(module)
    masonry = [*drawing.wall_faces(), *drawing.masonry]
    if sum(len(face.points) - 2 for face in drawing.faces) < FEWEST_INSTANCED:
        return skin_of(masonry + drawing.faces), skin_of([])
    return skin_of(masonry), skin_of(drawing.faces)
