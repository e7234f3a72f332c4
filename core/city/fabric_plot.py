"""The picture of the fabrics' plane: the real windows in grey, and a coloured dot for each pattern."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .fabric_patterns import PLANE_CELL, europe, real_cloud

COLOURS = {
    "hybrid": (230, 159, 0),
    "switching": (0, 158, 115),
    "percolation": (204, 121, 167),
    "blocks": (86, 180, 233),
    "mixture": (240, 228, 66),
    "random": (213, 94, 0),
}
"""Okabe and Ito's, which the colour-blind can tell apart."""
AXES = ("from lone clusters to an even, dense town", "from fine grain to large masses")
BACKGROUND, _DENSEST = 28, 150
_MARGIN = 2
"""Cells about the real windows."""


@dataclass(frozen=True)
class FabricPlot:
    """Converts between the plane and pixels, which count from the lower left."""

    scale: int
    """Pixels across a cell of the plane."""

    @property
    def first_cell(self) -> NDArray[np.int64]:
        """That of the lower left."""
        return np.asarray(real_cloud()[0].min(axis=0) - _MARGIN)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        width, height = (real_cloud()[0].max(axis=0) + _MARGIN + 1 - self.first_cell) * self.scale
        return int(width), int(height)

    def pixel_of(self, point: tuple[float, float]) -> tuple[float, float]:
        """Where a point of the plane is drawn."""
        x, y = (np.divide(point, PLANE_CELL) - self.first_cell) * self.scale
        return float(x), float(y)

    def point_at(self, pixel: tuple[float, float]) -> tuple[float, float]:
        """The point of the plane that a pixel shows."""
        x, y = (np.divide(pixel, self.scale) + self.first_cell) * PLANE_CELL
        return float(x), float(y)

    def landmarks(self) -> dict[str, tuple[float, float]]:
        """The pixel of each European type, by its name."""
        return {name: self.pixel_of(point) for name, point in europe()["plane"]["types"].items()}

    def greys(self) -> NDArray[np.uint8]:
        """For each cell, the lowest row first: lighter for more real windows."""
        cells, counts = real_cloud()
        greys = np.full(FabricPlot(1).size[::-1], BACKGROUND, np.uint8)
        shares = np.log1p(counts) / np.log1p(counts.max())
        greys[tuple((cells - self.first_cell).T[::-1])] = (
            BACKGROUND + (_DENSEST - BACKGROUND) * shares
        )
        return greys
