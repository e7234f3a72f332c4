"""From a decoded map, with its soft edges and ghosts, to flat roofs of whole storeys."""

import numpy as np
from scipy import ndimage

from ..arrays import Bools, Floats, Ints
from ..city import STOREY_HEIGHT
from ..raster import Raster

SMALLEST_ROOF = 6.0
"""Square metres: less than a garden shed is a crumb."""
REACH = 2
"""How many cells away an edge cell looks for the roof that it belongs to."""
MOST_SPREADS = 3


def whole_storeys(heights: Floats) -> Floats:
    """Heights rounded to storeys, as float32; what is under half a storey is ground."""
    return (np.rint(heights / STOREY_HEIGHT).clip(0) * STOREY_HEIGHT).astype(np.float32)


def tidied(decoded: Raster) -> tuple[Raster, Ints]:
    """The map with only flat roofs and ground, and each cell's roof, numbered from 1."""
    rounded = whole_storeys(decoded.values)
    cores = flat_cores(rounded) & (rounded > 0)
    roofs, count = ndimage.label(cores)
    # A core is a cell narrower all round than its roof.
    least_side = SMALLEST_ROOF**0.5 / decoded.grid.cell - 2
    sizes = np.bincount(roofs[cores], minlength=count + 1)
    roofs[(sizes < max(least_side, 0) ** 2)[roofs]] = 0
    heights = np.zeros(count + 1, np.float32)
    heights[roofs[roofs > 0]] = rounded[roofs > 0]
    roofs = _with_edges(roofs, heights, decoded.values, (roofs == 0) & (rounded > 0))
    return Raster(heights[roofs], decoded.grid), roofs


def flat_cores(values: Floats | Ints) -> Bools:
    """The cells whose eight neighbours have their value. Cores of two values never touch."""
    around = np.pad(values, 1, mode="edge")
    level = (around[:, :-2] == around[:, 1:-1]) & (around[:, 2:] == around[:, 1:-1])
    plumb = (around[:-2, 1:-1] == values) & (around[2:, 1:-1] == values)
    return np.asarray(level[:-2] & level[1:-1] & level[2:] & plumb)


def _with_edges(roofs: Ints, heights: Floats, decoded: Floats, unsure: Bools) -> Ints:
    """Give each unsure cell to the ground or to a roof in reach, whichever is nearest in height."""
    roofs, unsure = np.pad(roofs, REACH), np.pad(unsure, REACH)
    cells, flat = np.flatnonzero(unsure), roofs.reshape(-1)
    wanted = np.pad(decoded, REACH).reshape(-1)[cells]
    steps = np.indices((2 * REACH + 1,) * 2).reshape(2, -1).T - REACH
    steps = steps[np.argsort(np.hypot(*steps.T), kind="stable")] @ (roofs.shape[1], 1)
    # Cells that found no roof look again, as roofs spread along their thin wings.
    for _ in range(MOST_SPREADS):
        best, misfit = np.zeros(len(cells), flat.dtype), wanted.copy()
        for step in steps:
            near = flat[cells + step]
            off = np.abs(heights[near] - wanted)
            better = off < misfit
            best[better], misfit[better] = near[better], off[better]
        flat[cells] = best
        cells, wanted = cells[best == 0], wanted[best == 0]
    return roofs[REACH:-REACH, REACH:-REACH]
