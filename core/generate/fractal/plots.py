"""Building a decoded map on plots, so that however the genes were crossed, the streets stay open.

The parents' roofs and yards are divided into plots. Those that the decoded heights cover best are
built on, up to the wanted built share, each to its median height in whole storeys.
"""

import numpy as np
from scipy import ndimage

from ...city.city import STOREY_HEIGHT
from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    denoised,
    firsts_of,
    halfway_sums,
    middle_values,
    pair_keys,
)
from ...geometry.raster import Raster
from ..tracing.regions import connected_areas, label_buildings
from .tidy import flat_cores, whole_storeys

PLOT_WIDTH = 24.0
"""Metres: a larger roof or yard is divided, so that its parts can rise and fall apart."""
LARGEST_YARD = 5000.0
"""Square metres. A larger enclosed space is a square or a park, and is not built on."""
SLIVER_SPREADS = 8
"""How many cells deep a plot grows into a sliver beside it."""
LOYALTY = 0.8
"""A plot that was built gives way only to a yard that the map covers by this much more."""
SLENDERNESS = 3.5
"""How many times its own width a plot may rise, unless its parent's roof was higher already."""
MOST_LIFT = 1.6
"""How far roofs rise to make up for what the map drew across the streets."""
LEAST_STEP = 0.2
"""A plot that is within this share of its roof's height stays level with the roof."""


def built_on_plots(
    decoded: Raster, roofs: Ints, inherited: Floats, share: float, volume: float
) -> Raster:
    """Flat roofs of whole storeys on the plots that the map covers best, up to a share of the ground.

    `roofs` numbers the parents' roofs that the plots come from, and `inherited` has their heights.
    If the roofs' mean over the whole map falls short of `volume`, in metres, they are raised.
    """
    cell = decoded.grid.cell
    lots = _with_yards(roofs, cell)
    if not lots.any():
        return Raster(np.zeros_like(decoded.values), decoded.grid)
    used = lots > 0
    plot = np.unique(_divided(lots, PLOT_WIDTH / cell)[used], return_inverse=True)[1]
    values, areas = decoded.values[used], np.bincount(plot)
    before = np.bincount(plot, inherited[used]) / areas
    cover = np.bincount(plot, values >= _lowest_built(decoded.values, share)) / areas
    heights = _stepped(values, plot, lots[used])
    # Where the map has only ground but the plot is built, its parent's roof stands.
    heights = np.where(heights < STOREY_HEIGHT / 2, before, heights)
    heights = np.maximum(heights, np.minimum(before, 2 * STOREY_HEIGHT))
    order = np.lexsort((-heights, -(cover + LOYALTY * (before > 0))))
    surplus = halfway_sums(areas[order]) > share * lots.size
    heights[order[surplus]] = 0
    heights *= np.clip(volume * lots.size / max(float(heights @ areas), 1), 1, MOST_LIFT)
    heights = np.minimum(heights, np.maximum(before, SLENDERNESS * np.sqrt(areas) * cell))
    result = np.zeros(lots.shape, np.float32)
    result[used] = whole_storeys(heights)[plot]
    return Raster(result, decoded.grid)


def with_party_walls(heights: Raster, roofs: Ints) -> tuple[Ints, Floats]:
    """A label for each building, and its height. Parents' neighbours stay apart at equal heights too."""
    masses, tops = label_buildings(heights)
    pairs = np.where(masses > 0, pair_keys(masses, roofs, int(roofs.max()) + 1), 0)
    labels = _without_slivers(connected_areas(pairs), masses)
    mass_of = np.zeros(int(labels.max()) + 1, np.int64)
    mass_of[labels] = masses
    return labels, tops[mass_of]


def _lowest_built(heights: Floats, share: float) -> float:
    """The height that the given share of the cells reach, and at least half a storey."""
    return max(float(np.quantile(heights[::2, ::2], 1 - min(share, 1))), STOREY_HEIGHT / 2)


