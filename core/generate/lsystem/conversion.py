"""From a street graph to the planar graph that grows, and back."""

from collections.abc import Set

import numpy as np
import shapely

from ...geometry.arrays import Bools, denoised
from ...geometry.graph import USUAL_WIDTHS, StreetGraph
from ..planar_graph import GROWN, PlanarGraph, segment_lines, source_segments, without_duplicates
from .constraints import NONE

_LONGEST_SEGMENT = 400.0
"""Metres. A longer diagonal would fill too many cells of the spatial hash."""


def lay_existing(graph: PlanarGraph, streets: StreetGraph) -> None:
    """Put the streets that are there already into an empty graph, and what is drawn twice only once."""
    lines = shapely.segmentize(streets.lines, _LONGEST_SEGMENT)
    segments = source_segments(streets.with_columns(lines=lines))
    graph.add_segments(without_duplicates(segments))


def streets_of(
    graph: PlanarGraph, existing: StreetGraph, loose_ends: Set[int] | None
) -> StreetGraph:
    """The streets, with a row for each straight piece. Given the loose ends, it drops them and islands.

    The pieces of a street that was there already share a number in `axes`, to be joined up by.
    """
    if not graph.edges:
        return existing
    segments = graph.segments
    lines, kinds, rows = segment_lines(segments), segments["kind"], segments["source"]
    if not len(existing):
        lines = shapely.transform(lines, denoised)
    is_new = rows == GROWN
    kept = is_new if loose_ends is None else is_new & ~_pruned(graph, loose_ends)
    kept = kept if kept.any() or len(existing) else is_new
    births = segments["birth"] + existing.births.max(initial=0) + 1
    grown = StreetGraph(lines, kinds, USUAL_WIDTHS[kinds], births=births).take(kept)
    if not len(existing):
        return grown if loose_ends is None else _largest_part(grown)
    old = existing.take(rows[~is_new]).with_columns(lines=lines[~is_new], axes=rows[~is_new])
    streets = StreetGraph.concatenate([old, grown])
    if loose_ends is not None:
        parts = streets.components()
        streets = streets.take(np.isin(parts, parts[: len(old)]))
    below = np.flatnonzero(existing.levels < 0)
    tunnels = existing.take(below).with_columns(axes=below)
    return StreetGraph.concatenate([streets, tunnels]).with_controls_of(existing)


def joined_up(pieces: StreetGraph) -> StreetGraph:
    """Whole streets from junction to junction, each born when its last piece was."""
    streets = pieces.dissolved(("classes", "axes"))
    middles = shapely.line_interpolate_point(pieces.lines, 0.5, normalized=True)
    street = shapely.STRtree(streets.lines).query_nearest(middles, all_matches=False)[1]
    births = streets.births.copy()
    np.maximum.at(births, street, pieces.births)
    return streets.with_columns(births=births)


def _pruned(graph: PlanarGraph, loose_ends: Set[int]) -> Bools:
    """The pieces that lead only to loose ends."""
    pruned = np.zeros(len(graph.edges), bool)
    degrees = [len(arms) for arms in graph.arms]
    for node in sorted(loose_ends - {NONE}):
        while degrees[node] == 1:
            neighbour, number = next(arm for arm in graph.arms[node].items() if not pruned[arm[1]])
            if graph.edges[number].source != GROWN:
                break
            pruned[number] = True
            degrees[node] -= 1
            degrees[neighbour] -= 1
            node = neighbour
    return pruned


def _largest_part(streets: StreetGraph) -> StreetGraph:
    parts = streets.components()
    is_largest = parts == np.bincount(parts, streets.lengths).argmax()
    return streets if is_largest.all() else streets.take(is_largest)
