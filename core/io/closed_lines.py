"""Lines that stand for outlines, and outlines that stand for something other than a building."""

import numpy as np
import shapely

from ..city.footprints.outlines import mended
from ..city.tagged_features import AREA, LINE
from ..geometry.arrays import Bools, Floats, Geometries, Ints, groups_of
from ..geometry.shapes import polygons_of
from .feature_tags import kinds_of
from .features import Features, Tags
from .roles import role_of

_FEWEST_ENCLOSED = 3
"""An outline around so many others is a site's or a district's, and not a building with courts."""
_THREAD = 1e-3
"""Area over perimeter squared."""
_ROUND = 0.97
"""An area, over that of the circle with its perimeter. A shape of twelve sides has 0.977."""
_JOINING_REACH = 0.1
"""Metres by which a drawn street may miss the one that it is meant to meet."""


def are_rings(shapes: Geometries) -> Bools:
    """Which shapes are closed lines."""
    is_ring = (shapely.get_dimensions(shapes) == LINE) & shapely.is_closed(shapes)
    is_ring[is_ring] = np.isfinite(shapely.length(shapes[is_ring]))
    return np.asarray(is_ring)


def are_circles(outlines: Geometries) -> Bools:
    """Which outlines are round."""
    return np.asarray(4 * np.pi * shapely.area(outlines) > _ROUND * shapely.length(outlines) ** 2)


def filled(rings: Geometries) -> Geometries:
    """The areas within closed lines."""
    areas: Geometries = shapely.build_area(rings)
    crossed = shapely.is_empty(areas) | ~shapely.is_simple(rings)
    areas[crossed] = shapely.build_area(shapely.node(rings[crossed]))
    return areas


def as_their_tags_say(features: Features) -> tuple[Geometries, Bools]:
    """The shapes, with the closed lines filled that are tagged as areas; and which rows to keep.

    osmium writes each closed way as both a line and an area.
    """
    shapes, tags = np.array(features.shapes), features.tags
    rings = np.flatnonzero(are_rings(shapes))
    if not len(rings):
        return shapes, np.ones(len(shapes), bool)
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == AREA)
    twin_of = dict(zip(_marks(features.take(areas)), areas.tolist(), strict=True))
    kept, to_fill = np.ones(len(shapes), bool), []
    for ring, mark in zip(rings.tolist(), _marks(features.take(rings)), strict=True):
        twin = twin_of.get(mark) if tags[ring] else None
        if twin is not None:
            kept[ring if _means_an_area(tags[ring]) or not _means_a_line(tags[ring]) else twin] = (
                False
            )
        elif _means_an_area(tags[ring]):
            to_fill.append(ring)
    shapes[to_fill] = filled(shapes[to_fill])
    return shapes, kept


def enclosed_by(lines: Geometries) -> Geometries:
    """The outlines that loose lines make together, as the walls of an exploded polyline do."""
    lines = lines[np.isfinite(shapely.length(lines))]
    return polygons_of(shapely.polygonize([shapely.union_all(lines)]))[0]


def compact_areas(outlines: Geometries) -> Floats:
    """Their areas; 0 for a thread, such as a house with a stray corner, or on the antimeridian."""
    with np.errstate(all="ignore"):
        areas = shapely.area(outlines)
        return np.where(areas > _THREAD * shapely.length(outlines) ** 2, areas, 0.0)


def are_enclosures(outlines: Geometries) -> Bools:
    """Which outlines run around several others, with more open ground than built between them."""
    areas, found = np.nan_to_num(shapely.area(outlines)), np.zeros(len(outlines), bool)
    if len(outlines) <= _FEWEST_ENCLOSED:
        return found
    large = np.flatnonzero(compact_areas(outlines) > 2 * _FEWEST_ENCLOSED * np.median(areas))
    outer, inner = _nested(outlines[large], outlines)
    counts, covered = (np.bincount(outer, it, len(large)) for it in (None, areas[inner]))
    found[large] = (counts >= _FEWEST_ENCLOSED) & (covered < areas[large] / 2)
    return found


def surrounds(outer: Geometries, inner: Geometries) -> bool:
    """Whether most shapes of one layer lie within another's, as buildings do in their parcels."""
    return 2 * len(np.unique(_nested(outer, inner)[1])) > len(inner)


def with_courtyards(outlines: Geometries) -> Geometries:
    """A drawing has no holes, so an outline within another is cut out of it, and becomes None."""
    shapes = mended(outlines, least_area=0)
    outer, inner = shapely.STRtree(shapes).query(shapes, "contains_properly")
    is_hole = np.bincount(inner, minlength=len(shapes)) == 1
    outer, inner = outer[is_hole[inner]], inner[is_hole[inner]]
    for pairs in groups_of(outer):
        row = outer[pairs[0]]
        shapes[row] = shapes[row].difference(shapely.union_all(shapes[inner[pairs]]))
    shapes[is_hole] = None
    return shapes


def meeting_where_they_cross(lines: Geometries) -> Geometries:
    """Lines in metres, each with a point added wherever another crosses it or ends on it."""
    first, second = shapely.STRtree(lines).query(lines, "dwithin", _JOINING_REACH)
    first, second = first[first != second], second[first != second]
    ordered = np.minimum(first, second), np.maximum(first, second)
    meetings = shapely.intersection(lines[ordered[0]], lines[ordered[1]])
    missed = shapely.is_empty(meetings)
    gaps = shapely.shortest_line(lines[ordered[0][missed]], lines[ordered[1][missed]])
    meetings[missed] = shapely.get_point(gaps, 0)
    joined = np.array(lines)
    for pairs in groups_of(first):
        row, points = first[pairs[0]], shapely.get_coordinates(meetings[pairs]).round(3)
        joined[row] = shapely.snap(lines[row], shapely.multipoints(points), _JOINING_REACH)
    return joined


def _nested(outer: Geometries, inner: Geometries) -> tuple[Ints, Ints]:
    """Pairs of an outline and a clearly smaller one whose middle it holds."""
    outer, inner = np.array(outer), np.array(inner)
    for shapes in (outer, inner):
        shapes[~np.isfinite(shapely.length(shapes))] = None
    index = shapely.STRtree(shapely.centroid(inner))
    around, within = index.query(mended(outer, least_area=0), "contains")
    smaller = shapely.area(inner[within]) < 0.8 * shapely.area(outer[around])
    return around[smaller], within[smaller]


def _marks(features: Features) -> list[tuple[object, ...]]:
    """What a closed way's line and its area have in common."""
    boxes = shapely.bounds(features.shapes).tolist()
    said = (
        frozenset(it for it in tags.items() if it[0] not in ("id", "@id")) for tags in features.tags
    )
    return [(*box, tags) for box, tags in zip(boxes, said, strict=True)]


def _means_a_line(tags: Tags) -> bool:
    return bool(role_of(tags, LINE) or kinds_of(tags, LINE))


def _means_an_area(tags: Tags) -> bool:
    has_meaning = role_of(tags, AREA) or kinds_of(tags, AREA)
    is_line = role_of(tags, LINE) and tags.get("area") != "yes"
    return bool(has_meaning) and not is_line and tags.get("area") != "no"
