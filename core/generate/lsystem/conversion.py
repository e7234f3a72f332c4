"""From a street graph to a layout, and back."""

from collections.abc import Set

import numpy as np
import shapely

from ...geometry.arrays import Bools, as_complex, as_xy, denoised
from ...geometry.graph import USUAL_WIDTHS, StreetGraph
from ...geometry.shapes import segments_of
from ..land.land import joinable
from .layout import NONE, Layout, Piece, Spot

_LONGEST_SEGMENT = 400.0
"""Metres. A longer diagonal would fill too many cells of the layout's index."""


def lay_existing(layout: Layout, streets: StreetGraph) -> None:
    """Put the streets that are there already into an empty layout. Tunnels are in nobody's way."""
    rows = np.flatnonzero(streets.levels >= 0)
    if not len(rows):
        return
    starts, ends, line = segments_of(shapely.segmentize(streets.lines[rows], _LONGEST_SEGMENT))
    points, nodes = np.unique(as_complex(np.stack([starts, ends])), return_inverse=True)
    for point in points.tolist():
        layout.node_at(Spot(point))
    is_joinable = joinable(streets).tolist()
    for start, end, row in zip(*nodes.reshape(2, -1).tolist(), rows[line].tolist(), strict=True):
        if start != end and end not in layout.arms[start]:
            layout.add(Piece(start, end, 0, 0, row, is_joinable[row]))


def streets_of(layout: Layout, existing: StreetGraph, loose_ends: Set[int] | None) -> StreetGraph:
    """The layout as a graph: a piece to an edge. Given the loose ends, it drops them and islands.

    The pieces of a street that was there already share a number in `axes`, to be joined up by.
    """
    if not layout.pieces:
        return existing
    starts, ends, kinds, births, rows = np.array(
        [(piece.start, piece.end, piece.kind, piece.birth, piece.row) for piece in layout.pieces]
    ).T
    points = np.array(layout.points)[np.column_stack([starts, ends])]
    lines = shapely.linestrings(as_xy(points) if len(existing) else denoised(as_xy(points)))
    is_new = rows == NONE
    kept = is_new if loose_ends is None else is_new & ~_pruned(layout, loose_ends)
    kept = kept if kept.any() or len(existing) else is_new
    births += existing.births.max(initial=0) + 1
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


def _pruned(layout: Layout, loose_ends: Set[int]) -> Bools:
    """The pieces that lead only to loose ends."""
    pruned = np.zeros(len(layout.pieces), bool)
    degrees = [len(arms) for arms in layout.arms]
    for node in sorted(loose_ends - {NONE}):
        while degrees[node] == 1:
            neighbour, number = next(arm for arm in layout.arms[node].items() if not pruned[arm[1]])
            if layout.pieces[number].row != NONE:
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
