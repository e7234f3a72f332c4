"""The ground under a town, from a surface model that includes roofs, trees and the sea bed.

A morphological opening takes away whatever is narrower than a block and leaves slopes as they are. A
Gaussian blur then evens what is left. Both apply only near buildings and streets, so the hills
around keep their ridges. The sea bed is raised to the sea's level, but land that lies lower is kept.
"""

import numpy as np
import shapely
from scipy import ndimage

from ..city.city import City
from ..geometry.arrays import Bools, Floats
from ..geometry.raster import Grid, Raster, rasterise

_WIDEST_ROOF = 90.0
"""Metres: three pixels of the usual 30 m model."""
_BLUR = 25.0
_TOWN_REACH = 250.0
"""Metres from a building or street that are fully smoothed: the real town goes on past the box."""
_FADE = 100.0
_DEEPEST_SHORE = -10.0
"""Metres. A town by water that lies mostly below this is by an inland sea, such as the Caspian."""


def bare_earth(surface: Raster, city: City) -> Raster:
    """The heights on which to build a city."""
    grid, heights = surface.grid, surface.values
    town = _town(city, grid)
    if not town.any():
        return surface
    heights = np.maximum(heights, _floor(heights[town], has_water=len(city.water) > 0))
    size, sigma = int(_WIDEST_ROOF / grid.cell) // 2 * 2 + 1, _BLUR / grid.cell
    # Continued as it slopes, or the rim of a hillside would be levelled.
    rim = size + int(4 * sigma)
    wider = np.pad(heights, rim, mode="reflect", reflect_type="odd")
    smooth = ndimage.gaussian_filter(ndimage.grey_opening(wider, size), sigma)[rim:-rim, rim:-rim]
    distance = ndimage.distance_transform_edt(~town, grid.cell)
    share = np.clip(1 - (distance - _TOWN_REACH) / _FADE, 0, 1)
    return Raster((heights + share * (smooth - heights)).astype(np.float32), grid)


def _floor(under_town: Floats, *, has_water: bool) -> float:
    """The level below which there is only the bed of a sea or a lake."""
    if np.median(under_town) > (_DEEPEST_SHORE if has_water else 0):
        return 0.0
    # A few piers and bridges stand over the bed itself.
    return min(0.0, float(np.quantile(under_town, 0.02 if has_water else 0)))


def _town(city: City, grid: Grid) -> Bools:
    town: Bools = rasterise(city.buildings.outlines, grid).values > 0
    lines = shapely.segmentize(city.streets.lines, 2 * grid.cell)
    points = shapely.get_coordinates(np.append(lines, shapely.centroid(city.buildings.outlines)))
    cells = np.round(grid.to_cells(points)).clip(0, np.subtract(grid.shape, 1)).astype(np.int64)
    town[cells[:, 0], cells[:, 1]] = True
    return town
