"""The buildings, as roads and ground see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage

from ...city.city import Footprints
from ...city.footprints.heights import is_bridge
from ...geometry.arrays import Bools, Floats, Geometries
from ...geometry.raster import Grid, Raster, rasterise
from ...geometry.recall import recalled
from ...geometry.shapes import Bounds, tree_of
from ...geometry.table import Table, column

HEADROOM = 4.0
"""Metres. Roads run on under anything that starts higher up."""
DENSE = 0.42
"""The built share of the land from which a quarter has yards, where houses have gardens."""
_CELL = 6.0
_QUARTER = 30.0
"""Metres over which the built share is averaged: a house and its next few neighbours."""
_LARGE_FOOTPRINT = 450.0
_TALL = 13.0
"""Square metres and metres from which a building is no house, and has a forecourt."""


@dataclass(frozen=True, eq=False)
class BuildingOutlines(Table):
    """All that roads, ground and props know of buildings, so that most edits leave those as they are."""

    outlines: Geometries = column([], object)
    is_part: Bools = column(False, bool)
    is_wall: Bools = column(True, bool)
    """A whole building, too near the ground for a road to run under it."""
    is_urban: Bools = column(False, bool)
    """It stands in paving and not in a garden."""
    is_shop: Bools = column(False, bool)
    """By its tags."""

    @classmethod
    def of(cls, buildings: Footprints, parts: Footprints) -> "BuildingOutlines":
        """Only the tall are urban as yet: `Neighbours.urban` has the rest."""
        is_wall = buildings.min_heights < HEADROOM
        # A road bridge that a map calls a building stands in the way of nothing.
        is_wall &= ~np.array([is_bridge(tags) for tags in buildings.tags.tolist()], bool)
        is_tall = is_wall & (buildings.heights > _TALL)
        whole = cls(buildings.outlines, is_wall=is_wall, is_urban=is_tall)
        whole = whole.with_columns(is_shop=[_is_shop(tags) for tags in buildings.tags.tolist()])
        return cls.concatenate(
            [whole, cls(parts.outlines).with_columns(is_part=True, is_wall=False)]
        )


class Neighbours:
    """Where the walls are, and how closely they stand. Nothing is worked out until it is asked for."""

    def __init__(self, buildings: BuildingOutlines, bounds: Bounds) -> None:
        self._buildings = buildings.take(buildings.is_wall)
        self._bounds = bounds
        self.outlines: Geometries = self._buildings.outlines

    @cached_property
    def index(self) -> shapely.STRtree:
        """Of the outlines."""
        return tree_of(self.outlines)

    @cached_property
    def density(self) -> Raster:
        """The built share of the land around each place."""
        return _density(self.outlines, Grid.covering(self._bounds, _CELL))

    @cached_property
    def urban(self) -> Bools:
        """Which buildings stand in paving and not in a garden."""
        boxes = shapely.bounds(self.outlines)
        density = self.density.sample((boxes[:, :2] + boxes[:, 2:]) / 2)
        large = (shapely.area(self.outlines) > _LARGE_FOOTPRINT) | self._buildings.is_urban
        return np.asarray((density > DENSE) | large)

    @cached_property
    def _urban_density(self) -> Raster:
        return _density(self.outlines[self.urban], self.density.grid)

    def is_dense(self, points: Floats) -> Bools:
        """Whether each point lies among urban buildings."""
        if not len(points):
            return np.zeros(0, bool)
        return self._urban_density.sample(points) > DENSE / 3

    def clearance(self, points: Floats, most: Floats) -> Floats:
        """Metres from each point to the nearest building, up to its own limit."""
        probes = shapely.points(points)
        probe, building = self.index.query(probes, predicate="dwithin", distance=most)
        gaps = np.array(most, float)
        np.minimum.at(gaps, probe, shapely.distance(probes[probe], self.outlines[building]))
        return gaps


def _is_shop(tags: dict[str, str]) -> bool:
    serves = tags.get("amenity") in ("cafe", "restaurant", "pub", "bar", "fast_food", "marketplace")
    return serves or "shop" in tags or tags.get("building") in ("retail", "supermarket", "kiosk")


@recalled
def _density(outlines: Geometries, grid: Grid) -> Raster:
    return Raster(ndimage.gaussian_filter(rasterise(outlines, grid).values, _QUARTER / _CELL), grid)
