"""The water that is drawn, carried on to the ground's rim where a map cut it off."""

import numpy as np
import shapely

from ...geometry.arrays import Geometries, left_of, unit
from ...geometry.shapes import Bounds, polygons_of
from ..surface.neighbours import Neighbours

_SHORTEST_CUT = 15.0
_SQUARE = np.cos(np.radians(2.5))
"""A map is cut along meridians and parallels, to within this cosine."""
_NEAR_RIM = 0.12
"""The share of the city's size by which its buildings may stick out past the cut."""
_OVERHANG = 60.0
"""Water reaches this far past the ground's rim, so that no bank is drawn along the rim."""


def site_water(
    mapped: Geometries, town: Bounds, bounds: Bounds, neighbours: Neighbours
) -> Geometries:
    """Separate polygons of water, for a town's box and the ground's."""
    if not len(mapped):
        return mapped
    bodies = polygons_of(shapely.union_all(mapped))[0]
    rim = shapely.buffer(shapely.box(*bounds), _OVERHANG, join_style="mitre")
    onward = _continuations(bodies, town, neighbours, rim.length)
    return polygons_of(shapely.intersection(shapely.union_all(np.append(bodies, onward)), rim))[0]


def _continuations(
    bodies: Geometries, town: Bounds, neighbours: Neighbours, length: float
) -> Geometries:
    """Long pieces that go on from each straight cut the way that its two shores were running."""
    rings = shapely.get_exterior_ring(shapely.orient_polygons(shapely.simplify(bodies, 2.0)))
    low, high = np.reshape(town, (2, 2))
    pieces = []
    for ring in rings:
        starts = shapely.get_coordinates(ring)[:-1]
        ends = np.roll(starts, -1, axis=0)
        along = unit(ends - starts)
        outward = -left_of(along)
        beyond = (((starts + ends - low - high) / (high - low + 1e-9)) * outward).sum(axis=1)
        cuts = (abs(along).max(axis=1) > _SQUARE) & (np.hypot(*(ends - starts).T) > _SHORTEST_CUT)
        flow = unit(np.roll(along, 1, axis=0) - np.roll(along, -1, axis=0))
        flow = np.where((flow * outward).sum(axis=1, keepdims=True) > 0.5, flow, outward)
        for cut in np.flatnonzero(cuts & (beyond > 1 - 2 * _NEAR_RIM)):
            near = np.array([starts[cut], ends[cut]]) - 2.5 * flow[cut]
            pieces.append(shapely.Polygon([*near, *near[::-1] + length * flow[cut]]))
    onward = np.array(pieces, object)
    if not len(onward):
        return onward
    flooding = neighbours.index.query(shapely.buffer(onward, -5.0), "intersects")[0]
    return np.delete(onward, flooding)
