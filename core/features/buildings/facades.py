"""Walls with windows in whole bays and storeys, doors and shops; blank where they are shared."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints, greatest, ragged
from ...geometry.mesh import Mesh
from ..materials.atlases import COLUMNS, FACADES, SHOP_ATLAS, SHOP_ROW, SHOP_ROWS, wall_colours
from ..materials.bay import HEIGHT, WIDTH
from ..materials.catalogue import FACADE_ATLASES, Material
from .faces import surface, upright
from .shells import Shells
from .tags import tagged_numbers

LOWEST_STOREY = 1.9
LOWEST_PLINTH = 0.45
"""Metres. A smaller step between floor and ground is taken up by the ground floor."""
PIER_WIDTH = 0.3
"""The share of a bay about its edge that has no window in any facade with separate windows."""
GRIME, GRIME_HEIGHT = 0.22, 14.0
"""Walls darken by this share towards the street, over these metres: less sky reaches down there."""
PLINTH_COLOUR = (0.5, 0.5, 0.5)
_HAIR = 0.004
"""Storeys kept clear of a band's edge, so that the next facade does not bleed in."""
_ATLASES, _FIRST_ROWS, _ROWS = np.array(
    [(FACADE_ATLASES[facade.atlas], facade.row, facade.rows) for facade in FACADES.values()]
).T


@dataclass(frozen=True, eq=False)
class Storeys:
    """How each front is divided up its height. Its lowest storey with windows is its storey 0."""

    floors: Floats
    heights: Floats
    counts: Ints


def storeys_of(shells: Shells, eaves: Floats) -> Storeys:
    """Fit whole storeys between each volume's floor, which is at its door, and the top of its walls."""
    fronts, volume = shells.fronts, shells.fronts.volumes
    raised = shells.volumes.min_heights > 0
    doors = greatest(volume, np.where(fronts.has_entrance, shells.grounds, -np.inf), len(raised))
    floors = np.where(np.isfinite(doors), doors, shells.tops - shells.volumes.heights)
    floors = np.minimum(floors, eaves - LOWEST_STOREY)
    floors = np.where(raised | (floors < shells.bottoms + LOWEST_PLINTH), shells.bottoms, floors)
    spans = np.maximum(eaves - floors, 0.01)
    usual = shells.looks.of_style("storey")
    mapped = tagged_numbers(shells.volumes.tags, "building:levels")
    believable = (spans > 0.8 * usual * mapped) & (spans < 1.4 * usual * mapped) & ~raised
    counts = np.round(np.where(believable, mapped, spans / usual)).clip(min=1)
    heights = (spans / counts)[volume]

    # On a slope a wall gains storeys downhill and loses them uphill; a lean-to hides some too.
    floors, eaves, bottoms = floors[volume], eaves[volume], shells.bottoms[volume]
    neighbours = (shells.tops - shells.volumes.heights)[volume] + fronts.hidden
    clear = np.where(fronts.hidden > 0, neighbours, shells.grounds)
    lost = np.maximum(
        np.ceil((clear - floors) / heights - 0.3), np.ceil((bottoms - floors) / heights - 1e-6)
    )
    lost = np.where(fronts.is_party | (heights < LOWEST_STOREY), counts[volume], lost)
    lost = np.minimum(lost, counts[volume])
    return Storeys(floors + lost * heights, heights, (counts[volume] - lost).astype(np.int64))


def mesh_facades(shells: Shells, storeys: Storeys) -> Mesh:
    """Every wall from its foundation up to its eaves."""
    shops = shells.shops & (storeys.counts > 0)
    return Mesh.concatenate(
        [
            _blank_walls(shells, storeys),
            _shop_fronts(shells, storeys, np.flatnonzero(shops)),
            _windows(shells, storeys, shops.astype(np.int64)),
        ]
    )


def facade_faces(
    shells: Shells, volume: Ints, corners: Floats, columns: Floats, rows: Floats
) -> Mesh:
    """Upright faces that show the volumes' facades, between columns (F, 2) and rows (F, 2) of the band."""
    facade = shells.looks.facades[volume]
    tints = np.minimum(shells.looks.walls[volume] / wall_colours()[facade], 1)
    uvs = _atlas_uvs(columns, rows + _FIRST_ROWS[facade, None])
    colours = _grimed(shells, volume, corners, tints)
    return Mesh.from_faces(corners, uvs, _ATLASES[facade], colours, shells.volumes.owners[volume])


