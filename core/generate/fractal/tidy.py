"""From a decoded map, with its soft edges and ghosts, to flat roofs of whole storeys."""

import numpy as np
from scipy import ndimage

from ...city.city import STOREY_HEIGHT
from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.raster import Raster
from ..tracing.regions import connected_areas, label_buildings

SMALLEST_ROOF = 6.0
"""Square metres: less than a garden shed is a crumb."""
LEAST_COVER = 0.1
"""A coarse cell with less of a roof than this is never built on."""


def whole_storeys(heights: Floats) -> Floats:
    """Heights rounded to storeys, as float32; what is under half a storey is ground."""
    return np.asarray(np.rint(heights / STOREY_HEIGHT).clip(0) * STOREY_HEIGHT, np.float32)


def tidied(decoded: Raster) -> tuple[Raster, Ints]:
    """The map with only flat roofs and ground, and each cell's roof, numbered from 1."""
    rounded = Raster(whole_storeys(decoded.values), decoded.grid)
    roofs, heights = label_buildings(rounded, least_area=SMALLEST_ROOF)
    return Raster(whole_storeys(heights)[roofs], decoded.grid), roofs


def massed(coarse: Raster, share: float, step: float) -> Raster:
    """A map whose cells are part roof and part street, as flat masses on the given built share.

    Touching roofs merge, unless one is about `step` times as high as the other.
    """
    values = coarse.values.clip(0)
    peaks, troughs = ndimage.maximum_filter(values, 3), ndimage.minimum_filter(values, 3)
    cover = values / np.maximum(peaks, STOREY_HEIGHT)
    # A low roof beside a tower is no edge, if there is no ground beside it.
    cover = np.maximum(cover, np.minimum(troughs / STOREY_HEIGHT / 2, 1) * np.sqrt(cover))
    built = cover >= max(float(np.quantile(cover, 1 - share)), LEAST_COVER)
    if not built.any():
        return Raster(np.zeros_like(values), coarse.grid)
    # An edge cell has only part of its roof's height, so it takes that of the cells within.
    inner = values * ndimage.binary_erosion(built)
    heights = np.where(inner > 0, inner, ndimage.maximum_filter(inner, 3))
    heights = np.where(heights > 0, heights, peaks).clip(STOREY_HEIGHT)
    classes = np.rint(np.log(heights / np.median(heights[built])) / np.log(step))
    masses = connected_areas((classes - classes.min() + 1) * built)
    means = np.bincount(masses[built], heights[built]) / np.bincount(masses[built]).clip(1)
    return tidied(Raster(means[masses], coarse.grid))[0]


def flat_cores(values: Floats | Ints) -> Bools:
    """The cells whose eight neighbours have their value."""
    around = np.pad(values, 1, mode="edge")
    level = (around[:, :-2] == around[:, 1:-1]) & (around[:, 2:] == around[:, 1:-1])
    plumb = (around[:-2, 1:-1] == values) & (around[2:, 1:-1] == values)
    return np.asarray(level[:-2] & level[1:-1] & level[2:] & plumb)
