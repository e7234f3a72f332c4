"""Where growth starts, and how far it may go."""

import math

import numpy as np
import shapely

from ...city.city import City
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Bools, Floats, as_complex, ragged
from ...geometry.graph import StreetGraph
from ...geometry.raster import Grid, Raster
from ..land.land import Land, buildable_land, joinable
from .ground import Ground

_SEARCH_CELLS = 60
"""Across the site, in looking for somewhere to start."""
_SLOPE_REACH = 40.0
"""Metres about a starting point that must be gentle."""
_NEARLY = 0.9
_OUTSKIRTS = 250.0
"""Metres that a town may always grow past what is there already."""


def ground_of(city: City, settings: Settings) -> Ground:
    """The town's centre and radius. An outline or a density picture overrides `lsystem.radius`."""
    land, radius = buildable_land(city, settings), settings.lsystem.radius
    is_drawn = settings.site.outline or settings.site.density
    bounds = -radius, -radius, radius, radius
    if not city.is_empty:
        bounds = city.bounds(_OUTSKIRTS)
    if is_drawn and land.outline is not None:
        bounds = land.outline.bounds
    west, south, east, north = bounds
    centre = complex(west + east, south + north) / 2
    grade = settings.lsystem.grade / 100
    if not len(city.streets):
        cell = max(east - west, north - south) / _SEARCH_CELLS
        cells = Grid.covering(bounds, cell)
        points = np.vstack(
            [[centre.real, centre.imag], cells.to_metres(np.argwhere(np.ones(cells.shape)))]
        )
        centre = _best_start(points, land, _slopes(city.terrain, points) <= grade)
    if is_drawn:
        radius = math.hypot(east - west, north - south)
    elif not city.is_empty:
        radius = max(radius, (east - west) / 2, (north - south) / 2)
    return Ground(land, centre, radius, city.terrain, grade)


def sprouting_places(streets: StreetGraph, spacing: float) -> list[tuple[complex, float]]:
    """Points about `spacing` apart along the streets, the greatest first, and the heading at each."""
    streets = streets.take(joinable(streets))
    streets = streets.take(np.lexsort((-streets.lengths, -streets.classes)))
    counts = np.maximum(streets.lengths // spacing, 1).astype(np.int64)
    edge, place = ragged(counts)
    stations = (streets.lengths - (counts - 1) * spacing)[edge] / 2 + place * spacing
    points = shapely.line_interpolate_point(streets.lines[edge], [stations, stations + 1])
    here, ahead = as_complex(shapely.get_coordinates(points)).reshape(2, -1)
    return list(zip(here.tolist(), np.angle(ahead - here, deg=True).tolist(), strict=True))


def _best_start(points: Floats, land: Land, is_gentle: Bools) -> complex:
    """The nearest point to the first that is free, gentle if any is, and nearly the densest."""
    density = land.density_at(points) * land.allows(points)
    if not density.any():
        raise CitywrightError(
            "site.outline: there is no dry, gentle, unbuilt land to grow on; "
            "widen the outline or raise site.steepest"
        )
    if density[is_gentle].any():
        density *= is_gentle
    dense = points[density >= _NEARLY * density.max()]
    return complex(*dense[np.hypot(*(dense - points[0]).T).argmin()])


def _slopes(terrain: Raster | None, points: Floats) -> Floats:
    if terrain is None:
        return np.zeros(len(points))
    steps = _SLOPE_REACH * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    rises = [terrain.sample(points + step) - terrain.sample(points) for step in steps]
    return np.asarray(np.abs(rises).max(axis=0) / _SLOPE_REACH)
