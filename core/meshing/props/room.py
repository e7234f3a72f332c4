"""Where there is room for a prop, and where the kerbs are."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...arrays import Bools, Floats, Geometries, Ints, best_of_groups, cross, left_of, unit
from ...city import City
from ...geometry import polygons_of, walls_of
from ..site.stage import Site

KERB_SEARCH = 1.0
"""Metres beyond a street's nominal edge within which its kerb is looked for."""


class Room:
    """The things that props must keep out of."""

    def __init__(self, city: City, site: Site) -> None:
        self.city, self.site = city, site
        self._buildings = shapely.STRtree(
            np.concatenate([city.buildings.outlines, city.parts.outlines])
        )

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
        return ~near(points, np.concatenate([self.site.carriageways, self.city.water]), margin)

    def kerbs(self, street: Ints, stations: Floats, sides: Ints) -> tuple[Floats, Floats, Bools]:
        """The outer kerb beside metres along streets, on their left (1) or right (-1).

        Returns its points, the directions away from the road, and whether there is a kerb there.
        """
        streets = self.city.streets
        centres, ahead = course(streets.lines[street], stations)
        away = left_of(ahead) * sides[:, None]
        reach = streets.widths[street] / 2 + KERB_SEARCH
        starts, ends, index = self._kerb_lines
        rays = shapely.linestrings(np.stack([centres, centres + away * reach[:, None]], 1))
        ray, kerb = index.query(rays)
        run, offset = ends[kerb] - starts[kerb], starts[kerb] - centres[ray]
        slant = cross(away[ray], run)
        # Only a kerb that runs along the street counts, and not the corner of a junction.
        along = slant > 0.9 * np.hypot(*run.T)
        ray, run, offset, slant = ray[along], run[along], offset[along], slant[along]
        distances, shares = cross(offset, run) / slant, cross(offset, away[ray]) / slant
        hits = np.flatnonzero(
            (shares >= 0) & (shares <= 1) & (distances > 0) & (distances < reach[ray])
        )
        hits = hits[best_of_groups(ray[hits], distances[hits])]
        found = np.zeros(len(street))
        found[ray[hits]] = distances[hits]
        return centres + away * found[:, None], away, found > 0

    @cached_property
    def _kerb_lines(self) -> tuple[Floats, Floats, shapely.STRtree]:
        starts, ends, _ = walls_of(self.site.carriageways)
        return starts, ends, shapely.STRtree(shapely.linestrings(np.stack([starts, ends], 1)))


def course(lines: Geometries, stations: Floats) -> tuple[Floats, Floats]:
    """The point (P, 2) at so many metres along each line, and the line's direction there."""
    steps = np.maximum(stations[:, None] + (-0.25, 0.25), 0)
    pairs = shapely.get_coordinates(shapely.line_interpolate_point(lines[:, None], steps)).reshape(
        -1, 2, 2
    )
    return pairs.mean(1), unit(pairs[:, 1] - pairs[:, 0])


def near(points: Floats, areas: Geometries, margin: float) -> Bools:
    """Whether each point is in one of the areas, or within the margin of one."""
    index = shapely.STRtree(shapely.points(points))
    found = np.zeros(len(points), bool)
    found[index.query(polygons_of(areas)[0], "dwithin", margin)[1]] = True
    return found


def apart(points: Floats, spacing: float, others: Floats | None = None) -> Bools:
    """Whether each point is `spacing` clear of all the points before it, and of the others."""
    clear = np.ones(len(points), bool)
    clear[KDTree(points).query_pairs(spacing, output_type="ndarray")[:, 1]] = False
    if others is not None:
        clear &= KDTree(others).query(points, distance_upper_bound=spacing)[0] > spacing
    return clear
