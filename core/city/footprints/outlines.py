"""Mending outlines, and sharing out the ground that several of them claim.

Maps hold invalid polygons, copies and overlaps. This makes each outline valid, keeps one of any
copies, and gives an overlap to the taller building, so that no two fill the same space.
"""

from collections.abc import Callable

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, Ints, Objects, best_of_groups, objects
from ...geometry.shapes import centres_of, opened, polygons_of
from ..city import Footprints

_LEAST_AREA = 0.001
"""Square metres. Anything smaller is a slip of the mouse."""
_TWIN_SHARE = 0.95
"""Outlines that have this much of their union in common are one building, mapped twice."""
_LEAST_OVERLAP = 0.01
"""Square metres. Rounding makes smaller overlaps along any party wall."""
_LEAST_WIDTH = 0.1
"""Metres. What cutting leaves thinner than this is no room."""


def mended(shapes: Geometries, least_area: float = _LEAST_AREA) -> Geometries:
    """Valid polygons or multipolygons that run anticlockwise; None where no area is left."""
    shapes = np.array(shapes)
    kinds = shapely.get_type_id(shapes)
    broken = np.flatnonzero(~shapely.is_valid(shapes) | ~np.isin(kinds, (3, 6)))
    repaired = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    shapes[broken] = gathered(*polygons_of(repaired), len(broken))
    shapes[~(shapely.area(shapes) > least_area)] = None
    return np.asarray(shapely.orient_polygons(shapes))


def gathered(
    members: Geometries,
    owners: Ints,
    count: int,
    collect: Callable[..., object] = shapely.multipolygons,
) -> Geometries:
    """For each of `count` owners, listed in order: its one member, a collection of several, or None."""
    shapes = np.full(count, None, dtype=object)
    alone = np.bincount(owners)[owners] == 1
    shapes[owners[alone]] = members[alone]
    if not alone.all():
        collect(members[~alone], indices=owners[~alone], out=shapes)
    return shapes


def separated(buildings: Footprints) -> Footprints:
    """Buildings of which no two fill the same space, on the same ground as before.

    Of twins, the taller or better described stays. Otherwise the taller takes the overlap, unless
    that is most of the smaller one, which would then be lost.
    """
    buildings = _without_copies(buildings)
    outlines, areas = np.array(buildings.outlines), shapely.area(buildings.outlines)
    first, second = _meeting_pairs(buildings)
    shared = shapely.area(shapely.intersection(outlines[first], outlines[second]))
    first, second, shared = (each[shared > _LEAST_OVERLAP] for each in (first, second, shared))
    if not len(first):
        return buildings

    detail = _detail(buildings)
    twins = shared > _TWIN_SHARE * (areas[first] + areas[second] - shared)
    kept = np.ones(len(buildings), bool)
    kept[np.where(detail[second] > detail[first], first, second)[twins]] = False

    rise = np.nan_to_num(buildings.heights[first] - buildings.heights[second])
    by_height = (rise != 0) & (shared < np.minimum(areas[first], areas[second]) / 2)
    first_wins = np.where(by_height, rise > 0, areas[first] <= areas[second])
    both = kept[first] & kept[second]
    winners = np.where(first_wins, first, second)[both]
    losers = np.where(first_wins, second, first)[both]
    # In turn, each from the winner as it then is, so that ground claimed by three goes to one.
    for winner, loser in zip(winners.tolist(), losers.tolist(), strict=True):
        outlines[loser] = shapely.difference(outlines[loser], outlines[winner])
    cut = np.unique(losers)
    outlines[cut] = _without_slivers(outlines[cut])
    return buildings.with_columns(outlines=outlines).take(kept & ~shapely.is_missing(outlines))


def unique_ids(ids: Objects) -> Objects:
    """The ids, with a row's number for a missing one and a suffix on any repeat."""
    seen: dict[str, int] = {}
    for row, given in enumerate(ids):
        stem = name = given or str(row + 1)
        while name in seen:
            seen[stem] += 1
            name = f"{stem}-{seen[stem]}"
        seen[name] = 1
    return objects(seen)


def _detail(buildings: Footprints) -> Floats:
    """Which of twins to keep: the taller, and then the one with more tags."""
    tag_counts = np.array([len(tags) for tags in buildings.tags])
    return np.asarray(np.nan_to_num(buildings.heights) + tag_counts / 1e4)


def _without_copies(buildings: Footprints) -> Footprints:
    """A cadastre repeats an outline for every flat in it, which would make pairs without number."""
    boxes = shapely.bounds(buildings.outlines)
    if len(np.unique(boxes[:, 0] + 1j * boxes[:, 1])) == len(buildings):
        return buildings
    marks = np.column_stack(
        [
            boxes,
            buildings.min_heights,
            centres_of(buildings.outlines),
            shapely.area(buildings.outlines),
        ]
    )
    copies = np.unique(marks.round(6), axis=0, return_inverse=True)[1].ravel()
    return buildings.take(np.sort(best_of_groups(copies, _detail(buildings))))


def _meeting_pairs(buildings: Footprints) -> tuple[Ints, Ints]:
    """Pairs whose insides meet, on the ground and in height."""
    outlines = buildings.outlines
    first, second = shapely.STRtree(outlines).query(outlines)
    stacked: Bools = (buildings.min_heights[first] >= buildings.heights[second]) | (
        buildings.min_heights[second] >= buildings.heights[first]
    )
    wanted = (first < second) & ~stacked
    first, second = first[wanted], second[wanted]
    meeting = shapely.intersects(outlines[first], outlines[second])
    first, second = first[meeting], second[meeting]
    inside = ~shapely.touches(outlines[first], outlines[second])
    return first[inside], second[inside]


def _without_slivers(outlines: Geometries) -> Geometries:
    # Opening also takes off the hairs that run along a wall which both had in common.
    trimmed = opened(outlines, _LEAST_WIDTH, grid_size=0.001)
    return mended(shapely.simplify(trimmed, 0.002))
