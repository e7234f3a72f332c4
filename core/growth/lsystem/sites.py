"""Where growth starts, and how far it may go."""

import math

import numpy as np
import shapely

from ...arrays import Bools, ragged
from ...city import City
from ...errors import CitywrightError
from ...graph import StreetClass, StreetGraph
from ...raster import Grid
from ...settings import Settings
from ..land import Land, survey_land
from .ground import Ground

_SEARCH_CELLS = 60
"""Across the site, in looking for somewhere to start."""
_OUTSKIRTS = 250.0
"""Metres that a town may always grow past what is there already."""


def survey_ground(city: City, settings: Settings) -> Ground:
    """The town's centre and radius. An outline or a density picture overrides `lsystem.radius`."""
    land, radius = survey_land(city, settings), settings.lsystem.radius
    is_drawn = settings.site.outline or settings.site.density
    bounds = -radius, -radius, radius, radius
    if not city.is_empty:
        bounds = city.bounds(_OUTSKIRTS)
    if is_drawn and land.outline is not None:
        bounds = land.outline.bounds
    west, south, east, north = bounds
    centre = complex(west + east, south + north) / 2
    if not len(city.streets):
        cell = max(east - west, north - south) / _SEARCH_CELLS
        centre = _free_land_near(centre, Grid.covering(bounds, cell), land)
    if is_drawn:
        radius = math.hypot(east - west, north - south)
    elif not city.is_empty:
        radius = max(radius, math.hypot(east - west, north - south) / 2)
    return Ground(land, centre, radius, city.terrain, settings.lsystem.grade / 100)


def joinable(streets: StreetGraph) -> Bools:
    """Which streets a new one may meet: not bridges, tunnels or motorways."""
    return np.asarray((streets.levels == 0) & (streets.classes != StreetClass.MOTORWAY))


def sprouting_places(streets: StreetGraph, spacing: float) -> list[tuple[complex, float]]:
    """Points about `spacing` apart along the streets, the greatest first, and the heading at each."""
    streets = streets.take(joinable(streets))
    streets = streets.take(np.lexsort((-streets.lengths, -streets.classes)))
    counts = np.maximum(streets.lengths // spacing, 1).astype(int)
    edge, place = ragged(counts)
    stations = (streets.lengths - (counts - 1) * spacing)[edge] / 2 + place * spacing
    here, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(streets.lines[edge], along))
        @ [1, 1j]
        for along in (stations, stations + 1)
    )
    return list(zip(here.tolist(), np.angle(ahead - here, deg=True).tolist(), strict=True))


def _free_land_near(middle: complex, grid: Grid, land: Land) -> complex:
    """The nearest point to the middle among those that are free and nearly the densest."""
    cells = np.indices(grid.shape).reshape(2, -1).T
    points = np.vstack([[middle.real, middle.imag], grid.to_metres(cells)])
    density = land.density_at(points) * land.allows(points)
    if not density.any():
        raise CitywrightError(
            "site.outline: there is no dry, gentle, unbuilt land to grow on; "
            "widen the outline or raise site.steepest"
        )
    places = points[density >= 0.9 * density.max()] @ [1, 1j]
    return complex(places[np.abs(places - middle).argmin()])
