"""The land between a street and a facade that stands too near it for a front garden.

A ray goes straight out from points along each wall. Where one reaches a street within a few metres,
the plot ends at the building line, so that its boundary joins the facade and never stands before it.
"""

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, as_complex, as_xy, mask_of, ragged
from ...geometry.shapes import lines_between, walls_of
from ..fixtures.alignments import without_pairs
from .premises import Premises, Use
from .source import PlotSource

_DEEPEST = {Use.GARDEN: 1.2, Use.COURT: 4.5, Use.ESTATE: 1.2, Use.WORKS: 1.2, Use.MONUMENT: 0.0}
_DEEPEST_AT_SHOPS = 7.0
"""Metres from the street within which a building has a forecourt."""
_RECESSED = 2.0
"""Its other walls have one up to so many times as far back, so that no recess is fenced off."""
_SHORTEST_WALL, _SPACING, _OFF_WALL = 1.5, 5.0, 0.35
_BEYOND_ENDS = 8.5
"""Metres for which the building line is carried on: past the side of any house's plot."""
_SLANT = 2.0
"""Metres of depth to spare, for a street that does not run square to the wall."""


def behind_building_lines(plots: Geometries, premises: Premises, source: PlotSource) -> Geometries:
    """The plots less their forecourts, which may leave loose pieces."""
    limits = np.array([_DEEPEST[use] for use in Use])[premises.uses]
    limits[premises.has_shops] = _DEEPEST_AT_SHOPS
    first, last, row = walls_of(shapely.simplify(premises.outlines, _OFF_WALL - 0.05))
    starts, runs = as_complex(first), as_complex(last - first)
    counts = np.ceil(abs(runs) / _SPACING).astype(np.int64) * (abs(runs) > _SHORTEST_WALL)
    wall, place = ragged(counts * (limits[row] > 0))
    outwards, reaches = -1j * np.exp(1j * np.angle(runs)), _RECESSED * limits[row]
    feet = starts[wall] + runs[wall] * (place + 0.5) / counts[wall] + _OFF_WALL * outwards[wall]
    gaps = _to_streets(as_xy(feet), as_xy(feet + (outwards * reaches)[wall]), source) + _OFF_WALL
    is_close = mask_of(row[wall[gaps < limits[row[wall]]]], len(plots))
    wall = np.unique(wall[np.isfinite(gaps) & is_close[row[wall]]])

    aside = 1j * outwards[wall] * _BEYOND_ENDS
    right, left = starts[wall] - aside, (starts + runs)[wall] + aside
    out = outwards[wall] * (reaches[wall] + _SLANT)
    strips = shapely.polygons(as_xy(np.column_stack([right, right + out, left + out, left])))
    kept = without_pairs(plots, row[wall], strips)
    built = shapely.intersection(plots[is_close], premises.outlines[is_close])
    kept[is_close] = shapely.union(kept[is_close], shapely.buffer(built, 0))
    return kept


def _to_streets(feet: Floats, tips: Floats, source: PlotSource) -> Floats:
    """Metres along each ray to a street; infinite if it meets none, or a building first."""
    rays, strips = lines_between(feet, tips), source.ways.strips[source.ways.is_walked]
    strip, ray = shapely.STRtree(rays).query(strips, "intersects")
    crossed, gaps = shapely.intersection(rays[ray], strips[strip]), np.full(len(rays), np.inf)
    np.fmin.at(gaps, ray, shapely.distance(shapely.points(feet[ray]), crossed))
    ray = np.flatnonzero(np.isfinite(gaps) & (gaps > 0))
    ends = shapely.get_coordinates(shapely.line_interpolate_point(rays[ray], gaps[ray]))
    gaps[ray[_meet_buildings(lines_between(feet[ray], ends), source)]] = np.inf
    return gaps


def _meet_buildings(lines: Geometries, source: PlotSource) -> Bools:
    outlines = source.buildings.buildings.outlines
    return mask_of(shapely.STRtree(lines).query(outlines, "intersects")[1], len(lines))
