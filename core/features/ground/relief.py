"""The height of the ground: the terrain, cut and filled to meet the tracks and then the roads.

Near a way, the ground is Shepard's blend of the planes of its nearest stations, and over the width
of a batter it returns to the terrain. It is a function of the point, the same for every tile.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, Ints
from ...geometry.raster import Raster
from ...geometry.shapes import Bounds, widened
from ..roads.network import Network
from ..roads.profile import ON_GROUND, Profile
from ..trackbed.earthworks import Earthworks
from .retaining import RetainingWalls

_NEAREST = 10
_REACH = 100.0
"""Metres from a way's centre line past which it leaves the ground alone."""
_SHOULDER = 0.8
_LEAST_BATTER = 7.0
_BATTER_RUN = 2.2
"""A cutting or bank takes these metres, and these more for each metre of its height."""
_STEEPEST_BATTER = 2.5
"""Metres that a slope takes at least, between a road and a track at another height."""
_BATCH = 100_000


@dataclass(frozen=True, eq=False)
class Formation:
    """The stations that stand on the ground."""

    points: Floats
    heights: Floats
    slopes: Floats
    """(S, 2) the rise for a metre east and north: all along the way, none across it."""
    half_widths: Floats
    batters: Floats
    """Metres beside the way over which the ground returns to the terrain."""
    weights: Floats

    @cached_property
    def index(self) -> KDTree:
        """Of the points."""
        return KDTree(self.points)

    def within(self, bounds: Bounds) -> Formation | None:
        """The stations in the square about a box, if there are any."""
        low, high = np.reshape(bounds, (2, 2))
        found = self.index.query_ball_point((low + high) / 2, (high - low).max() / 2, p=np.inf)
        return self._take(np.sort(found)) if found else None

    def _take(self, rows: Ints) -> Formation:
        columns = self.heights, self.slopes, self.half_widths, self.batters, self.weights
        return Formation(self.points[rows], *(values[rows] for values in columns))


@dataclass(frozen=True, eq=False)
class Relief:
    """The height of ground and pavement anywhere. Without terrain or earthworks it is 0."""

    terrain: Raster | None = None
    formation: Formation | None = None
    earthworks: Earthworks | None = None
    walls: RetainingWalls | None = None

    @property
    def wall_outlines(self) -> Geometries:
        """Where retaining walls stand."""
        return np.empty(0, object) if self.walls is None else self.walls.outlines

    @property
    def wall_breaks(self) -> Geometries:
        """The lines along which retaining walls bend the ground."""
        return np.empty(0, object) if self.walls is None else self.walls.breaks

    @property
    def is_level(self) -> bool:
        """Whether it is 0 everywhere."""
        return self.terrain is None and self.earthworks is None

    def at(self, points: Floats) -> Floats:
        """Heights at points (P, 2)."""
        heights = np.zeros(len(points)) if self.terrain is None else self.terrain.sample(points)
        for start in range(0, len(points), _BATCH):
            batch = slice(start, start + _BATCH)
            to_bed = np.full(len(heights[batch]), np.inf)
            if self.earthworks is not None:
                heights[batch], to_bed = self.earthworks.shaped(points[batch], heights[batch])
            if self.formation is not None:
                heights[batch] = _cut_and_filled(
                    self.formation, points[batch], heights[batch], to_bed
                )
            if self.walls is not None:
                heights[batch] += self.walls.steps_at(points[batch])
        return heights

    def near(self, bounds: Bounds) -> Relief:
        """As much as gives the same heights within a box."""
        earthworks = self.earthworks and self.earthworks.near(bounds)
        if self.terrain is None and earthworks is None:
            return Relief()
        return Relief(
            self.terrain and self.terrain.window(bounds),
            self.formation and self.formation.within(widened(bounds, _REACH)),
            earthworks,
            self.walls and self.walls.near(bounds),
        )


def graded_relief(land: Relief, network: Network, profile: Profile | None) -> Relief:
    """The land, which has no formation yet, as it is once the ways are built."""
    if land.is_level or profile is None:
        return land
    stations, ways = profile.stations, network.ways
    number = np.arange(len(stations))
    behind = np.maximum(number - 1, stations.firsts[stations.ways])
    ahead = np.minimum(number + 1, stations.firsts[stations.ways + 1] - 1)
    run = np.maximum(stations.along[ahead] - stations.along[behind], 1.0)
    grades = (profile.graded[ahead] - profile.graded[behind]) / run
    natural, shaped = Relief(land.terrain).at(stations.points), land.at(stations.points)
    depths = (profile.graded - natural).round(3)
    # A bridge leaves the cutting or the bank under it alone.
    is_abutment = (depths < ON_GROUND) & (abs(shaped - natural) < ON_GROUND / 10)
    kept = (ways.levels[stations.ways] == 0) | is_abutment
    if not kept.any():
        return land
    half_widths = np.minimum(ways.widths[stations.ways][kept] / 2 + _SHOULDER, _REACH / 2)
    formation = Formation(
        stations.points[kept],
        profile.graded[kept],
        (grades[:, None] * stations.headings)[kept],
        half_widths,
        np.minimum(_LEAST_BATTER + _BATTER_RUN * abs(depths[kept]), _REACH - half_widths),
        np.where(stations.ways < len(network.roads), 1.0, 0.002)[kept],
    )
    return replace(land, formation=formation)


def _cut_and_filled(formation: Formation, points: Floats, land: Floats, to_bed: Floats) -> Floats:
    distances, near = formation.index.query(points, _NEAREST, distance_upper_bound=_REACH)
    found = np.isfinite(distances)
    distances, near = np.minimum(distances, _REACH), near * found
    planes = formation.heights[near] + np.einsum(
        "pkj,pkj->pk", formation.slopes[near], points[:, None] - formation.points[near]
    )
    gaps = np.maximum(distances - formation.half_widths[near], 0)
    # A station's weight fades to nothing just as it drops out of the nearest, so no seam shows.
    fade = (1 - distances / (distances[:, -1:] + 1e-3)) ** 2
    weights = found * formation.weights[near] * fade / (gaps + 0.7) ** 3
    road = (weights * planes).sum(axis=1) / np.where(found[:, 0], weights.sum(axis=1), 1)
    # A slope ends where the bed of a track begins.
    batters = np.minimum(formation.batters[near], (gaps + to_bed[:, None]).clip(_STEEPEST_BATTER))
    out = np.where(found, gaps / batters, 1).min(axis=1).clip(max=1)
    return np.where(out < 1, road + (land - road) * out * out * (3 - 2 * out), land)
