"""From the chosen edges to a planar network of engineered lines."""

import shapely

from ...geometry.arrays import Geometries
from ...geometry.graph import StreetGraph
from .clearance import ClearanceMap
from .pruning import crosses, largest_piece, merge_junctions, without_stubs, without_tiny_loops
from .straighten import Straightening, straighten

SHORTEST_STREET = 25.0
"""Metres under which a dead end is a stub."""


def engineered(
    streets: StreetGraph,
    clearance: ClearanceMap,
    buildings: shapely.STRtree,
    barriers: Geometries,
    how: Straightening,
) -> StreetGraph:
    """The chosen edges straightened, with clean junctions. What crosses a barrier is at level 1."""
    streets = _cleaned(streets, clearance, buildings)
    if not len(streets):
        return streets
    streets = _cleaned(straighten(streets, clearance, buildings, how), clearance, buildings)
    streets = largest_piece(streets.take(~crosses(streets.lines, buildings)))
    return clearance.measure(
        streets.with_columns(levels=crosses(streets.lines, shapely.STRtree(barriers)))
    )


def _cleaned(
    streets: StreetGraph, clearance: ClearanceMap, buildings: shapely.STRtree
) -> StreetGraph:
    streets = without_tiny_loops(clearance.measure(streets.dissolved().planarised().dissolved()))
    streets = clearance.measure(without_stubs(streets, SHORTEST_STREET))
    return merge_junctions(streets, buildings).planarised()
