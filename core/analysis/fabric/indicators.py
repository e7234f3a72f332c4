"""Raimbault and Perret's nine indicators of a grid of built and empty cells.

Lengths and areas are in cells. An indicator that has no meaning on a grid, such as the size of the
buildings where there are none, is 0; a detour where there is nowhere to walk is 1.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from ...geometry.arrays import Bools, Floats, Ints

PUBLISHED = ("density", "moran", "mean_distance", "dilation_steps", "erosion_steps")
"""The five that are known for the real windows. Every array of indicators starts with them."""
INDICATORS = (*PUBLISHED, "components", "building_area", "open_area", "detour")

DETOUR_STARTS = 8
"""Walks go from so many cells to all others: thousands of pairs for the cost of the paper's 50."""


def all_indicators(built: Bools) -> Floats:
    """The nine indicators, in the order of `INDICATORS`."""
    buildings = ndimage.label(built)[1]
    spaces, space_count = ndimage.label(~built)
    sizes = np.bincount(spaces.ravel(), minlength=2)
    building_area, open_area = sizes[0] / max(buildings, 1), sizes[1:].sum() / max(space_count, 1)
    detour = _detour(spaces == 1 + sizes[1:].argmax())
    return np.array([*published_indicators(built), buildings, building_area, open_area, detour])


def published_indicators(built: Bools) -> Floats:
    """The five indicators of `PUBLISHED`, which are also the quick ones."""
    if not built.any():
        return np.zeros(len(PUBLISHED))
    dilation_steps = ndimage.distance_transform_cdt(~built, "taxicab").max()
    erosion_steps = ndimage.distance_transform_cdt(np.pad(built, 1), "taxicab").max()
    return np.array([built.mean(), *_moran_and_distance(built), dilation_steps, erosion_steps])


def by_name(values: Floats) -> dict[str, float]:
    """An array of five or nine indicators as plain numbers."""
    return dict(zip(INDICATORS, values.tolist(), strict=False))


def box_dimension(built: Bools) -> float:
    """The box-counting dimension: 1 for a line of buildings, 2 for ground that is evenly covered."""
    if built.sum() < 2:
        return 0.0
    boxes = built[ndimage.find_objects(built.astype(np.int8))[0]]
    counts = [boxes.sum()]
    # Boxes above a quarter of the extent are too few to count, but a slope needs two sizes.
    while max(boxes.shape) >= 8 or len(counts) < 2:
        boxes = np.pad(boxes, [(0, side % 2) for side in boxes.shape])
        boxes = boxes[::2, ::2] | boxes[1::2, ::2] | boxes[::2, 1::2] | boxes[1::2, 1::2]
        counts.append(boxes.sum())
    return abs(float(np.polyfit(np.arange(len(counts)), np.log2(counts), 1)[0]))


def _moran_and_distance(built: Bools) -> tuple[float, float]:
    """Moran's I with weights 1/d, and the mean distance between built cells over √(N/π)."""
    from scipy import fft

    padded, distances, weights, weight_around = _kernels(built.shape)
    # How many ordered pairs of built cells lie at each offset from one another.
    pairs = np.rint(fft.irfft2(np.abs(fft.rfft2(built.astype(float), padded)) ** 2, padded))
    density, total_weight = built.mean(), weight_around.sum()
    mean_distance = (pairs * distances).sum() / int(built.sum()) ** 2 * np.sqrt(np.pi / built.size)
    if density == 1:
        return 0.0, mean_distance
    covariance = (
        (pairs * weights).sum()
        - 2 * density * weight_around[built].sum()
        + density**2 * total_weight
    ) / total_weight
    return covariance / (density * (1 - density)), mean_distance


@lru_cache(maxsize=1)
def _kernels(shape: tuple[int, ...]) -> tuple[list[int], Floats, Floats, Floats]:
    """A shape free of wrap-around, each offset's length and weight, and each cell's sum of weights."""
    from scipy import fft

    padded = [fft.next_fast_len(2 * side - 1, real=True) for side in shape]
    down, across = (np.minimum(np.arange(side), side - np.arange(side)) for side in padded)
    distances = np.hypot(down[:, None], across)
    weights = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0)
    around = fft.irfft2(fft.rfft2(np.ones(shape), padded) * fft.rfft2(weights), padded)
    return padded, distances, weights, around[: shape[0], : shape[1]]


def _detour(space: Bools) -> float:
    """The mean of walking distance over straight distance, within one connected open space."""
    rows, columns = np.nonzero(space)
    count = len(rows)
    if count < 2:
        return 1.0
    numbers = np.full(np.add(space.shape, 2), -1, np.int32)
    numbers[rows + 1, columns + 1] = np.arange(count)
    neighbours = numbers[rows[:, None] + [0, 1, 1, 2], columns[:, None] + [1, 0, 2, 1]]
    linked = neighbours >= 0
    firsts = np.append(0, linked.sum(axis=1).cumsum()).astype(np.int32)
    steps = sparse.csr_array((np.ones(firsts[-1]), neighbours[linked], firsts), (count, count))
    # The golden ratio spreads the starts over rows and columns alike, the same way every time.
    starts = (np.arange(0.5, DETOUR_STARTS) * (5**0.5 - 1) / 2 % 1 * count).astype(np.int64)
    walked = _steps_from(starts, steps)
    straight = np.sqrt((rows - rows[starts, None]) ** 2 + (columns - columns[starts, None]) ** 2)
    return float((walked[straight > 0] / straight[straight > 0]).mean())


def _steps_from(starts: Ints, graph: sparse.csr_array) -> Ints:
    """The fewest steps (starts, nodes) in a connected graph, in half the time that Dijkstra takes."""
    trees = np.array([csgraph.breadth_first_order(graph, start)[1] for start in starts])
    roots = trees < 0
    firsts = np.arange(len(starts), dtype=np.int64)[:, None] * trees.shape[1]
    above = (np.where(roots, starts[:, None], trees) + firsts).ravel()
    steps = (~roots).ravel().astype(np.int64)
    # Each round doubles how far up its tree a node has counted.
    while (further := steps[above]).any():
        steps, above = steps + further, above[above]
    return steps.reshape(trees.shape)
