"""Heights written as colours, and the Web Mercator tiles that they come in.

Terrarium and Mapbox's Terrain-RGB each spread one number over red, green and blue. Neither marks
its files, so a picture is taken for one if it decodes to heights that the Earth has, with no cliff
where one channel carries into the next.
"""

import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Bools, Floats
from ..coordinates import WEB_MERCATOR
from .placement import Placement

Colours = NDArray[np.uint8]

EQUATOR = 2 * math.pi * 6_378_137.0
_DEEPEST_SEA, _LOWEST_LAND, _HIGHEST_LAND = -11_000, -450, 8900
_TILE_NAME = re.compile(r"(?<!\d)(\d{1,2})[/_-](\d{1,7})[/_-](\d{1,7})(@\dx)?\.\w+$")


def terrarium(colours: Colours) -> Floats:
    """Metres from Terrarium's colours (..., 3)."""
    return np.asarray(colours @ np.array([256, 1, 1 / 256]) - 32768, np.float32)


def terrain_rgb(colours: Colours) -> Floats:
    """Metres from Terrain-RGB's colours (..., 3)."""
    return np.asarray(colours @ np.array([6553.6, 25.6, 0.1]) - 10_000, np.float32)


def is_on_earth(heights: Floats) -> Bools:
    """Which heights lie between the deepest sea and the highest land."""
    return np.asarray((heights >= _DEEPEST_SEA) & (heights <= _HIGHEST_LAND))


def decoded_heights(colours: Colours, greys: Floats, *, may_be_sea: bool = False) -> Floats | None:
    """Metres, NaN where `greys` is; or None if the colours are an ordinary picture's."""
    is_known = ~np.isnan(greys) & colours.any(axis=-1)  # Black fills what a warped tile leaves.
    for decode, channel, step in ((terrarium, 0, 256), (terrain_rgb, 1, 25.6)):
        heights = np.where(is_known, decode(colours), np.float32("nan"))
        known = heights[is_known]
        if not known.size or not is_on_earth(known).all():
            continue
        # Where a channel counts up, the one below it starts again. In a painted ramp it does not.
        misses = np.concatenate(
            [
                np.abs(np.diff(heights, axis=axis)[np.diff(colours[..., channel], axis=axis) != 0])
                for axis in (0, 1)
            ]
        )
        misses = misses[~np.isnan(misses)]
        is_ramp = misses.size and np.mean(np.abs(misses - step) < step / 16) > 0.5
        if not is_ramp and (may_be_sea or known.max() > _LOWEST_LAND):
            return heights
    return None


def tile_placement(zoom: int, column: int, row: int, pixels: int) -> Placement:
    """Where a tile of the usual web map lies, given the pixels along its side."""
    side = EQUATOR / 2**zoom
    corner = np.array([column * side - EQUATOR / 2, EQUATOR / 2 - row * side])
    return Placement(corner, np.array([[0, -1], [1, 0]]) * side / pixels, WEB_MERCATOR)


def placement_by_name(path: Path, shape: tuple[int, ...]) -> Placement | None:
    """The place of a square tile that was saved as `z/x/y.png`, `z-x-y.png` or `z_x_y.png`."""
    if shape[0] != shape[1] or not (found := _TILE_NAME.search(path.as_posix())):
        return None
    zoom, column, row = map(int, found.groups()[:3])
    is_tile = zoom <= 22 and max(column, row) < 2**zoom
    return tile_placement(zoom, column, row, shape[0]) if is_tile else None
