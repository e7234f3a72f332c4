"""Where a raster's pixels lie: in its coordinate system, and in a city's frame."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ...city.georeference import Georeference
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ..coordinates import DEGREES, PLAIN_UNITS, LocalFrame, frame_about, settled_system
from ..crop import crop_numbers

Window = tuple[slice, slice]
"""Rows and columns."""
_WEST_OF_A_GRID = 2.0
"""Degrees within which a point lies west of a grid, and not nearly round the Earth to its east."""


@dataclass(frozen=True, eq=False)
class Placement:
    """How a picture's pixels lie in a coordinate system."""

    corner: Floats
    """The outer corner of the first pixel."""
    steps: Floats
    """The move (2, 2) from one row to the next, and from one column to the next."""
    crs: str
    """Empty if the file names none."""
    origin: Georeference | None = None
    """Set where the system is a city's own frame, as in the height maps that Citywright writes."""

    def to_system(self, cells: Floats) -> Floats:
        """The coordinates (P, 2) of rows and columns (P, 2); whole numbers are the pixels' centres."""
        return np.asarray(self.corner + (cells + 0.5) @ self.steps)

    def to_cells(self, points: Floats) -> Floats:
        """The reverse of `to_system`."""
        offsets = points - self.corner
        if self.crs == DEGREES:
            # A grid may count longitudes to 360, or cross the antimeridian.
            offsets[:, 0] = (offsets[:, 0] + _WEST_OF_A_GRID) % 360 - _WEST_OF_A_GRID
        return np.asarray(offsets @ np.linalg.inv(self.steps) - 0.5)

    def corners(self, shape: tuple[int, ...]) -> Floats:
        """The outer corners (4, 2) of a raster of so many rows and columns, in order around it."""
        return self.to_system(np.array([[0, 0], [0, 1], [1, 1], [1, 0]], float) * shape - 0.5)

    def within(self, window: Window) -> "Placement":
        """The placement of a part of the raster."""
        first = np.array([window[0].start, window[1].start])
        return replace(self, corner=self.corner + first @ self.steps)

    def settled(self, path: Path, crs: str = "") -> "Placement":
        """With the system `crs`, else its own, else one that is safe to assume."""
        first_pixel = shapely.multipoints([self.to_system(np.array([[0.0, 0.0], [1.0, 1.0]]))])
        return replace(self, crs=settled_system(path, crs or self.crs, first_pixel))

    def frame(self, shape: tuple[int, ...]) -> LocalFrame:
        """A frame about the middle of a raster whose system is settled."""
        if self.origin:
            return LocalFrame(self.origin)
        return frame_about(shapely.multipoints([self.corners(shape)]), self.crs)


def pixel_sizes(path: Path, placement: Placement, frame: LocalFrame, cell: Floats) -> list[float]:
    """True metres from row to row and from column to column, at a cell near the frame's origin."""
    cells = cell + np.array([[0, 0], [1, 0], [0, 1]])
    with np.errstate(all="ignore"):
        middle, *others = frame.to_metres(placement.to_system(cells), placement.crs)
    sizes = [round(math.dist(middle, other), 6) for other in others]
    if not all(0 < size < math.inf for size in sizes):
        raise CitywrightError(f"{path}: lies nowhere on Earth; check its coordinate system")
    return sizes


def crop_window(crop: str, placement: Placement, shape: tuple[int, ...]) -> Window | None:
    """The pixels in a box of degrees or of the raster's own coordinates; None if it counts pixels."""
    numbers, shares = zip(*crop_numbers(crop), strict=True)
    if any(shares) or all(it.is_integer() and 0 <= it <= max(shape) for it in numbers):
        return None
    west, south, east, north = numbers
    box = np.array([(west, south), (west, north), (east, north), (east, south)])
    if placement.crs not in PLAIN_UNITS and (np.abs(box) <= (180, 90)).all():
        middle = Georeference(*box.mean(axis=0))
        box = LocalFrame(middle).to_system(middle.to_metres(box), placement.crs)
    window = window_around(placement.to_cells(box), shape)
    if window is None and not all(it.is_integer() for it in numbers):
        raise CitywrightError(f"source.crop: {crop!r} lies outside the raster; choose a box on it")
    return window


def window_around(cells: Floats, shape: tuple[int, ...], rim: int = 0) -> Window | None:
    """The pixels in the box around rows and columns (P, 2), or None if it misses the raster."""
    cells = cells[np.isfinite(cells).all(axis=1)]
    if not len(cells):
        return None
    first = (np.round(cells.min(axis=0) + 0.5) - rim).clip(0, shape).astype(np.int64).tolist()
    end = (np.round(cells.max(axis=0) + 0.5) + rim).clip(0, shape).astype(np.int64).tolist()
    rows, columns = map(slice, first, end)
    return (rows, columns) if rows.start < rows.stop and columns.start < columns.stop else None
