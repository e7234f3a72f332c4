"""The land that any growth may use: inside the outline, dry, not too steep and not built on."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from ...city.city import City
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Bools, Floats, Geometries
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import lines_between, lines_of, points_along, polygons_of
from ...io.pictures import is_picture
from .site_files import read_areas, read_shades
from .waterside import generate_water

BANK = 9.0
"""Metres from the water to a street's centre line: room for the street and its quay."""
ABUTMENT = 3.0
"""Metres of dry land that a bridge spans at each end."""
CLEARANCE = 6.0
"""Metres from a new street's centre line to a building that stands already."""
NEIGHBOURHOOD = 30.0
"""Land so near a building that stands already is its garden or yard, and no junction goes there."""
_SLOPE_STATION = 15.0
"""Metres between the places where a street's ground is tested for steepness."""


@dataclass(frozen=True, eq=False)
class Land:
    """Answers for whole arrays of points (P, 2) or of straight streets. `Land()` allows everything."""

    outline: shapely.Geometry | None = None
    """None is without bounds."""
    waters: tuple[shapely.Polygon, ...] = ()
    standing: shapely.STRtree | None = None
    """Buildings, parks and squares that are there already."""
    steepness: Raster | None = None
    """The ground's slope over the steepest that may be built on."""
    density: Raster | None = None
    longest_bridge: float = np.inf

    @property
    def water(self) -> Geometries:
        """What the grown city's `water` must be: the source's and the site's together."""
        return polygons_of(shapely.MultiPolygon(self.waters))[0]

    @cached_property
    def _wet(self) -> shapely.Geometry:
        wet = shapely.MultiPolygon(self.waters).buffer(BANK, quad_segs=2).simplify(0.5)
        shapely.prepare(wet)
        return wet

    @property
    def has_obstacles(self) -> bool:
        """Whether there is anything that could make a street impassable."""
        return bool(self.waters) or self.standing is not None or self.steepness is not None

    def is_dry(self, points: Floats) -> Bools:
        """Whether each point is clear of the water and its banks."""
        if not self.waters:
            return np.ones(len(points), bool)
        return np.asarray(~shapely.contains_xy(self._wet, *points.T))

    def allows(self, points: Floats) -> Bools:
        """Whether a junction or the end of a street may lie at each point."""
        allowed = self.is_dry(points)
        if self.outline is not None:
            allowed &= shapely.contains_xy(self.outline, *points.T)
        if self.steepness is not None:
            allowed &= self.steepness.sample(points) <= 1
        if self.standing is not None:
            in_gardens = self.standing.query(shapely.points(points), "dwithin", NEIGHBOURHOOD)[0]
            allowed[in_gardens] = False
        return allowed

    def passable(self, starts: Floats, ends: Floats) -> Bools:
        """Whether a straight street may run between each two points, on a bridge if need be."""
        lines = lines_between(starts, ends)
        passable = self.spans(starts, ends) <= self.longest_bridge
        if self.standing is not None:
            passable[self.standing.query(lines, "dwithin", CLEARANCE)[0]] = False
        if self.steepness is not None:
            stations, line = points_along(lines, _SLOPE_STATION)
            steep = (self.steepness.sample(stations) > 1) & self.is_dry(stations)
            passable[line[steep]] = False
        return passable

    def spans(self, starts: Floats, ends: Floats) -> Floats:
        """Metres of water, with its banks, under each straight street: 0 where it needs no bridge."""
        spans = np.zeros(len(starts))
        if self.waters:
            lines = lines_between(starts, ends)
            crossing = shapely.intersects(self._wet, lines)
            spans[crossing] = shapely.length(shapely.intersection(lines[crossing], self._wet))
        return spans

    def density_at(self, points: Floats) -> Floats:
        """From 0, where nothing should grow, to 1, where the town is densest; 1 without a picture."""
        return np.ones(len(points)) if self.density is None else self.density.sample(points)

    def bridged(self, streets: StreetGraph) -> StreetGraph:
        """The streets cut at the banks, with the pieces over water as bridges."""
        if not self.waters or not len(streets):
            return streets
        water = shapely.MultiPolygon(self.waters)
        spanned = water.buffer(ABUTMENT, quad_segs=2)
        shapely.prepare(water)
        crossing = shapely.intersects(water, streets.lines) & (streets.levels == 0)
        pieces, edge = lines_of(shapely.difference(streets.lines[crossing], spanned.boundary))
        cut = streets.take(crossing).take(edge)
        cut = cut.with_columns(lines=pieces, levels=shapely.intersects(water, pieces))
        return StreetGraph.concatenate([streets.take(~crossing), cut])


def joinable(streets: StreetGraph) -> Bools:
    """Which streets a new one may meet, or a lot may front: not bridges, tunnels or motorways."""
    return np.asarray((streets.levels == 0) & (streets.classes != StreetClass.MOTORWAY))


def buildable_land(city: City, settings: Settings) -> Land:
    """The land about a city, which may be empty, under the `site` settings."""
    site = settings.site
    water = [city.water, generate_water(settings)]
    if site.water:
        water.append(read_areas("site.water", city, settings))
    standing = np.concatenate([city.buildings.outlines, city.parks, city.squares])
    density = read_shades("site.density", settings) if site.density else None
    if density is not None and not density.values.any():
        raise CitywrightError(f"site.density: {site.density} is all black; paint the town in white")
    return Land(
        outline=site_outline(city, settings),
        waters=tuple(polygons_of(shapely.union_all(np.concatenate(water)))[0]),
        standing=shapely.STRtree(standing) if len(standing) else None,
        steepness=steepness_of(city, settings),
        density=density and Raster(density.values / density.values.max(), density.grid),
        longest_bridge=site.longest_bridge + 2 * BANK if site.longest_bridge else 0.0,
    )


def steepness_of(city: City, settings: Settings) -> Raster | None:
    """The ground's slope over `site.steepest`, or None where no ground is steeper than that."""
    if city.terrain is None or min(city.terrain.grid.shape) < 2:
        return None
    slopes = 100 * np.hypot(*np.gradient(city.terrain.values, city.terrain.grid.cell))
    steepness = slopes / settings.site.steepest
    return Raster(steepness, city.terrain.grid) if steepness.max() > 1 else None


def site_outline(city: City, settings: Settings) -> shapely.Geometry | None:
    """The bounds of growth, or None if it has none."""
    site = settings.site
    if site.outline:
        outline = shapely.union_all(read_areas("site.outline", city, settings))
    elif site.density or (site.water and is_picture(Path(site.water))) or site.waterside != "none":
        # Past the square, nothing says where the water goes on.
        outline = shapely.box(*Grid.centred((1, 1), site.size).bounds)
    else:
        return None
    shapely.prepare(outline)
    return outline
