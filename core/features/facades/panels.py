"""Single windows outside the grid of floors and bays: in gables, dormers and towers."""

from collections.abc import Sequence

import numpy as np

from ...city.position_hash import PositionHash
from ...geometry.arrays import Floats, Ints, as_complex, groups_of
from ...geometry.mesh import Mesh
from ..materials.panes import WHOLE
from .close import mesh_close
from .colourways import Colourway
from .grammar import Condition
from .layout import Cells, Elevations, grime_at
from .middle import atlas_tints, atlas_uvs
from .sheets import NO_BAY, drawing_of


def panel_extents(colourways: Sequence[Colourway]) -> Floats:
    """(K, 4) left, right, bottom and top of each one's window in its bay. NaN if it has none."""
    sheets = (each.sheet(Condition.GABLE) for each in colourways)
    extents = [drawing_of(it.modules[0][0]).extent if it.is_used else [np.nan] * 4 for it in sheets]
    return np.array(extents).reshape(-1, 4)


def mesh_panels(
    colourways: Sequence[Colourway],
    numbers: Ints,
    corners: Floats,
    colours: Floats,
    grounds: Floats,
    owners: Ints,
    hashes: PositionHash,
    *,
    close: bool,
) -> Mesh:
    """Fill upright rectangles (F, 4, 3), the lower left corner first, with their colourways' windows."""
    if not close:
        places = np.array([it.places.get(Condition.GABLE, (0,) * 5) for it in colourways])
        grime = grime_at(corners[..., 2] - grounds[:, None])[..., None]
        tints = atlas_tints(colourways, numbers, colours)[:, None] * grime
        materials = np.array([each.material for each in colourways])[numbers]
        return Mesh.from_faces(corners, atlas_uvs(places[numbers], WHOLE), materials, tints, owners)
    starts, ends = as_complex(corners[:, 0]), as_complex(corners[:, 1])
    lengths, heights = np.abs(ends - starts), corners[:, 3, 2] - corners[:, 0, 2]
    zeros, sides = np.zeros_like(numbers), np.full(len(numbers), Condition.GABLE)
    walls = Elevations(
        *(
            colourways,
            numbers,
            starts,
            (ends - starts) / lengths,
            lengths,
            corners[:, 0, 2],
            heights,
        ),
        firsts=zeros,
        counts=zeros + 1,
        bays=zeros + 1,
        door_bays=zeros + NO_BAY,
        garage_bays=zeros + NO_BAY,
        has_one_door=zeros > 0,
        sides=sides,
        conditions=zeros,
        uses=np.full(len(numbers), "", object),
        colours=colours,
        grounds=grounds,
        sunk=np.zeros(len(numbers)),
        owners=owners,
        hashes=hashes,
    )
    groups = [_cells(walls, rows) for rows in groups_of(numbers)]
    return Mesh.concatenate(mesh_close(walls, groups, np.zeros((len(numbers), 2))))


def _cells(walls: Elevations, rows: Ints) -> Cells:
    colourway = walls.colourways[walls.numbers[rows[0]]]
    sheet = colourway.sheet(Condition.GABLE)
    left, _, bottom, _ = drawing_of(sheet.modules[0][0]).extent
    stretches = np.column_stack([walls.lengths[rows], walls.storeys[rows]]) / sheet.size
    return Cells(
        *(colourway, sheet.modules[0][0], 0, rows, 0 * rows, 0 * rows),
        alongs=-left * stretches[:, 0],
        bottoms=walls.floors[rows] - bottom * stretches[:, 1],
        stretches=stretches,
        chances=np.full(len(rows), colourway.room_chances(sheet)[0, 0]),
        origins=np.zeros((len(rows), 2)),
    )
