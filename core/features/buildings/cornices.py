"""The rim of a roof: a fascia and its soffit, or a splayed cornice on brackets."""

import numpy as np

from ...geometry.arrays import Floats, Ints, ragged
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from .faces import between, faced, lifted, rectangles, upright
from .roof_edges import edge_surfaces
from .shells import Shells
from .walls import Walls

_SPLAYED_FROM, _SPLAY = 0.24, 0.6
"""Metres of height from which a rim is a cornice, and the share of that height that slopes."""
_BRACKET_SPACING, _BRACKET_WIDTH, _BRACKET_DEPTH = 0.75, 0.16, 0.85
"""Metres, metres, and a share of the projection."""


def mesh_cornice(
    shells: Shells, walls: Walls, rim: Walls, bottoms: Floats, tops: Floats, *, close: bool = False
) -> Mesh:
    """A band between two heights that stands out from the walls as far as the rim, and its underside."""
    volume, looks = walls.volumes, shells.looks
    depths = ((rim.starts - walls.starts) * walls.outwards).sum(1)
    projects = depths > 0.01
    is_splayed = (tops - bottoms > _SPLAYED_FROM) & (np.bincount(volume, projects, len(tops)) > 0)
    lips = bottoms + _SPLAY * (tops - bottoms) * is_splayed
    materials, colours = edge_surfaces(shells, volume)
    # Under a boarded gable the band is a beam.
    is_trim = projects | (looks.gables == "boards")[volume]
    materials = np.where(is_trim, materials, looks.wall_materials[volume])
    colours = np.where(is_trim[:, None], colours, looks.walls[volume])
    soffits = between(walls, rim, bottoms, lips)
    bands = upright(rim.starts, rim.ends, lips[volume], tops[volume])
    shown = np.concatenate([projects | is_splayed[volume], tops[volume] > lips[volume]])
    row, owners = np.tile(np.arange(len(walls)), 2)[shown], shells.volumes.owners[volume]
    mesh = faced(np.concatenate([soffits, bands])[shown], materials[row], colours[row], owners[row])
    if not close:
        return mesh
    fronts = shells.fronts
    is_seen = (np.bincount(fronts.walls, fronts.on_street) > 0)[
        np.isin(shells.walls.volumes, volume)
    ]
    wanted = is_seen & is_splayed[volume] & (depths > 0.2) & (materials != Material.THATCH)
    wall, faces = _brackets(walls, wanted * depths, bottoms[volume], lips[volume])
    brackets = (faced(it, materials[wall], colours[wall], owners[wall]) for it in faces)
    return Mesh.concatenate([mesh, *brackets])


def _brackets(
    walls: Walls, depths: Floats, bottoms: Floats, lips: Floats
) -> tuple[Ints, list[Floats]]:
    """Blocks under the walls that are given a depth: the wall of each, and their faces."""
    counts = (walls.lengths / _BRACKET_SPACING).astype(np.int64) * (depths > 0)
    wall, place = ragged(counts)
    reach = _BRACKET_DEPTH * depths[wall]
    centres = (
        walls.at(wall, (place + 0.5) / counts[wall]) + walls.outwards[wall] * reach[:, None] / 2
    )
    plans = rectangles(centres, walls.directions[wall], _BRACKET_WIDTH, reach)
    feet = lifted(plans, bottoms[wall] - 0.12)
    feet[:, :2, 2] = (0.6 * bottoms + 0.4 * lips)[wall, None]
    points = np.concatenate([feet, lifted(plans, lips[wall])], 1)
    return wall, [points[:, it] for it in ((0, 1, 5, 4), (1, 2, 6, 5), (3, 0, 4, 7), (3, 2, 1, 0))]
