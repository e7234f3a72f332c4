"""What a search aims at, and how far a height map is from it.

Density, heights and the direction of walls all follow from sums over cells. So a map of districts is
judged by adding up each district's sums, without being drawn.
"""

import math

import numpy as np
from scipy import ndimage

from ...city.city import STOREY_HEIGHT
from ...city.settings.fractal import FractalSettings
from ...errors import CitywrightError
from ...geometry.arrays import Floats, Ints, pair_keys

AREA, VOLUME, WALLS, ALONG, ACROSS = range(5)
"""The first columns of a tally. The built cells in each class of height follow."""
HEIGHT_CLASSES, CLASS_STEP = 36, 1.15
"""From one storey to 400 m, each so many times as high as the last."""
WALL_BLUR = 1.2
"""Cells. With less, every slanting wall would count as stairs that run along the rows."""
ALIGNMENT_WEIGHT = 2.0
"""Real districts differ by about half the range, which then counts as a density that is twice too high."""


def tallies(heights: Floats, regions: Ints, count: int, wanted: FractalSettings) -> Floats:
    """The sums (count, columns) of each region of a map. Those that no target needs are left at 0."""
    built = heights > 0
    sums = np.zeros((count, ACROSS + 1 + HEIGHT_CLASSES))
    sums[:, AREA] = np.bincount(regions[built], minlength=count)
    sums[:, VOLUME] = np.bincount(regions[built], heights[built], count)
    if wanted.target_alignment:
        south, east = (
            ndimage.gaussian_filter(built.astype(np.float32), WALL_BLUR, order)
            for order in ((1, 0), (0, 1))
        )
        # Four times the angle is the same for all four walls of a rectangle.
        strengths, angles = south**2 + east**2, 4 * np.arctan2(south, east)
        for column, part in ((WALLS, 1), (ALONG, np.cos(angles)), (ACROSS, np.sin(angles))):
            sums[:, column] = np.bincount(regions.ravel(), (strengths * part).ravel(), count)
    if wanted.target_heights:
        keys = pair_keys(regions[built], _class_of(heights[built]), HEIGHT_CLASSES)
        sums[:, ACROSS + 1 :] = np.bincount(keys, None, count * HEIGHT_CLASSES).reshape(count, -1)
    return sums


def misses(sums: Floats, cells: int, wanted: FractalSettings) -> Floats:
    """How far each of several maps, given by its sums, is from the targets. An empty one is at infinity."""
    total, area = np.zeros(len(sums)), np.maximum(sums[:, AREA], 1)
    if wanted.target_density:
        total += np.abs(sums[:, AREA] / cells / wanted.target_density - 1)
    if wanted.target_height:
        total += np.abs(sums[:, VOLUME] / area / wanted.target_height - 1)
    if wanted.target_alignment:
        alignments = np.hypot(sums[:, ALONG], sums[:, ACROSS]) / np.maximum(sums[:, WALLS], 1e-9)
        total += ALIGNMENT_WEIGHT * np.abs(alignments - wanted.target_alignment)
    if wanted.target_heights:
        # The earth mover's distance, in doublings of height.
        surplus = sums[:, ACROSS + 1 :] / area[:, None] - height_shares(wanted.target_heights)
        total += np.abs(surplus.cumsum(axis=1)).sum(axis=1) * math.log2(CLASS_STEP)
    return np.where(sums[:, AREA] > 0, total, np.inf)


def height_shares(text: str) -> Floats:
    """The share of the built ground in each class of height, from pairs such as `9:70, 30:25, 90:5`."""
    try:
        pairs = [each.split(":") for each in text.split(",")]
        heights, shares = np.array([[float(height), float(share)] for height, share in pairs]).T
    except ValueError:
        heights = shares = np.zeros(1)
    is_sound = np.isfinite([heights, shares]).all() and heights.min() > 0 <= shares.min()
    if not (is_sound and shares.max() > 0):
        raise CitywrightError(
            f"fractal.target_heights: cannot read {text[:60]!r}; give heights in metres with their "
            "shares, as in 9:70, 30:25, 90:5"
        )
    shares = shares / shares.max()
    return np.asarray(np.bincount(_class_of(heights), shares / shares.sum(), HEIGHT_CLASSES), float)


def _class_of(heights: Floats) -> Ints:
    classes = np.rint(np.log(heights / STOREY_HEIGHT) / math.log(CLASS_STEP))
    return np.asarray(classes.clip(0, HEIGHT_CLASSES - 1), np.int64)