def _windows(shells: Shells, storeys: Storeys, below: Ints) -> Mesh:
    """The storeys of each front above its first `below`, in as few faces as its band allows."""
    fronts, hashes = shells.fronts, shells.looks.hashes[shells.fronts.volumes]
    hashes = hashes.mixed_with(np.round(fronts.lengths * 10))
    uppers = _ROWS[shells.looks.facades[fronts.volumes]] - 1
    sheds = shells.looks.is_outbuilding[fronts.volumes]
    at_ground = (shells.volumes.min_heights[fronts.volumes] == 0) & (fronts.hidden == 0)
    doors = np.where(sheds, fronts.has_entrance, fronts.on_street) & at_ground & (below == 0)
    counts = storeys.counts - below
    front, piece = ragged(np.where(counts > 0, np.maximum(-((doors - counts) // uppers), 1), 0))
    has_door, uppers, hashes = (
        doors[front] & (piece == 0),
        uppers[front],
        hashes[front].mixed_with(piece),
    )
    firsts = np.where(piece == 0, 0, doors[front] + piece * uppers)
    sizes = np.minimum(counts[front] - firsts, uppers + has_door)
    rows = np.where(has_door, 0, 1 + hashes.integers("row", uppers - sizes + 1))

    bays = shells.bays[front]
    lefts = np.where(has_door, -shells.door_bays[front], hashes.integers("column", COLUMNS))
    # A second street side starts past the door, and has one only if it is long.
    lefts = np.where(has_door & ~fronts.has_entrance[front], 1, lefts)
    pier = np.minimum(fronts.lengths[front] / WIDTH, PIER_WIDTH)[:, None] * (-0.5, 0.5)
    columns = lefts[:, None] + np.where(bays[:, None] > 0, bays[:, None] * (0, 1), pier)
    corners = _panels(shells, storeys, front, firsts + below[front], sizes)
    return facade_faces(
        shells, fronts.volumes[front], corners, columns, np.column_stack([rows, rows + sizes])
    )


def _shop_fronts(shells: Shells, storeys: Storeys, front: Ints) -> Mesh:
    volume = shells.fronts.volumes[front]
    hashes = shells.looks.hashes[volume].mixed_with(np.round(shells.fronts.lengths[front] * 10))
    lefts = 2 * hashes.integers("shop", COLUMNS // 2)
    columns = np.column_stack([lefts, lefts + shells.bays[front]])
    rows = SHOP_ROW + hashes.integers("shop row", SHOP_ROWS)[:, None] + np.array([0, 1])
    corners = _panels(shells, storeys, front, 0 * front, 0 * front + 1)
    uvs, owners = _atlas_uvs(columns, rows), shells.volumes.owners[volume]
    return Mesh.from_faces(corners, uvs, FACADE_ATLASES[SHOP_ATLAS], owners=owners)


def _blank_walls(shells: Shells, storeys: Storeys) -> Mesh:
    """Whatever lies under the windows: a party wall, or a stone foundation."""
    fronts = shells.fronts
    blank = storeys.floors > shells.bottoms[fronts.volumes] + 1e-4
    is_plinth = (fronts.hidden == 0) & (storeys.counts > 0)
    meshes = []
    for material, chosen in ((Material.STONE, is_plinth), (Material.WALL, ~is_plinth)):
        front = np.flatnonzero(blank & chosen)
        volume = fronts.volumes[front]
        ends = shells.along(front, 0), shells.along(front, 1)
        corners = upright(*ends, shells.bottoms[volume], storeys.floors[front])
        walls = _grimed(shells, volume, corners, shells.looks.walls[volume])
        colours = PLINTH_COLOUR if material is Material.STONE else walls
        meshes.append(surface(corners, material, colours, shells.volumes.owners[volume]))
    return Mesh.concatenate(meshes)


def _panels(shells: Shells, storeys: Storeys, front: Ints, firsts: Ints, counts: Ints) -> Floats:
    floors, heights = storeys.floors[front], storeys.heights[front]
    ends = shells.along(front, 0), shells.along(front, 1)
    return upright(*ends, floors + firsts * heights, floors + (firsts + counts) * heights)


def _atlas_uvs(columns: Floats | Ints, rows: Floats | Ints) -> Floats:
    up = HEIGHT * (rows + np.array([_HAIR, -_HAIR]))
    return np.stack([WIDTH * columns[:, [0, 1, 1, 0]], up[:, [0, 0, 1, 1]]], axis=-1)


def _grimed(shells: Shells, volume: Ints, corners: Floats, colours: Floats) -> Floats:
    """A colour for each corner (F, K, 3)."""
    above = corners[..., 2] - (shells.tops - shells.volumes.heights)[volume, None]
    shade = 1 - GRIME * (1 - above / GRIME_HEIGHT).clip(0, 1)
    return np.asarray(colours[:, None] * shade[..., None], np.float32)
