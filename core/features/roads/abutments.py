"""Bridges that must be longer than the map has them, as a path passes under their very end."""

import numpy as np
import shapely

from ...geometry.arrays import as_complex, greatest
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetGraph

_MEETING = 2.0
"""A path that ends within these metres of where it crosses a bridge leads onto it."""
_SPARE = 2.0
_MOST_SHARE = 0.4
"""Of an approach road's length."""


def with_room_at_abutments(roads: StreetGraph, paths: StreetGraph) -> StreetGraph:
    """With the first metres of the approach roads carried on a deck too, where they would close a path."""
    bridges = np.flatnonzero(roads.levels > 0)
    under = paths.take(paths.levels == 0)
    path, bridge = shapely.STRtree(roads.lines[bridges]).query(under.lines, "crosses")
    if not len(path):
        return roads
    points, pair = shapely.get_coordinates(
        shapely.intersection(under.lines[path], roads.lines[bridges[bridge]]), return_index=True
    )
    path, bridge, places = path[pair], bridges[bridge[pair]], as_complex(points)[:, None]
    passes = (abs(as_complex(under.nodes[under.ends[path]]) - places) > _MEETING).all(axis=1)
    gaps = abs(as_complex(roads.nodes[roads.ends[bridge]]) - places)
    row, end = np.nonzero(passes[:, None] & (gaps < under.widths[path, None] / 2 + _SPARE / 2))
    nodes, count = roads.ends[bridge[row], end], len(roads.nodes)
    reaches = greatest(
        nodes, (roads.widths[bridge] + under.widths[path])[row] / 2 + _SPARE, count, 0.0
    )
    levels = greatest(nodes, roads.levels[bridge[row]], count, 0.0)[roads.ends]
    cuts = np.minimum(reaches[roads.ends], _MOST_SHARE * roads.lengths[:, None])
    cuts *= roads.levels[:, None] == 0
    edges = np.flatnonzero(cuts.any(axis=1))
    if not len(edges):
        return roads
    approaches, lengths = roads.take(edges), roads.lengths[edges]
    marks = np.column_stack([0 * lengths, cuts[edges, 0], lengths - cuts[edges, 1], lengths])
    edge, third = np.nonzero(np.diff(marks) > 0)
    lines = Chainage(approaches.lines).stretches(
        edge, marks[edge, third], marks[edge, third + 1], 0.0 * edge
    )
    # Lines meet only where their ends are exactly alike.
    points, line = shapely.get_coordinates(lines, return_index=True)
    firsts, lasts = np.diff(line, prepend=-1) > 0, np.diff(line, append=len(lines)) > 0
    for tip, is_tip, is_outer in (
        (0, firsts, marks[edge, third] == 0),
        (1, lasts, marks[edge, third + 1] == lengths[edge]),
    ):
        points[np.flatnonzero(is_tip)[is_outer]] = roads.nodes[
            roads.ends[edges[edge[is_outer]], tip]
        ]
    own = np.insert(levels[edges], 1, 0, axis=1)[edge, third]
    pieces = approaches.take(edge).with_columns(
        lines=shapely.linestrings(points, indices=line), levels=own
    )
    return StreetGraph.concatenate([roads.take(~cuts.any(axis=1)), pieces]).with_controls_of(roads)
