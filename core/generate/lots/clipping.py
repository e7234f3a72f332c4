"""Cutting overlaps and slivers out of whole arrays of polygons."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Geometries, Ints, best_of_groups, ragged
from ...geometry.shapes import lines_between, polygons_of, segments_of, shrunk

TOUCH = 1e-5
"""Metres by which shapes may overlap, through rounding, and still only touch."""
_GRID = 2.0**-22
"""Cuts are rounded to this. Unrounded, one along a side that all but coincides can go wholly wrong."""
_WELD = 0.005
"""Metres within which corners are one corner."""
_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def overlaps(shapes: Geometries, others: Geometries) -> Ints:
    """The pairs (2, K) of a shape and another that it more than touches, in the shapes' order."""
    return np.asarray(shapely.STRtree(others).query(shrunk(shapes, TOUCH), "intersects"))


def clipped(shapes: Geometries, cutters: Geometries, pairs: Ints | None = None) -> Geometries:
    """Each shape less the cutters that are paired with it: by default, all that it overlaps."""
    shape, cutter = overlaps(shapes, cutters) if pairs is None else pairs
    turn = ragged(np.bincount(shape))[1]
    left = shapes.copy()
    for now in (turn == each for each in np.unique(turn)):
        rest = shapely.difference(left[shape[now]], cutters[cutter[now]], grid_size=_GRID)
        # Slivers collapse to lines on the grid.
        mixed = ~np.isin(shapely.get_type_id(rest), _POLYGONAL)
        rest[mixed] = shapely.buffer(rest[mixed], 0)
        left[shape[now]] = rest
    return left


def without_slivers(shapes: Geometries, width: float) -> Geometries:
    """The largest piece of each shape once all that is narrower than `width` is gone; maybe empty."""
    cores = largest_pieces(shrunk(shapes, width / 2))
    opened = shapely.simplify(shrunk(cores, -width / 2), TOUCH / 10)
    # Growing back restores a corner that was cut off, which is another's land.
    over = ~shapely.covers(shapes, shrunk(opened, TOUCH))
    inside = shapely.intersection(opened[over], shrunk(shapes[over], TOUCH))
    opened[over] = shapely.simplify(largest_pieces(inside), 2 * TOUCH)
    return np.asarray(opened)


def largest_pieces(shapes: Geometries) -> Geometries:
    """The largest polygon of each shape, or an empty one."""
    pieces, shape = polygons_of(shapes)
    best = best_of_groups(shape, shapely.area(pieces))
    largest = np.full(len(shapes), shapely.Polygon(), dtype=object)
    largest[shape[best]] = pieces[best]
    return largest


def welded(polygons: Geometries) -> Geometries:
    """The polygons with every corner on a shared side made a corner of both, to the last digit.

    Otherwise rounding leaves hairline overlaps, on which the overlays of other programs can fail.
    """
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    if not len(rings):
        return polygons
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    first, second = KDTree(corners).query_pairs(_WELD, output_type="ndarray").T
    leader = np.arange(len(corners))
    np.minimum.at(leader, second, first)
    starts, ends, ring = segments_of(shapely.linearrings(corners[leader[leader]], indices=ring))
    sides = lines_between(starts, ends)
    side, corner = shapely.STRtree(shapely.points(starts)).query(sides, "dwithin", _WELD)
    along = ((starts[corner] - starts[side]) * (ends - starts)[side]).sum(axis=1)
    between = (along > 0) & (along < ((ends - starts) ** 2).sum(axis=1)[side]) | (side == corner)
    order = np.flatnonzero(between)[np.lexsort((along[between], side[between]))]
    rings = shapely.linearrings(starts[corner[order]], indices=ring[side[order]])
    joined = shapely.remove_repeated_points(
        shapely.polygons(rings, indices=polygon, out=polygons.copy())
    )
    return np.where(shapely.is_valid(joined), joined, polygons)
