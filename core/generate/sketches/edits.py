"""A city's plan as sketches to edit, and the city that the edited sketches mean."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.city import City, Footprints
from ...city.footprints.outlines import mended
from ...city.roadway import street_bands
from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries, objects
from ...geometry.graph import PRECISION, USUAL_WIDTHS, Control, StreetClass, StreetGraph
from ...geometry.shapes import polygons_of, segments_of, triangles_of
from ...progress import Progress
from ..lots.refill import refill_blocks
from ..streets.ranking import rank_streets
from .footprint_edits import with_footprints
from .shapes import joined
from .sketch import FOOTPRINTS, STREETS, UNMOVED, Sketch

SMALLEST_REMNANT = 25.0
"""Square metres of a building worth leaving beside a street that is cut through it."""
LIFT = 0.5
"""Metres above the ground at which the plan floats."""


def plan_sketch(city: City, name: str) -> Sketch:
    """The streets as edges, or each building as an island of faces."""
    return _street_sketch(city) if name == STREETS else _footprint_sketch(city)


def apply_edits(
    city: City,
    unedited: dict[str, Sketch],
    sketches: dict[str, Sketch],
    settings: Settings,
    progress: Progress,
) -> tuple[City, set[str]]:
    """The city with what the artist changed in its sketches, and everything else exactly as it was.

    Also the names of the sketches that no longer show the city, as its rows have moved or changed.
    """
    edited = {
        name
        for name, sketch in sketches.items()
        if not sketch.matches(unedited[name], by_faces=name == FOOTPRINTS)
    }
    outdated = set()
    if FOOTPRINTS in edited:
        city, is_as_drawn = with_footprints(
            city, unedited[FOOTPRINTS], sketches[FOOTPRINTS], settings
        )
        outdated |= set() if is_as_drawn else {FOOTPRINTS}
    if STREETS in edited:
        outlines = city.buildings.outlines
        city = _with_streets(city, sketches[STREETS], settings, progress)
        # The same objects have the same addresses.
        is_spared = city.buildings.outlines.tobytes() == outlines.tobytes()
        outdated |= {STREETS} if is_spared else set(sketches)
    return city, outdated


def _with_streets(city: City, sketch: Sketch, settings: Settings, progress: Progress) -> City:
    earlier = city.streets
    streets = _ranked_as(sketched_streets(sketch, earlier), earlier, settings)
    city = refill_blocks(
        replace(city, streets=streets), earlier, city.settings or settings, progress
    )
    known = set(shapely.to_wkb(earlier.lines))
    is_new = np.array([each not in known for each in shapely.to_wkb(streets.lines)], bool)
    return _cut_through(city, streets.take(is_new & (streets.levels == 0)))


def _ranked_as(streets: StreetGraph, earlier: StreetGraph, settings: Settings) -> StreetGraph:
    """Sketched streets in the order of those that they came from, and with their axes.

    Only drawn ones are ranked. Traffic shapes junctions, so ranking all would change them all over.
    """
    streets = streets.take(np.argsort(np.where(streets.axes, streets.axes, np.inf), kind="stable"))
    is_drawn, axes = streets.axes == 0, np.append(-1, earlier.axes)[streets.axes]
    if not is_drawn.any():
        return streets.with_columns(axes=axes)
    ranked = rank_streets(streets, settings, classify=False)
    axes[is_drawn] = axes.max() + 1 + np.unique(ranked.axes[is_drawn], return_inverse=True)[1]
    return streets.with_columns(
        axes=axes, traffic=np.where(is_drawn, ranked.traffic, streets.traffic)
    )


def _cut_through(city: City, streets: StreetGraph) -> City:
    """Make way in the buildings that the middle of any of these streets runs through."""
    corridor = shapely.union_all(street_bands(streets, quarter_steps=2))
    crossed = set(
        city.buildings.ids[
            shapely.STRtree(city.buildings.outlines).query(streets.lines, "crosses")[1]
        ]
    )

    if not crossed:
        return city

    def cut(footprints: Footprints) -> Footprints:
        outlines = footprints.outlines.copy()
        rows = np.array([each in crossed for each in footprints.ids], bool)
        outlines[rows] = mended(shapely.difference(outlines[rows], corridor), SMALLEST_REMNANT)
        return footprints.with_columns(outlines=outlines).take(shapely.area(outlines) > 0)

    return replace(city, buildings=cut(city.buildings), parts=cut(city.parts))


def sketched_streets(sketch: Sketch, earlier: StreetGraph) -> StreetGraph:
    """The network that a sketch shows. Edges that came from `earlier` keep what it knew of them.

    In place of its axis each has its row there, counted from 1, or 0 if it is newly drawn.
    """
    points = _settled(sketch.points[:, :2], earlier.lines)
    real = (points[sketch.edges[:, 0]] != points[sketch.edges[:, 1]]).any(axis=1)
    if not real.any():
        return StreetGraph()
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
    # An unmoved street keeps its direction, and a ring its start.
    streets = streets.with_columns(lines=np.where(same, before, streets.lines)).with_controls_of(
        streets
    )
    return joined(streets.take(same), streets.take(~same))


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
