"""Pitches, pools and car parks on hills, cut and filled until they are level."""

import numpy as np
import shapely

from ...geometry.arrays import Geometries, as_complex, as_xy
from ...geometry.raster import Raster
from ...geometry.shapes import points_along
from ..surface.neighbours import Neighbours
from ..trackbed.earthworks import Earthworks, batters_for
from ..trackbed.layout import SPACING
from .groundwork import Patches

_DEEPEST = 5.0
"""Metres of cut or fill. An area that needs more lies in several levels, which no map gives."""
_LARGEST = 20_000.0
_ENTRANCE = 15.0
"""A car park within so many metres of a road lies at the height of its side toward it."""


def terraces(
    patches: Patches, terrain: Raster, roads: Geometries, neighbours: Neighbours
) -> Earthworks:
    """For the patches that are to be level, but those that a road runs through."""
    patches = patches.take(patches.is_levelled & (patches.sizes < _LARGEST))
    index, made = shapely.STRtree(roads), []
    for outline, grain, look in zip(patches.outlines, patches.grains, patches.looks, strict=True):
        if len(index.query(outline, "intersects")):
            continue
        heading = np.exp(1j * grain)
        rim = points_along(shapely.get_rings(shapely.get_parts(outline)), SPACING)[0]
        turned = as_xy(as_complex(rim) / heading)
        along, across = map(np.arange, turned.min(axis=0), turned.max(axis=0), (SPACING, SPACING))
        inner = as_xy((along[:, None] + 1j * across).ravel() * heading)
        points = np.vstack([rim, inner[shapely.contains_xy(outline, *inner.T)]])
        land = terrain.sample(points)
        height = np.median(land)
        road = index.query_nearest(outline, _ENTRANCE, all_matches=False)
        if look == "car_park" and len(road):
            height = land[shapely.distance(shapely.points(rim), roads[road[0]]).argmin()]
        depths = np.asarray(abs(land - height), float).round(3)
        if depths.max() <= _DEEPEST:
            terrace = Earthworks(
                as_complex(points), batters=batters_for(points, depths, SPACING / 2, neighbours)
            )
            made.append(terrace.with_columns(headings=heading, heights=round(float(height), 3)))
    return Earthworks.concatenate(made)
