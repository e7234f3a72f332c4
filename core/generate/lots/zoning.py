"""How central each place is, and so what is built there.

Centrality is closeness: the rank of a place's mean distance to the town's junctions. With the class
of its street, that chooses each frontage's form of building.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries, Ints
from ...geometry.graph import StreetGraph
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import bounds_of, centres_of, points_along
from ..land.site_files import read_shades
from .forms import NUMBERS
from .frontages import Frontages

_STATION = 25.0
"""Metres between the points that stand for the streets."""
_DESTINATIONS = 100
_CLASS_LIFT = np.array([-0.04, -0.03, 0.0, 0.08, 0.14, 0.0])
"""Added to centrality by class of street: the centre's buildings run out along the main roads."""
_BLOCK_SCATTER = 0.05
"""Blocks differ by about so much centrality, so that quarters meet in a ragged line."""
_ONE_FORM_AREA = 25_000.0
"""Square metres of block up to which all its sides are equally central."""


class Centrality:
    """From 0 at the edge of town to 1 in its heart: the share of streets that are more remote.

    Remoteness is the mean distance to the town's junctions. A picture takes its place.
    """

    def __init__(self, streets: StreetGraph, settings: Settings) -> None:
        self._picture = _picture(streets, settings)
        stations = points_along(streets.lines, _STATION)[0]
        self._destinations = streets.nodes[:: max(len(streets.nodes) // _DESTINATIONS, 1)]
        self._ranked = np.sort(self._remoteness(stations))

    def at(self, places: Geometries) -> Floats:
        """The centrality of each geometry's middle."""
        points = centres_of(places)
        if self._picture is not None:
            return self._picture.sample(points)
        return np.asarray(
            1 - np.searchsorted(self._ranked, self._remoteness(points)) / len(self._ranked)
        )

    def _remoteness(self, points: Floats) -> Floats:
        return np.asarray(sum(np.hypot(*(points - place).T) for place in self._destinations))


@dataclass(frozen=True)
class Zoning:
    """For each frontage."""

    forms: Ints
    centrality: Floats
    classes: Ints
    widths: Floats
    hashes: PositionHash
    """Chance goes by place, so a frontage that is marked out again gets the same buildings."""


def zone(
    frontages: Frontages,
    rings: Geometries,
    streets: StreetGraph,
    centrality: Centrality,
    settings: Settings,
) -> Zoning:
    """Choose each frontage's form by how central its block is and how great its street."""
    lots = settings.lots
    middles = shapely.line_interpolate_point(frontages.lines, 0.5, normalized=True)
    street = nearest_streets(streets, middles)
    classes = streets.classes[street]
    compact = shapely.is_ccw(rings) & (shapely.area(shapely.polygons(rings)) < _ONE_FORM_AREA)
    places = np.where(compact[frontages.rings], rings[frontages.rings], middles)
    scatter = PositionHash.at(centres_of(places), settings).normal("zoning", _BLOCK_SCATTER)
    central = centrality.at(places)
    standing = np.clip(central + scatter + _CLASS_LIFT[classes], 0, np.nextafter(1, 0))
    forms = np.select(
        [standing >= 1 - lots.centre_share, standing < lots.outskirts_share],
        [NUMBERS[lots.centre], NUMBERS[lots.outskirts]],
        NUMBERS[lots.middle],
    )
    hashes = PositionHash.at(centres_of(middles), settings)
    return Zoning(forms, standing, classes, streets.widths[street], hashes)


def _picture(streets: StreetGraph, settings: Settings) -> Raster | None:
    if settings.lots.picture:
        west, south, east, north = bounds_of(streets.lines)
        side = max(east - west, north - south)
        square = Grid((west + east - side) / 2, (south + north + side) / 2, side, 1, 1)
        return read_shades("lots.picture", settings, square)
    if settings.site.density and settings.applies("site.density"):
        return read_shades("site.density", settings)
    return None


def nearest_streets(streets: StreetGraph, places: Geometries) -> Ints:
    """The edge above ground that is nearest to each place."""
    above = np.flatnonzero(streets.levels >= 0)
    return np.asarray(above[shapely.STRtree(streets.lines[above]).nearest(places)])
