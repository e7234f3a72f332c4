"""Cutting masses of built cells into lanes, plots and rectangular buildings.

Every built cell's centre stays under a roof and no other does, so the indicators do not change.
"""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ...analysis.fabric.windows import CELL
from ...city.settings.fabric import FabricSettings
from ...geometry.arrays import Bools, Floats, Ints, pair_keys
from ...geometry.raster import Grid

LANE_WIDTH = 8.0
"""Metres: as wide as fits between two cells' centres, with a metre to spare on each side."""
LONGEST_BLOCK = 11
"""Cells that one may walk before a lane crosses."""
MOST_SETBACK = 1.5
"""Metres by which a wall on open ground may stand back, so that the cells do not show."""
NARROWEST_BUILDING = 6.0

Box = tuple[slice, ...]


def cut_buildings(
    built: Bools, grid: Grid, fabric: FabricSettings, random: np.random.Generator
) -> Floats:
    """The corners (B, 4, 2) of buildings on the cells, anticlockwise, each on a lane or open ground."""
    depth = max(round(fabric.building_depth / CELL), 1)
    blocks, plots = np.zeros((2, *built.shape), np.int64)
    for number, (box, mask) in enumerate(_blocks(built, depth, random), start=1):
        blocks[box][mask] = number
        plots[box][mask] = _plots(mask.shape, depth, fabric.frontage / CELL, random)[mask]
    building, firsts, lasts = _rectangles(pair_keys(blocks, plots, plots.max() + 1))
    insets = _insets(blocks, building, fabric.gap, random)
    room = (lasts - firsts + 1) * CELL - NARROWEST_BUILDING
    insets *= room / np.maximum(insets.sum(axis=0), room)
    west, north = grid.to_metres(firsts - 0.5 + insets[0] / CELL).T
    east, south = grid.to_metres(lasts + 0.5 - insets[1] / CELL).T
    return np.array([[west, south], [east, south], [east, north], [west, north]]).transpose(2, 0, 1)


def _blocks(built: Bools, depth: int, random: np.random.Generator) -> Iterator[tuple[Box, Bools]]:
    """Halve each mass until it is two plots deep at most: each piece's box, and its cells in it."""
    waiting = [(np.zeros(2, np.int64), built)]
    while waiting:
        corner, cells = waiting.pop()
        masses = ndimage.label(cells)[0]
        for number, box in enumerate(ndimage.find_objects(masses), start=1):
            mask, first = masses[box] == number, corner + [side.start for side in box]
            is_long = max(mask.shape) > max(LONGEST_BLOCK, 4 * depth)
            if not is_long and min(mask.shape) <= 2 * depth + 1:
                yield tuple(map(slice, first, first + mask.shape)), mask
                continue
            axis = int(np.argmax(mask.shape) if is_long else np.argmin(mask.shape))
            cut = round(mask.shape[axis] * random.uniform(0.4, 0.6))
            near, far = np.split(mask, [cut], axis)
            waiting += [(first, near), (first + cut * np.eye(2, dtype=np.int64)[axis], far)]


def _plots(
    shape: tuple[int, ...], depth: int, frontage: float, random: np.random.Generator
) -> Ints:
    """Number a block's cells by plot: one row of plots, or two back to back, along its longer side."""
    short, long = sorted(shape)
    borders = (max(frontage, 1) * random.uniform(0.7, 1.3, (2, 2 * long))).cumsum(axis=1)
    middles = np.arange(long) + 0.5
    rows = [2 * np.searchsorted(borders[side], middles) + side for side in (0, 1)]
    plots = np.array(rows)[(np.arange(short) >= short / 2) * int(short > depth)]
    return np.asarray(plots if shape[0] <= shape[1] else plots.T)


def _rectangles(labels: Ints) -> tuple[Ints, Ints, Ints]:
    """Split labelled shapes into rectangles: each labelled cell's, and their first and last cells."""
    changes = np.diff(labels, axis=1, prepend=0, append=0) != 0
    opens, closes = changes[:, :-1] & (labels > 0), changes[:, 1:] & (labels > 0)
    (row, left), right = np.nonzero(opens), np.nonzero(closes)[1]
    # Runs along rows stack into one rectangle while their label and both their ends stay the same.
    runs = np.column_stack([row, left, right, labels[opens]])
    order = np.lexsort(runs.T)
    is_new = (np.diff(runs[order], axis=0, prepend=-1) != [1, 0, 0, 0]).any(axis=1)
    rectangle = np.empty(len(runs), np.int64)
    rectangle[order] = is_new.cumsum() - 1
    firsts, lasts = runs[order[is_new]][:, :2], runs[order[np.roll(is_new, -1)]][:, [0, 2]]
    return rectangle[opens[labels > 0].cumsum() - 1], firsts, lasts


def _insets(blocks: Ints, building: Ints, gap: float, random: np.random.Generator) -> Floats:
    """Metres (first or last, B, row or column) by which each wall stands inside its cells."""
    count = building.max(initial=-1) + 1
    rows, columns = np.nonzero(blocks)
    owners = np.full(np.add(blocks.shape, 2), -1)
    owners[rows + 1, columns + 1] = building
    around, own = np.pad(blocks, 1), blocks[rows, columns]
    setbacks = random.uniform(0, MOST_SETBACK, (2, count, 2))
    insets = np.zeros_like(setbacks)
    for end, axis, down, across in (0, 0, 0, 1), (0, 1, 1, 0), (1, 0, 2, 1), (1, 1, 1, 2):
        beside = rows + down, columns + across
        needed = np.select(
            [owners[beside] == building, around[beside] == own, around[beside] == 0],
            [0, min(gap, LANE_WIDTH) / 2, setbacks[end, building, axis]],
            LANE_WIDTH / 2,
        )
        np.maximum.at(insets[end, :, axis], building, needed)
    return insets
