"""Making way in buildings for the streets that the artist draws, moves or widens."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.editing import without_buildings
from ...city.footprints.outlines import mended
from ...city.roadway import street_bands
from ...geometry.arrays import Bools
from ...geometry.graph import StreetGraph
from ...geometry.shapes import shrunk, tree_of
from ..lots.infill import is_generated

SMALLEST_REMNANT = 25.0
"""Square metres of a building worth leaving beside a street that is cut through it."""
_GRAZE = 0.1


def cut_through(city: City, streets: StreetGraph, is_widened: Bools) -> City:
    """Cut back the buildings that are in the way of some streets.

    A mapped building is so only if a street's middle runs through it or the street `is_widened`,
    since otherwise the road narrows between its walls.
    """
    bands, index = street_bands(streets, quarter_steps=2), tree_of(city.buildings.outlines)
    street, row = index.query(shrunk(bands, _GRAZE), "intersects")
    met = city.buildings.take(row)
    in_the_way = is_widened[street] | is_generated(met)
    in_the_way |= shapely.crosses(streets.lines[street], met.outlines)
    if not (crossed := set(met.ids[in_the_way])):
        return city
    corridor = shapely.union_all(bands)

    def cut(footprints: Footprints) -> Footprints:
        outlines = footprints.outlines.copy()
        rows = np.array([each in crossed for each in footprints.ids], bool)
        outlines[rows] = mended(shapely.difference(outlines[rows], corridor), SMALLEST_REMNANT)
        return footprints.with_columns(outlines=outlines)

    buildings, parts = cut(city.buildings), cut(city.parts)
    city = replace(city, buildings=buildings, parts=parts.take(shapely.is_geometry(parts.outlines)))
    return without_buildings(city, np.flatnonzero(shapely.is_missing(buildings.outlines)))
