"""Cutting a street graph finer, and taking barbs, tiny loops and very short edges out of it."""

import numpy as np
import shapely

from ...geometry.arrays import Bools, Geometries, Ints, best_of_groups, firsts_of, mask_of
from ...geometry.graph import StreetGraph
from ...geometry.shapes import segments_of

SHORTEST_DEAD_END = 10.0
"""Metres that a dead end must reach beyond the open space that it starts from."""
SMALLEST_NETWORK = 100.0
"""Metres of skeleton under which a piece on its own is a yard."""
SMALLEST_BLOCK = 600.0
"""Square metres within the centre lines. Less would be all road."""
THINNEST_BLOCK = 9.0
"""Metres of mean width within the centre lines, for the same reason."""
SHORTEST_LINK = 7.0
"""Metres under which two junctions are one, however narrow the streets."""
LONGEST_FORK = 22.0
"""Metres over which two junctions stay two, however open the ground."""
JUNCTION_REACH = 1.1
"""Between those, junctions are one if within this many clearances: they share one open space."""


def dead_ends(streets: StreetGraph) -> Bools:
    """Which edges have a free end."""
    return np.asarray((streets.degrees[streets.ends] == 1).any(axis=1))


def crosses(lines: Geometries, obstacles: shapely.STRtree, margin: float = 0.0) -> Bools:
    """Which shapes touch an obstacle, or come within a margin of one."""
    hits = (
        obstacles.query(lines, "dwithin", margin)
        if margin
        else obstacles.query(lines, "intersects")
    )
    return mask_of(hits[0], len(lines))


def largest_piece(streets: StreetGraph) -> StreetGraph:
    """The longest connected network."""
    if not len(streets):
        return streets
    pieces = streets.components()
    return streets.take(pieces == np.bincount(pieces, streets.lengths).argmax())


def without_barbs(streets: StreetGraph) -> StreetGraph:
    """A skeleton less its short barbs and its yards."""
    if not len(streets):
        return streets
    short = streets.lengths < SHORTEST_DEAD_END + streets.greatest_clearance
    alone = (streets.degrees[streets.ends] == 1).all(axis=1)
    streets = streets.take(~(dead_ends(streets) & short & ~alone))
    if not len(streets):
        return streets
    pieces = streets.components()
    sizes = np.bincount(pieces, streets.lengths)
    return streets.take(sizes[pieces] >= min(SMALLEST_NETWORK, sizes.max())).dissolved(())


def without_stubs(streets: StreetGraph, shortest: float) -> StreetGraph:
    """The streets less their short dead ends. Of a fork of stubs, the longer prong stays."""
    while True:
        streets = streets.dissolved()
        degrees = streets.degrees[streets.ends]
        short = (streets.lengths < shortest) & (degrees.max(axis=1) > 2)
        stubs = np.flatnonzero(dead_ends(streets) & short)
        if not len(stubs):
            return streets
        roots = streets.ends[stubs, degrees[stubs].argmax(axis=1)]
        gone = stubs[best_of_groups(roots, -streets.lengths[stubs])]
        streets = streets.take(np.delete(np.arange(len(streets)), gone))


def without_tiny_loops(streets: StreetGraph) -> StreetGraph:
    """Open each block that is too small to be one, at its narrowest and most roundabout side."""
    while len(faces := streets.faces()):
        areas = shapely.area(faces)
        thin = 2 * areas < THINNEST_BLOCK * shapely.length(faces)
        rims = shapely.get_exterior_ring(faces[(areas < SMALLEST_BLOCK) | thin])
        rim, edge = shapely.STRtree(streets.lines).query(rims, "covers")
        if not len(rim):
            break
        worth = (streets.least_clearance + 1) * streets.straightness**2 / (streets.lengths + 1)
        worst = edge[best_of_groups(rim, -worth[edge])]
        # Two sides of one block going at once could cut the network, so the second waits a round.
        going = np.flatnonzero(np.isin(edge, worst))
        first = edge[going[best_of_groups(rim[going], -edge[going].astype(float))]]
        waiting = edge[going][edge[going] != first[np.unique(rim[going], return_inverse=True)[1]]]
        gone = np.setdiff1d(worst, waiting)
        streets = streets.take(np.delete(np.arange(len(streets)), gone)).dissolved()
    return streets


