"""How much of a volume's height its roof takes."""

import numpy as np

from ...city.city import STOREY_HEIGHT
from ...geometry.arrays import Floats
from .shells import Shells
from .tags import tagged_numbers

LEAST_SHARE = 0.14
"""Of a building's height that is left to its roof, however many storeys a map claims."""
LOWEST_WALL = 2.3
_STEEPEST = 85.0


def mapped_rises(shells: Shells, runs: Floats) -> Floats:
    """The metres from eaves to ridge that a map gives, or NaN. `runs` are the main slopes' widths."""
    metres, degrees, storeys = (
        tagged_numbers(shells.volumes.tags, f"roof:{key}") for key in ("height", "angle", "levels")
    )
    by_angle = runs * np.tan(np.radians(np.where(degrees <= _STEEPEST, degrees, np.nan)))
    return np.select([metres > 0, by_angle > 0], [metres, by_angle], STOREY_HEIGHT * storeys)


def fitted_rises(
    shells: Shells, natural: Floats, runs: Floats, headroom: Floats | float = 0.0
) -> Floats:
    """What a map gives; or else the natural rise, as far as it leaves the walls and the mapped storeys."""
    heights = shells.volumes.heights - shells.volumes.min_heights
    storeys = tagged_numbers(shells.volumes.tags, "building:levels")
    storey = np.minimum(shells.looks.of_style("storey"), STOREY_HEIGHT)
    walls = np.fmax(0.9 * storey * storeys, LOWEST_WALL)
    room = np.minimum(shells.looks.of_style("roof_share") * heights, heights - walls) - headroom
    fitted = np.minimum(natural, np.maximum(room, LEAST_SHARE * heights))
    mapped = mapped_rises(shells, runs)
    return np.where(mapped > 0, np.minimum(mapped, heights), fitted)
