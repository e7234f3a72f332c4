"""Steps between shapely's geometries and plain arrays."""

import numpy as np
import shapely

from .arrays import Floats, Geometries, Ints, in_batches, ragged
from .recall import recalled

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in metres."""


def polygons_of(geometries: Geometries | shapely.Geometry) -> tuple[Geometries, Ints]:
    """Every simple polygon among the geometries, and the index of the geometry that it came from."""
    return _parts_of(geometries, shapely.GeometryType.POLYGON)


def lines_of(geometries: Geometries | shapely.Geometry) -> tuple[Geometries, Ints]:
    """Every simple line among the geometries, and the index of the geometry that it came from."""
    return _parts_of(geometries, shapely.GeometryType.LINESTRING)


def _parts_of(geometries: Geometries | shapely.Geometry, kind: int) -> tuple[Geometries, Ints]:
    if np.ndim(geometries) == 1 and (shapely.get_type_id(geometries) == kind).all():
        # Taking them apart would copy every one.
        sources = np.flatnonzero(~shapely.is_empty(geometries))
        return np.asarray(geometries, dtype=object)[sources], sources
    parts, sources = shapely.get_parts(geometries, return_index=True)
    # An overlay's collection can hold multi-part members.
    if (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, member = shapely.get_parts(parts, return_index=True)
        sources = sources[member]
    wanted = (shapely.get_type_id(parts) == kind) & ~shapely.is_empty(parts)
    return parts[wanted], sources[wanted]


def segments_of(lines: Geometries) -> tuple[Floats, Floats, Ints]:
    """The start (S, 2) and end (S, 2) of each straight piece of lines or rings, and its line."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    within = line[:-1] == line[1:]
    return points[:-1][within], points[1:][within], line[:-1][within]


def lines_between(starts: Floats, ends: Floats) -> Geometries:
    """A straight line from each start (S, 2) to its end."""
    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))


def walls_of(outlines: Geometries) -> tuple[Floats, Floats, Ints]:
    """The start, end and outline of each side of the polygons, running with the inside on the left."""
    polygons, outline = polygons_of(outlines)
    rings, polygon = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    starts, ends, ring = segments_of(rings)
    return starts, ends, outline[polygon[ring]]


def points_along(lines: Geometries, spacing: float) -> tuple[Floats, Ints]:
    """Points (P, 2) at the middles of equal stretches about `spacing` long, and each one's line."""
    counts = np.maximum(np.round(shapely.length(lines) / spacing), 1).astype(np.int64)
    line, place = ragged(counts)
    points = shapely.line_interpolate_point(
        lines[line], (place + 0.5) / counts[line], normalized=True
    )
    return shapely.get_coordinates(points), line


def points_at(lines: Geometries, distances: Floats) -> Floats:
    """The point (P, 2) at a distance along each line."""
    return in_batches(
        lambda *batch: shapely.get_coordinates(shapely.line_interpolate_point(*batch)),
        lines,
        distances,
    )


def triangles_of(polygons: Geometries) -> tuple[Floats, Ints]:
    """The corners (T, 3, 2) of triangles that fill the polygons, anticlockwise, and each one's polygon."""
    try:
        filled = shapely.constrained_delaunay_triangles(polygons)
    except shapely.GEOSException:  # Moving or simplifying can fold a sliver over itself.
        sound = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
        filled = shapely.constrained_delaunay_triangles(sound)
    triangles, polygon = shapely.get_parts(filled, return_index=True)
    corners = shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)
    return corners[:, :3], polygon


def centres_of(geometries: Geometries) -> Floats:
    """The centroid (G, 2) of each geometry, of which none is empty."""
    return np.asarray(shapely.get_coordinates(shapely.centroid(geometries)))


def shrunk(shapes: Geometries, by: Floats | float) -> Geometries:
    """The shapes with every side moved inwards, or outwards if negative, and their corners sharp."""
    moved = np.asarray(shapely.buffer(shapes, -by, join_style="mitre"))
    # Once in many thousands, sharp corners come out crossing, and the next overlay would raise.
    broken = ~shapely.is_valid(moved)
    moved[broken] = shapely.make_valid(moved[broken], method="structure", keep_collapsed=False)
    return moved


def opened(shapes: Geometries, width: float, grid_size: float) -> Geometries:
    """The shapes without whatever is narrower than `width`, their corners rounded to a grid."""
    # An overlay on a grid refuses the lines that an earlier one may have left among the polygons.
    is_mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    if is_mixed.any():
        shapes = np.where(is_mixed, shapely.buffer(shapes, 0), shapes)
    regrown = shrunk(shrunk(shapes, width / 2), -width / 2)
    return np.asarray(shapely.intersection(shapes, regrown, grid_size=grid_size))


@recalled
def boxes_of(geometries: Geometries) -> Floats:
    """The bounds (G, 4) of each, which nobody may change."""
    return np.asarray(shapely.bounds(geometries))


def bounds_of(geometries: Geometries, margin: float = 0.0) -> Bounds:
    """The box around at least one geometry, grown by a margin."""
    west, south, east, north = map(float, shapely.total_bounds(geometries))
    return widened((west, south, east, north), margin)


def widened(bounds: Bounds, margin: float) -> Bounds:
    """The box grown by a margin on every side."""
    west, south, east, north = bounds
    return west - margin, south - margin, east + margin, north + margin


def overlap_of(first: Bounds, second: Bounds) -> Bounds:
    """The box that two have in common. If they do not meet, it is inside out."""
    west, south = map(max, first[:2], second[:2])
    east, north = map(min, first[2:], second[2:])
    return west, south, east, north


@recalled
def tree_of(shapes: Geometries) -> shapely.STRtree:
    """Their index. Many steps of an update ask for that of the same buildings."""
    return shapely.STRtree(shapes)


class BoxIndex:
    """Finds shapes by their boxes, always in the order in which they were given."""

    def __init__(self, shapes: Geometries) -> None:
        self._tree = tree_of(shapes)

    def rows(self, bounds: Bounds, predicate: str | None = None) -> Ints:
        """The rows of the shapes whose boxes meet a box, or that meet it themselves by a predicate."""
        if not len(self._tree):  # As most of a plan's are, and each tile asks them all.
            return np.empty(0, np.int64)
        return np.sort(self._tree.query(shapely.box(*bounds), predicate)).astype(np.int64)

    def near(self, bounds: Bounds) -> Geometries:
        """The shapes whose boxes meet a box, whole."""
        return np.asarray(self._tree.geometries[self.rows(bounds)])

    def touching(self, shape: shapely.Geometry) -> Geometries:
        """The shapes that touch another."""
        return np.asarray(self._tree.geometries[np.sort(self._tree.query(shape, "intersects"))])

    def clipped(self, bounds: Bounds) -> tuple[Geometries, Ints]:
        """The polygons within a box, in a form that owes nothing to what was cut off; and their rows."""
        if not len(rows := self.rows(bounds)):
            return np.empty(0, object), rows
        inside = shapely.intersection(self._tree.geometries[rows], shapely.box(*bounds))
        polygons, source = polygons_of(shapely.normalize(inside))
        return polygons, rows[source]
