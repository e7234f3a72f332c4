"""Whose streets lie where. Two street plans laid over each other are rubble; side by side, a city.

So the map is parted into convex districts, and each is given to one parent. It gives each cell's
owner, and the parents' roofs either cut at the borders or kept whole.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from ...geometry.arrays import Bools, Floats, Ints, denoised, halfway_sums, pair_keys
from ...geometry.raster import Grid, Raster, rasterise
from .tidy import flat_cores

EMPTY = -1
"""The owner of ground that no parent builds on. Parents are numbered from 0."""
FEWEST_DISTRICTS_ACROSS = 3
SMALL_DISTRICT = 130.0
"""Metres: two town blocks, so that a slider takes the ground in small steps."""
DISTRICT_JITTER = 0.35
"""How far a district's centre strays from a square lattice, as a share of its width."""
AVENUE_WIDTH = 14.0
"""Metres between the buildings on either side of a border that cuts through them."""
LANE_WIDTH = 8.0
"""Metres between two parents' buildings, where they are kept whole."""
SMALLEST_REMNANT = 80.0
"""Square metres that an avenue must leave of a building, unless it leaves nearly all."""
NEARLY_ALL = 0.8


def draw_districts(grid: Grid, size: float, random: np.random.Generator) -> Ints:
    """Each cell's district, numbered from 0: convex, straight-sided and about `size` metres wide."""
    west, south, east, north = grid.bounds
    extent = np.array([east - west, north - south])
    size = min(size, math.sqrt(extent.prod()) / FEWEST_DISTRICTS_ACROSS)
    counts = np.clip(np.rint(extent / size), 1, max(grid.shape)).astype(np.int64)
    places = np.indices(tuple(counts)).reshape(2, -1).T + 0.5
    places += random.uniform(-DISTRICT_JITTER, DISTRICT_JITTER, places.shape)
    centres = shapely.multipoints(places * extent / counts + (west, south))
    cells = shapely.voronoi_polygons(centres, extend_to=shapely.box(*grid.bounds), ordered=True)
    outlines = shapely.get_parts(cells)
    return rasterise(outlines, grid, np.arange(len(outlines), dtype=float)).values.astype(np.int32)


def shared_out(
    districts: Ints, built: Sequence[Bools], amounts: Floats, random: np.random.Generator
) -> Ints:
    """Each cell's owner, 0 or 1. As the amount grows, the second parent takes district after district.

    It starts where the first has little and ends where it has little itself, so that the child has
    no more holes than it must.
    """
    areas = np.maximum(np.bincount(districts.ravel()), 1)

    def fullness(own: Bools) -> Floats:
        density = np.bincount(districts[own], minlength=len(areas)) / areas
        return np.asarray(np.minimum(density / max(own.mean(), 1e-9), 1))

    first, second = map(fullness, built)
    order = np.argsort(first - second + random.random(len(areas)), kind="stable")
    return np.asarray(amounts > _turns(order, areas)[districts], np.int8)


def highest_districts(heights: Raster, share: float, random: np.random.Generator) -> Bools:
    """The cells of the small districts in a map's highest quarters, up to a share of its ground."""
    districts = draw_districts(heights.grid, SMALL_DISTRICT, random)
    areas = np.maximum(np.bincount(districts.ravel()), 1)
    # Smoothed over several districts, so that those chosen lie together and need few avenues.
    reach = max(round(2 * SMALL_DISTRICT / heights.grid.cell), 1)
    around = ndimage.uniform_filter(heights.values, reach)
    means = np.bincount(districts.ravel(), around.ravel()) / areas
    return np.asarray(share > _turns(np.argsort(-denoised(means), kind="stable"), areas)[districts])


def _turns(order: Ints, areas: Ints) -> Floats:
    """For each district, the share of the ground that has gone when it goes."""
    turns = np.empty(len(areas), np.float32)
    turns[order] = halfway_sums(areas[order]) / areas.sum()
    return turns


def cut_together(roofs: Sequence[Ints], owners: Ints, cell: float) -> Ints:
    """Each parent's roofs on its own ground, numbered anew, with an avenue along every border."""
    plan = np.zeros(owners.shape, np.int32)
    numbered = _numbered_apart(roofs)
    for owner, own in enumerate(numbered):
        np.copyto(plan, own, where=owners == owner)
    borders = ~flat_cores(owners)
    if not borders.any():
        return plan
    plan[ndimage.distance_transform_edt(~borders) < AVENUE_WIDTH / 2 / cell - 0.5] = 0
    count = max(int(own.max()) for own in numbered) + 1
    before = sum(np.bincount(own[own > 0], minlength=count) for own in numbered)
    left = np.bincount(plan[plan > 0], minlength=count)
    stout = np.bincount(plan[flat_cores(plan)], minlength=count) > left / 2
    stays = (left >= NEARLY_ALL * before) | (stout & (left * cell**2 >= SMALLEST_REMNANT))
    return np.where(stays[plan], plan, 0)


def kept_whole(roofs: Sequence[Ints], owners: Ints, cell: float) -> Ints:
    """The roofs that are mostly on their parent's ground and clear of earlier parents', numbered anew."""
    plan = np.zeros(owners.shape, np.int32)
    for owner, own in enumerate(_numbered_apart(roofs)):
        stays = mostly(own, owners == owner)
        if plan.any():
            stays[own[ndimage.distance_transform_edt(plan == 0) < LANE_WIDTH / cell]] = False
        np.copyto(plan, own, where=stays[own])
    return plan


def mostly(roofs: Ints, area: Bools) -> Bools:
    """By roof number, whether over half of the roof lies in the area. The ground, 0, never does."""
    built = roofs > 0
    inside = np.bincount(roofs[built & area], minlength=int(roofs.max()) + 1)
    return np.asarray(2 * inside > np.bincount(roofs[built], minlength=1))


def _numbered_apart(roofs: Sequence[Ints]) -> list[Ints]:
    """Roof numbers that no two parents share. The remainder by their count tells whose a roof is."""
    return [
        np.where(own > 0, pair_keys(own, owner, len(roofs)), 0) for owner, own in enumerate(roofs)
    ]
