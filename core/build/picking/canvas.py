"""One layer of paint as a picture, for the overlay.

It shows what `core.city.paint` gives at the middle of each cell. Each piece of a stroke touches only
the window of cells about it, so that the picture keeps up with the brush.
"""

import colorsys
from collections.abc import Sequence

import numpy as np

from ...city.edits import PAINT_LAYERS, Place, Stroke
from ...city.paint import SOFT_RIM, lays_paint
from ...geometry.arrays import Floats

Colour = tuple[float, float, float]

CELLS = 640
"""Along each side: as many as go to the graphics card in a few milliseconds."""
_COLOURS: dict[str, tuple[Colour, ...]] = {
    "height": ((0.0, 0.2, 1.0), (0.9, 0.9, 0.8), (1.0, 0.3, 0.0), (0.7, 0.0, 0.05)),
    "density": ((0.0, 0.7, 0.6), (0.9, 0.9, 0.8), (0.5, 0.0, 0.9)),
    "trees": ((0.8, 0.5, 0.15), (0.2, 0.9, 0.05), (0.0, 0.35, 0.03)),
    "amount": ((0.1, 0.1, 0.5), (1.0, 0.1, 0.6)),
    "water": ((0.0, 0.3, 1.0),),
    "clear": ((1.0, 0.08, 0.05),),
    "pins": ((1.0, 0.75, 0.0),),
}
_STOPS = {"height": (0.2, 1, 2, 8), "density": (0, 1, 2), "trees": (0, 0.5, 1), "amount": (0, 1)}
"""The values at which a layer of numbers has each of its colours."""


def paint_colour(layer: str, value: float | str, styles: Sequence[str]) -> Colour:
    """The linear colour of a value. Names are spread about the colour wheel."""
    if isinstance(value, str):
        names = list(PAINT_LAYERS[layer].choices or styles)
        hue = names.index(value) / len(names) if value in names else 0.0
        return colorsys.hsv_to_rgb(hue, 0.95, 0.95)
    stops = _STOPS.get(layer, (0,))
    red, green, blue = (
        np.interp(value, stops, each) for each in zip(*_COLOURS[layer], strict=True)
    )
    return float(red), float(green), float(blue)


class PaintCanvas:
    """A square of the ground, with strokes laid on it one after another."""

    def __init__(self, corner: Place, side: float, styles: Sequence[str]) -> None:
        self.corner, self.side, self._styles = corner, side, styles
        self.pixels = np.zeros((CELLS, CELLS, 4), np.float32)
        """Colours times their cover, and the cover. Row 0 is the southmost."""
        self.strokes: list[Stroke] = []
        self._under = self.pixels.copy()
        self._weights = np.zeros((CELLS, CELLS), np.float32)
        self._laid = 0
        """How many points of the last stroke are in the picture."""

    def middles(self) -> Floats:
        """(2, CELLS) the eastings of the columns, and the northings of the rows."""
        return np.add.outer(self.corner, (np.arange(CELLS) + 0.5) * self.side / CELLS)

    def add(self, stroke: Stroke) -> None:
        """Lay a new stroke over the others."""
        self._under[:], self._weights[:], self._laid = self.pixels, 0, 0
        self.strokes.append(stroke)
        self.lengthen(stroke)

    def lengthen(self, stroke: Stroke) -> None:
        """Put in the last stroke's place one that has more points at its end."""
        self.strokes[-1] = stroke
        path = np.array(stroke.points[max(self._laid - 1, 0) :], np.float32)
        east, north = self.middles().astype(np.float32)
        for start, end in zip(path, [*path[1:], path[-1]], strict=True):
            rows, columns = self._window(np.array([start, end]), stroke.radius)
            offsets = east[columns] - start[0], north[rows, None] - start[1]
            reach = _distances(*offsets, end - start) / stroke.radius
            is_soft = stroke.layer in _STOPS
            laid = stroke.strength * np.minimum((1 - reach) / SOFT_RIM, 1) if is_soft else reach < 1
            self._weights[rows, columns] = np.maximum(self._weights[rows, columns], laid)
        colour = paint_colour(stroke.layer, stroke.value, self._styles)
        paint, window = (
            np.array([*colour, 1], np.float32) * lays_paint(stroke),
            self._window(path, stroke.radius),
        )
        under = self._under[window]
        self.pixels[window] = under + self._weights[window][..., None] * (paint - under)
        self._laid = len(stroke.points)

    def _window(self, points: Floats, reach: float) -> tuple[slice, slice]:
        """The rows and the columns within reach of the box about some points."""
        limits = np.column_stack([points.min(axis=0) - reach, points.max(axis=0) + reach])
        east, north = self.middles()
        (left, right), (low, high) = east.searchsorted(limits[0]), north.searchsorted(limits[1])
        return slice(low, high), slice(left, right)


def _distances(east: Floats, north: Floats, run: Floats) -> Floats:
    """From each crossing of columns and rows to a segment that starts at the origin."""
    along = ((east * run[0] + north * run[1]) / (run @ run or 1)).clip(0, 1)
    return np.asarray(np.hypot(east - along * run[0], north - along * run[1]))
