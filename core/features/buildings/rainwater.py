"""Gutters and downpipes. They are thinner than a pixel at middle distance, so only close detail has them."""

import numpy as np

from ...geometry.arrays import Floats, Ints, mask_of
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from .faces import faced, lifted
from .pitched import PitchedRoofs
from .shells import Shells
from .styles import Roof

GUTTER = np.array([(0.0, -0.13), (0.08, -0.13), (0.12, -0.03), (0.0, -0.04)])
"""Its section: metres out from the eaves, and up."""
PIPE = np.array([(-0.04, 0.0), (-0.04, 0.1), (0.04, 0.1), (0.04, 0.0)])
"""Its section: metres along the wall, and out from it."""
PIPE_INSET = 0.14
"""Metres from the end of a wall."""
SHORTEST_GUTTER, SHORTEST_DRAINED, TWICE_DRAINED = 1.0, 3.5, 14.0
"""Metres of eaves from which there is a gutter, one pipe, and a pipe at each end."""
_DRAINED_SIDE = np.array([0.6, 0.8])
"""A flat roof drains down those of its backs that face this way."""
_WITH_EAVES = (Roof.GABLED, Roof.HIPPED, Roof.MANSARD, Roof.GAMBREL, Roof.PYRAMIDAL)


def mesh_rainwater(shells: Shells, roofs: PitchedRoofs, wall_tops: Floats) -> Mesh:
    """Gutters along the free eaves, and pipes from them, or from a flat roof, down to the ground."""
    looks, eaves, walls, fronts = shells.looks, roofs.eaves, shells.walls, shells.fronts
    has_gutters = (shells.of_facade(lambda it: it.gutters) > 0) & np.isin(looks.roofs, _WITH_EAVES)
    has_gutters &= (looks.coverings != Material.THATCH) & ~shells.volumes.is_part
    is_eaves = mask_of(roofs.walls[~roofs.is_gable], len(eaves)) & has_gutters[eaves.volumes]
    is_eaves &= ~shells.party_walls[roofs.wall_numbers] & (eaves.lengths > SHORTEST_GUTTER)
    row = np.flatnonzero(is_eaves)
    volume = eaves.volumes[row]
    section = lifted(eaves.outwards[row, None] * GUTTER[:, :1], 0 * row)
    section[..., 2] = roofs.eave_heights[volume, None] + GUTTER[:, 1]
    left, right = (lifted(it[row], 0 * row)[:, None] + section for it in (eaves.starts, eaves.ends))
    meshes = [_tube(shells, volume, left[:, ::-1], right[:, ::-1], 3)]
    for ends, beside in ((left[:, ::-1], eaves.preceding), (right, eaves.following)):
        is_open = ~shells.party_walls[roofs.wall_numbers[beside[row]]]
        meshes.append(_pipework(shells, volume[is_open], ends[is_open]))

    reaches = np.full(len(walls), np.nan)
    wall = roofs.wall_numbers[row]
    reaches[wall] = ((eaves.starts[row] - walls.starts[wall]) * walls.outwards[wall]).sum(axis=1)
    own = fronts.volumes
    is_flat = (
        (looks.roofs == Roof.FLAT)[own]
        & ~fronts.on_street
        & (walls.outwards[fronts.walls] @ _DRAINED_SIDE > 0)
    )
    is_drained = (np.isfinite(reaches[fronts.walls]) | is_flat) & (fronts.hidden == 0)
    is_drained &= (shells.of_facade(lambda it: it.downpipes) > 0)[own] & (shells.bays > 0)
    is_drained &= (shells.volumes.min_heights == 0)[own] & (fronts.lengths > SHORTEST_DRAINED)
    seconds = np.flatnonzero(is_drained & (fronts.lengths > TWICE_DRAINED))
    front = np.append(np.flatnonzero(is_drained), seconds)
    shares = PIPE_INSET / fronts.lengths[front]
    shares[len(front) - len(seconds) :] = 1 - shares[len(front) - len(seconds) :]
    wall, volume = fronts.walls[front], own[front]
    plan = shells.along(front, shares)[:, None] + PIPE[:, :1] * walls.directions[wall, None]
    plan += PIPE[:, 1:] * walls.outwards[wall, None]
    has_neck = np.isfinite(reaches[wall])
    necks = wall_tops[volume] - 0.2 - np.nan_to_num(reaches[wall])
    meshes.append(
        _tube(shells, volume, lifted(plan, shells.bottoms[volume]), lifted(plan, necks), 3)
    )
    wall, volume, plan = wall[has_neck], volume[has_neck], plan[has_neck]
    outlet = plan + (reaches[wall, None] * walls.outwards[wall])[:, None]
    neck = lifted(plan, necks[has_neck]), lifted(outlet, roofs.eave_heights[volume] - 0.1)
    return Mesh.concatenate([*meshes, _tube(shells, volume, *neck, 4)])


def _tube(shells: Shells, volume: Ints, starts: Floats, ends: Floats, sides: int) -> Mesh:
    """The first sides between sections (S, 4, 3) that run anticlockwise as seen from their ends."""
    following = np.roll(np.arange(4), -1)
    faces = np.stack([starts, starts[:, following], ends[:, following], ends], axis=2)[:, :sides]
    return _pipework(shells, np.repeat(volume, sides), faces.reshape(-1, 4, 3))


def _pipework(shells: Shells, volume: Ints, corners: Floats) -> Mesh:
    return faced(corners, *shells.coats("pipe", volume), shells.volumes.owners[volume])
