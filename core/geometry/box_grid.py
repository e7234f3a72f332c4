"""Finding the boxes that hold points, by a grid whose cells each list the boxes that reach them.

The grid's lines follow the quantiles of the boxes' middles, so its cells are small where the boxes
are many. It makes no object for a box or a point, and so is built far sooner than a tree of shapes.
"""

import math

import numpy as np

from .arrays import Floats, Ints, firsts_of, pair_keys, ragged

_BOXES_TO_A_CELL = 4
"""By their middles. Smaller cells take longer to fill than they save."""


class BoxGrid:
    """An index of upright boxes, for asking about points."""

    def __init__(self, lows: Floats, highs: Floats) -> None:
        """Each box's least and greatest corner, as rows of eastings and northings (2, B)."""
        self._lows, self._highs = lows, highs
        count = lows.shape[1]
        self._side = max(math.isqrt(count // _BOXES_TO_A_CELL), 1)
        ranks = np.arange(1, self._side, dtype=np.int64) * count // self._side
        self._lines = np.sort((lows + highs) / 2)[:, ranks]
        (west, south), (east, north) = self._cells_of(lows), self._cells_of(highs)
        strip_boxes, column = ragged(east - west + 1)
        starts = pair_keys(west[strip_boxes] + column, south[strip_boxes], self._side)
        strip, row = ragged((north - south + 1)[strip_boxes])
        # The narrowest type, as numpy sorts 16 bits by radix.
        cells = (starts[strip] + row).astype(np.min_scalar_type(self._side**2))
        self._boxes = strip_boxes[strip][np.argsort(cells, kind="stable")]
        self._counts = np.bincount(cells, minlength=self._side**2)
        self._firsts = firsts_of(self._counts)

    def holding(self, points: Floats) -> tuple[Ints, Ints]:
        """Every pair of a point (P, 2) and a box that it lies in or on, in the order of both."""
        cells = pair_keys(*self._cells_of(points.T), self._side)
        point, place = ragged(self._counts[cells])
        box = self._boxes[self._firsts[cells][point] + place]
        for values, lows, highs in zip(points.T, self._lows, self._highs, strict=True):
            at = values[point]
            within = np.flatnonzero((lows[box] <= at) & (at <= highs[box]))
            point, box = point[within], box[within]
        return point, box

    def _cells_of(self, places: Floats) -> tuple[Ints, Ints]:
        (eastings, northings), (east, north) = self._lines, places
        return eastings.searchsorted(east), northings.searchsorted(north)
