"""A city's buildings as a map of heights, and as a GeoTIFF."""

from pathlib import Path

import numpy as np

from ..city.city import City
from ..city.settings import Settings
from ..geometry.raster import Grid, Raster, rasterise
from .files import replacing
from .rasters.writing import write_geotiff

_MARGIN = 4
"""Pixels of ground around the city."""


def height_map(city: City, settings: Settings) -> Raster:
    """Metres to the top of the buildings, with ground 0, on the source picture's grid if there was one."""
    cell = settings.source.metres_per_pixel
    grid = city.picture_grid or Grid.covering(city.bounds(_MARGIN * cell), cell)
    heights = rasterise(city.buildings.outlines, grid, city.buildings.heights)
    if not len(city.parts):
        return heights
    parts = rasterise(city.parts.outlines, grid, city.parts.heights).values
    return Raster(np.where((parts > 0) & (heights.values > 0), parts, heights.values), grid)


def write_height_map(city: City, settings: Settings, path: Path) -> None:
    """Write the height map as a float32 GeoTIFF that knows its scale and place."""
    with replacing(path) as draft:
        write_geotiff(height_map(city, settings), city.georeference, city.provenance.credit, draft)
