"""The rectangle that best stands for an area."""

import numpy as np
import shapely

from ...geometry.arrays import Complexes, Floats, Geometries, as_complex


def enclosing_rectangles(polygons: Geometries) -> tuple[Complexes, Complexes, Floats, Floats]:
    """The middle, the unit direction of the long side, the length and the width of each."""
    rings = shapely.get_coordinates(shapely.oriented_envelope(polygons)).reshape(-1, 5, 2)
    corners = as_complex(rings[:, :4])
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 1]
    long = np.where(abs(first).round(3) >= abs(second).round(3), first, second)
    # Which way round GEOS gives a rectangle differs between systems.
    long = np.where((long * np.exp(0.1j)).real < 0, -long, long)
    return corners.mean(axis=1), long / abs(long), abs(long), np.minimum(abs(first), abs(second))
