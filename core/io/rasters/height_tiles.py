"""The rasters that `terrain.file` names, as tiles of heights."""

from functools import partial

import numpy as np

from ...city.settings.roads import TerrainSettings
from ...errors import CitywrightError, warn
from ...geometry.arrays import Floats
from ..faults import warn_skipped
from .encodings import decoded_heights, placement_by_name
from .listing import RasterEntry, rasters_named
from .mosaic import HeightTile
from .placement import Window
from .raster_file import open_raster

_HIGHEST_METRES = 9000
"""A 16-bit picture that stays below this holds metres: as greys it would be all but black."""


def height_tiles(terrain: TerrainSettings) -> list[HeightTile]:
    """Their headers. Empty if the file is one picture that does not know its place."""
    entries, tiles = rasters_named(terrain.file), []
    for entry in entries:
        is_plain_picture = not entry.is_grid and not entry.side_cars
        if is_plain_picture and not placement_by_name(entry.path, (1, 1)):
            continue
        with open_raster(entry) as raster:
            placement = raster.placement
            if placement is None and raster.has_colours:
                placement = placement_by_name(entry.path, raster.shape)
        if placement is None:
            continue
        try:
            placement = placement.settled(entry.path, terrain.crs)
        except CitywrightError as error:
            raise CitywrightError(str(error).replace("source.crs", "terrain.crs")) from None
        tiles.append(
            HeightTile(entry.path, raster.shape, placement, partial(_read, entry, terrain))
        )
    if len(entries) > 1 and not tiles:
        raise CitywrightError(
            f"{terrain.file}: none of its {len(entries):,} pictures knows its place; "
            "use GeoTIFFs, add world files, or name web tiles as zoom/x/y.png"
        )
    if tiles and len(entries) > len(tiles):
        unplaced = next(it.path for it in entries if it.path not in {tile.path for tile in tiles})
        warn_skipped(unplaced, len(entries) - len(tiles), "such pictures, which have no place")
    return tiles


def _read(entry: RasterEntry, terrain: TerrainSettings, window: Window, step: int) -> Floats:
    with open_raster(entry, terrain.unit) as raster:
        band, white = raster.read(window, step), raster.white
    if band.colours is not None:
        if (heights := decoded_heights(band.colours, band.values, may_be_sea=True)) is not None:
            return heights
        warn(
            f"{entry.path.name}: its colours are neither Terrarium nor Terrain-RGB heights, "
            "so their brightness was used, up to terrain.height"
        )
    elif not white or entry.is_grid or white > _HIGHEST_METRES > np.nan_to_num(band.values).max():
        return band.values
    return np.asarray(band.values * (terrain.height / (white or 255)))
