"""A city's plan as sketches to edit, and the city that the edited sketches mean."""

from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.city import City, Footprints
from ...city.footprints.heights import with_likely_heights
from ...city.footprints.outlines import mended
from ...city.roadway import street_bands
from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries, Ints, groups_of, objects
from ...geometry.graph import PRECISION, USUAL_WIDTHS, Control, StreetClass, StreetGraph
from ...geometry.shapes import polygons_of, segments_of, triangles_of
from ...progress import Progress
from ..lots.refill import refill_blocks
from ..streets.ranking import rank_streets
from .shapes import islands_of, joined
from .sketch import FOOTPRINTS, STREETS, UNMOVED, Sketch

SMALLEST_REMNANT = 25.0
"""Square metres of a building worth leaving beside a street that is cut through it."""
LIFT = 0.5
"""Metres above the ground at which the plan floats."""


def plan_sketches(city: City) -> dict[str, Sketch]:
    """The streets as edges, and each building as an island of faces."""
    return {STREETS: _street_sketch(city), FOOTPRINTS: _footprint_sketch(city)}


def apply_edits(
    city: City, sketches: dict[str, Sketch], settings: Settings, progress: Progress
) -> City:
    """The city with what the artist changed, and everything else exactly as it was."""
    if FOOTPRINTS in sketches:
        city = _with_footprints(city, sketches[FOOTPRINTS], settings)
    if STREETS in sketches:
        earlier = city.streets
        streets = rank_streets(
            sketched_streets(sketches[STREETS], earlier), settings, classify=False
        )
        city = refill_blocks(
            replace(city, streets=streets), earlier, city.settings or settings, progress
        )
        unchanged = np.isin(
            shapely.to_wkb(shapely.normalize(streets.lines)),
            shapely.to_wkb(shapely.normalize(earlier.lines)),
        )
        city = _cut_through(city, streets.take(~unchanged & (streets.levels == 0)))
    return city


def _cut_through(city: City, streets: StreetGraph) -> City:
    """Make way in the buildings that the middle of any of these streets runs through."""
    corridor = shapely.union_all(street_bands(streets, quarter_steps=2))
    crossed = set(
        city.buildings.ids[
            shapely.STRtree(city.buildings.outlines).query(streets.lines, "crosses")[1]
        ]
    )

    def cut(footprints: Footprints) -> Footprints:
        outlines = footprints.outlines.copy()
        rows = np.array([each in crossed for each in footprints.ids], bool)
        outlines[rows] = mended(shapely.difference(outlines[rows], corridor), SMALLEST_REMNANT)
        return footprints.with_columns(outlines=outlines).take(shapely.area(outlines) > 0)

    return replace(city, buildings=cut(city.buildings), parts=cut(city.parts))


def sketched_streets(sketch: Sketch, earlier: StreetGraph) -> StreetGraph:
    """The network that a sketch shows. Edges that came from `earlier` keep what it knew of them."""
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
    return joined(streets.take(same), streets.take(~same))


def _settled(points: Floats, earlier: Geometries) -> Floats:
    """Unmoved points exactly where they were, and the others on the graph's own grid."""
    rounded = np.round(points / PRECISION) / round(1 / PRECISION)
    known = shapely.get_coordinates(earlier)
    if not len(known) or not len(points):
        return np.asarray(rounded)
    distances, nearest = KDTree(known).query(points)
    return np.where(distances[:, None] < UNMOVED, known[nearest], rounded)


def _with_footprints(city: City, sketch: Sketch, settings: Settings) -> City:
    islands, earlier = islands_of(sketch), city.buildings
    rows = np.where(islands.buildings < len(earlier), islands.buildings, -1)
    kept: list[tuple[int, float]] = []
    is_new = np.ones(len(rows), bool)
    for group in (group for group in groups_of(rows) if rows[group[0]] >= 0):
        outline = earlier.outlines[rows[group[0]]]
        drawn = (
            islands.outlines[group[0]]
            if len(group) == 1
            else shapely.union_all(islands.outlines[group])
        )
        if shapely.hausdorff_distance(drawn, outline) < UNMOVED:
            kept.append((rows[group[0]], np.nan_to_num(islands.heights[group]).max()))
            is_new[group] = False
    unmoved = earlier.take(np.array([row for row, _ in kept], np.int64))
    heights = np.array([height for _, height in kept])
    heights = np.where(
        (heights > 0) & (np.abs(heights - unmoved.heights) > UNMOVED), heights, unmoved.heights
    )
    stretch = dict(zip(unmoved.ids, heights / unmoved.heights, strict=True))
    parts = city.parts.take(np.array([each in stretch for each in city.parts.ids], bool))
    others = _new_buildings(
        islands.outlines[is_new], islands.heights[is_new], rows[is_new], earlier, set(stretch)
    )
    buildings = Footprints.concatenate([_stretched(unmoved, stretch), others])
    return replace(
        city,
        buildings=with_likely_heights(buildings, settings.random("heights")),
        parts=_stretched(parts, stretch),
    )


def _stretched(footprints: Footprints, stretch: dict[str, float]) -> Footprints:
    factors = np.array([stretch[each] for each in footprints.ids])
    tags: list[dict[str, str]] = [
        each if factor == 1 else {key: value for key, value in each.items() if "levels" not in key}
        for each, factor in zip(footprints.tags, factors, strict=True)
    ]
    return footprints.with_columns(
        heights=footprints.heights * factors,
        min_heights=footprints.min_heights * factors,
        tags=objects(tags),
    )


def _new_buildings(
    outlines: Geometries, heights: Floats, rows: Ints, earlier: Footprints, taken: set[str]
) -> Footprints:
    """Reshaped, copied and newly drawn buildings. The first from each row keeps its id, and so its look."""
    ids, ever, numbers = [], set(earlier.ids), count(1)
    for row in rows.tolist():
        if row >= 0 and earlier.ids[row] not in taken:
            ids.append(earlier.ids[row])
        else:
            ids.append(next(name for number in numbers if (name := f"drawn-{number}") not in ever))
        taken.add(ids[-1])
    tags: list[dict[str, str]] = [earlier.tags[row] if row >= 0 else {} for row in rows.tolist()]
    return Footprints(outlines, heights, ids=objects(ids), tags=objects(tags))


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
