"""Keeping the graph planar when a ring road or boulevard is laid through it.

This is noding: segments are split where they cross or graze a node, and of any that coincide the
oldest stays. It takes segments and gives segments.
"""

import numpy as np
import shapely

from ...geometry.arrays import Geometries, as_complex, as_xy
from ...geometry.shapes import lines_of
from ..land.land import Land
from ..planar_graph import (
    GROWN,
    Segments,
    segment_lines,
    without_duplicates,
)

_GRAZING = 2.0
"""Metres. A street that passes a junction so closely passes through it."""


def noded(segments: Segments) -> Segments:
    """Moving junctions can shrink a street to nothing, or lay it on or across another: undo that."""
    segments = _through_grazed_nodes(segments[segments["start"] != segments["end"]])
    segments = without_duplicates(segments.take(np.argsort(segments["birth"], kind="stable")))
    lines = segment_lines(segments)
    one, other = shapely.STRtree(lines).query(lines, "crosses")
    new = (segments["source"][one] == GROWN) & segments["joinable"][other]
    tangled = np.isin(np.arange(len(lines)), [one[new], other[new]])
    if not tangled.any():
        return segments
    pieces = lines_of(shapely.node(shapely.multilinestrings(lines[tangled])))[0]
    parent = shapely.STRtree(lines[tangled]).nearest(shapely.centroid(pieces))
    return np.concatenate([segments[~tangled], _reshaped(segments[tangled][parent], pieces)])


def _reshaped(segments: Segments, lines: Geometries) -> Segments:
    tips = shapely.get_coordinates(shapely.get_point(lines, [[0], [-1]]))
    segments["start"], segments["end"] = as_complex(tips).reshape(2, -1)
    return segments


def split_by(segments: Segments, line: shapely.LineString, land: Land) -> Segments:
    """The segments with a node wherever the line crosses them at grade and on dry land."""
    lines = segment_lines(segments)
    crossed = shapely.intersects(line, lines) & segments["joinable"]
    # What lies along the line stays whole: the work takes its place.
    meetings = shapely.intersection(lines[crossed], line)
    is_dry = land.is_dry(shapely.get_coordinates(shapely.point_on_surface(meetings)))
    crossed[crossed] = (shapely.length(meetings) == 0) & is_dry
    pieces, parent = lines_of(shapely.difference(lines[crossed], line))
    return np.concatenate([segments[~crossed], _reshaped(segments[crossed][parent], pieces)])


def _through_grazed_nodes(segments: Segments) -> Segments:
    nodes = np.unique([segments["start"], segments["end"]])
    lines = segment_lines(segments)
    segment, node = shapely.STRtree(shapely.points(as_xy(nodes))).query(lines, "dwithin", _GRAZING)
    starts, ends = segments["start"][segment], segments["end"][segment]
    shares = np.where(nodes[node] == ends, 1, ((nodes[node] - starts) / (ends - starts)).real)
    between = (shares > 0) & (shares < 1) & (segments["source"][segment] == GROWN)
    stops = np.flatnonzero(between | (nodes[node] == starts) | (nodes[node] == ends))
    stops = stops[np.lexsort((shares[stops], segment[stops]))]
    onward = segment[stops[:-1]] == segment[stops[1:]]
    pieces: Segments = segments[segment[stops[:-1]][onward]]
    pieces["start"], pieces["end"] = nodes[node[stops[:-1]]][onward], nodes[node[stops[1:]]][onward]
    return pieces
