import numpy as np
import shapely

from citywright.core.geometry.shapes import triangles_of

COLLAPSED = shapely.Polygon([(0, 0), (1, 1), (3, 3)])


def test_a_polygon_with_no_inside_has_no_triangles_and_spoils_no_other():
    corners, polygon = triangles_of(np.array([COLLAPSED, shapely.box(0, 0, 4, 2)]))
    assert polygon.tolist() == [1, 1]
    assert shapely.area(shapely.polygons(corners)).sum() == 8
