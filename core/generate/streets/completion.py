"""Completing a map whose streets stop short of its buildings.

A blank is a group of buildings that are all far from any mapped way. Of the streets inferred about
it, those near its buildings and clear of the mapped ones are added, and linked to the nearest mapped
road. Mapped edges keep their course and all their columns, and are only split at the new junctions.
"""

from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    best_of_groups,
    denoised,
    greatest,
    groups_of,
    linked_groups,
    mask_of,
    objects,
)
from ...geometry.graph import PRECISION, StreetClass, StreetGraph
from ...geometry.shapes import centres_of, lines_between
from .access import SERVED_WITHIN, SMALLEST_SERVED
from .ants import RoutingGraph
from .clearance import stations
from .pruning import crosses, segmented

UNSERVED = 75.0
"""Metres from any way past which a building's street must be missing, and not just a drive."""
SMALLEST_BLANK = 12
"""Buildings. Fewer may be a farm or a works, whose own roads few maps have."""
DEEP, WIDESPREAD = 160.0, 0.12
"""A whole map too has some large blocks. So a blank reaches this many metres from any way, unless the
blanks together hold this share of the buildings."""
BLANK_REACH = 90.0
"""Metres from a blank's buildings within which streets are added."""
CONTEXT = 400.0
"""Metres from them within which other buildings bear on those streets."""
SAME_STREET = 18.0
"""Metres from a mapped road within which an inferred street is that road."""
PIECE = 6.0
SNAP = 8.0
"""Metres within which a link goes to a mapped node, and makes no new one beside it."""
SHORTEST_SPUR = 30.0


def find_blanks(streets: StreetGraph, outlines: Geometries) -> Geometries:
    """The buildings that stand in blanks of the map."""
    areas = shapely.area(outlines)
    homes = np.flatnonzero(areas >= SMALLEST_SERVED)
    ways = KDTree(stations(streets.lines, 20.0)[0], balanced_tree=False)
    centres = shapely.bounds(outlines[homes]).reshape(-1, 2, 2).mean(axis=1)
    gaps = ways.query(centres)[0] - np.sqrt(areas[homes]) / 2
    far = np.flatnonzero(gaps > UNSERVED)
    pairs = KDTree(centres[far]).query_pairs(SERVED_WITHIN, output_type="ndarray")
    group = linked_groups(pairs[:, 0], pairs[:, 1], len(far))
    is_blank = np.bincount(group)[group] >= SMALLEST_BLANK
    if is_blank.sum() < WIDESPREAD * len(homes):
        is_blank &= greatest(group, gaps[far], len(far))[group] > DEEP
    return np.asarray(outlines[homes[far[is_blank]]])


def are_near(points: Floats, blanks: Geometries, reach: float) -> Bools:
    """Which points are within reach of the middle of a building in a blank."""
    return np.asarray(KDTree(centres_of(blanks)).query(points)[0] < reach)


def completed(
    mapped: StreetGraph, inferred: StreetGraph, blanks: Geometries, obstacles: Geometries
) -> StreetGraph:
    """The mapped streets, and after them the inferred ones that fill the blanks."""
    is_road = mapped.classes > StreetClass.PATH
    can_join = (mapped.levels == 0) & (mapped.classes < StreetClass.MOTORWAY)
    joinable = mapped.take(can_join & is_road if (can_join & is_road).any() else can_join)
    if not len(inferred) or not len(joinable):
        return mapped
    pieces = segmented(inferred, PIECE)[0]
    roads = shapely.STRtree(mapped.lines[is_road & (mapped.levels == 0)])
    is_mapped = crosses(pieces.lines, roads, SAME_STREET)
    wanted = ~is_mapped & are_near(pieces.nodes, blanks, BLANK_REACH)[pieces.ends].any(axis=1)
    if not wanted.any():
        return mapped

    links = _links(pieces.nodes, joinable)
    lengths = np.where(crosses(links, shapely.STRtree(obstacles)), np.inf, shapely.length(links))
    if np.isinf(lengths).all():
        return mapped
    # A gate is a node from which a link may be built. If none is by a road, the nearest serves.
    is_gate = mask_of(pieces.ends[is_mapped], len(links)) & (lengths < SAME_STREET + 2 * SNAP)
    is_gate[denoised(lengths).argmin()] = True
    wanted |= _ways_out(pieces, wanted, is_gate)
    used = np.flatnonzero(is_gate & mask_of(pieces.ends[wanted], len(links)) & (lengths > 0))
    # A link is of the class and width of the street that it carries on.
    carried = np.zeros(len(links), np.int64)
    carried[pieces.ends[wanted]] = np.flatnonzero(wanted)[:, None]
    added = StreetGraph.concatenate(
        [pieces.take(wanted), pieces.take(carried[used]).with_columns(lines=links[used], levels=0)]
    )
    added = added.dissolved(("classes", "levels", "widths"))
    return _noded(mapped, _without_spurs(added, joinable))


