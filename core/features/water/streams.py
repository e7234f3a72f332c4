"""Telling streams and basins, which follow the ground, from water that is level and deep."""

import numpy as np
import shapely

from ...geometry.arrays import Geometries
from ...geometry.shapes import polygons_of

STREAM_DEPTH = 0.4
"""Metres below the ground beside it."""
_WIDEST_STREAM = 4.2
_SHORTEST_STREAM = 25.0
"""Metres. Anything narrow and shorter is a corner of deep water."""
_LARGEST_BASIN = 250.0
"""Square metres. Between walls of the usual height, less would be a pit."""


def deep_and_shallow(bodies: Geometries) -> tuple[Geometries, Geometries]:
    """The polygons of water that lie level, and those of streams and basins."""
    cores = shapely.buffer(bodies, -_WIDEST_STREAM / 2, quad_segs=2)
    deep = shapely.buffer(cores, _WIDEST_STREAM * 0.6, join_style="mitre", mitre_limit=2)
    narrow, body = polygons_of(shapely.difference(bodies, deep))
    is_long = shapely.length(narrow) > 2 * _SHORTEST_STREAM
    streams, rest = narrow[is_long], np.array(bodies)
    for row in np.unique(body[is_long]):
        # Grown by a hair, or its banks would stay behind as slivers.
        own = shapely.union_all(shapely.buffer(narrow[is_long & (body == row)], 0.01, quad_segs=1))
        rest[row] = shapely.difference(bodies[row], own)
    rest = polygons_of(rest)[0]
    is_basin = shapely.area(rest) < _LARGEST_BASIN
    shallow = shapely.buffer(np.append(streams, rest[is_basin]), 0.05, join_style="mitre")
    return rest[~is_basin], shallow
