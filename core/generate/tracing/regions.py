"""Which pixels of a height map make up each building.

This is seeded region growing. Level patches are the seeds, the blurred pixels between them go to
the neighbour nearest in height, and small regions are merged. It gives a label for each pixel and a
height for each label.
"""

import numpy as np
from scipy import ndimage

from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    best_of_groups,
    linked_groups,
    middle_values,
    pair_keys,
)
from ...geometry.raster import Raster

LEAST_HEIGHT = 1.5
"""Metres. Anything lower is ground, or noise on it."""
LEAST_AREA = 4.0
"""Square metres of the smallest building that stands alone."""
HOUSE_SIZED_PIXEL = 8.0
"""Metres. From this size up a pixel is a building, with no blur to undo and no wall to fit."""
_LEAST_WING = 12.0
"""Square metres of the smallest building that is told from one that it touches."""
_STEP_RANGE = (0.4, 2.5)
"""Metres between neighbouring pixels that part two roofs: on a clean drawing, and on a survey."""
_EXACT_STEP = 0.05
"""On a map whose roofs are dead level, any difference is meant."""
_LEAST_SURVEYED = 5
"""Pixels."""
_LOWEST_ROOF = 2.2
_MOST_SPREAD = 4
"""Pixels over which an edge may be blurred."""


def label_buildings(
    heights: Raster,
    *,
    least_height: float = LEAST_HEIGHT,
    least_area: float = LEAST_AREA,
    noise: float = 0.0,
) -> tuple[Ints, Floats]:
    """A label for each pixel, with 0 for the ground, and each label's height.

    A roof is grown from where it is level; the blurred or noisy pixels between go to the roof or
    ground beside them that is nearest in height. `noise` is a difference in metres known to mean nothing.
    """
    values = np.where(heights.values >= least_height, heights.values, 0).astype(np.float32)
    step, pixel_area = max(_roof_step(values), noise), heights.grid.cell**2
    if heights.grid.cell >= HOUSE_SIZED_PIXEL:
        labels = connected_areas(values, step)
        return labels, _medians(labels, values)
    level = _level_pixels(values, step)
    labels = connected_areas(np.where(level, values, 0), step)
    tops = _medians(labels, values)
    labels = _spread(labels, tops, values, (values > 0) & ~level)

    # What is left is too thin or too rough to have a level part: a narrow house, a spire.
    left = labels < 0
    if left.any():
        labels[left] = ndimage.label(left)[0][left] + len(tops) - 1
        tops = np.append(tops, _medians(np.where(left, labels - len(tops) + 1, 0), values)[1:])
    is_rough = step > _STEP_RANGE[0]
    least_wing = max(_LEAST_WING / pixel_area, 6) * (2 if is_rough else 1)
    labels = _absorbed(labels, tops, least_wing, step if is_rough else 0)
    sizes = np.bincount(labels.ravel(), minlength=len(tops))
    crumbs = sizes * pixel_area < least_area
    if is_rough:  # A survey also catches walls, lorries and the edges of trees.
        crumbs |= sizes < np.where(tops < _LOWEST_ROOF, 5 * _LEAST_SURVEYED, _LEAST_SURVEYED)
    labels[crumbs[labels]] = 0
    return labels, tops


def connected_areas(values: Floats | Ints | Bools, step: float = 0.0) -> Ints:
    """Number the areas above 0 within which neighbouring pixels differ by no more than the step."""
    built = values > 0

    def joined(first: tuple[slice, ...], second: tuple[slice, ...]) -> Bools:
        one, other = values[first], values[second]
        alike = np.abs(np.subtract(one, other)) <= step if step else one == other
        return np.asarray(built[first] & built[second] & alike)

    # Runs along the rows are joined downward, so that the graph is far smaller than the picture.
    opens = built.copy()
    opens[:, 1:] &= ~joined(np.s_[:, 1:], np.s_[:, :-1])
    run = np.cumsum(opens, dtype=np.int32).reshape(values.shape) * built
    down = joined(np.s_[1:, :], np.s_[:-1, :])
    down[:, 1:] &= ~down[:, :-1] | opens[1:, 1:] | opens[:-1, 1:]
    return np.asarray(linked_groups(run[1:][down], run[:-1][down], int(run.max()) + 1)[run])


