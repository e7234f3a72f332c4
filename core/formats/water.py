"""Water from what a map has of it: areas, the centre lines of rivers, and coastlines."""

import numpy as np
import shapely

from ..arrays import Geometries, left_of, unit
from ..geometry import Bounds, lines_of, polygons_of, segments_of
from .features import Features
from .values import parse_length

_USUAL_WIDTHS = {"river": 20.0, "canal": 12.0, "stream": 2.5}
_WIDEST_RIVER = 2000.0
_BESIDE = 0.05
"""Metres to the side of a coastline at which to ask what lies there."""


def rivers_of(centre_lines: Features, areas: Geometries, buildings: Geometries) -> Geometries:
    """Bands along the rivers whose banks are not mapped, kept out of the buildings."""
    if not len(centre_lines):
        return np.empty(0, dtype=object)
    lines = centre_lines.shapes
    stated = np.array([parse_length(tags.get("width", "")) for tags in centre_lines.tags])
    usual = [_USUAL_WIDTHS.get(tags.get("waterway", ""), 10.0) for tags in centre_lines.tags]
    widths = np.where((stated > 0) & (stated < _WIDEST_RIVER), stated, usual)
    mapped = shapely.union_all(areas)
    bare = shapely.length(shapely.difference(lines, mapped)) > shapely.length(lines) / 4
    bands = shapely.union_all(shapely.buffer(lines[bare], widths[bare] / 2, quad_segs=3))
    wet = buildings[shapely.STRtree(buildings).query(bands, "intersects")]
    return polygons_of(shapely.difference(bands, shapely.union_all([mapped, *wet])))[0]


def sea_of(coastlines: Geometries, bounds: Bounds, buildings: Geometries) -> Geometries:
    """What lies to the right of the coastlines within the bounds, as OpenStreetMap draws them."""
    box = shapely.box(*bounds)
    merged = shapely.line_merge(shapely.multilinestrings(lines_of(coastlines)[0]), directed=True)
    coasts = np.array([_led_out(line, box) for line in lines_of(merged)[0]], dtype=object)
    starts, ends, _ = segments_of(lines_of(shapely.clip_by_rect(coasts, *bounds))[0])
    if not len(starts):
        return np.empty(0, dtype=object)
    faces = polygons_of(shapely.polygonize([shapely.union_all([box.boundary, *coasts])]))[0]
    faces = faces[shapely.within(shapely.point_on_surface(faces), box)]
    index, votes = shapely.STRtree(faces), np.zeros(len(faces))
    for side in (-1, 1):
        probes = (starts + ends) / 2 - side * _BESIDE * left_of(unit(ends - starts))
        piece, face = index.query(shapely.points(probes), "within")
        np.add.at(votes, face, side * np.hypot(*(ends - starts)[piece].T))
    # A coast that was cut off at an awkward place must not flood the town.
    building, face = index.query(shapely.point_on_surface(buildings), "within")
    built = np.bincount(face, shapely.area(buildings[building]), len(faces))
    return np.asarray(faces[(votes > 0) & (built < 0.05 * shapely.area(faces))])


def _led_out(coast: shapely.LineString, box: shapely.Polygon) -> shapely.LineString:
    """The coast with any loose end inside the box led straight out by the nearest side."""
    if coast.is_closed:
        return coast
    points = shapely.get_coordinates(coast)
    tips = shapely.points(points[[0, -1]])
    exits = shapely.get_coordinates(shapely.shortest_line(tips, box.boundary))[1::2]
    beyond = exits + unit(exits - points[[0, -1]])
    first, last = np.where(shapely.within(tips, box)[:, None], beyond, points[[0, -1]])
    return shapely.LineString([first, *points, last])
