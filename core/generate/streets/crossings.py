"""Straight links where the skeleton has none: over open country, and bridges over water.

The candidates are the clear sides of the nodes' Delaunay triangulation, and rays cast straight on
from the ends of likely axes. They are given as more edges to select from.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    best_of_groups,
    cross,
    in_batches,
    mask_of,
    pair_keys,
    unit,
)
from ...geometry.graph import UNPAIRED, StreetGraph
from ...geometry.shapes import centres_of, lines_between
from ...geometry.strokes import bends, number_strokes, pair_arms
from .clearance import ClearanceMap
from .pruning import crosses

LINK_MARGIN = 3.0
"""Metres that a link keeps from any building."""
OPEN_MIDDLE = 1.2
"""A link crosses open ground if its middle is this many times clearer than its ends."""
BRIDGE_SPACING = 120.0
"""Metres between bridges over a canal."""
SPACING_PER_SPAN = 0.6
"""Wider water has them further apart, by this many spans."""
LONGEST_BRIDGE = 700.0
BANK_REACH = 0.75
"""Water that can be walked round within this many spans of the bridge is a pond or a bay."""
WIDEST_QUAY = 120.0
"""Metres from the end of an axis within which it reaches the water."""
WIDEST_BOULEVARD = 42.0
"""Metres between two frontage roads under which side streets go straight across."""
SIDEWAYS = 10.0
"""Metres within which a street is the one that the axis ends on, and not one ahead."""
APPROACH = 50.0
"""Metres over which the heading of an axis's end is judged."""
WORST_BEND = np.radians(30)
"""A street that turns by more than this onto a link does not lead to it."""


def find_crossings(
    streets: StreetGraph,
    clearance: ClearanceMap,
    buildings: shapely.STRtree,
    water: Geometries,
    spacing: float = 0.0,
) -> StreetGraph:
    """Every clear link between neighbouring nodes across open ground. Those over water are bridges.

    With a spacing, each piece of the network offers only its clearest node in each such square.
    """
    pieces = np.zeros(len(streets.nodes), np.int64)
    pieces[streets.ends] = streets.components()[:, None]
    offered = np.arange(len(pieces))
    if spacing:
        square = np.unique(np.floor(streets.nodes / spacing) @ (1, 1j), return_inverse=True)[1]
        keys = pair_keys(pieces, square, len(square))
        offered = np.sort(best_of_groups(keys, clearance.at(streets.nodes)))
    pairs = offered[_neighbours(streets.nodes[offered])]
    tips = streets.nodes[pairs]
    middles, ends = clearance.at(tips.mean(axis=1)), clearance.at(tips).max(axis=1)
    apart = (pieces[pairs[:, 0]] != pieces[pairs[:, 1]]) & (middles > LINK_MARGIN)
    wet = in_batches(lambda some: _are_wet(some, water), tips)
    wanted = np.flatnonzero(apart | wet | (middles > OPEN_MIDDLE * ends + LINK_MARGIN))
    links = StreetGraph(shapely.linestrings(tips[wanted])).with_columns(levels=wet[wanted])
    return clearance.measure(links.take(~crosses(links.lines, buildings, LINK_MARGIN)))


def _are_wet(tips: Floats, water: Geometries) -> Bools:
    """Which of the links between pairs of points (L, 2, 2) touch water."""
    if not len(water):
        return np.zeros(len(tips), bool)
    # Asked this way round, it is the water's long outline that shapely prepares.
    links = shapely.STRtree(shapely.linestrings(tips))
    return mask_of(links.query(water, "intersects")[1], len(tips))


def _neighbours(points: Floats) -> Ints:
    """The sides (L, 2) of the points' Delaunay triangles, which never cross."""
    try:
        starts, others = Delaunay(points - points.mean(axis=0)).vertex_neighbor_vertices
    except QhullError:
        # The points are on one line, and in order along it.
        return np.column_stack([np.arange(len(points) - 1), np.arange(1, len(points))])
    pairs = np.column_stack([np.repeat(np.arange(len(points)), np.diff(starts)), others])
    return np.asarray(pairs[pairs[:, 0] < pairs[:, 1]])


