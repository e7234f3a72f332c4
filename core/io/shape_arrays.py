"""Geometries as plain arrays and back, exactly.

Nearly all of a city's are polygons without holes, whose coordinates are read ten times as fast as
well-known binary is written. The rest go as that.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from ..geometry.arrays import Floats, Geometries, Ints, objects, ragged
from ..geometry.recall import recalled


@dataclass(frozen=True, eq=False)
class ShapeArrays:
    """Any number of geometries."""

    counts: Ints
    """How many of the points are each one's ring, or 0 if it is among the binaries."""
    points: Floats
    binaries: bytes
    ends: Ints
    """Where each of the binaries ends, after a 0."""

    @staticmethod
    @recalled
    def of(shapes: Geometries) -> "ShapeArrays":
        """Take geometries apart."""
        is_ring = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
        is_ring &= (shapely.get_num_interior_rings(shapes) == 0) & ~shapely.has_z(shapes)
        counts = shapely.get_num_coordinates(shapes) * is_ring
        binaries = shapely.to_wkb(shapes[counts == 0]).tolist()
        ends = np.cumsum([0, *map(len, binaries)], dtype=np.int64)
        return ShapeArrays(
            counts, shapely.get_coordinates(shapes[counts > 0]), b"".join(binaries), ends
        )

    def shapes(self) -> Geometries:
        """Put them together again."""
        shapes, is_ring = np.empty(len(self.counts), object), self.counts > 0
        binaries = objects(self.binaries[start:end] for start, end in pairwise(self.ends.tolist()))
        shapes[~is_ring] = shapely.from_wkb(binaries)
        if is_ring.any():
            rings = shapely.linearrings(self.points, indices=ragged(self.counts[is_ring])[0])
            shapes[is_ring] = shapely.polygons(rings)
        return shapes
