"""The posts under a roof that has no walls."""

import numpy as np

from ...geometry.arrays import ragged
from ...geometry.mesh import Mesh
from ..materials.pbr import linear
from .faces import posts, rectangles
from .footing import SINKAGE, HeightAt
from .plan import HILL_FOUNDATION
from .shells import Shells

POST_SPACING, POST_WIDTH = 7.0, 0.25
_STEEL = linear("#8e9194")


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
