"""What a bred city keeps of its source: pinned buildings, and whatever still fits on the ground."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.footprints.outlines import mended, unique_ids
from ...geometry.arrays import Bools, Geometries
from ...geometry.graph import StreetGraph
from ...geometry.raster import Grid, Raster, covered_cells, rasterise
from ...geometry.shapes import points_along
from .tidy import SMALLEST_ROOF

MOST_OVERBUILT = 0.02
"""The share of a park, a water or the streets' length that new buildings may cover, for it to stay."""
STREET_SAMPLE = 5.0
"""Metres between the points at which streets are tested."""


def pinned_buildings(source: City, pinned: Bools, grid: Grid) -> Footprints:
    """The source's own buildings that stand mostly on pinned cells."""
    cells, building = covered_cells(source.buildings.outlines, grid)
    votes = np.bincount(building, np.where(pinned.ravel()[cells], 1, -1), len(source.buildings))
    return source.buildings.take(votes > 0)


def without(heights: Raster, kept: Footprints) -> Raster:
    """The map with open ground in the place of buildings that need no tracing."""
    return Raster(
        heights.values * (rasterise(kept.outlines, heights.grid).values == 0), heights.grid
    )


def beside(kept: Footprints, traced: Footprints) -> Footprints:
    """The kept buildings as they are, then the traced ones, trimmed to them and under other ids."""
    if not len(kept):
        return traced
    outlines = np.array(traced.outlines)
    for new, old in shapely.STRtree(kept.outlines).query(outlines, "intersects").T:
        outlines[new] = shapely.difference(outlines[new], kept.outlines[old])
    outlines = mended(outlines, least_area=SMALLEST_ROOF)
    trimmed = traced.with_columns(outlines=outlines).take(~shapely.is_missing(outlines))
    buildings = Footprints.concatenate([kept, trimmed])
    return buildings.with_columns(ids=unique_ids(buildings.ids))


def with_what_fits(
    source: City, buildings: Footprints, heights: Raster, *, same_plan: bool
) -> City:
    """The source with new buildings, and without the streets, water and open spaces that they cover."""
    before = rasterise(source.buildings.outlines, heights.grid).values > 0
    added = Raster(((heights.values > 0) & ~before).astype(np.float32), heights.grid)
    return replace(
        source,
        buildings=buildings,
        lots=source.lots[:0],
        streets=source.streets if same_plan and _are_open(source.streets, added) else StreetGraph(),
        water=_still_open(source.water, added),
        squares=_still_open(source.squares, added) if same_plan else source.squares[:0],
        parks=_still_open(source.parks, added),
    )


def _are_open(streets: StreetGraph, added: Raster) -> bool:
    if not len(streets):
        return False
    return bool(
        added.sample(points_along(streets.lines, STREET_SAMPLE)[0]).mean() <= MOST_OVERBUILT
    )


def _still_open(areas: Geometries, added: Raster) -> Geometries:
    cells, area = covered_cells(areas, added.grid)
    covered = np.bincount(area, added.values.ravel()[cells], len(areas))
    return areas[covered <= MOST_OVERBUILT * np.bincount(area, minlength=len(areas))]
