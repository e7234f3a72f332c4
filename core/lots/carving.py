"""Cutting overlaps and slivers out of whole arrays of polygons."""

import numpy as np
import shapely

from ..arrays import Floats, Geometries, Ints, best_of_groups, ragged
from ..geometry import polygons_of

TOUCH = 1e-5
"""Metres by which shapes may overlap, through rounding, and still only touch."""
_GRID = 2.0**-22
"""Cuts are rounded to this. Unrounded, one along a side that all but coincides can go wholly wrong."""
_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def shrunk(shapes: Geometries, by: Floats | float = TOUCH) -> Geometries:
    """The shapes with every side moved inwards, and their corners kept sharp."""
    return np.asarray(shapely.buffer(shapes, -by, join_style="mitre"))


def overlaps(shapes: Geometries, others: Geometries) -> Ints:
    """The pairs (2, K) of a shape and another that it more than touches, in the shapes' order."""
    return np.asarray(shapely.STRtree(others).query(shrunk(shapes), "intersects"))


def carved(shapes: Geometries, cutters: Geometries, pairs: Ints | None = None) -> Geometries:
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
    opened = shapely.simplify(shapely.buffer(cores, width / 2, join_style="mitre"), TOUCH / 10)
    # Growing back restores a corner that was cut off, which is another's land.
    over = ~shapely.covers(shapes, shrunk(opened))
    inside = shapely.intersection(opened[over], shrunk(shapes[over]))
    opened[over] = shapely.simplify(largest_pieces(inside), 2 * TOUCH)
    return np.asarray(opened)


def largest_pieces(shapes: Geometries) -> Geometries:
    """The largest polygon of each shape, or an empty one."""
    pieces, shape = polygons_of(shapes)
    best = best_of_groups(shape, shapely.area(pieces))
    largest = np.full(len(shapes), shapely.Polygon(), dtype=object)
    largest[shape[best]] = pieces[best]
    return largest