def _roof_step(values: Floats) -> float:
    """The difference that parts two roofs, judged by how rough the roofs are."""
    rows = values[:: max(len(values) // 500, 1)]
    runs = np.lib.stride_tricks.sliding_window_view(rows, min(4, rows.shape[1]), axis=1)
    # Away from the outer walls, whose blur is not roughness.
    inner = runs[(runs > 0).all(axis=2)]
    if inner.shape[1] < 4 or not len(inner):
        return _STEP_RANGE[0]
    bumps = np.abs(inner[:, 1] - inner[:, 2])
    if not np.quantile(bumps, 0.8) and ((bumps > 0) & (bumps < _STEP_RANGE[0])).mean() < 0.04:
        return _EXACT_STEP
    return float(np.clip(3 * np.quantile(bumps, 0.7), *_STEP_RANGE))


def _level_pixels(values: Floats, step: float) -> Bools:
    """The built pixels that belong to some level square of two by two."""
    halves = (slice(0, -1), slice(1, None))
    quarters = [(rows, columns) for rows in halves for columns in halves]
    low, high = values[quarters[0]].copy(), values[quarters[0]].copy()
    for quarter in quarters[1:]:
        np.minimum(low, values[quarter], out=low)
        np.maximum(high, values[quarter], out=high)
    squares, level = (high - low <= step) & (low > 0), np.zeros(values.shape, bool)
    for quarter in quarters:
        level[quarter] |= squares
    return level


def _medians(labels: Ints, values: Floats) -> Floats:
    """The middle value of each label from 0 up; 0 for the ground."""
    inside = labels > 0
    # Positive floats sort as their bits do.
    middles = middle_values(labels[inside], values[inside].view(np.uint32))[1:]
    return np.append(0.0, middles.astype(np.uint32).view(np.float32))


def _spread(labels: Ints, tops: Floats, values: Floats, undecided: Bools) -> Ints:
    """Give each undecided pixel to the ground or a roof beside it; -1 where there is no roof."""
    padded = np.pad(np.where(undecided, -1, labels), 1)
    flat, width = padded.reshape(-1), padded.shape[1]
    cells, own = np.flatnonzero(flat < 0), values[undecided]
    around = np.array([-1, 1, -width, width])
    for _ in range(_MOST_SPREAD):
        beside = flat[cells[:, None] + around]
        misfit = np.where(beside > 0, np.abs(tops[beside] - own[:, None]), np.inf)
        roof = beside[np.arange(len(cells)), misfit.argmin(axis=1)]
        reached = roof > 0
        flat[cells[reached]] = np.where(own < tops[roof] / 2, 0, roof)[reached]
        cells, own = cells[~reached], own[~reached]
    # Faint remains beside something stronger are the tail of its blur.
    if len(cells):
        rows, columns = np.divmod(cells, width)
        strongest = ndimage.maximum_filter(values, 2 * _MOST_SPREAD - 1)[rows - 1, columns - 1]
        flat[cells[own < strongest / 2]] = 0
    return np.ascontiguousarray(padded[1:-1, 1:-1])


def _absorbed(labels: Ints, tops: Floats, least_pixels: float, step: float) -> Ints:
    """Join each area that is small, or within a step of a larger neighbour's height, to a neighbour."""
    pairs = []
    for one, other in ((labels[1:], labels[:-1]), (labels[:, 1:], labels[:, :-1])):
        meet = (one != other) & (one > 0) & (other > 0)
        pairs += [np.stack([one[meet], other[meet]]), np.stack([other[meet], one[meet]])]
    sides, sizes = np.concatenate(pairs, axis=1), np.bincount(labels.ravel(), minlength=len(tops))
    host = np.arange(len(tops))
    for _ in range(3):
        keys, contact = np.unique(
            pair_keys(host[sides[0]], host[sides[1]], len(tops)), return_counts=True
        )
        guest, neighbour = np.divmod(keys, len(tops))
        size, gap = np.bincount(host, sizes, len(tops)), np.abs(tops[guest] - tops[neighbour])
        rank = size + np.arange(len(tops)) / len(tops)
        joins = (rank[guest] < rank[neighbour]) & ((size[guest] < least_pixels) | (gap < step / 2))
        best = best_of_groups(guest[joins], (contact / (1 + gap))[joins])
        moves = np.arange(len(tops))
        moves[guest[joins][best]] = neighbour[joins][best]
        while (moves[moves] != moves).any():
            moves = moves[moves]
        host = moves[host]
    return np.asarray(host.astype(np.int32)[labels])
