"""How far roofs stand out from their walls: as the style says, but never far over a street."""

import numpy as np

from ...geometry.arrays import Floats, greatest
from .shells import Shells
from .walls import LONGEST_MITRE, Walls

_MITRE = 1.45
"""How much further than its sides the corner of a rectangle moves, with a little to spare."""
_SETBACK_ERROR = 1.0
"""Metres by which a setback may be too great, as it is measured to points along the street."""
_OUTBUILDING_SHARE, _OUTBUILDING_MOST = 0.5, 0.3


def overhangs_of(shells: Shells, key: str) -> Floats:
    """Each volume's metres of `eaves` or `verge`."""
    wanted = shells.looks.of_style(key) * ~shells.volumes.is_part
    modest = np.minimum(_OUTBUILDING_SHARE * wanted, _OUTBUILDING_MOST)
    return np.minimum(np.where(shells.looks.is_outbuilding, modest, wanted), _room(shells))


def eaves_over(shells: Shells, walls: Walls, overhangs: Floats) -> Walls:
    """Some volumes' walls, each moved out by its overhang as far as the corners have room."""
    deepest = greatest(walls.volumes, overhangs, len(shells.volumes), 0)
    longest = np.clip(_MITRE * deepest, LONGEST_MITRE, _room(shells))
    return walls.offset(overhangs, longest[walls.volumes])


def _room(shells: Shells) -> Floats:
    fronts = shells.fronts
    nearest = -greatest(fronts.volumes, -fronts.setbacks, len(shells.volumes))
    return np.asarray(LONGEST_MITRE + np.maximum(nearest - _SETBACK_ERROR, 0))
