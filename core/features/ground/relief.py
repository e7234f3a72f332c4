"""The height of the ground: the terrain, held above its water and cut and filled to meet the roads."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, firsts_of
from ...geometry.raster import Grid, Raster, covered_cells
from ...geometry.shapes import Bounds
from ..roads.network import Network
from ..roads.profile import Profile

FREEBOARD = 2.4
"""Metres from the water up to the top of its banks and quays."""
_SHORE_CELL = 5.0
_STEEPEST_SHORE = 0.6
_SHORE_FALL = 0.1
"""Rise over run of the land behind a shore: at most, and where it is banked up to hold the water."""
_VALLEY_SIDE = 0.07
"""Generated hills know nothing of the water, so a valley is carved for it."""
_NEAREST = 10
_SHOULDER = 0.8
_LEAST_BATTER = 7.0
_BATTER_RUN = 2.2
"""A cutting or bank takes these metres, and these more for each metre of its height."""
_ON_GROUND = 1.5
_BATCH = 100_000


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
    rise = _VALLEY_SIDE if is_generated else _STEEPEST_SHORE
    land = np.clip(land.reshape(grid.shape), top - _SHORE_FALL * away, top + rise * away)
    return Raster(land, grid), tops - FREEBOARD


@dataclass(frozen=True, eq=False)
class _Formation:
    """The stations that stand on the ground."""

    index: KDTree
    heights: Floats
    slopes: Floats
    """(S, 2) the rise for a metre east and north: all along the way, none across it."""
    half_widths: Floats
    batters: Floats
    """Metres beside the way over which the ground returns to the terrain."""
    weights: Floats


class Relief:
    """The height of ground and pavement anywhere."""

    def __init__(self, terrain: Raster | None, network: Network, profile: Profile | None) -> None:
        self._terrain = terrain
        self._formation = None
        if terrain is not None and profile is not None:
            self._formation = _formation(terrain, network, profile)

    def at(self, points: Floats) -> Floats:
        """Heights at points (P, 2)."""
        if self._terrain is None:
            return np.zeros(len(points))
        heights = self._terrain.sample(points)
        if self._formation is not None:
            for start in range(0, len(points), _BATCH):
                batch = slice(start, start + _BATCH)
                heights[batch] = _cut_and_filled(self._formation, points[batch], heights[batch])
        return heights


def _formation(terrain: Raster, network: Network, profile: Profile) -> _Formation | None:
    stations, ways = profile.stations, network.ways
    number = np.arange(len(stations))
    behind = np.maximum(number - 1, stations.firsts[stations.ways])
    ahead = np.minimum(number + 1, stations.firsts[stations.ways + 1] - 1)
    run = np.maximum(stations.along[ahead] - stations.along[behind], 1.0)
    grades = (profile.graded[ahead] - profile.graded[behind]) / run
    depths = profile.graded - terrain.sample(stations.points)
    kept = (ways.levels[stations.ways] == 0) | (depths < _ON_GROUND)
    if kept.sum() < 2:
        return None
    return _Formation(
        KDTree(stations.points[kept]),
        profile.graded[kept],
        (grades[:, None] * stations.headings)[kept],
        ways.widths[stations.ways][kept] / 2 + _SHOULDER,
        _LEAST_BATTER + _BATTER_RUN * abs(depths[kept]),
        np.where(stations.ways < len(network.roads), 1.0, 0.002)[kept],
    )


def _cut_and_filled(formation: _Formation, points: Floats, land: Floats) -> Floats:
    """Shepard's blend of the nearest stations' planes, fading into the land beside the way."""
    distances, near = formation.index.query(points, min(_NEAREST, formation.index.n))
    planes = formation.heights[near] + np.einsum(
        "pkj,pkj->pk", formation.slopes[near], points[:, None] - formation.index.data[near]
    )
    gaps = np.maximum(distances - formation.half_widths[near], 0)
    # A station's weight fades to nothing just as it drops out of the nearest, so no seam shows.
    fade = (1 - distances / (distances[:, -1:] + 1e-3)) ** 2
    weights = formation.weights[near] * fade / (gaps + 0.7) ** 3
    road = (weights * planes).sum(axis=1) / weights.sum(axis=1)
    out = np.minimum(gaps / formation.batters[near], 1).min(axis=1)
    return np.asarray(road + (land - road) * out * out * (3 - 2 * out))
