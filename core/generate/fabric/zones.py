"""Types of fabric that give way to one another across the map."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...city.assets import shipped
from ...city.settings import Settings
from ...city.settings.fabric import TYPE_PRESETS, FabricSettings
from ...geometry.arrays import Bools, Floats
from ...geometry.noise import Waves
from ...geometry.raster import Grid
from ...io.recipes import read_recipe
from .cells import grid_of
from .quads import blend

PATCH_WAVELENGTH = 1100.0
"""Metres; a quarter is about half as wide."""
WOBBLE = 0.25
"""How far the border of a ring or band wanders, as a share of the way from the middle to the edge."""
FEWEST_CENTRES = 2.0
"""With fewer in a window, a sparse type's few settlements could all fall outside its zone."""
RING_GROWTH = 1.5
"""Outer rings hold more ground than inner ones, or they would be thin."""


def type_preset(number: int) -> FabricSettings:
    """The shipped fabric of a European type."""
    return read_recipe(shipped("presets")[list(TYPE_PRESETS)[number - 1]]).fabric


def zones_of(settings: Settings) -> list[tuple[FabricSettings, Bools]]:
    """Each fabric and the cells that it may build on. A boulevard's width is left between them."""
    own, grid = settings.fabric, grid_of(settings.fabric)
    if own.zoning == "even":
        return [(own, np.ones(grid.shape, bool))]
    names = [name for name in (own.second_type, own.third_type) if name != "none"]
    others = [type_preset(list(TYPE_PRESETS).index(name) + 1) for name in names]
    fabrics = [own] + [
        replace(
            other, width=own.width, length=own.length, centres=max(other.centres, FEWEST_CENTRES)
        )
        for other in others
    ]
    points = grid.to_metres(np.indices(grid.shape).transpose(1, 2, 0))
    noise = Waves.band(PATCH_WAVELENGTH, settings.random("fabric zones")).at(points)
    x, y = (points / grid.bounds[2:]).transpose(2, 0, 1)
    trend = {"rings": np.hypot(x, y), "bands": x, "patches": 0}[own.zoning]
    outwardness = trend + WOBBLE * noise
    shares = np.arange(1, len(fabrics)) / len(fabrics)
    borders = np.quantile(outwardness, shares ** (RING_GROWTH if own.zoning == "rings" else 1))
    zone = np.searchsorted(borders, outwardness)
    return [
        (fabric, ndimage.binary_erosion(zone == number, border_value=1))
        for number, fabric in enumerate(fabrics)
    ]


def lie_on(quads: Floats, ground: Bools, grid: Grid) -> Bools:
    """Which buildings stand wholly on the given cells."""
    along, inward = np.mgrid[0:1:4j, 0:1:4j].reshape(2, 1, -1)
    cells = np.rint(grid.to_cells(blend(quads, along, inward))).astype(np.int64)
    rows, columns = cells.clip(0, np.subtract(grid.shape, 1)).transpose(2, 0, 1)
    return np.asarray(ground[rows, columns].all(axis=1))
