"""The bare attractor as a city: nothing enters here but a decoded map.

A crossed code draws a haze of low roofs with heights standing out of it. What stands above its
surroundings is built (Bradley's adaptive threshold), streets are cut where there are too few, and
each mass is squared on a lattice of its own, as terraces that follow the map's heights.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...city.city import STOREY_HEIGHT
from ...city.settings.fractal import FractalSettings
from ...geometry.arrays import Bools, Floats, Ints, denoised
from ...geometry.raster import Raster
from ...progress import Progress
from ..tracing.regions import connected_areas
from .cache import code_of
from .code import BLOCKS, Code
from .decode import decode
from .parents import Parent
from .plots import lattice_plots
from .street_cuts import cut_streets
from .tidy import whole_storeys

GENE_WIDTH = 16.0
"""Metres. A gene must be as large as a building, or it draws only a piece of wall, and any cross of
such genes is a plain mix of the parents."""
LEAST_LIKENESS = 0.7
"""The intersection over union with its own footprints under which a parent's genes are halved. A town of
one grain has nothing larger to copy, and its code fades to a haze."""
GRAIN = 1.5
"""Metres over which the map is smoothed: finer detail would make ragged walls."""
SURROUNDINGS = 60.0
"""Metres: about a town block."""
STANDING_OUT = 0.9
"""The share of its surroundings' mean height that a built cell reaches. Under 1, so that a wide roof
stays whole."""
THINNEST = 5.0
"""Metres, of a wing and of a gap between two."""
SMALLEST_BUILDING = 60.0
"""Square metres."""
TERRACE_WIDTH = 8.0
"""Metres: a room and a corridor."""
TERRACE_STEP = 1.3
"""The ratio of heights between one terrace and the next."""


def of_genes_alone(
    parents: Sequence[Parent], wanted: FractalSettings, progress: Progress
) -> list[Parent]:
    """The parents as their codes of unsplit blocks draw them, with no trace of their own plans."""
    block, cells = int(wanted.block), GENE_WIDTH / parents[0].heights.grid.cell
    if wanted.adaptive:
        block = min(block, min(BLOCKS, key=lambda side: abs(math.log(side / cells))))
    drawn = [_drawn_by(code_of(each.heights, block, False, progress)) for each in parents]
    if (
        wanted.adaptive
        and block > min(BLOCKS)
        and min(map(_likeness, parents, drawn)) < LEAST_LIKENESS
    ):
        drawn = [_drawn_by(code_of(each.heights, block // 2, False, progress)) for each in parents]
    return drawn


def _likeness(parent: Parent, drawn: Parent) -> float:
    built = parent.heights.values > 0
    return float((built & drawn.built).sum() / max((built | drawn.built).sum(), 1))


def _drawn_by(code: Code) -> Parent:
    decoded = decode(code)
    built = standing_out(decoded)
    heights = Raster(decoded.values.clip(0) * built, decoded.grid)
    return Parent(heights, built.view(np.int8), float(built.mean()), lambda _: code)


def standing_out(decoded: Raster) -> Bools:
    """The cells that the map builds on."""
    cell, values = decoded.grid.cell, decoded.values.clip(0)
    smooth = ndimage.gaussian_filter(values, GRAIN / cell)
    around = ndimage.uniform_filter(values, max(round(SURROUNDINGS / cell), 1))
    roofs = values[values > STOREY_HEIGHT / 2]
    # Beside a tower, a roof of the town's usual height is still a roof.
    around = np.minimum(around, roofs.mean() if len(roofs) else 0)
    return np.asarray(smooth > np.maximum(STANDING_OUT * around, STOREY_HEIGHT / 2))


def terraced(decoded: Raster, random: np.random.Generator) -> tuple[Raster, Ints]:
    """Flat roofs of whole storeys between open streets, and each cell's roof, numbered from 1."""
    grid = decoded.grid
    side = max(round(THINNEST / grid.cell), 1) // 2 * 2 + 1
    built = _opened(~_opened(~standing_out(decoded), max(side - 2, 1)), side)
    streets = cut_streets(Raster(decoded.values.clip(0) * built, grid), random)
    masses = _without_crumbs(connected_areas(_opened(built & ~streets, side)), grid.cell)
    heights = np.zeros(grid.shape, np.float32)
    if masses.any():
        nearest = ndimage.distance_transform_edt(masses == 0, None, False, True)
        plots = lattice_plots(masses, masses[tuple(nearest)] * ~streets, TERRACE_WIDTH / grid.cell)
        heights = _plot_heights(decoded.values, plots, masses > 0)[plots]
        heights *= _without_crumbs(connected_areas(_opened(heights > 0, 3)), grid.cell) > 0
    return Raster(heights, grid), connected_areas(heights)


def _plot_heights(values: Floats, plots: Ints, built: Bools) -> Floats:
    """By plot number, the height of its terrace. A plot is built whole or not at all."""
    areas = np.bincount(plots.ravel())
    covered = np.bincount(plots[built], minlength=len(areas))
    means = np.bincount(plots[built], values[built], len(areas)) / np.maximum(covered, 1)
    steps = np.rint(denoised(np.log(np.maximum(means / STOREY_HEIGHT, 1)) / np.log(TERRACE_STEP)))
    heights = whole_storeys(TERRACE_STEP**steps * STOREY_HEIGHT) * (2 * covered > areas)
    heights[0] = 0
    return np.asarray(heights)


def _without_crumbs(masses: Ints, cell: float) -> Ints:
    return np.asarray(masses * (np.bincount(masses.ravel()) * cell**2 >= SMALLEST_BUILDING)[masses])


def _opened(cells: Bools, side: int) -> Bools:
    """Without whatever is too thin for a square of this side. Beyond the map it goes on as at its edge."""
    return np.asarray(ndimage.maximum_filter(ndimage.minimum_filter(cells, side), side))
