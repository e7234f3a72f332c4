"""Strokes as polygons."""

import numpy as np
import shapely

from ...city.edits import Stroke
from ...city.paint import lays_paint
from ...geometry.arrays import Geometries
from ...geometry.shapes import polygons_of

_QUARTER_STEPS = 6
_LEAST_AREA = 4.0
"""Square metres. Less is a crumb that the eraser missed."""


def painted_areas(strokes: tuple[Stroke, ...]) -> Geometries:
    """The polygons that the strokes leave, each of which adds to them or else takes from them."""
    areas = np.empty(0, object)
    for stroke in strokes:
        path = shapely.linestrings([stroke.points[0], *stroke.points])
        swept = shapely.buffer(path, stroke.radius, quad_segs=_QUARTER_STEPS)
        met = shapely.intersects(areas, swept)
        if lays_paint(stroke):
            changed = shapely.union_all([*areas[met], swept])
        else:
            changed = shapely.difference(areas[met], swept)
        areas = np.concatenate([areas[~met], polygons_of(changed)[0]])
    return np.asarray(shapely.orient_polygons(areas[shapely.area(areas) > _LEAST_AREA]))
