"""The stage that gives a city its terrain.

Heights come from a picture, from rasters or downloaded tiles resampled onto the city's grid, or from
spectral synthesis: a sum of waves that are lower the shorter they are. Flooding turns the unbuilt land
below a level into lakes.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage

from ..city.city import City
from ..city.provenance import TERRAIN_CREDIT
from ..city.settings import Settings
from ..errors import warn
from ..geometry.arrays import Bools, Floats, Geometries
from ..geometry.noise import Waves
from ..geometry.raster import Grid, Raster, rasterise
from ..geometry.shapes import Bounds, polygons_of, widened
from ..io.pictures import Picture, read_picture
from ..io.rasters.encodings import decoded_heights
from ..io.rasters.height_tiles import height_tiles
from ..io.rasters.listing import rasters_named
from ..io.rasters.mosaic import Mosaic, filled
from ..progress import Progress

_USUAL_CELL = 8.0
_FINEST_CELL = 4.0
_MOST_CELLS_ACROSS = 1500
"""The ground's mesh is coarser than either, so finer terrain would only swell a saved city."""
_ROUGHNESS = 1.7
"""A wave's height goes with its length to this power: rolling country, not crags."""
_FEW_VOIDS = 0.2
"""The share of buildings on gaps in a survey, such as by water, that is not worth a warning."""
_LEAST_LAKE = 2500.0
_DRY_AROUND_BUILDINGS = 8.0


def shape_terrain(city: City, settings: Settings, progress: Progress) -> City:
    """The city on terrain from a file, or on generated hills. Terrain of its own is otherwise kept."""
    wanted, before = settings.terrain, (city.settings or Settings()).terrain
    terrain = None if before.file or before.hills else city.terrain
    if (box := city.provenance.box) and city.georeference:
        if wanted.is_downloaded and terrain is None:
            from .downloaded import with_downloaded_terrain

            bounds = widened(_extent(city, settings), settings.roads.margin)
            city = with_downloaded_terrain(city, box, _grid_over(bounds, _USUAL_CELL), progress)
            terrain = city.terrain
        elif not wanted.is_downloaded and TERRAIN_CREDIT in city.provenance.credits:
            terrain, city = None, replace(city, provenance=city.provenance.without(TERRAIN_CREDIT))
    if wanted.file:
        progress("Reading the terrain", 0.0)
        terrain = _from_files(city, settings, progress)
    elif wanted.hills:
        terrain = _hills(_extent(city, settings), settings)
    if terrain is None or not wanted.flood:
        return replace(city, terrain=terrain)
    level = terrain.values.min() + wanted.flood
    water = _flooded(terrain, level, city.buildings.outlines)
    terrain = Raster(np.maximum(terrain.values, level), terrain.grid)
    return replace(city, terrain=terrain, water=np.concatenate([city.water, water]))


def _extent(city: City, settings: Settings) -> Bounds:
    """Where the city is, or where one that has yet to grow may be."""
    if city.picture_grid is not None:
        return city.picture_grid.bounds
    return Grid.centred((1, 1), settings.site.size).bounds if city.is_empty else city.bounds()


def _grid_over(bounds: Bounds, cell: float) -> Grid:
    west, south, east, north = bounds
    coarsest = max(east - west, north - south) / _MOST_CELLS_ACROSS
    return Grid.covering(bounds, max(cell, _FINEST_CELL, coarsest))


def _from_files(city: City, settings: Settings, progress: Progress) -> Raster:
    """Rasters where they belong; any other picture over the city, with its proportions kept."""
    extent, name = _extent(city, settings), settings.terrain.file
    bounds = widened(extent, settings.roads.margin)
    if tiles := height_tiles(settings.terrain):
        mosaic = Mosaic(name, tiles, city.georeference, bounds)
        grid = _grid_over(bounds, min(mosaic.finest, _USUAL_CELL))
        heights = mosaic.resampled(grid, lambda done: progress("Reading the terrain", done))
        _warn_if_uncovered(name, heights, city)
        return Raster(filled(heights.values), grid)
    path = Path(name) if Path(name).is_file() else rasters_named(name)[0].path
    values = _heights_in(read_picture(path, unit=settings.terrain.unit), settings.terrain.height)
    west, south, east, north = extent
    rows, columns = values.shape
    cell = max((east - west) / columns, (north - south) / rows, 1e-3)
    corner = (west + east - columns * cell) / 2, (south + north + rows * cell) / 2
    raster = Raster(values, Grid(*corner, cell, rows, columns))
    grid = _grid_over(bounds, min(cell, _USUAL_CELL))
    places = grid.to_metres(np.indices(grid.shape).reshape(2, -1).T)
    return Raster(raster.sample(places).reshape(grid.shape).astype(np.float32), grid)


def _warn_if_uncovered(name: str, heights: Raster, city: City) -> None:
    places = shapely.get_coordinates(shapely.centroid(city.buildings.outlines))
    voids = Raster(np.isnan(heights.values).astype(np.float32), heights.grid)
    if len(places) and (share := (voids.sample(places) > 0.99).mean()) > _FEW_VOIDS:
        warn(
            f"{Path(name).name}: has no heights under {share:.0%} of the buildings, so the nearest "
            "were used; add the tiles that cover them to terrain.file"
        )


def _heights_in(picture: Picture, white_height: float) -> Floats:
    colours = picture.colours
    if colours is not None and (metres := decoded_heights(colours, picture.values)) is not None:
        return filled(metres)
    if not picture.white:
        return filled(picture.values)
    # Blurred a little, or 256 greys would show as terraces.
    greys = ndimage.gaussian_filter(filled(picture.values), 1.0)
    return np.asarray(greys * (white_height / picture.white))


def _hills(extent: Bounds, settings: Settings) -> Raster:
    """A sum of waves of all directions and several lengths, from 0 to the hills' height."""
    random, spacing = settings.random("hills"), settings.terrain.hill_spacing
    grid = _grid_over(widened(extent, settings.roads.margin), spacing / 100)
    eastings = grid.west + (np.arange(grid.columns) + 0.5) * grid.cell
    northings = grid.north - (np.arange(grid.rows) + 0.5) * grid.cell
    heights = Waves.fractal(spacing, _ROUGHNESS, random).on_lattice(eastings, northings)
    heights = (heights - heights.min()) / np.ptp(heights) * settings.terrain.hills
    return Raster(heights.astype(np.float32), grid)


def _flooded(terrain: Raster, level: float, buildings: Geometries) -> Geometries:
    """The land below a level that nobody has built on, with smooth shores."""
    grid = terrain.grid
    wet = terrain.values < level
    if (built := rasterise(buildings, grid).values > 0).any():
        wet &= ndimage.distance_transform_edt(~built, grid.cell) > _DRY_AROUND_BUILDINGS + grid.cell
    lakes = shapely.simplify(shapely.union_all(_runs(wet, grid)), grid.cell)
    for distance in (-1.5, 3.0, -1.5):
        lakes = shapely.buffer(lakes, distance * grid.cell, quad_segs=3)
    polygons = polygons_of(lakes)[0]
    return np.asarray(polygons[shapely.area(polygons) >= _LEAST_LAKE])


def _runs(mask: Bools, grid: Grid) -> Geometries:
    """A box for each unbroken run of cells along a row."""
    row, column = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
    west, east = grid.west + column.reshape(-1, 2).T * grid.cell
    return np.asarray(
        shapely.box(
            west, grid.north - (row[::2] + 1) * grid.cell, east, grid.north - row[::2] * grid.cell
        )
    )
