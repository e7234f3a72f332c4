"""The areas and lines that a sketch shows."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import (
    Floats,
    Geometries,
    Ints,
    as_complex,
    groups_of,
    linked_groups,
    objects,
    ragged,
)
from ...geometry.graph import PRECISION, StreetGraph
from ...geometry.shapes import polygons_of
from .sketch import Sketch

JOIN_WITHIN = 4.0
"""Metres by which a drawn street may stop short of another, or run past it, and still just meet it."""
_LONGEST_OVERSHOOT = 4 * JOIN_WITHIN


@dataclass(frozen=True, eq=False)
class Islands:
    """The separate areas of a sketch: its connected faces, or with no faces its closed lines."""

    outlines: Geometries
    buildings: Ints
    """The city's row that each came from, or -1."""
    heights: Floats
    """As set, else as modelled, else NaN."""


def islands_of(sketch: Sketch) -> Islands:
    """The areas that a sketch covers, seen from above."""
    if not len(sketch.first_corners):
        lines = (
            shapely.linestrings(sketch.points[sketch.edges][..., :2]) if len(sketch.edges) else []
        )
        areas = polygons_of(shapely.build_area(shapely.union_all(lines)))[0]
        return Islands(areas, np.full(len(areas), -1), np.full(len(areas), np.nan))
    island_of_point = linked_groups(sketch.edges[:, 0], sketch.edges[:, 1], len(sketch.points))
    face = ragged(np.diff(sketch.first_corners, append=len(sketch.corners)))[0]
    faces = shapely.make_valid(
        shapely.polygons(shapely.linearrings(sketch.points[sketch.corners, :2], indices=face))
    )
    tops = np.maximum.reduceat(sketch.points[sketch.corners, 2], sketch.first_corners)
    bottoms = np.minimum.reduceat(sketch.points[sketch.corners, 2], sketch.first_corners)
    # Seen from above, a wall has no area.
    covers = shapely.area(faces) > PRECISION**2
    found = []
    for rows in groups_of(island_of_point[sketch.corners[sketch.first_corners]]):
        if covers[rows].any():
            parts = faces[rows[covers[rows]]]
            area = parts[0] if len(parts) == 1 else shapely.union_all(parts)
            height = _set_height(sketch.height[rows]) or tops[rows].max() - bottoms[rows].min()
            found.append(
                (
                    _polygonal(area),
                    sketch.building[rows].max() - 1,
                    height if height >= 1 else np.nan,
                )
            )
    outlines, buildings, heights = zip(*found, strict=True) if found else ((), (), ())
    return Islands(objects(outlines), np.array(buildings, np.int64), np.array(heights, float))


def _set_height(heights: Floats) -> float:
    return float(np.nan_to_num(heights, posinf=0).max())


def _polygonal(area: shapely.Geometry) -> shapely.Geometry:
    if isinstance(area, shapely.Polygon):
        return area
    return shapely.multipolygons(polygons_of(area)[0])


def joined(kept: StreetGraph, drawn: StreetGraph, onward: Floats | None = None) -> StreetGraph:
    """One network of both, in which drawn streets meet whatever they cross or nearly reach.

    `onward` (P, 2) are the ends of streets that are left out of `kept`, where nothing is a dead end.
    """
    if not len(drawn):
        return kept
    everything = StreetGraph.concatenate([drawn, kept])
    lines, tree = everything.lines.copy(), shapely.STRtree(everything.lines)
    loose_arms = np.flatnonzero(everything.degrees[everything.ends[: len(drawn)].ravel()] == 1)
    for edge, at_end in (divmod(arm, 2) for arm in loose_arms.tolist()):
        tip = shapely.get_point(lines[edge], -at_end)
        near = tree.query(tip, "dwithin", JOIN_WITHIN)
        near = near[(near != edge) & (everything.levels[near] == everything.levels[edge])]
        if len(near) and not shapely.intersects(lines[near], lines[edge]).all():
            reach = shapely.shortest_line(tip, shapely.multilinestrings(lines[near])).coords[1]
            points = list(lines[edge].coords)
            lines[edge] = shapely.LineString([*points, reach] if at_end else [reach, *points])
    everything = everything.with_columns(lines=lines)
    # Bridges and tunnels pass what they cross.
    on_ground = everything.levels == 0
    touched = np.zeros(len(everything), bool)
    touched[tree.query(lines[: len(drawn)][on_ground[: len(drawn)]], "dwithin", PRECISION)[1]] = (
        True
    )
    touched &= on_ground
    pieces = _on_nodes(everything.take(touched).planarised(), everything.nodes)
    network = StreetGraph.concatenate([everything.take(~touched), pieces])
    goes_on = np.isin(
        as_complex(network.nodes), as_complex(np.empty((0, 2)) if onward is None else onward)
    )
    degrees = np.sort((network.degrees + goes_on)[network.ends], axis=1)
    is_stub = (degrees[:, 0] == 1) & (degrees[:, 1] > 2)
    overshoots = is_stub & (network.lengths < JOIN_WITHIN)
    # Past a shallow crossing a drawn street runs on for longer, and still ends beside the other.
    stubs = np.flatnonzero(is_stub & (network.lengths < _LONGEST_OVERSHOOT))
    if len(stubs) and len(kept):
        ends = network.ends[stubs]
        tips = shapely.points(network.nodes[ends[(network.degrees + goes_on)[ends] == 1]])
        gaps = shapely.distance(tips, shapely.multilinestrings(kept.lines))
        overshoots[stubs] |= (gaps > PRECISION) & (gaps < JOIN_WITHIN)
    overshoots[: np.count_nonzero(~touched)] = False
    return network.take(~overshoots)


def _on_nodes(streets: StreetGraph, nodes: Floats) -> StreetGraph:
    """The streets with the ends that noding rounded back on their nodes, where others still meet."""
    if not len(streets):
        return streets
    points, line = shapely.get_coordinates(streets.lines, return_index=True)
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))
    gaps, nearest = KDTree(nodes).query(points[ends])
    points[ends[gaps < PRECISION]] = nodes[nearest[gaps < PRECISION]]
    return streets.with_columns(lines=shapely.linestrings(points, indices=line))
