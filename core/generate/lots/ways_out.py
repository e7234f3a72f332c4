"""Gaps in the outermost row of lots, through which roads can leave the town."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.roads_out import WIDTH, roads_out
from ...city.settings import Settings
from .infill import joined

_LEAST_LOTS = 60
"""A smaller place would miss the houses more than the roads."""
_ROOM = 3.0
"""Metres beside the road, whose course shifts a little with the size of the ground."""


def with_ways_out(city: City, built: City) -> City:
    """The lots and buildings that are to be `built` in a city, less those in the way of its roads out."""
    if len(built.lots) < _LEAST_LOTS:
        return built
    lines = roads_out(city, city.streets, joined(city, built).ground_bounds(Settings())).lines
    buildings = built.buildings
    rows = shapely.STRtree(buildings.outlines).query(lines, "dwithin", WIDTH / 2 + _ROOM)[1]
    middles = shapely.point_on_surface(buildings.outlines[rows])
    return replace(
        built,
        buildings=buildings.take(~np.isin(buildings.ids, buildings.ids[rows])),
        parts=built.parts.take(~np.isin(built.parts.ids, buildings.ids[rows])),
        lots=np.delete(built.lots, shapely.STRtree(built.lots).query(middles, "within")[1]),
    )
