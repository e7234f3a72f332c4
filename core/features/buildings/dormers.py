"""Dormers: little gabled windows over the bays, wherever a slope has room for them."""

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, cross, mask_of, members, ragged
from ...geometry.mesh import Mesh
from ..surface.detail import LEVELS
from .facades import window_faces
from .faces import faced
from .pitched import PitchedRoofs
from .roof_edges import edge_surfaces
from .shells import Shells
from .styles import Roof

WIDTH, HEIGHT, SILL, PEAK = 1.25, 1.35, 0.55, 0.35
_OVERHANG, _ROOF_THICKNESS = 0.14, 0.09
_HALF, _HEAD = WIDTH / 2, SILL + HEIGHT
_TOP = _HEAD + PEAK
_POINTS = np.array(
    [
        *((-_HALF, SILL, SILL), (_HALF, SILL, SILL), (_HALF, SILL, _HEAD), (-_HALF, SILL, _HEAD)),
        *((0, SILL, _TOP), (-_HALF, _HEAD, _HEAD), (_HALF, _HEAD, _HEAD), (0, _TOP, _TOP)),
    ]
)
"""How far each is to the right, the rise of the slope under it, and its own."""
_ON_SLOPE = (0, 1, 5, 6, 7)
_ROOFS = ((3, 4, 7, 5), (4, 2, 6, 7))
"""Each begins with its two corners at the front."""


def mesh_dormers(shells: Shells, roofs: PitchedRoofs, level: int) -> Mesh:
    """A mansard has one over every bay to the street; other slopes one over every second."""
    looks = shells.looks
    volume, wall, points = _placed(shells, roofs)
    owners, covering, tiles = (
        it[volume] for it in (shells.volumes.owners, looks.coverings, looks.tiles)
    )
    meshes = [
        window_faces(shells, volume, points[:, :4], level),
        faced(points[:, (3, 2, 4)], looks.wall_materials[volume], looks.walls[volume], owners),
        *(faced(points[:, cheek], covering, tiles, owners) for cheek in ((0, 3, 5), (1, 6, 2))),
    ]
    if not LEVELS[level].close:
        return Mesh.concatenate(
            meshes + [faced(points[:, it], covering, tiles, owners) for it in _ROOFS]
        )

    materials, trims = edge_surfaces(shells, volume)
    eaves = points.copy()
    eaves[:, (2, 3, 5, 6)] += (
        (points[:, (2, 3, 5, 6)] - points[:, (4, 4, 7, 7)]) * _OVERHANG / _HALF
    )
    eaves[:, 2:5, :2] += _OVERHANG * roofs.eaves.outwards[wall, None]
    lift = np.array([0, 0, _ROOF_THICKNESS])
    for roof, low_side in zip(_ROOFS, ((3, 0, 4, 7), (1, 2, 6, 5)), strict=True):
        slab = np.concatenate([eaves[:, roof], eaves[:, roof] + lift], 1)
        meshes.append(faced(slab[:, 4:], covering, tiles, owners))
        boards = (3, 2, 1, 0), (0, 1, 5, 4), (2, 3, 7, 6), low_side
        meshes += [faced(slab[:, it], materials, trims, owners) for it in boards]
    return Mesh.concatenate(meshes)


def _placed(shells: Shells, roofs: PitchedRoofs) -> tuple[Ints, Ints, Floats]:
    """Each dormer's volume, which of the eaves it stands over, and its points (D, 8, 3)."""
    looks, eaves, fronts = shells.looks, roofs.eaves, shells.fronts
    knee_runs, knee_rises = roofs.profiles.runs[:, 1], roofs.profiles.rises[:, 1]
    steep = np.isin(looks.roofs, (Roof.MANSARD, Roof.GAMBREL)) & (looks.of_style("dormers") > 0)
    wanted = (steep | looks.has("dormers")) & roofs.is_built & (looks.roofs <= Roof.GAMBREL)
    wanted &= knee_rises > _TOP
    front, bay = ragged(shells.bays * (wanted[fronts.volumes] & (fronts.hidden == 0)))
    over_every_bay = steep[fronts.volumes[front]] & fronts.on_street[front]
    spaced = over_every_bay | (bay % 2 == shells.bays[front] // 2 % 2)
    front, bay = front[spaced], bay[spaced]
    volume, wall = fronts.volumes[front], np.searchsorted(roofs.wall_numbers, fronts.walls[front])
    feet, outwards = shells.along(front, (bay + 0.5) / shells.bays[front]), eaves.outwards[wall]
    feet += outwards * ((eaves.starts[wall] - feet) * outwards).sum(1, keepdims=True)

    right, lies, stands = _POINTS.T[..., None]
    runs = lies * (knee_runs[volume] / knee_rises[volume])[:, None, None]
    plans = feet[:, None] + right * eaves.directions[wall, None] - runs * outwards[:, None]
    fits = np.all([_on_slope(roofs, wall, plans[:, corner]) for corner in _ON_SLOPE], axis=0)
    heights = roofs.eave_heights[volume[fits], None, None] + stands
    return volume[fits], wall[fits], np.concatenate([plans[fits], heights], axis=-1)


def _on_slope(roofs: PitchedRoofs, wall: Ints, points: Floats) -> Bools:
    """Whether each point lies under the slope that rises from its wall."""
    order = np.flatnonzero(~roofs.is_gable)
    order = order[np.argsort(roofs.walls[order], kind="stable")]
    point, face = members(roofs.walls[order], wall)
    spokes = roofs.corners[order[face], :, :2] - points[point, None]
    inside = (cross(spokes, np.roll(spokes, -1, axis=1)) >= 0).all(1)
    return mask_of(point[inside], len(points))
