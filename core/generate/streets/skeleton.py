"""The skeleton of a town's open ground, worked out window by window (Marsault, 3).

The skeleton is the medial axis of the ground between the buildings. Outlines are rasterised, the
ground is thinned in the order of its distance map, and the cells left are traced. It gives a graph
of every possible street, with its clearance.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ...city.settings.streets import StreetSettings
from ...geometry.arrays import Bools, Floats, Geometries, objects
from ...geometry.graph import StreetGraph
from ...geometry.raster import Grid, Raster, covered_cells
from ...geometry.shapes import BoxIndex, bounds_of, centres_of
from ...progress import Progress
from .clearance import FARTHEST, ClearanceMap, stations, with_clearance
from .sparse_map import TILE
from .thinning import distance_map, thin
from .tracing import trace

SETBACK_BY_COVER = ((0.08, 0.25, 0.5), (19.0, 13.0, 9.0))
"""Shares of ground built on, and the usual metres from wall to centre line in such a place."""
COVER_REACH = 128.0
"""Metres over which the built share is smoothed: a few blocks."""
COVER_MARGIN = 175.0
"""Metres beyond the buildings for which it is kept."""
OPEN_PLACE = 2.4
"""Ground is an open place, and no longer a wide street, where it clears this many setbacks."""
SMALLEST_HEART = 150.0
"""Square metres that must be so clear. Less is only the middle of a wide crossroads."""
WINDOW_TILES = 16
"""Tiles along a window's side. A window of 2,048 cells takes about 200 MB to thin."""
SETTLING_CELLS = 48
"""Overlap beyond the reach of the distance maps, in which a window's frame stops mattering."""


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Every possible street, with the maps that it was drawn on."""

    streets: StreetGraph
    clearance: ClearanceMap
    cover: Raster
    """The share of ground that is built on, around each place."""

    def usual_setbacks(self, points: Floats) -> Floats:
        """The metres from wall to centre line that a street would have at points (P, 2)."""
        return np.interp(self.cover.sample(points), *SETBACK_BY_COVER)


@dataclass(frozen=True, eq=False)
class GroundWindow:
    """One window's cells, with each one's metres to a wall, and to a wall, water or railway."""

    grid: Grid
    to_walls: Floats
    to_obstacles: Floats
    setbacks: Floats | np.float32
    town: Bools | None
    """With open outskirts, the cells within the buildings' hull."""
    country: Bools | None
    """With open outskirts, the cells beyond the ends of the streets."""


def find_skeleton(
    outlines: Geometries, barriers: Geometries, options: StreetSettings, progress: Progress
) -> Skeleton:
    """The centre lines of all dry ground between the outlines, and round its open places."""
    return trace_ground(outlines, barriers, options, _centre_lines, progress)


def trace_ground(
    outlines: Geometries,
    barriers: Geometries,
    options: StreetSettings,
    lines_in: Callable[[GroundWindow], Bools],
    progress: Progress,
) -> Skeleton:
    """Join into one graph the lines, one cell wide, that `lines_in` finds in each window."""
    cell = options.resolution
    reach = OPEN_PLACE * (options.setback or max(SETBACK_BY_COVER[1]))
    clearance, cover = ClearanceMap(outlines, cell, reach), built_cover(outlines)
    # An even overlap keeps the thinning's fields in step from one window to the next.
    overlap = 2 * int(reach / cell) + SETTLING_CELLS
    town_box = Grid.covering(bounds_of(outlines, max(FARTHEST, 1.5 * reach)), 2 * cell).bounds
    windows = clearance.windows(WINDOW_TILES, overlap, town_box)
    index, barrier_index = BoxIndex(outlines), BoxIndex(barriers)
    hull = None
    if options.outskirts == "open":
        hull = objects([shapely.convex_hull(shapely.geometrycollections(outlines))])
    found = []
    for number, window in enumerate(windows):
        grid = window.grid
        progress("Tracing the open ground", number / len(windows))
        to_walls = distance_map(~draw(index.near(grid.bounds), grid)) * cell
        barred = draw(barrier_index.near(grid.bounds), grid)
        to_obstacles = to_walls
        if barred.any():
            to_obstacles = np.minimum(to_walls, distance_map(~barred) * cell)
        town = country = None
        if hull is not None:
            town = draw(hull, grid)
            country = ~draw(shapely.buffer(hull, np.mean(SETBACK_BY_COVER[1]), quad_segs=16), grid)
        setbacks = np.float32(options.setback) or _setbacks(cover, grid)
        lines = lines_in(GroundWindow(grid, to_walls, to_obstacles, setbacks, town, country))
        clearance.store(window, to_obstacles - cell / 2)
        marked = np.argwhere(lines) + window.corner
        found.append(marked[window.owns(marked)].astype(np.int32))
    cells, edge = trace(np.concatenate(found))
    if not len(cells):
        return Skeleton(StreetGraph(), clearance, cover)
    points = clearance.tiles.to_metres((cells + 0.5) / TILE - 0.5)
    streets = StreetGraph(shapely.linestrings(points, indices=edge))
    return Skeleton(with_clearance(streets, clearance.at(points), edge), clearance, cover)


