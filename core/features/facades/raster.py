"""A small rasteriser, for one module seen square on.

Faces go through a depth buffer at twice the wanted size. Most are upright rectangles, which are
slices; the rest are masks of half-planes. The result has no colours yet: it holds how much of each
pixel every paint and pane covers, with the normals and the contact shading that follow from depth.
"""

import math
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from ...geometry.arrays import Floats
from .bands import band_faces
from .drawing import Drawing, Polygon
from .sheets import BayModule, drawing_of

SAMPLES = 2
"""Along each side of a pixel."""
SHADE_REACH = 0.3
"""Metres over which what stands out darkens what lies behind it."""
DEEPEST_SHADE, SHADE_DEPTH = 0.55, 0.22
"""The share of light that a recess loses, and the metres of depth at which it has lost it."""
STEEPEST = 1.2
"""Of the slopes in the normal map. A step in depth would otherwise face sideways."""


class ModuleRaster(NamedTuple):
    """Rows run upwards."""

    layers: list[str | int]
    """Paints by name, and panes by number."""
    cover: Floats
    """(layers, rows, columns), which sum to 1 in each pixel."""
    shade: Floats
    """(rows, columns) the share of light that is left."""
    slopes: Floats
    """(2, rows, columns) the normals' parts across and up, where the part outwards is 1."""


def rasterised(module: BayModule, columns: int, rows: int) -> ModuleRaster:
    """A module at a size in pixels."""
    drawing = drawing_of(module)
    buffer = _Buffer(drawing, SAMPLES * columns, SAMPLES * rows)
    edges = drawing.extent[:2]
    bands = [face for band in drawing.bands for face in band_faces(band, *edges)]
    for points, paint in (*drawing.masonry, *drawing.faces, *bands):
        buffer.fill(points, paint)
    for number, pane in enumerate(drawing.panes):
        buffer.fill(pane.points, number)

    layers = np.arange(len(buffer.layers), dtype=np.uint8)[:, None, None]
    cover, depths = _averaged((buffer.labels == layers).view(np.uint8)), _averaged(buffer.depths)
    wide, high = (SAMPLES * side for side in buffer.pixel)

    sizes = [2 * round(SHADE_REACH / side / 2) + 1 for side in (high, wide)]
    # Light comes from above, so what lies higher counts for more.
    around = uniform_filter(depths, sizes, mode="nearest", origin=(-(sizes[0] // 3), 0))
    hidden = np.maximum(around - depths, -0.25 * depths) / SHADE_DEPTH
    slopes = -np.array(np.gradient(depths, high, wide)[::-1], np.float32).clip(-STEEPEST, STEEPEST)
    return ModuleRaster(list(buffer.layers), cover, 1 - DEEPEST_SHADE * hidden.clip(0, 1), slopes)


def _averaged(samples: NDArray[Any]) -> Floats:
    """The mean of each pixel's samples, which lie along the last two axes."""
    rows = reduce(np.add, (samples[..., up::SAMPLES, :] for up in range(SAMPLES)))
    sums = reduce(np.add, (rows[..., across::SAMPLES] for across in range(SAMPLES)))
    return np.asarray(sums, np.float32) / SAMPLES**2


class _Buffer:
    """The nearest layer at each sample, and how far out it is."""

    def __init__(self, drawing: Drawing, columns: int, rows: int) -> None:
        self._left, right, self._bottom, top = drawing.extent
        self.pixel = (right - self._left) / columns, (top - self._bottom) / rows
        self._xs = (self._left + (np.arange(columns) + 0.5) * self.pixel[0]).astype(np.float32)
        self._ys = (self._bottom + (np.arange(rows) + 0.5) * self.pixel[1]).astype(np.float32)
        self.layers: dict[str | int, int] = {drawing.wall: 0}
        self.labels = np.zeros((rows, columns), np.uint8)
        self.depths = np.zeros((rows, columns), np.float32)
        for opening in drawing.openings:
            halves, heights = zip(*opening.half_head(), strict=True)
            up, across = self._within(opening.xs, opening.ys)
            widths = np.interp(self._ys[up], heights, halves)[:, None]
            is_open = np.abs(self._xs[across] - opening.middle) <= widths
            # A little behind whatever closes it.
            self.depths[up, across][is_open] = -opening.reveal - 0.01

    def fill(self, points: Polygon, layer: str | int) -> None:
        """Draw a convex face, if it faces outwards."""
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = points[0], points[1], points[-1]
        facing = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        if facing < 1e-7:
            return
        xs, ys, zs = zip(*points, strict=True)
        up, across = self._within((min(xs), max(xs)), (min(ys), max(ys)))
        x, y = self._xs[across], self._ys[up, None]
        depths = self.depths[up, across]
        depth: Floats | float = az
        if min(zs) < max(zs):
            by_x = ((bz - az) * (cy - ay) - (cz - az) * (by - ay)) / facing
            by_y = ((cz - az) * (bx - ax) - (bz - az) * (cx - ax)) / facing
            depth = az + by_x * (x - ax) + by_y * (y - ay)
        is_nearer = depths < depth
        for (x0, y0, _), (x1, y1, _) in pairwise((*points, points[0])):
            if x0 != x1 and y0 != y1:
                is_nearer &= (x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0)
        np.copyto(depths, depth, where=is_nearer)
        label = np.uint8(self.layers.setdefault(layer, len(self.layers)) % 256)
        np.copyto(self.labels[up, across], label, where=is_nearer)

    def _within(self, xs: tuple[float, float], ys: tuple[float, float]) -> tuple[slice, slice]:
        """The rows and columns whose samples lie in a rectangle."""
        wide, high = self.pixel
        left, right = (xs[0] - self._left) / wide - 0.5, (xs[1] - self._left) / wide - 0.5
        low, top = (ys[0] - self._bottom) / high - 0.5, (ys[1] - self._bottom) / high - 0.5
        rows = slice(max(math.ceil(low), 0), max(math.ceil(top), 0))
        return rows, slice(max(math.ceil(left), 0), max(math.ceil(right), 0))
