"""Made-up rivers and coasts, for a town to grow beside."""

import numpy as np
import shapely

from ...city.settings import Settings
from ...geometry.arrays import Geometries
from ...geometry.noise import meander
from ...geometry.shapes import polygons_of

_STATION = 12.0
"""Metres between the points of a bank."""
_MEANDER_LENGTH, _MEANDER_SWING = 18.0, 1.7
"""In river widths. Wild rivers repeat every 10 to 14; embanked ones are straighter."""
_DRY_ORIGIN = 70.0
"""Metres from the origin, where growth starts, to the nearest bank."""
_SHORE_DISTANCE, _BAY_LENGTH, _BAY_DEPTH = 220.0, 1300.0, 90.0


def generate_water(settings: Settings) -> Geometries:
    """The polygons of `site.waterside`, well past the site's square. The origin stays dry."""
    site, random = settings.site, settings.random("waterside")
    along = np.arange(-site.size, site.size + _STATION, _STATION)
    bodies = []
    if site.waterside in ("river", "estuary"):
        width = site.river_width
        course = _MEANDER_SWING * width * meander(along, _MEANDER_LENGTH * width, random)
        half = width / 2 * (1 + 0.15 * meander(along, _MEANDER_LENGTH * width, random))
        course += _DRY_ORIGIN - (course - half)[np.abs(along) <= _DRY_ORIGIN].min()
        banks = [np.column_stack([along, course + side * half])[::side] for side in (1, -1)]
        bodies.append(np.concatenate(banks))
    if site.waterside in ("coast", "estuary"):
        shore = _SHORE_DISTANCE + _BAY_DEPTH * meander(along, _BAY_LENGTH, random)
        offing = _SHORE_DISTANCE + 2 * _BAY_DEPTH + site.size / 2
        bodies.append(
            np.vstack([np.column_stack([shore, along]), [offing, along[-1]], [offing, along[0]]])
        )
    turn = random.uniform(0, 2 * np.pi)
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    water = shapely.union_all([shapely.Polygon(body @ rotation) for body in bodies])
    return polygons_of(water)[0]