def _with_yards(roofs: Ints, cell: float) -> Ints:
    """The roofs, and under new numbers the yards that buildings enclose. No street passes there."""
    spaces = ndimage.label(np.pad(roofs == 0, 1, constant_values=True), np.ones((3, 3)))[0]
    is_yard = np.bincount(spaces.ravel()) * cell**2 <= LARGEST_YARD
    is_yard[[0, spaces[0, 0]]] = False
    spaces = spaces[1:-1, 1:-1]
    return np.where(is_yard[spaces], spaces + roofs.max(), roofs)


def _divided(lots: Ints, width: float) -> Ints:
    return _without_slivers(lattice_plots(lots, lots, width), lots)


def lattice_plots(lots: Ints, zones: Ints, width: float) -> Ints:
    """The box of each lot cut evenly, along and across its walls, into plots about `width` cells wide.

    They are numbered from 1, in the cells where `zones` has the lot's number.
    """
    rows, columns = np.nonzero(zones)
    lot, is_own = zones[rows, columns], lots[rows, columns] > 0
    angles = _bearings(lots)
    cosine, sine = np.cos(angles)[lot], np.sin(angles)[lot]
    numbers, counts = np.zeros(len(lot), np.int64), np.ones(len(angles), np.int64)
    in_box = np.ones(len(lot), bool)
    for along in (columns * cosine + rows * sine, rows * cosine - columns * sine):
        low, high = np.full(len(angles), along.max()), np.full(len(angles), along.min())
        np.minimum.at(low, lot[is_own], along[is_own])
        np.maximum.at(high, lot[is_own], along[is_own])
        length = np.maximum(high - low, 0) + 1
        parts = np.maximum(np.rint(denoised(length / width)), 1).astype(np.int64) * (high >= low)
        part = denoised((along - low[lot]) * (parts / length)[lot]).astype(np.int64)
        in_box &= (along >= low[lot]) & (along <= high[lot])
        numbers = numbers * parts[lot] + part
        counts *= parts
    plots = np.zeros(lots.shape, np.int32)
    plots[rows, columns] = (1 + numbers + firsts_of(counts)[lot]) * in_box
    return plots


def _bearings(lots: Ints) -> Floats:
    """By lot number, the angle from the rows at which its walls run, to within a quarter turn."""
    edge = (lots > 0) & ~flat_cores(lots)
    rows, columns = np.nonzero(edge)
    lot, around = lots[edge], np.pad(lots, 2)
    inwards = np.zeros(len(lot), complex)
    for south, east in np.ndindex(5, 5):
        step = complex(east - 2, south - 2)
        inwards += (
            (around[rows + south, columns + east] == lot) * step * np.exp(-(abs(step) ** 2) / 4)
        )
    # Four times the angle is the same for all four walls of a rectangle.
    votes = np.zeros(int(lots.max()) + 1, complex)
    np.add.at(votes, lot, np.exp(4j * np.angle(inwards)) * np.abs(inwards))
    return np.asarray(np.angle(votes) / 4)


def _without_slivers(plots: Ints, lots: Ints) -> Ints:
    """Plots that are mostly edge, given to their neighbours in the same lot."""
    areas = np.bincount(plots.ravel())
    sliver: Bools = np.bincount(plots[flat_cores(plots)], minlength=len(areas)) < areas / 2
    sliver[0] = False
    stride = plots.shape[1] + 2
    plot, lot = np.pad(plots, 1).ravel(), np.pad(lots, 1).ravel()
    cells = np.flatnonzero(sliver[plot])
    for step in (1, -1, stride, -stride) * SLIVER_SPREADS:
        joins = (lot[cells + step] == lot[cells]) & ~sliver[plot[cells + step]]
        plot[cells[joins]] = plot[cells[joins] + step]
        cells = cells[~joins]
    return plot.reshape(-1, stride)[1:-1, 1:-1]


def _stepped(values: Floats, plot: Ints, lot: Ints) -> Floats:
    """Each plot's median height, or its whole lot's where the step between them would be slight."""
    decimetres = np.rint(values * 10).clip(0).astype(np.int64)
    own, whole = middle_values(plot, decimetres) / 10, np.zeros(int(plot.max()) + 1)
    whole[plot] = middle_values(lot, decimetres)[lot] / 10
    return np.where(np.abs(own - whole) <= LEAST_STEP * whole, whole, own)
