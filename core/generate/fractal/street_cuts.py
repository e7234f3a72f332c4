"""Streets through a map that has too few: straight cuts, each where it crosses the least.

This is binary space partitioning. A region with buildings far from any street is halved along the
line that takes the least built volume for its length, and the halves in turn. Long cuts are avenues
and short ones lanes. It takes a height map, and gives the cells to clear.
"""

import numpy as np
import shapely
from scipy import ndimage

from ...geometry.arrays import Bools, Floats, denoised
from ...geometry.raster import Raster, rasterise

SAMPLE = 3.0
"""Metres between the points at which the map is judged."""
NARROWEST, WIDEST = 9.0, 20.0
"""Metres from wall to wall."""
WIDTH_BY_LENGTH = 1 / 45
REACH = 42.0
"""Metres that a roof may lie from a street: half of a deep town block."""
SLANT_COST = 0.5
"""How much more a cut costs at 45 degrees to the one before it. Square corners make better blocks."""
OPEN_WIDTH = 7.0
"""Metres. A narrower gap in the map is no street."""
DIRECTIONS = np.exp(1j * np.pi * np.arange(24) / 24)
SMALLEST_SIDE = 0.3
"""The share of a region that each half has at least, so that no cut merely shaves a corner."""
MOST_WEIGHED = 20_000
"""Points of one region. A larger one is judged by a share of them."""
FEWEST_STRANDED = 8
"""Points. The tip of a wing is not worth a street."""
CROSSING_COST = 0.15
"""Of the region's mean height, for open ground: of two cuts as clear, the shorter wins."""


def cut_streets(heights: Raster, random: np.random.Generator) -> Bools:
    """The cells that streets must take, for every building to be near one that leads off the map."""
    grid = heights.grid
    stride = max(round(SAMPLE / grid.cell), 1)
    values, spacing = heights.values[::stride, ::stride], stride * grid.cell
    east, north = grid.to_metres(np.indices(values.shape, np.int64).reshape(2, -1).T * stride).T
    places, weights = east + 1j * north, np.sqrt(values.ravel())
    is_stranded = (_to_street(values > 0, spacing) > REACH).ravel() & (weights > 0)
    pending, streets = [(shapely.box(*grid.bounds), np.arange(len(places)), 1 + 0j)], []
    while pending:
        outline, rows, last = pending.pop()
        if is_stranded[rows].sum() < FEWEST_STRANDED:
            continue
        some = rows if len(rows) <= MOST_WEIGHED else random.choice(rows, MOST_WEIGHED)
        normal, offset = _clearest_line(places[some], weights[some], spacing, last)
        sides = [_half_plane(normal * sign, offset * sign, outline) for sign in (1, -1)]
        line = shapely.intersection(sides[0].exterior, outline)
        width = float(np.clip(line.length * WIDTH_BY_LENGTH, NARROWEST, WIDEST))
        streets.append(shapely.buffer(line, width / 2, cap_style="square"))
        beyond = (places[rows] / normal).real - offset
        is_stranded[rows[np.abs(beyond) <= REACH + width / 2]] = False
        for side, is_in in zip(sides, (beyond >= 0, beyond < 0), strict=True):
            if not is_in.all():
                pending.append((shapely.intersection(outline, side), rows[is_in], normal))
    if not streets:
        return np.zeros(grid.shape, bool)
    return rasterise(np.array(streets), grid).values > 0


def _to_street(built: Bools, spacing: float) -> Floats:
    """Metres to open ground that is wide enough for a street and leads off the map."""
    is_wide = ndimage.distance_transform_edt(~built) * spacing > (OPEN_WIDTH + spacing) / 2
    spaces = ndimage.label(np.pad(is_wide, 1, constant_values=True), np.ones((3, 3)))[0]
    return np.asarray(ndimage.distance_transform_edt(spaces != spaces[0, 0])[1:-1, 1:-1] * spacing)


def _clearest_line(
    places: Floats, weights: Floats, spacing: float, last: complex
) -> tuple[complex, float]:
    """The unit normal of the best cut, and the cut's distance from the origin along it."""
    costs, lines = [], []
    window = np.ones(max(round(NARROWEST / spacing), 1) // 2 * 2 + 1)
    weights = weights + CROSSING_COST * weights.mean()
    for normal in DIRECTIONS:
        steps = np.rint(denoised((places / normal).real / spacing - 0.01)).astype(np.int64)
        first = int(steps.min())
        counts = np.bincount(steps - first)
        crossed = ndimage.convolve1d(np.bincount(steps - first, weights), window, mode="constant")
        passed = np.cumsum(counts) / len(places)
        is_fair = (passed >= SMALLEST_SIDE) & (passed - counts / len(places) <= 1 - SMALLEST_SIDE)
        best = int(np.where(is_fair, denoised(crossed), np.inf).argmin())
        costs.append(crossed[best] * (1 + SLANT_COST * abs(((normal / last) ** 2).imag)))
        lines.append((complex(normal), (first + best) * spacing))
    return lines[int(denoised(np.array(costs)).argmin())]


def _half_plane(normal: complex, offset: float, around: shapely.Polygon) -> shapely.Polygon:
    """All of the side that the normal points to, as far as a shape reaches."""
    far = 2 * float(np.abs(around.bounds).max()) + abs(offset)
    corners = (offset + far * np.array([-1j, 2 - 1j, 2 + 1j, 1j])) * normal
    return shapely.Polygon(np.column_stack([corners.real, corners.imag]))
