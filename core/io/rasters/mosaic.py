"""Any number of rasters of heights, resampled as one onto a grid in a city's frame.

Each is read only where the grid needs it, and no finer. It is sampled bilinearly along with a map of
where it has data, and gives each cell that share of its height, so tiles that abut meet without a
seam. Where they overlap the finer one counts. Cells that none covers take the nearest height.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage

from ...city.georeference import Georeference
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import Bounds
from ..coordinates import LocalFrame, frame_about
from .placement import Placement, Window, pixel_sizes, window_around

_LATTICE = 33
"""Points along a side at which the projection is worked out; between them it is as good as flat."""
_PIXELS_PER_CELL = 2
"""Along a side. A finer raster is thinned as it is read."""
_LEAST_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class HeightTile:
    """A raster of heights that knows its place."""

    path: Path
    shape: tuple[int, int]
    placement: Placement
    read: Callable[[Window, int], Floats]
    """Gives the metres in a window, thinned by a step, with NaN for no data."""


class Mosaic:
    """The tiles that reach into a box of a city. One with no place on Earth lies at their middle."""

    def __init__(
        self, name: str, tiles: list[HeightTile], georeference: Georeference | None, bounds: Bounds
    ) -> None:
        self._name, self._frame = name, _frame_for(tiles, georeference)
        lattice = _lattice(
            Grid.covering(bounds, max(np.ptp(bounds[::2]), np.ptp(bounds[1::2])) / 99)
        )
        systems = {tile.placement.crs for tile in tiles}
        places = {system: self._frame.to_system(lattice, system) for system in systems}
        sized = []
        for tile in tiles:
            cells = tile.placement.to_cells(places[tile.placement.crs])
            if window_around(cells, tile.shape, rim=1):
                middle = cells[len(cells) // 2]
                sized.append(
                    (min(pixel_sizes(tile.path, tile.placement, self._frame, middle)), tile)
                )
        if not sized:
            raise CitywrightError(
                f"{name}: shows another place than the city's; choose a file that covers it"
            )
        self._tiles = sorted(sized, key=lambda pair: pair[0])
        self.finest = self._tiles[0][0]
        """Metres across the smallest pixel."""

    def resampled(self, grid: Grid, progress: Callable[[float], None]) -> Raster:
        """The heights on a grid, as float32; NaN where there are none."""
        sums, shares = np.zeros(grid.shape), np.zeros(grid.shape)
        lattice = _lattice(grid)
        for number, (size, tile) in enumerate(self._tiles):
            progress(number / len(self._tiles))
            cells = tile.placement.to_cells(self._frame.to_system(lattice, tile.placement.crs))
            step = max(int(grid.cell / size / _PIXELS_PER_CELL), 1)
            if window := window_around(cells, tile.shape, rim=2 * step):
                _add(tile.read(window, step), window, cells, sums, shares)
        if not (is_known := shares > _LEAST_SHARE).any():
            raise CitywrightError(
                f"{self._name}: has no heights where the city lies; choose a file that covers it"
            )
        heights = np.divide(sums, shares, out=np.full(grid.shape, np.nan), where=is_known)
        return Raster(heights.astype(np.float32), grid)


def filled(values: Floats) -> Floats:
    """The values with each NaN replaced by the nearest number."""
    holes = np.isnan(values)
    if not holes.any():
        return values
    nearest = ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)
    return np.asarray(values[tuple(nearest)])


def _frame_for(tiles: list[HeightTile], georeference: Georeference | None) -> LocalFrame:
    first = tiles[0].placement
    own = first.frame(tiles[0].shape)
    if georeference and own.georeference:
        return LocalFrame(georeference)
    if len(tiles) == 1:
        return own
    corners = [it.placement.corners(it.shape) for it in tiles if it.placement.crs == first.crs]
    return frame_about(shapely.multipoints([np.concatenate(corners)]), first.crs)


def _lattice(grid: Grid) -> Floats:
    """Points (P, 2) in rows and columns, from the first cell's centre to the last one's."""
    down, across = (np.linspace(0, size - 1, _LATTICE) for size in grid.shape)
    cells = np.stack(np.meshgrid(down, across, indexing="ij"), axis=-1)
    return grid.to_metres(cells.reshape(-1, 2))


def _add(values: Floats, window: Window, cells: Floats, sums: Floats, shares: Floats) -> None:
    """Add a window's values to the cells that still lack them. `cells` is the lattice in its raster."""
    first = np.array([part.start for part in window])
    thinning = np.array([part.stop - part.start for part in window]) / values.shape
    lattice = ((cells - first + 0.5) / thinning - 0.5).T.reshape(2, _LATTICE, _LATTICE)
    down, across = (_spread(size) for size in sums.shape)
    # Only the rows and columns of the grid that the tile can reach are worked out.
    reach = np.ptp(lattice, axis=(1, 2)) / (_LATTICE - 1) * 2 + 1
    from_middle = np.abs(lattice.T - np.divide(values.shape, 2))
    is_near = (from_middle < np.divide(values.shape, 2) + reach).all(axis=-1).T
    rows, columns = down @ is_near.any(axis=1) > 0, across @ is_near.any(axis=0) > 0
    at, part = down[rows] @ lattice @ across[columns].T, np.ix_(rows, columns)
    is_known = ~np.isnan(values)
    share, weighted = (
        ndimage.map_coordinates(each, at, float, order=1, mode="grid-constant")
        for each in (is_known.view(np.uint8), np.where(is_known, values, 0))
    )
    taken = np.minimum(share, 1 - shares[part])
    sums[part] += weighted * taken / np.maximum(share, 1e-12)
    shares[part] += taken


def _spread(size: int) -> Floats:
    """The weights (size, lattice) that interpolate linearly between the lattice's points."""
    distances = np.linspace(0, _LATTICE - 1, size)[:, None] - np.arange(_LATTICE)
    return np.asarray(np.maximum(1 - np.abs(distances), 0))