def carry_axes_over(
    streets: StreetGraph,
    likely: Bools,
    clearance: ClearanceMap,
    buildings: shapely.STRtree,
    water: Geometries,
) -> StreetGraph:
    """Links straight on from the ends of the likely axes: over a boulevard, and bridges over water."""
    if not likely.any():
        return StreetGraph()
    starts, headings, spans = _axis_ends(streets.take(likely).dissolved(()))
    sights = clearance.sight(
        starts, headings, np.full(len(starts), 2 * LINK_MARGIN), WIDEST_BOULEVARD
    )
    over = _links_ahead(
        starts, headings, np.full(len(starts), SIDEWAYS), sights, streets.take(likely)
    )[0]
    over = over[~crosses(over, buildings, LINK_MARGIN) & ~crosses(over, shapely.STRtree(water))]
    # Two axes that face each other find one link twice.
    over = over[np.unique(shapely.to_wkb(shapely.normalize(over)), return_index=True)[1]]
    links = [StreetGraph(over)]
    if len(water):
        bridges = _bridges(starts, headings, spans, streets, buildings, shapely.union_all(water))
        links.append(StreetGraph(bridges).with_columns(levels=1))
    return clearance.measure(StreetGraph.concatenate(links))


def _axis_ends(streets: StreetGraph) -> tuple[Floats, Floats, Floats]:
    """Where axes end, the way that they were heading, and their lengths."""
    partners = pair_arms(streets, WORST_BEND - bends(streets, APPROACH))
    axes = number_strokes(partners)
    spans = np.bincount(axes, streets.lengths)[axes].repeat(2).astype(float)
    arms = np.flatnonzero((partners == UNPAIRED) & (spans > APPROACH))
    # Taken short of the junction, where the skeleton bends into it.
    far, near = (
        streets.headings(reach)[arms] * np.minimum(reach, streets.lengths[arms // 2, None] / 2)
        for reach in (APPROACH, APPROACH / 4)
    )
    headings = np.where(np.hypot(*(near - far).T)[:, None] > 1, near - far, -far)
    return streets.nodes[streets.ends.ravel()[arms]], unit(headings), spans[arms]


def _links_ahead(
    starts: Floats, headings: Floats, nearest: Floats, farthest: Floats, streets: StreetGraph
) -> tuple[Geometries, Ints]:
    """Lines to the node beside the first street that each ray meets within its range, and their rays."""
    cast = np.flatnonzero(farthest > nearest)
    tips = (
        starts[cast, None]
        + np.column_stack([nearest, farthest])[cast, :, None] * headings[cast, None]
    )
    ray, edge = shapely.STRtree(streets.lines).query(shapely.linestrings(tips), "intersects")
    ray, targets = cast[ray].repeat(2), streets.nodes[streets.ends[edge].ravel()]
    offsets = targets - starts[ray]
    lengths, misses = np.hypot(*offsets.T), np.abs(cross(offsets, headings[ray]))
    best = best_of_groups(ray, -(lengths + 3 * misses))
    best = best[(misses[best] < np.sin(WORST_BEND) * lengths[best]) & (lengths[best] > SIDEWAYS)]
    return lines_between(starts[ray[best]], targets[best]), ray[best]


def _bridges(
    starts: Floats,
    headings: Floats,
    spans: Floats,
    streets: StreetGraph,
    buildings: shapely.STRtree,
    water: shapely.Geometry,
) -> Geometries:
    """Bridges ahead of the axes that reach the water: the long axes and short spans first, well apart."""
    near = np.flatnonzero(shapely.dwithin(shapely.points(starts), water, WIDEST_QUAY))
    starts, headings, spans = starts[near], headings[near], spans[near]
    rays = lines_between(starts, starts + WIDEST_QUAY * headings)
    to_bank = shapely.distance(shapely.points(starts), shapely.intersection(rays, water))
    lines, ray = _links_ahead(
        starts, headings, to_bank, np.full(len(starts), LONGEST_BRIDGE), streets
    )
    lengths = shapely.length(lines)
    middles = centres_of(lines)
    order = np.argsort(lengths**2 / spans[ray], kind="stable")
    built: list[int] = []
    for line in order[~crosses(lines[order], buildings, LINK_MARGIN)]:
        nearest = np.hypot(*(middles[built] - middles[line]).T).min(initial=np.inf)
        if nearest > BRIDGE_SPACING + SPACING_PER_SPAN * lengths[line] and _spans(
            lines[line], water
        ):
            built.append(line)
    return np.asarray(lines[built])


def _spans(line: shapely.Geometry, water: shapely.Geometry) -> bool:
    """Whether a line goes from bank to bank, and neither along the shore nor over a pond."""
    around = line.buffer(max(line.intersection(water).length * BANK_REACH, APPROACH))
    banks = shapely.get_parts(around.difference(water))
    start, end = (shapely.intersects(banks, shapely.get_point(line, tip)) for tip in (0, -1))
    return not (start & end).any()
