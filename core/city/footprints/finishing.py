"""From the footprints that a file states to a city's buildings and their parts."""

import numpy as np
import shapely

from ...geometry.arrays import Ints, best_of_groups, groups_of, linked_groups, objects
from ..city import STOREY_HEIGHT, Footprints
from ..structure_forms import forms_of
from .heights import with_likely_heights
from .outlines import mended, separated, unique_ids

_NO_OWNER = -1
_LEAST_SHARE_INSIDE = 0.3
"""Of a part, for it to belong to a building: balconies and canopies overhang the outline."""


def finished(
    buildings: Footprints, parts: Footprints, random: np.random.Generator
) -> tuple[Footprints, Footprints]:
    """Buildings apart from one another, each with a height and an id; and parts with that id."""
    buildings = separated(buildings)
    owners = _owners(parts, buildings)
    if (orphans := owners == _NO_OWNER).any():
        adopters, family = _buildings_around(parts.take(orphans), buildings)
        owners[orphans] = len(buildings) + family
        buildings = Footprints.concatenate([buildings, adopters])
        needed = ~orphans | (np.bincount(owners)[owners] > 1)
        parts, owners = parts.take(needed), owners[needed]

    tallest_part = np.full(len(buildings), np.nan)
    np.fmax.at(tallest_part, owners, parts.heights)
    heights = np.where(np.isnan(buildings.heights), tallest_part, buildings.heights)
    heights = np.where(np.isnan(heights), forms_of(buildings.outlines, buildings.tags)[1], heights)
    buildings = buildings.with_columns(heights=heights, ids=unique_ids(buildings.ids))
    buildings = with_likely_heights(buildings, random)
    inherited = np.maximum(buildings.heights[owners], parts.min_heights + STOREY_HEIGHT)
    heights = np.where(np.isnan(parts.heights), inherited, parts.heights)
    return buildings, parts.with_columns(heights=heights, ids=buildings.ids[owners])


def _owners(parts: Footprints, buildings: Footprints) -> Ints:
    """The building that holds most of each part."""
    owners = np.full(len(parts), _NO_OWNER)
    if len(parts):
        part, building = shapely.STRtree(buildings.outlines).query(parts.outlines, "intersects")
        shared = shapely.intersection(parts.outlines[part], buildings.outlines[building])
        share = shapely.area(shared) / shapely.area(parts.outlines[part])
        best = best_of_groups(part, share)
        best = best[share[best] >= _LEAST_SHARE_INSIDE]
        owners[part[best]] = building[best]
    return owners


def _buildings_around(parts: Footprints, others: Footprints) -> tuple[Footprints, Ints]:
    """One building for each group of parts that touch, on ground of its own; and each part's group."""
    first, second = shapely.STRtree(parts.outlines).query(parts.outlines, "intersects")
    family = linked_groups(first, second, len(parts))
    groups = groups_of(family)
    whole = mended(objects(shapely.union_all(parts.outlines[rows]) for rows in groups))
    index = shapely.STRtree(others.outlines)
    taken = objects(shapely.union_all(others.outlines[index.query(outline)]) for outline in whole)
    free = mended(shapely.difference(whole, taken))
    buildings = parts.take(best_of_groups(family, np.nan_to_num(parts.heights))).with_columns(
        outlines=np.where(shapely.is_missing(free), whole, free),
        min_heights=[parts.min_heights[rows].min() for rows in groups],
    )
    return buildings, family
