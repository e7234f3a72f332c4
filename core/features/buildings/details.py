"""What breaks a building's outline: dormers and posts."""

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, cross, mask_of, members, ragged
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .facades import window_faces
from .faces import posts, rectangles, surface
from .footing import SINKAGE, HeightAt
from .pitched import PitchedRoofs
from .plan import HILL_FOUNDATION
from .shells import Shells
from .styles import Roof

DORMER_WIDTH, DORMER_HEIGHT, DORMER_SILL = 1.25, 1.35, 0.55
DORMER_PEAK = 0.35
POST_SPACING, POST_WIDTH = 7.0, 0.25
_STEEL = linear("#8e9194")


def dormers(shells: Shells, roofs: PitchedRoofs, level: int) -> Mesh:
    """Little gabled windows over the bays, wherever the slope has room for them."""
    looks, eaves = shells.looks, roofs.eaves
    knee_runs, knee_rises = roofs.profiles.runs[:, 1], roofs.profiles.rises[:, 1]
    steep = np.isin(looks.roofs, (Roof.MANSARD, Roof.GAMBREL)) & (looks.of_style("dormers") > 0)
    wanted = (steep | looks.has("dormers")) & roofs.is_built & (looks.roofs <= Roof.GAMBREL)
    wanted &= knee_rises > DORMER_SILL + DORMER_HEIGHT + DORMER_PEAK
    fronts = shells.fronts
    front, bay = ragged(shells.bays * (wanted[fronts.volumes] & (fronts.hidden == 0)))
    over_every_bay = steep[fronts.volumes[front]] & fronts.on_street[front]
    spaced = over_every_bay | (bay % 2 == shells.bays[front] // 2 % 2)
    front, bay = front[spaced], bay[spaced]
    volume, wall = fronts.volumes[front], np.searchsorted(roofs.wall_numbers, fronts.walls[front])
    feet, outwards = shells.along(front, (bay + 0.5) / shells.bays[front]), eaves.outwards[wall]
    feet += outwards * ((eaves.starts[wall] - feet) * outwards).sum(1, keepdims=True)

    # Each point is given by how far it is to the right, and the rises at which it lies and stands.
    half, sill, head = DORMER_WIDTH / 2, DORMER_SILL, DORMER_SILL + DORMER_HEIGHT
    peak = head + DORMER_PEAK
    right, lies, stands = np.array(
        [
            *((-half, sill, sill), (half, sill, sill), (half, sill, head), (-half, sill, head)),
            *((0, sill, peak), (-half, head, head), (half, head, head), (0, peak, peak)),
        ]
    ).T[..., None]
    runs = lies * (knee_runs[volume] / knee_rises[volume])[:, None, None]
    plans = feet[:, None] + right * eaves.directions[wall, None] - runs * outwards[:, None]
    fits = np.all([_on_slope(roofs, wall, plans[:, corner]) for corner in (0, 1, 5, 6, 7)], axis=0)
    volume = volume[fits]
    points = np.concatenate([plans[fits], roofs.eave_heights[volume, None, None] + stands], axis=-1)

    meshes = [window_faces(shells, volume, points[:, :4], level)]
    for faces, material, colours in (
        ([(3, 2, 4)], Material.WALL, looks.walls),
        ([(0, 3, 5), (1, 6, 2)], Material.WALL, 0.8 * looks.tiles),
        ([(3, 4, 7, 5), (2, 6, 7, 4)], Material.TILED_ROOF, looks.tiles),
    ):
        meshes += [
            surface(points[:, face], material, colours[volume], shells.volumes.owners[volume])
            for face in faces
        ]
    return Mesh.concatenate(meshes)


def _on_slope(roofs: PitchedRoofs, wall: Ints, points: Floats) -> Bools:
    """Whether each point lies under the slope that rises from its wall."""
    order = np.flatnonzero(~roofs.is_gable)
    order = order[np.argsort(roofs.walls[order], kind="stable")]
    point, face = members(roofs.walls[order], wall)
    spokes = roofs.corners[order[face], :, :2] - points[point, None]
    inside = (cross(spokes, np.roll(spokes, -1, axis=1)) >= 0).all(1)
    return mask_of(point[inside], len(points))


def canopy_posts(shells: Shells, height_at: HeightAt) -> Mesh:
    """What holds up a roof that has no walls."""
    walls = shells.walls.take(shells.volumes.is_canopy[shells.walls.volumes])
    counts = np.ceil(walls.lengths / POST_SPACING).astype(np.int64) * (walls.lengths > 2)
    wall, place = ragged(counts)
    stations = 2 * POST_WIDTH / walls.lengths[wall] + place / counts[wall]
    centres = walls.at(wall, stations) - POST_WIDTH * walls.outwards[wall]
    volume = walls.volumes[wall]
    if not len(centres):
        return Mesh()
    plans = rectangles(centres, walls.directions[wall], POST_WIDTH, POST_WIDTH)
    return posts(
        plans,
        height_at(centres) - SINKAGE - HILL_FOUNDATION,
        shells.bottoms[volume],
        _STEEL,
        shells.volumes.owners[volume],
    )