def local_mean(points: Floats, values: Floats, weights: Floats, grid: Grid, reach: float) -> Raster:
    """The weighted mean of the points' values about each cell, fading over `reach` metres."""
    cells = np.ravel_multi_index(
        tuple(np.rint(grid.to_cells(points)).astype(np.int64).T), grid.shape
    )
    sums, totals = (
        ndimage.gaussian_filter(
            np.bincount(cells, part, grid.rows * grid.columns).reshape(grid.shape),
            reach / grid.cell,
        )
        for part in (values * weights, weights)
    )
    return Raster(sums / np.maximum(totals, 1e-12), grid)


def built_cover(outlines: Geometries) -> Raster:
    """The built share as a building sees it, so that the country beside a town does not thin it."""
    centres, areas = centres_of(outlines), shapely.area(outlines)
    grid = Grid.covering(bounds_of(outlines, COVER_MARGIN), COVER_REACH)
    square = np.unique(np.rint(grid.to_cells(centres)) @ (1, 1j), return_inverse=True)[1]
    shares = np.minimum(np.bincount(square, areas) / grid.cell**2, 1)
    return local_mean(centres, shares[square], areas, grid, COVER_REACH)


def _setbacks(cover: Raster, grid: Grid) -> Floats:
    """The setback at each cell of a window, blended along one axis and then the other."""
    corner = cover.grid.to_cells(grid.to_metres(np.zeros(2)))
    places = [
        corner[axis] + np.arange(grid.shape[axis], dtype=float) * grid.cell / COVER_REACH
        for axis in (0, 1)
    ]
    spans = [np.arange(int(along[0]) - 1, int(along[-1]) + 2) for along in places]
    values = cover.values.take(spans[0], axis=0, mode="clip").take(spans[1], axis=1, mode="clip")
    rows, columns = (
        np.maximum(1 - np.abs(along[:, None] - span), 0).astype(np.float32)
        for along, span in zip(places, spans, strict=True)
    )
    # Eighths of a metre blend without rounding, so overlapping windows agree to the last bit.
    setbacks = (np.round(np.interp(values, *SETBACK_BY_COVER) * 8) / 8).astype(np.float32)
    return np.asarray(rows @ setbacks @ columns.T)


def draw(outlines: Geometries, grid: Grid) -> Bools:
    """The cells under the outlines, and along any so thin that it could slip between centres."""
    covered = np.zeros(grid.shape, bool)
    covered.ravel()[covered_cells(outlines, grid)[0]] = True
    thin_ones = outlines[shapely.area(outlines) < shapely.length(outlines) * grid.cell / 2]
    cells = np.rint(grid.to_cells(stations(thin_ones, grid.cell / 2)[0])).astype(np.int64)
    covered[tuple(cells[((cells >= 0) & (cells < grid.shape)).all(axis=1)].T)] = True
    return covered


def _centre_lines(window: GroundWindow) -> Bools:
    """Thin one window, with the adaptive periphery standing as a wall in its open places.

    The periphery is the union of the large balls that fit the open ground, less two setbacks.
    """
    cell, setbacks = window.grid.cell, window.setbacks
    pieces = ndimage.label(window.to_walls > OPEN_PLACE * setbacks)[0]
    is_place = np.bincount(pieces.ravel()) * cell**2 > SMALLEST_HEART
    open_places = is_place[pieces] & (pieces > 0)
    if window.town is not None:
        open_places &= window.town
    to_periphery = distance_map(~open_places) * cell - (OPEN_PLACE - 2) * setbacks
    room = np.minimum(window.to_obstacles, to_periphery)
    return thin(room > 0, np.maximum(room, 0) / cell, window.country)
