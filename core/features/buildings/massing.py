"""The coarser levels: shells of fewer, plainer volumes in the same colours."""

from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import (
    Floats,
    Geometries,
    Ints,
    best_of_groups,
    greatest,
    groups_of,
    linked_groups,
    objects,
)
from ...geometry.shapes import polygons_of
from .fronts import Fronts
from .shells import Shells
from .walls import Walls

PLAIN_TOLERANCE, BLOCK_TOLERANCE = 0.7, 2.2
"""Metres by which an outline may stray, at level 1 and level 2."""
WIDTH_SHARE = 0.3
"""Nor may it stray by more than this share of its own width, or a small house would lose a corner."""
BLOCK_GAP = 1.2
"""Metres between volumes that merge into one block."""
HEIGHT_STEPS = np.concatenate([[5, 9, 14, 27], 27 * 1.12 ** np.arange(1, 40)])
"""Volumes merge only within one step. The steps are fine among towers, which are the skyline."""
SMALLEST_BLOCK, MOST_LEFT_OUT = 30.0, 0.04
"""Low blocks under these square metres are left out, smallest first, up to this share of all the area."""
BOXY = 0.8
"""An outline that fills this share of its rectangle becomes a rectangle."""


def plain_volumes(shells: Shells) -> Shells:
    """Each volume on a simpler outline."""
    rows = np.arange(len(shells.volumes))
    return _reshaped(
        shells,
        _simplified(shells.volumes.outlines, PLAIN_TOLERANCE),
        rows,
        shells.bottoms,
        shells.tops,
    )


def block_massing(shells: Shells) -> Shells:
    """Neighbours of about one height merged into blocks, each dressed as its largest volume."""
    volumes, areas = shells.volumes, shapely.area(shells.volumes.outlines)
    steps = np.searchsorted(HEIGHT_STEPS, volumes.heights)
    one, other = shapely.STRtree(volumes.outlines).query(volumes.outlines, "dwithin", BLOCK_GAP)
    alike = (steps[one] == steps[other]) & (volumes.min_heights[one] == volumes.min_heights[other])
    # A podium keeps its own height, or the tower on it would hang in the air.
    alike &= ~volumes.is_loaded[one] & ~volumes.is_loaded[other]
    # On a hillside a block would be a cliff, so it is split into terraces.
    terraces = (shells.tops - volumes.heights + 2.5) // 5
    alike &= terraces[one] == terraces[other]
    block = linked_groups(one[alike], other[alike], len(areas))

    largest, covered = best_of_groups(block, areas), np.bincount(block, areas)
    outlines = volumes.outlines[largest]
    groups, count = groups_of(block), len(largest)
    merged = np.flatnonzero(np.bincount(block) > 1)
    grown = objects(shapely.geometrycollections(volumes.outlines[groups[each]]) for each in merged)
    grown = shapely.buffer(grown, BLOCK_GAP / 2, join_style="mitre", mitre_limit=2)
    outlines[merged] = shapely.buffer(grown, -BLOCK_GAP / 2, join_style="mitre")
    order = np.argsort(covered, kind="stable")
    slight = (covered < SMALLEST_BLOCK) & (steps[largest] == 0)
    slight[order] &= np.cumsum((covered * slight)[order]) <= MOST_LEFT_OUT * areas.sum()
    outlines[slight] = None
    polygons, kept = polygons_of(outlines)

    def mean(values: Floats) -> Floats:
        sums = np.zeros((count, *values.shape[1:]))
        np.add.at(sums, block, (values.T * areas / covered[block]).T)
        return np.asarray(sums[block])

    # Brick and glass cannot be tinted to their neighbours' colours, so walls keep their own.
    blended = replace(shells, looks=replace(shells.looks, decks=mean(shells.looks.decks)))
    bottoms = -greatest(block, -shells.bottoms, count)[block]
    tops = np.where(steps > 3, greatest(block, shells.tops, count)[block], mean(shells.tops))
    return _reshaped(blended, _simplified(polygons, BLOCK_TOLERANCE), largest[kept], bottoms, tops)


def _simplified(polygons: Geometries, tolerance: float) -> Geometries:
    areas = shapely.area(polygons)
    crooked = shapely.get_num_coordinates(polygons) > 5
    polygons, whole, areas = polygons.copy(), polygons[crooked], areas[crooked]
    simple = shapely.simplify(
        whole, np.minimum(tolerance, WIDTH_SHARE * 2 * areas / shapely.length(whole))
    )
    boxes = shapely.oriented_envelope(whole)
    fill = areas / shapely.area(boxes)
    boxy = (fill > BOXY) & (shapely.area(boxes) - areas < tolerance * shapely.length(boxes) / 2)
    corners = shapely.get_coordinates(boxes[boxy]).reshape(-1, 5, 2)
    centres = corners[:, :4].mean(1, keepdims=True)
    simple[boxy] = shapely.polygons(
        centres + (corners - centres) * np.sqrt(fill[boxy])[:, None, None]
    )
    polygons[crooked] = simple
    return np.asarray(shapely.remove_repeated_points(polygons))


def _reshaped(
    shells: Shells, polygons: Geometries, rows: Ints, bottoms: Floats, tops: Floats
) -> Shells:
    """Shells of new outlines, each in the place of one of the old volumes."""
    walls = Walls.of(polygons)
    grounds = (shells.tops - shells.volumes.heights)[rows]
    volumes = shells.volumes.take(rows).with_columns(
        outlines=polygons, heights=tops[rows] - grounds
    )
    fronts = Fronts(np.arange(len(walls)), walls.volumes, lengths=walls.lengths)
    return Shells(
        volumes,
        walls,
        fronts,
        shells.looks.take(rows),
        bottoms[rows],
        tops[rows],
        grounds[walls.volumes],
    )
