"""A city's plan as sketches to edit, and the streets that a sketch shows."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.city import City
from ...geometry.arrays import Bools, Floats, Geometries, objects
from ...geometry.graph import PRECISION, USUAL_WIDTHS, Control, StreetClass, StreetGraph
from ...geometry.shapes import polygons_of, segments_of, triangles_of
from .shapes import joined
from .sketch import STREETS, UNMOVED, Sketch

LIFT = 0.5
"""Metres above the ground at which the plan floats."""


def plan_sketch(city: City, name: str) -> Sketch:
    """The streets as edges, or each building as an island of faces."""
    return _street_sketch(city) if name == STREETS else _footprint_sketch(city)


def sketched_streets(sketch: Sketch) -> StreetGraph:
    """The network that a drawing shows."""
    return joined(StreetGraph(), sketched_pieces(sketch, StreetGraph())[0])


def sketched_pieces(sketch: Sketch, earlier: StreetGraph) -> tuple[StreetGraph, Bools]:
    """A sketch's runs of edges, not yet joined, and which of them are streets of `earlier` unmoved.

    In place of its axis each has its row there, counted from 1, or 0 if it is newly drawn.
    """
    points = _settled(sketch.points[:, :2], earlier.lines)
    real = (points[sketch.edges[:, 0]] != points[sketch.edges[:, 1]]).any(axis=1)
    if not real.any():
        return StreetGraph(), np.empty(0, bool)
    edges, chosen = sketch.edges[real], sketch.street_class[real] - 1
    # Row 0 stands for every street that is newly drawn.
    known = StreetGraph.concatenate([StreetGraph(objects([None])), earlier])
    rows = np.where(
        (sketch.street[real] > 0) & (sketch.street[real] < len(known)), sketch.street[real], 0
    )
    classes = np.where(np.isin(chosen, list(StreetClass)), chosen, known.classes[rows])
    controls = np.where(np.isin(sketch.control, list(Control)), sketch.control, 0)[edges]
    streets = (
        known.take(rows)
        .with_columns(
            lines=shapely.linestrings(points[edges]),
            classes=classes,
            widths=np.where(
                classes == known.classes[rows], known.widths[rows], USUAL_WIDTHS[classes]
            ),
            lanes=np.where(classes == known.classes[rows], known.lanes[rows], 0),
            axes=rows,
            start_controls=controls[:, 0],
            end_controls=controls[:, 1],
        )
        .dissolved(("axes", "classes"))
    )
    before = known.lines[streets.axes]
    same = shapely.equals_exact(shapely.normalize(streets.lines), shapely.normalize(before))
    return streets, same


def _settled(points: Floats, earlier: Geometries) -> Floats:
    """Unmoved points exactly where they were, and the others on the graph's own grid."""
    rounded = np.round(points / PRECISION) / round(1 / PRECISION)
    known = shapely.get_coordinates(earlier)
    if not len(known) or not len(points):
        return np.asarray(rounded)
    distances, nearest = KDTree(known).query(points)
    return np.where(distances[:, None] < UNMOVED, known[nearest], rounded)


def _street_sketch(city: City) -> Sketch:
    streets = city.streets
    starts, ends, street = segments_of(streets.lines)
    points, edges = np.unique(
        np.stack([starts, ends], axis=1).reshape(-1, 2), axis=0, return_inverse=True
    )
    control = np.zeros(len(points), np.int32)
    if len(streets):
        control[KDTree(points).query(streets.nodes)[1]] = streets.controls
    return Sketch(
        _lifted(city, points),
        edges.reshape(-1, 2),
        control=control,
        street=street + 1,
        street_class=streets.classes[street] + 1,
    )


def _footprint_sketch(city: City) -> Sketch:
    polygons, building = polygons_of(city.buildings.outlines)
    # A face cannot have a hole, so a building with a courtyard comes as triangles.
    holed = shapely.get_num_interior_rings(polygons) > 0
    triangles, source = triangles_of(polygons[holed])
    starts, _, ring = segments_of(
        shapely.get_exterior_ring(shapely.orient_polygons(polygons[~holed]))
    )
    polygon = np.concatenate([np.flatnonzero(~holed), np.flatnonzero(holed)[source]])
    sizes = np.concatenate(
        [np.bincount(ring, minlength=np.count_nonzero(~holed)), np.full(len(source), 3)]
    )
    places = np.column_stack(
        [np.repeat(polygon, sizes), np.concatenate([starts, triangles.reshape(-1, 2)])]
    )
    points, corners = np.unique(places, axis=0, return_inverse=True)
    return Sketch(
        _lifted(city, points[:, 1:]),
        np.empty((0, 2), np.int64),
        corners.ravel(),
        np.cumsum(sizes) - sizes,
        building=building[polygon] + 1,
        height=city.buildings.heights[building[polygon]],
    )


def _lifted(city: City, points: Floats) -> Floats:
    return np.column_stack([points, city.ground_at(points) + LIFT])
