"""The height of each body of water, and the shaping of the land that holds it."""

import numpy as np
import shapely
from scipy import ndimage

from ..geometry.arrays import Floats, Geometries, firsts_of
from ..geometry.raster import Grid, Raster, covered_cells
from ..geometry.shapes import Bounds

FREEBOARD = 2.4
"""Metres from the water up to the top of its banks and quays."""
_SHORE_CELL = 5.0
_STEEPEST_SHORE = 0.6
_SHORE_FALL = 0.1
"""Rise over run of the land behind a shore: at most, and where it is banked up to hold the water."""
_VALLEY_FLOOR, _VALLEY_CURVE = 0.07, 0.0004
"""Generated hills know nothing of the water, so a valley is carved for it, which steepens outwards."""


def settle_water(
    terrain: Raster | None, water: Geometries, bounds: Bounds, is_generated: bool
) -> tuple[Raster | None, Floats]:
    """The terrain with level shores, and the height of each body of water."""
    if terrain is None or not len(water):
        return terrain, np.full(len(water), -FREEBOARD)
    grid = Grid.covering(bounds, _SHORE_CELL)
    land = terrain.sample(grid.to_metres(np.indices(grid.shape).reshape(2, -1).T))
    cells, body = covered_cells(water, grid)
    tops = terrain.sample(shapely.get_coordinates(shapely.point_on_surface(water)))
    if not len(cells):
        return terrain, tops - FREEBOARD
    # An elevation map shows the water's own surface, so a low value in it is the level.
    counts = np.bincount(body, minlength=len(water))
    low = (firsts_of(counts) + counts // 4)[counts > 0]
    tops[counts > 0] = land[cells][np.lexsort((land[cells], body))][low] + FREEBOARD / 2
    top = np.full(len(land), np.nan)
    top[cells] = tops[body]
    top = top.reshape(grid.shape)
    away, nearest = ndimage.distance_transform_edt(np.isnan(top), grid.cell, return_indices=True)
    top, away = top[tuple(nearest)], np.maximum(away - 2 * grid.cell, 0)
    rise = _VALLEY_FLOOR + _VALLEY_CURVE * away if is_generated else _STEEPEST_SHORE
    land = np.clip(land.reshape(grid.shape), top - _SHORE_FALL * away, top + rise * away)
    return Raster(land, grid), tops - FREEBOARD