def merge_junctions(streets: StreetGraph, obstacles: shapely.STRtree) -> StreetGraph:
    """Shrink very short edges to a point, so that a crossroads is one node and not two forks."""
    refused, cleared = np.zeros(len(streets), bool), np.full(len(streets), None)
    while len(links := _links_to_merge(streets, refused)):
        link_at = np.full(len(streets.nodes), -1)
        link_at[streets.ends[links]] = links[:, None]
        lines = _pulled_together(streets, link_at)
        moved = np.setdiff1d(np.flatnonzero((link_at[streets.ends] >= 0).any(axis=1)), links)
        # After a refusal most lines are as they were, and need no second look.
        changed = moved[~shapely.equals_exact(lines[moved], cleared[moved])]
        is_blocked = crosses(lines[changed], obstacles, 0.5)
        cleared[changed[~is_blocked]] = lines[changed[~is_blocked]]
        blocked = link_at[streets.ends[changed[is_blocked]]].ravel()
        if len(blocked):
            refused[blocked[blocked >= 0]] = True
            continue
        # A junction that has moved once may not wander on from link to link.
        refused[moved] |= shapely.length(lines[moved]) > SHORTEST_LINK
        rest = np.delete(np.arange(len(streets)), links)
        streets, refused = streets.with_columns(lines=lines).take(rest), refused[rest]
        cleared = cleared[rest]
    return streets


def _links_to_merge(streets: StreetGraph, refused: Bools) -> Ints:
    """Very short edges between junctions, no two at one node."""
    reach = np.clip(JUNCTION_REACH * streets.mean_clearance, SHORTEST_LINK, LONGEST_FORK)
    short = (streets.lengths < reach) & (streets.degrees[streets.ends] > 2).all(axis=1)
    short &= (streets.chords > 0) & (streets.levels == 0) & ~refused
    links = np.flatnonzero(short)
    shortest = best_of_groups(streets.ends[links].ravel(), -streets.lengths[links].repeat(2))
    return np.asarray(links[np.bincount(shortest // 2, minlength=len(links)) == 2])


def _pulled_together(streets: StreetGraph, link_at: Ints) -> Geometries:
    """The lines with their ends moved to the middle of each node's link, where it has one."""
    merged = np.flatnonzero(link_at >= 0)
    places = streets.nodes.copy()
    middles = shapely.line_interpolate_point(streets.lines[link_at[merged]], 0.5, normalized=True)
    places[merged] = shapely.get_coordinates(middles)
    points, edge = shapely.get_coordinates(streets.lines, return_index=True)
    counts = np.bincount(edge)
    tips = np.column_stack([firsts_of(counts), np.cumsum(counts) - 1])
    kept = np.ones(len(points), bool)
    for end in streets.ends[edge].T:
        shift = np.hypot(*(places[end] - streets.nodes[end]).T)
        kept &= np.hypot(*(points - streets.nodes[end]).T) >= 2 * shift
    points[tips], kept[tips] = places[streets.ends], True
    return np.asarray(shapely.linestrings(points[kept], indices=edge[kept]))


def segmented(streets: StreetGraph, spacing: float) -> tuple[StreetGraph, Ints]:
    """The streets cut into straight edges of at most `spacing` metres, and each one's parent."""
    starts, ends, edge = segments_of(shapely.segmentize(streets.lines, spacing))
    pairs = np.stack([starts, ends], axis=1)
    long = (starts != ends).any(axis=1)
    return streets.take(edge[long]).with_columns(lines=shapely.linestrings(pairs[long])), edge[long]
