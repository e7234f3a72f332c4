"""Guessing a river: the widest open band that cuts the town in two (Marsault, 5.2).

Ever narrower bands of open ground are taken from the town's hull, by thresholds of its distance
map, until the buildings fall into two large pieces. The water follows the line midway between them.
"""

import numpy as np
import shapely
from scipy import ndimage

from ...geometry.arrays import Bools, Floats, Geometries, objects
from ...geometry.raster import Grid
from ...geometry.shapes import bounds_of, polygons_of
from .skeleton import draw
from .thinning import distance_map

MOST_CELLS_ACROSS = 500
FINEST_CELL = 4.0
"""Metres. A river is a large thing, so a coarse map finds it."""
HALF_WIDTHS = 250 * 0.88 ** np.arange(20)
"""Metres from a band's middle to the walls, tried from the widest down to about 22."""
SMALLEST_BANK = 0.04
"""The share of the built ground that must lie on the lesser bank."""
QUAY = 18.0
"""Metres of dry ground between the buildings and the water."""
SWELL = 1.6
"""How many times wider than at its narrowest the river may grow, so that it floods no park."""


def guess_river(outlines: Geometries) -> Geometries:
    """The river's polygons, or none if no band crosses the town."""
    bounds = bounds_of(outlines, 2 * QUAY)
    extent = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    grid = Grid.covering(bounds, max(extent / MOST_CELLS_ACROSS, FINEST_CELL))
    built = draw(outlines, grid)
    town = draw(objects([shapely.convex_hull(shapely.geometrycollections(outlines))]), grid) | built
    room = distance_map(~built) * grid.cell
    for half_width in HALF_WIDTHS:
        land = ndimage.label(town & (room < half_width), np.ones((3, 3)))[0]
        shares = np.bincount(land[built], minlength=3) / built.sum()
        lesser, greater = np.argsort(shares, kind="stable")[-2:]
        if shares[lesser] >= SMALLEST_BANK:
            banks = built & (land == lesser), built & (land == greater)
            return _between(banks, np.minimum(room, SWELL * half_width), grid, outlines)
    return outlines[:0]


def _between(
    banks: tuple[Bools, Bools], room: Floats, grid: Grid, outlines: Geometries
) -> Geometries:
    """Water about the line midway between two banks, from one edge of the map to the other."""
    nearer_first = distance_map(~banks[0]) < distance_map(~banks[1])
    middle = nearer_first & ndimage.binary_dilation(~nearer_first)
    radii = np.maximum(room[middle] - QUAY, grid.cell)
    discs = shapely.buffer(shapely.points(grid.to_metres(np.argwhere(middle))), radii, quad_segs=6)
    water = shapely.union_all(discs).buffer(QUAY).buffer(-QUAY).simplify(grid.cell / 4)
    islands = outlines[shapely.dwithin(outlines, water, QUAY / 2)]
    water = water.difference(shapely.union_all(shapely.buffer(islands, QUAY / 2)))
    return polygons_of(water.intersection(shapely.box(*grid.bounds)))[0]
