"""Lanes that are too steep to drive, which become stairways.

A lane stays a road if cars need it to reach any other road. Of the steep ones that could do that, a
minimum spanning tree keeps the gentlest.
"""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import coo_array, csgraph

from ...geometry.arrays import Bools, Floats, best_of_groups, linked_groups, mask_of, pair_keys
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.raster import Raster

STAIRWAY_GRADE = 0.11
"""Rise over run from which a way may have steps: a riser every metre and a half."""
_STAIRWAY = "citywright:stairway"
_SHORTEST = 12.0
"""Metres. The grade of a shorter lane tells more of the terrain's noise than of the hill."""


def is_stairway(tags: Mapping[str, str]) -> bool:
    """Whether a path was a steep lane."""
    return _STAIRWAY in tags


def split_off_stairways(
    roads: StreetGraph, terrain: Raster | None, steepest: float
) -> tuple[StreetGraph, StreetGraph]:
    """The roads that remain, and as paths the lanes whose land climbs more than a road may."""
    if terrain is None or not len(roads):
        return roads, StreetGraph()
    grades = abs(np.diff(terrain.sample(roads.nodes)[roads.ends])[:, 0]) / roads.lengths
    is_steep = (roads.classes == StreetClass.LANE) & (roads.lengths > _SHORTEST)
    is_steep &= grades > max(steepest, STAIRWAY_GRADE)
    # Without any one of them, a one-way system may have no way out.
    is_special = mask_of(roads.ends[roads.one_way | (roads.levels > 0)], len(roads.nodes))
    is_steep &= ~is_special[roads.ends].any(axis=1)
    if is_steep.any():
        is_steep &= ~_needed(roads, is_steep, grades)
    stairs = roads.take(is_steep)
    tags = [{**each, _STAIRWAY: "yes"} for each in stairs.tags]
    return roads.take(~is_steep), stairs.with_columns(classes=StreetClass.PATH, tags=tags)


def _needed(roads: StreetGraph, is_steep: Bools, grades: Floats) -> Bools:
    """The steep lanes without which the other roads would fall apart."""
    gentle, count = roads.ends[~is_steep], len(roads.nodes)
    piece = linked_groups(gentle[:, 0], gentle[:, 1], count)
    lanes = np.flatnonzero(is_steep & (piece[roads.ends[:, 0]] != piece[roads.ends[:, 1]]))
    low, high = np.sort(piece[roads.ends[lanes]]).T
    best = best_of_groups(pair_keys(low, high, count), -grades[lanes])
    lanes, low, high = lanes[best], low[best], high[best]
    links = (low.astype(np.int32), high.astype(np.int32))
    tree = csgraph.minimum_spanning_tree(coo_array((grades[lanes], links), (count, count))).tocoo()
    spanned = pair_keys(np.minimum(tree.row, tree.col), np.maximum(tree.row, tree.col), count)
    lanes = lanes[np.isin(pair_keys(low, high, count), spanned)]
    has_roads = mask_of(piece[gentle], count)
    while True:
        ends = piece[roads.ends[lanes]]
        is_loose = ((np.bincount(ends.ravel(), minlength=count) == 1) & ~has_roads)[ends]
        if not is_loose.any():
            return mask_of(lanes, len(roads))
        lanes = lanes[~is_loose.any(axis=1)]
