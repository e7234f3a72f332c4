"""Chance that a whole quarter shares, so that neighbours are alike and quarters differ."""

import numpy as np

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Floats, Objects
from .tags import look_hashes

QUARTER_SIDE = 170.0
"""Metres: two or three blocks, about what one builder put up at one time."""
_WAVE, _SWAY = 61.0, 35.0
"""Metres: the borders wander, so that no grid shows from the air."""


def quarter_hashes(centres: Floats, tags: Objects, settings: Settings) -> PositionHash:
    """For each building the hash of the quarter that it stands in. Rolls and locks count here too."""
    swayed = centres + _SWAY * np.sin(centres[:, ::-1] / _WAVE)
    return look_hashes(QUARTER_SIDE * np.round(swayed / QUARTER_SIDE), tags, settings)
