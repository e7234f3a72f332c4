"""Lanes that are too steep to drive, which become stairways.

A lane stays a road if cars need it to reach a street. Of the steep ones that could do that, a minimum
spanning tree keeps the gentlest. Lanes that only stairways lead to become paths with them.
"""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import coo_array, csgraph

from ...geometry.arrays import (
    Bools,
    Floats,
    Objects,
    best_of_groups,
    linked_groups,
    mask_of,
    objects,
    pair_keys,
)
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.raster import Raster

STAIRWAY_GRADE = 0.08
"""Rise over run from which a way may have steps: a riser every two metres, as in a stepped ramp."""
_STEEPEST_WALK = 0.15
"""A footway or a pedestrian street has steps from here, however steep the roads may be."""
_WALKED = ("footway", "pedestrian", "path")
_STAIRWAY = "citywright:stairway"
_SHORTEST = 12.0
"""Metres. The grade of a shorter lane tells more of the terrain's noise than of the hill."""


def is_stairway(tags: Mapping[str, str]) -> bool:
    """Whether a path gets treads where it is steep."""
    return _STAIRWAY in tags


def with_stairways(
    roads: StreetGraph, paths: StreetGraph, terrain: Raster | None, steepest: float
) -> tuple[StreetGraph, StreetGraph]:
    """The roads and the paths, once those whose land climbs more than a road may are stairways."""
    if terrain is None:
        return roads, paths
    # A map's own steps have their treads already, and its tracks and cycleways can have none.
    is_walked = np.array([it.get("highway", "path") in _WALKED for it in paths.tags], bool)
    is_steep = is_walked & (_excess(paths, terrain, steepest) > 0)
    paths = paths.with_columns(tags=np.where(is_steep, _tagged(paths), paths.tags))
    excess = _excess(roads, terrain, steepest)
    # Without any one of its roads, a one-way system may have no way out.
    is_special = mask_of(roads.ends[roads.one_way | (roads.levels > 0)], len(roads.nodes))
    is_steep = (
        (excess > 0) & (roads.classes == StreetClass.LANE) & ~is_special[roads.ends].any(axis=1)
    )
    if not is_steep.any():
        return roads, paths
    is_main = roads.classes > StreetClass.LANE
    is_main[np.argmax(roads.lengths * ~is_steep)] |= not is_main.any()
    is_steep &= ~_needed(roads, is_steep, is_main, excess)
    first, last = roads.ends[~is_steep].T
    piece = linked_groups(first, last, len(roads.nodes))[roads.ends]
    is_cut_off = np.isin(piece[:, 0], piece[is_steep]) & ~np.isin(piece[:, 0], piece[is_main])
    stairs = roads.take(is_steep | is_cut_off)
    stairs = stairs.with_columns(classes=StreetClass.PATH, tags=_tagged(stairs))
    return roads.take(~is_steep & ~is_cut_off), StreetGraph.concatenate([paths, stairs])


def _tagged(ways: StreetGraph) -> Objects:
    return objects({**each, _STAIRWAY: "yes"} for each in ways.tags)


def _excess(ways: StreetGraph, terrain: Raster, steepest: float) -> Floats:
    """By how much the land from one end of each way to the other is too steep to do without steps."""
    if not len(ways):
        return np.empty(0)
    grades = abs(np.diff(terrain.sample(ways.nodes)[ways.ends])[:, 0]) / ways.lengths
    is_walked = np.array([it.get("highway") in _WALKED for it in ways.tags], bool)
    limits = np.where(is_walked, min(steepest, _STEEPEST_WALK), steepest).clip(STAIRWAY_GRADE)
    return np.where((ways.lengths > _SHORTEST) & (ways.levels == 0), grades - limits, 0.0)


def _needed(roads: StreetGraph, is_steep: Bools, is_main: Bools, grades: Floats) -> Bools:
    """The steep lanes without which the main roads would fall apart."""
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
    has_roads = mask_of(piece[roads.ends[is_main]], count)
    while True:
        ends = piece[roads.ends[lanes]]
        is_loose = ((np.bincount(ends.ravel(), minlength=count) == 1) & ~has_roads)[ends]
        if not is_loose.any():
            return mask_of(lanes, len(roads))
        lanes = lanes[~is_loose.any(axis=1)]
