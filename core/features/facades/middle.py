"""Facades at middle detail: rectangles of their baked sheets, and a few faces for what stands out."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...geometry.arrays import Floats, Ints, as_xy, firsts_of
from ...geometry.mesh import Mesh
from .colourways import Colourway
from .drawing import Face
from .layout import Cells, Layout
from .packing import SPAN, WIDTH
from .pictures import mesh_signs
from .sheets import BayModule, drawing_of
from .skins import DrawnSkin, skin_of

_PERSPECTIVE = 0.12
"""For each metre back from a silhouette's front, its picture shrinks by this share, so that its sides
have some texture too."""
_HAIR = 0.5
"""Pixels kept clear of a rectangle's top and foot, so that another floor does not bleed in."""


def mesh_middle(layout: Layout, *, stand_out: bool) -> Mesh:
    """The walls, and with `stand_out` their signs, balconies, oriels and awnings."""
    meshes = [_rectangles(layout)]
    for cells in layout.cells(lambda it: bool(it.signs or it.silhouette)) if stand_out else ():
        if cells.drawing.signs:
            meshes.append(mesh_signs(layout.elevations, cells))
        if cells.drawing.silhouette:
            meshes.append(_silhouettes(layout, cells))
    return Mesh.concatenate(meshes)


def atlas_uvs(places: Floats | Ints, shares: Floats) -> Floats:
    """UVs (F, K, 2) of points that are given as shares of the sheets in those `AtlasPlace`s (F, 5)."""
    return np.asarray((places[:, None, :2] + shares * places[:, None, 2:4]) * (SPAN / WIDTH))


def atlas_tints(colourways: Sequence[Colourway], numbers: Ints, colours: Floats) -> Floats:
    """(F, 3) under which those colourways' walls appear in these colours."""
    lightest = np.array([each.lightest for each in colourways]).reshape(-1, 3)
    return np.asarray(np.minimum(colours / lightest[numbers], 1))


def _rectangles(layout: Layout) -> Mesh:
    walls, wall = layout.elevations, layout.walls
    sheet, (stretch, lift) = layout.sheet_numbers[wall], layout.stretches[wall].T
    sheets = zip(layout.colourways, layout.sheets, strict=True)
    places = np.array([it.places[each.side] for it, each in sheets]).reshape(-1, 5)[sheet]
    along = np.column_stack([layout.columns.starts, layout.columns.ends]) * stretch[:, None]
    plan = as_xy(walls.starts[wall, None] + walls.directions[wall, None] * along)
    heights = np.column_stack([layout.rows.starts, layout.rows.ends]) * lift[:, None]
    across, up = layout.shares()
    sunk = walls.sunk[wall] * (layout.rows.places == 0)
    up[:, 0] -= sunk * (up[:, 1] - up[:, 0]) / (heights[:, 1] - heights[:, 0])
    heights[:, 0] -= sunk
    up += np.array([_HAIR, -_HAIR]) / places[:, 3:4]

    sideways, upwards = [0, 1, 1, 0], [0, 0, 1, 1]
    corners = np.dstack([plan[:, sideways], walls.floors[wall, None] + heights[:, upwards]])
    uvs = atlas_uvs(places, np.dstack([across[:, sideways], up[:, upwards]]))
    # A row of shops shows next to no wall, so its paints are spared the building's own tint.
    are_shops = np.array([it for each in layout.sheets for it in each.are_shops], bool)
    rows = (
        firsts_of(np.array([len(it.rows) for it in layout.sheets], np.int64))[sheet]
        + layout.rows.firsts
    )
    usual = np.array([each.usual for each in layout.colourways]).reshape(-1, 3)[sheet]
    is_shop = are_shops[rows] & (layout.rows.lengths == 1)
    tints = atlas_tints(
        layout.colourways, sheet, np.where(is_shop[:, None], usual, walls.colours[wall])
    )
    colours = tints[:, None] * walls.grime(wall, corners[..., 2])[..., None]
    materials = np.array([each.material for each in layout.colourways], np.int64)[sheet]
    return Mesh.from_faces(corners, uvs, materials, colours, walls.owners[wall])


def _silhouettes(layout: Layout, cells: Cells) -> Mesh:
    walls, colourway = layout.elevations, cells.colourway
    skin, shown = _silhouette_of(cells.module)
    sheet = layout.sheet_numbers[cells.walls]
    sizes = np.array([each.size for each in layout.sheets])[sheet]
    sides = np.array([colourway.places.get(each.side, (0,) * 5) for each in layout.sheets])
    uvs = atlas_uvs(sides[sheet], cells.origins[:, None] + shown / sizes[:, None])
    points = cells.placed(walls, skin.points)
    tints = atlas_tints([colourway], 0 * sheet, walls.colours[cells.walls])
    colours = tints[:, None] * walls.grime(cells.walls, points[..., 2])[..., None]
    materials = np.full(len(skin.triangles), colourway.material)
    return repeated(points, uvs, colours, skin.triangles, materials, walls.owners[cells.walls])


@lru_cache(maxsize=512)
def _silhouette_of(module: BayModule) -> tuple[DrawnSkin, Floats]:
    """The faces, and the place in the cell's picture that each of their points shows."""
    skin = skin_of([Face(points, "wall") for points in drawing_of(module).silhouette])
    flat, depths = skin.points[:, :2], skin.points[:, 2:]
    if not len(flat):
        return skin, flat
    middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
    return skin, middle + (flat - middle) * (0.98 - _PERSPECTIVE * (depths.max() - depths)).clip(
        0.2
    )


def repeated(
    points: Floats, uvs: Floats, colours: Floats, triangles: Ints, materials: Ints, owners: Ints
) -> Mesh:
    """One mesh of many things (C, V, ...) that all have the same triangles and materials."""
    count, each = points.shape[:2]
    firsts = each * np.arange(count, dtype=np.int64)
    return Mesh(
        points.reshape(-1, 3),
        uvs.reshape(-1, 2).astype(np.float32),
        colours.reshape(-1, 3).astype(np.float32, copy=False),
        (triangles + firsts[:, None, None]).reshape(-1, 3).astype(np.int32),
        np.tile(materials.astype(np.int8), count),
        np.repeat(owners.astype(np.int32), len(triangles)),
    )
