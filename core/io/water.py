"""Water from what a map has of it: areas, the centre lines of rivers, and coastlines."""

import numpy as np
import shapely

from ..city.city import City
from ..geometry.arrays import Floats, Geometries, left_of, objects, unit
from ..geometry.shapes import Bounds, lines_of, points_along, polygons_of, segments_of
from .features import Features
from .values import parse_length

SURROUNDINGS = 400.0
"""Metres beyond the buildings and streets to which water and parks are kept."""
_USUAL_WIDTHS = {"river": 20.0, "canal": 12.0, "stream": 2.5}
_WIDEST_RIVER = 2000.0
_WET_SHARE_OF_BRIDGE = 0.8
_QUAY = 8.0
"""Metres left dry between a river of guessed width and the streets along it."""
_BESIDE = 0.05
"""Metres to the side of a coastline at which to ask what lies there."""
_MOST_BUILT = 0.02
"""The share of a water that piers and boathouses can cover."""


def rivers_of(centre_lines: Features, areas: Geometries, city: City) -> Geometries:
    """Bands along the rivers whose banks are not mapped, kept out of the buildings."""
    lines, mapped = centre_lines.shapes, shapely.union_all(areas)
    bare = shapely.length(shapely.difference(lines, mapped)) > shapely.length(lines) / 4
    if not bare.any():
        return np.empty(0, dtype=object)
    lines, tags = lines[bare], centre_lines.tags[bare]
    stated = np.array([parse_length(its.get("width", "")) for its in tags])
    usual = np.array([_USUAL_WIDTHS.get(its.get("waterway", ""), 10.0) for its in tags])
    guessed = np.where(usual >= _USUAL_WIDTHS["river"], _bridged_widths(lines, city), 0)
    widths = np.where((stated > 0) & (stated < _WIDEST_RIVER), stated, np.maximum(usual, guessed))
    bands = shapely.union_all(shapely.buffer(lines, widths / 2, quad_segs=4))
    outlines = city.buildings.outlines
    wet = outlines[shapely.STRtree(outlines).query(bands, "intersects")]
    return polygons_of(shapely.difference(bands, shapely.union_all([mapped, *wet])))[0]


def sea_of(coastlines: Geometries, bounds: Bounds, city: City) -> Geometries:
    """What lies to the right of the coastlines within the bounds, as OpenStreetMap draws them."""
    faces, coasts = _unbuilt_faces(coastlines, bounds, city, directed=True)
    starts, ends, _ = segments_of(coasts)
    index, votes = shapely.STRtree(faces), np.zeros(len(faces))
    for side in (-1, 1):
        probes = (starts + ends) / 2 - side * _BESIDE * left_of(unit(ends - starts))
        piece, face = index.query(shapely.points(probes), "within")
        np.add.at(votes, face, side * np.hypot(*(ends - starts)[piece].T))
    return np.asarray(faces[votes > 0])


def between_banks(
    banks: Geometries, centre_lines: Geometries, bounds: Bounds, city: City
) -> Geometries:
    """The water of a river that the file cuts off: what its centre line runs through."""
    faces = _unbuilt_faces(banks, bounds, city, directed=False)[0]
    along = shapely.length(shapely.intersection(faces, shapely.union_all(centre_lines)))
    return np.asarray(faces[along > np.sqrt(shapely.area(faces)) / 2])


def _unbuilt_faces(
    shores: Geometries, bounds: Bounds, city: City, *, directed: bool
) -> tuple[Geometries, Geometries]:
    """The pieces into which shores cut the box, less those with a town on them; and those shores."""
    box, pieces = shapely.box(*bounds), lines_of(shapely.clip_by_rect(shores, *bounds))[0]
    if not len(pieces):
        return pieces, pieces
    merged = shapely.line_merge(shapely.multilinestrings(pieces), directed=directed)
    whole = objects(_led_out(line, box) for line in lines_of(merged)[0])
    faces = polygons_of(shapely.polygonize([shapely.union_all([box.boundary, *whole])]))[0]
    faces = faces[shapely.within(shapely.point_on_surface(faces), box)]
    outlines, streets = city.buildings.outlines, city.streets.take(city.streets.levels == 0)
    places = shapely.point_on_surface(np.concatenate([outlines, streets.lines]))
    covers = np.concatenate([shapely.area(outlines), streets.lengths * streets.widths])
    face, thing = shapely.STRtree(places).query(faces, "contains")
    built = np.bincount(face, covers[thing], len(faces))
    return faces[built < _MOST_BUILT * shapely.area(faces)], pieces


def _bridged_widths(rivers: Geometries, city: City) -> Floats:
    """How wide each river is to judge by its bridges, as far as the streets beside it allow."""
    streets, widths = city.streets, np.zeros(len(rivers))
    ground = shapely.STRtree(streets.lines[streets.levels == 0])
    spans = lines_of(shapely.line_merge(shapely.union_all(streets.lines[streets.levels > 0])))[0]
    for number, river in enumerate(rivers):
        bridges = spans[shapely.intersects(spans, river)]
        if len(bridges) and len(ground):
            stations = shapely.points(points_along(rivers[[number]], 20.0)[0])
            room = np.quantile(ground.query_nearest(stations, return_distance=True)[1], 0.1) - _QUAY
            widths[number] = min(_WET_SHARE_OF_BRIDGE * shapely.length(bridges).max(), 2 * room)
    return widths


def _led_out(coast: shapely.LineString, box: shapely.Polygon) -> shapely.LineString:
    """The coast with any loose end inside the box led straight out by the nearest side."""
    if coast.is_closed:
        return coast
    points = shapely.get_coordinates(coast)
    tips = shapely.points(points[[0, -1]])
    exits = shapely.get_coordinates(shapely.shortest_line(tips, box.boundary))[1::2]
    beyond = exits + unit(exits - points[[0, -1]])
    first, last = np.where(shapely.intersects(tips, box)[:, None], beyond, points[[0, -1]])
    return shapely.LineString([first, *points, last])
