"""Which tiles are near enough to a camera to be modelled closely. Blender's own process reads this."""

import math
from collections.abc import Sequence
from itertools import product

CLOSE_REACH = 120.0
"""Metres. Farther off, a window's reveal is under a pixel of a picture 1,280 wide."""
Eyes = Sequence[Sequence[float]]
"""Where a camera stands, or each place that it passes, in the city's metres."""


def tiles_near(eyes: Eyes, tile_size: float) -> set[tuple[int, int]]:
    """Those within reach in plan, counted east and north of the city's origin."""

    def spanned(place: float) -> range:
        low, high = (math.floor((place + it) / tile_size) for it in (-CLOSE_REACH, CLOSE_REACH))
        return range(low, high + 1)

    return {tile for east, north, _ in eyes for tile in product(spanned(east), spanned(north))}
