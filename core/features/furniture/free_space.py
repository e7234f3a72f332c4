"""Where there is room for a prop."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Geometries, mask_of
from ...geometry.shapes import polygons_of
from ..ground.site import Site


class FreeSpace:
    """The things that props must keep out of."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._buildings = shapely.STRtree(site.plan.buildings.outlines)

    def to_walls(self, points: Floats, reach: float) -> Floats:
        """Metres from each point to the nearest building, and at most `reach`. Indoors it is 0."""
        spots = shapely.points(points)
        spot, building = self._buildings.query(
            shapely.box(*(points - reach).T, *(points + reach).T)
        )
        distances = np.full(len(points), reach)
        np.minimum.at(
            distances, spot, shapely.distance(spots[spot], self._buildings.geometries[building])
        )
        return distances

    def is_dry_and_off_road(self, points: Floats, margin: float) -> Bools:
        """Whether each point is over `margin` from every carriageway and all water."""
        return ~near(
            points, np.concatenate([self.site.carriageways, self.site.plan.water.bodies]), margin
        )


def near(points: Floats, areas: Geometries, margin: float) -> Bools:
    """Whether each point is in one of the areas, or within the margin of one."""
    index = shapely.STRtree(shapely.points(points))
    return mask_of(index.query(polygons_of(areas)[0], "dwithin", margin)[1], len(points))


def apart(points: Floats, spacing: float, others: Floats | None = None) -> Bools:
    """Whether each point is `spacing` clear of all the points before it, and of the others."""
    clear = np.ones(len(points), bool)
    clear[KDTree(points).query_pairs(spacing, output_type="ndarray")[:, 1]] = False
    if others is not None:
        clear &= KDTree(others).query(points, distance_upper_bound=spacing)[0] > spacing
    return clear
