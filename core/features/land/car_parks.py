"""The bays of car parks: as mapped, else along the aisles that are mapped, else in rows."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import Complexes, Floats, Geometries, as_complex, as_xy, mask_of, ragged
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import centres_of, lines_between, lines_of
from ...geometry.table import column
from ..buildings.faces import rectangles
from ..fixtures.shape_table import ShapeTable
from .rectangles import enclosing_rectangles
from .stripes import Stripes

BAY_LENGTH, BAY_WIDTH = 5.0, 2.5
_AISLE = 6.0
_KERBSIDE_LENGTH = 5.8
_LARGEST_BAY, _SHORTEST_BAY = 30.0, 4.0
"""Square metres and metres. A larger `parking_space` is several, and a shorter one is for cycles."""
_SLACK = 0.7
"""Metres by which a bay's ends may stick out of its car park, or into a road of guessed width."""


@dataclass(frozen=True, eq=False)
class Bays(ShapeTable):
    """Places for one car each, as points."""

    headings: Complexes = column(1, complex)
    lengths: Floats = column(BAY_LENGTH, float)
    widths: Floats = column(BAY_WIDTH, float)

    def corners(self, less: float = 0.0) -> Floats:
        """(B, 4, 2), with every side moved in by some metres."""
        sizes = self.lengths - 2 * less, self.widths - 2 * less
        return rectangles(centres_of(self.shapes), as_xy(self.headings), *sizes)

    def stripes(self) -> Stripes:
        """The line on either side of each, once where two share it."""
        sides = self.corners()[:, [[0, 1], [3, 2]]].reshape(-1, 2, 2)
        lines = lines_between(sides[:, 0], sides[:, 1])
        middles = shapely.points(sides.mean(axis=1))
        first, second = shapely.STRtree(middles).query(middles, "dwithin", 0.5)
        return Stripes(np.delete(lines, second[first < second]))


def car_park_bays(areas: TaggedFeatures, streets: StreetGraph, standing: Geometries) -> Bays:
    """For polygons that are car parks or spaces in them. None is guessed where something is `standing`."""
    is_space = np.array([tags.get("amenity") == "parking_space" for tags in areas.tags], bool)
    is_space &= shapely.area(areas.shapes) < _LARGEST_BAY
    middles, headings, lengths, widths = enclosing_rectangles(areas.shapes[is_space])
    mapped = Bays(shapely.points(as_xy(middles)), headings, lengths, widths)
    lots = areas.shapes[~is_space]
    # Where something smaller is mapped within a car park, that says where the cars stand.
    outer, inner = shapely.STRtree(shapely.point_on_surface(areas.shapes)).query(lots, "contains")
    lots = np.delete(lots, outer[shapely.area(areas.shapes)[inner] < shapely.area(lots)[outer]])
    ways = streets.take((streets.levels == 0) & (streets.classes > StreetClass.PATH))
    guessed = Bays.concatenate([_along_aisles(lots, ways), _in_rows(lots)])
    hit = shapely.STRtree(standing).query(shapely.polygons(guessed.corners(0.2)), "intersects")[0]
    guessed = guessed.take(~mask_of(hit, len(guessed)))
    return Bays.concatenate([mapped.take(lengths > _SHORTEST_BAY), _fitting(guessed, lots, ways)])


def _along_aisles(lots: Geometries, ways: StreetGraph) -> Bays:
    """Square to the ways that run through the car parks, on both sides."""
    lot, way = shapely.STRtree(ways.lines).query(lots, "intersects")
    aisles, pair = lines_of(shapely.intersection(ways.lines[way], lots[lot]))
    # The longest come first, and keep their bays where two aisles meet.
    order = np.argsort(-shapely.length(aisles).round(2), kind="stable")
    order = order[shapely.length(aisles[order]) > 3 * BAY_WIDTH]
    chainage = Chainage(shapely.remove_repeated_points(aisles[order]))
    aisle, place = ragged(2 * (chainage.lengths / BAY_WIDTH).astype(np.int64))
    offsets = (place % 2 * 2 - 1) * (ways.widths[way[pair[order]]][aisle] + BAY_LENGTH) / 2
    points, ahead = chainage.at(aisle, (place // 2 + 0.5) * BAY_WIDTH, offsets)
    return Bays(shapely.points(points), 1j * as_complex(ahead))


def _in_rows(lots: Geometries) -> Bays:
    """Double rows between aisles along each car park's length; in a narrow one, nose to tail."""
    middles, headings, lengths, widths = enclosing_rectangles(lots)
    is_kerbside = widths < BAY_LENGTH - _SLACK
    pitches = np.where(is_kerbside, _KERBSIDE_LENGTH, BAY_WIDTH)
    module = 2 * BAY_LENGTH + _AISLE
    whole, rest = np.divmod(widths + _SLACK, module)
    rows = np.maximum(2 * whole + (rest >= BAY_LENGTH), 1).astype(np.int64)
    counts = (lengths / pitches).astype(np.int64)
    lot, place = ragged(rows * counts)
    row, number = np.divmod(place, counts[lot])
    across = row // 2 * module + row % 2 * (BAY_LENGTH + _AISLE) + (BAY_LENGTH - widths[lot]) / 2
    across = np.where(widths[lot] < BAY_LENGTH + _AISLE / 2, 0, across)
    along = (number + 0.5 - counts[lot] / 2) * pitches[lot]
    return Bays(
        shapely.points(as_xy(middles[lot] + headings[lot] * (along + 1j * across))),
        headings[lot] * np.where(is_kerbside[lot], 1, 1j),
    )


def _fitting(bays: Bays, lots: Geometries, ways: StreetGraph) -> Bays:
    """Those that lie in a car park, off its roads, and clear of every bay that fits before them."""
    cores = shapely.polygons(bays.corners(_SLACK))
    index = shapely.STRtree(cores)
    fits = mask_of(index.query(lots, "contains")[1], len(bays))
    near = np.unique(shapely.STRtree(ways.lines).query(lots, "intersects")[1])
    fits[index.query(ways.lines[near], "dwithin", ways.widths[near] / 2)[1]] = False
    bays = bays.take(fits)
    outlines = shapely.polygons(bays.corners(0.2))
    first, second = shapely.STRtree(outlines).query(outlines, "intersects")
    return bays.take(~mask_of(second[first < second], len(bays)))