def _links(points: Floats, roads: StreetGraph) -> Geometries:
    """A line from each point to the nearest place on the roads, or to a node beside that."""
    places = shapely.points(points)
    road = shapely.STRtree(roads.lines).query_nearest(places, all_matches=False)[1]
    feet = shapely.get_coordinates(shapely.shortest_line(roads.lines[road], places))[::2]
    gaps, node = KDTree(roads.nodes).query(feet)
    return lines_between(points, np.where(gaps[:, None] < SNAP, roads.nodes[node], feet))


def _ways_out(pieces: StreetGraph, wanted: Bools, is_gate: Bools) -> Bools:
    """The shortest way to a gate from each connected part of the wanted pieces."""
    forest = RoutingGraph(pieces, pieces.lengths).spread(np.flatnonzero(is_gate))
    nodes, part = pieces.ends[wanted].ravel(), pieces.take(wanted).components().repeat(2)
    nearest = nodes[best_of_groups(part, -denoised(forest.costs[nodes]))]
    return forest.loads(mask_of(nearest, len(is_gate)) * 1.0, len(pieces)) > 0


def _without_spurs(added: StreetGraph, roads: StreetGraph) -> StreetGraph:
    """The added streets less the short ends that were left where the blank stops."""
    on_road = crosses(shapely.points(added.nodes), shapely.STRtree(roads.lines), PRECISION)
    is_free = ((added.degrees == 1) & ~on_road)[added.ends].any(axis=1)
    kept = added.take(~is_free | (added.lengths > SHORTEST_SPUR))
    if not len(kept):
        return kept
    kept = kept.dissolved(("classes", "levels", "widths"))
    return kept.with_columns(lines=shapely.simplify(kept.lines, 0.01))


def _noded(mapped: StreetGraph, added: StreetGraph) -> StreetGraph:
    """Both as one graph, with a node wherever an added street meets another on the ground."""
    streets = StreetGraph.concatenate([mapped, added])
    new, other = shapely.STRtree(streets.lines).query(added.lines, "dwithin", PRECISION)
    new += len(mapped)
    meet = (other < new) & (streets.levels[new] == 0) & (streets.levels[other] == 0)
    new, other = new[meet], other[meet]
    # A link's foot is on its road only to the last digit, so the two need not intersect.
    tips = shapely.points(streets.nodes[streets.ends[new]])
    pair, end = np.nonzero(shapely.dwithin(tips, streets.lines[other, None], PRECISION))
    crossings, crossing = shapely.get_coordinates(
        shapely.intersection(streets.lines[new], streets.lines[other]), return_index=True
    )
    points = np.concatenate([streets.nodes[streets.ends[new[pair], end]], crossings])
    pair = np.append(pair, crossing)
    points, edge = np.tile(points, (2, 1)), np.append(new[pair], other[pair])
    parts = [[line] for line in streets.lines]
    for rows in groups_of(edge):
        parts[edge[rows[0]]] = _split(streets.lines[edge[rows[0]]], points[rows])
    parent = np.repeat(np.arange(len(streets)), [len(each) for each in parts])
    split = streets.take(parent).with_columns(lines=objects(line for its in parts for line in its))
    return split.with_controls_of(mapped)


def _split(line: shapely.Geometry, points: Floats) -> list[shapely.Geometry]:
    """The line's parts between some points on it. Of points at one place, the first is the node."""
    stops = np.concatenate([shapely.get_coordinates(line)[[0, -1]], points])
    along = np.append([0, line.length], shapely.line_locate_point(line, shapely.points(points)))
    is_first = (np.abs(along[:, None] - along) < 2 * PRECISION).argmax(axis=1) == np.arange(
        len(along)
    )
    is_first[1] = True
    order = np.flatnonzero(is_first)[np.argsort(along[is_first], kind="stable")]
    parts = []
    for start, end in pairwise(order):
        inner = shapely.get_coordinates(substring(line, along[start], along[end]))[1:-1]
        parts.append(shapely.linestrings([stops[start], *inner, stops[end]]))
    return parts
