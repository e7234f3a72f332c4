"""The hybrid generator: streets by percolation on a bent lattice, and buildings along them.

Bond percolation opens the links of an uneven lattice that noise has warped. Rows of buildings are
laid along the open links, in each block's own coordinates so that they cannot overlap, and enough
are kept to meet the density. It gives four corners for each building.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ...city.settings.fabric import FabricSettings
from ...geometry.arrays import Bools, Floats, Ints, halfway_sums, ragged
from ...geometry.noise import Waves
from ...geometry.raster import Grid
from .cells import grid_of
from .percolation import percolate
from .quads import are_convex, areas_of, blend, squared
from .sampling import stratified_points

ELONGATION = 1.5
"""A block's length over its width."""
BEND_LENGTH, BEND = 560.0, 150.0
"""Metres: the wavelength and reach of the streets' swing, short of folding blocks over."""
JOG = 0.12
"""The share of a block by which a crossing may lie off its lines."""
AVENUE_SHARE, AVENUE_WIDTH = 0.2, 1.6
"""One line in five is so many times as wide as the others."""
MOST_STREET = 0.3
"""The share of a block's width that one of its streets may take."""
LARGEST_HALL = 110.0
SMALLEST_BUILDING = 25.0
"""Square metres."""
DETACHED = 2.0
"""Metres of gap from which buildings are true rectangles, with no party wall to follow."""
FRAY = 15.0
"""Metres over which the edge of a settlement thins out plot by plot."""
UNEVEN_FRONTAGE, UNEVEN_DEPTH = 0.25, 0.3
"""The shares by which a side wall and a back wall may move, so that no two buildings are alike."""

_NEXT, _OPPOSITE = [1, 2, 3, 0], [2, 3, 0, 1]


@dataclass(frozen=True, eq=False)
class _Blocks:
    """The lattice's blocks. Side k runs from corner k to the next; sides 0 and 2 are the long ones."""

    corners: Floats
    """(B, 4, 3): east, north, and remoteness in metres. The least remote ground is built first."""
    has_street: Bools
    """(B, 4)."""
    verges: Floats
    """(B, 4): metres from each side to the building line, were there a street."""


def hybrid_buildings(fabric: FabricSettings, random: np.random.Generator) -> Floats:
    """The corners (B, 4, 2) of buildings that cover `density` of the map, if so many fit."""
    grid = grid_of(fabric)
    blocks = _lay_blocks(fabric, grid, random)
    plots, is_hall = _line_streets(blocks, fabric, random)
    quads = plots[..., :2]
    freestanding = is_hall | (fabric.gap >= DETACHED)
    quads[freestanding] = squared(quads[freestanding])
    areas = areas_of(quads)
    fits = _within(quads, grid).all(axis=1) & (areas >= SMALLEST_BUILDING)
    remoteness = plots[..., 2].mean(axis=1) + FRAY * random.random(len(plots))
    order = np.flatnonzero(fits)[np.argsort(remoteness[fits], kind="stable")]
    wanted = fabric.density * grid.rows * grid.columns * grid.cell**2
    count = max(np.count_nonzero(halfway_sums(areas[order]) < wanted), 1)
    return np.asarray(quads[np.sort(order[:count])])


def _lay_blocks(fabric: FabricSettings, grid: Grid, random: np.random.Generator) -> _Blocks:
    crossings = _crossings(fabric, grid, random)
    rows, columns = crossings.shape[:2]
    centres = grid.to_metres(stratified_points(grid.shape, fabric.centres, random) - 0.5)
    remoteness = KDTree(centres).query(crossings)[0]
    remoteness += fabric.scatter * random.random((rows, columns))
    nodes = np.dstack([crossings, remoteness])
    corners = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
    network = percolate((rows - 1, columns - 1), fabric.link_chance, rows + columns, random)
    widths = np.ones(network.shape)
    for lines in widths[::2, 1::2], widths[1::2, ::2].T:
        lines[random.random(len(lines)) < AVENUE_SHARE] = AVENUE_WIDTH
    near = _within(corners[..., :2], grid, fabric.block_size).all(axis=2)
    near &= are_convex(corners[..., :2])
    verges = _sides(widths)[near] * fabric.street_width / 2
    return _Blocks(corners[near], _sides(network)[near] > 0, verges)


def _crossings(fabric: FabricSettings, grid: Grid, random: np.random.Generator) -> Floats:
    """The nodes (rows, columns, 2) of an uneven lattice, turned and bent, that covers the map."""
    turn = fabric.irregularity * random.uniform(-1, 1) * np.pi / 4
    axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    spacings = fabric.block_size * np.array([ELONGATION, 1])
    reaches = np.abs(axes) @ grid.bounds[2:] + BEND * fabric.irregularity / 3
    lines = []
    for reach, spacing in zip(reaches, spacings, strict=True):
        count = math.ceil(2 * reach / spacing) + 2
        unevenness = random.uniform(-JOG, JOG, count) + random.uniform(-0.5, 0.5)
        lines.append((np.arange(count) - (count - 1) / 2 + unevenness) * spacing)
    nodes = np.stack(np.meshgrid(*lines), axis=-1)
    bends = Waves.band(BEND_LENGTH, random).warp(nodes)
    jogs = random.uniform(-JOG, JOG, nodes.shape) * fabric.block_size * fabric.irregularity
    return np.asarray((nodes + (BEND * bends + jogs) * fabric.irregularity) @ axes)


def _sides(picture: Floats | Bools) -> Floats:
    """The values (rows, columns, 4) on the links around each block of a lattice's picture."""
    along, across = picture[::2, 1::2], picture[1::2, ::2]
    return np.asarray(np.dstack([along[:-1], across[:, 1:], along[1:], across[:, :-1]]), float)


def _within(points: Floats, grid: Grid, margin: float = 0.0) -> Bools:
    east, north = grid.bounds[2:]
    x, y = np.abs(points[..., 0]), np.abs(points[..., 1])
    return np.asarray((x < east + margin) & (y < north + margin))


def _line_streets(
    blocks: _Blocks, fabric: FabricSettings, random: np.random.Generator
) -> tuple[Floats, Bools]:
    """The corners (P, 4, 3) of every building that the blocks have room for, and which are halls.

    Sizes are shares of the block, in which rows of buildings are boxes that cannot overlap.
    """
    is_hall = _choose_halls(blocks, fabric.halls, random)
    sides = np.linalg.norm((blocks.corners[:, _NEXT] - blocks.corners)[..., :2], axis=2)
    lengths = (sides + sides[:, _OPPOSITE]) / 2
    widths = lengths[:, _NEXT]
    verges = np.minimum(blocks.verges / widths, MOST_STREET)
    fronts = verges * blocks.has_street
    room = (1 - fronts - fronts[:, _OPPOSITE] - fabric.gap / widths).clip(0) / 2
    backs = fronts + np.minimum(fabric.building_depth / widths, room) * blocks.has_street
    # The long sides take the corners, and the short sides fit in between them.
    ends = np.where([True, False, True, False], fronts[:, _NEXT], backs[:, _NEXT])
    starts = ends[:, _OPPOSITE]
    lined = blocks.has_street & ~is_hall[:, None]
    block, side = np.nonzero(lined)
    rows = np.stack([starts, 1 - ends, fronts, backs], axis=-1)[lined]
    row, boxes = _divide(rows, lengths[lined], fabric, random)
    turned = blocks.corners[block[:, None], (side[:, None] + np.arange(4)) % 4]
    corners = np.concatenate([turned[row], blocks.corners[is_hall]])
    boxes = np.concatenate([boxes, _hall_boxes(verges[is_hall], widths[is_hall], random)])
    plots = blend(corners, boxes[:, [0, 1, 1, 0]], boxes[:, [2, 2, 3, 3]])
    return plots, np.arange(len(plots)) >= len(row)


def _choose_halls(blocks: _Blocks, share: float, random: np.random.Generator) -> Bools:
    """Every so-manyth block from the most central on, so that a small town too has its share."""
    ranks = blocks.corners[..., 2].sum(axis=1).argsort(kind="stable").argsort(kind="stable")
    return np.asarray((ranks * share - random.uniform(0, 0.3)) % 1 >= 1 - share)


def _hall_boxes(verges: Floats, widths: Floats, random: np.random.Generator) -> Floats:
    """Start, end, front and back (H, 4) of a hall in the middle of each block."""
    spare = 1 - verges - verges[:, _OPPOSITE]
    sizes = np.minimum(spare, LARGEST_HALL / widths) * random.uniform(0.85, 1, spare.shape)
    insets = verges + (spare - sizes[:, [0, 1, 0, 1]]) / 2
    return np.column_stack([insets[:, 3], 1 - insets[:, 1], insets[:, 0], 1 - insets[:, 2]])


def _divide(
    rows: Floats, lengths: Floats, fabric: FabricSettings, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """Split rows (start, end, front, back) into buildings of uneven size: each one's row and box."""
    start, end, front, back = rows.T
    metres = (end - start) * lengths
    counts = np.maximum(np.round(metres / (fabric.frontage + fabric.gap)), 1).astype(np.int64)
    counts[metres < fabric.gap + min(fabric.frontage, fabric.building_depth) / 2] = 0
    row, place = ragged(counts)
    is_last = place == counts[row] - 1
    unevenness = UNEVEN_FRONTAGE * fabric.frontage / (fabric.frontage + fabric.gap)
    shifts = random.uniform(-unevenness, unevenness, len(row)) * (place > 0)
    pitch, half_gap = (end - start)[row] / counts[row], fabric.gap / 2 / lengths[row]
    left = start[row] + (place + shifts) * pitch + half_gap
    right = np.maximum(start[row] + (place + 1 + np.roll(shifts, -1)) * pitch - half_gap, left)
    # A terrace keeps its full depth at the ends, where it meets the next one around the corner.
    shallowing = random.uniform(0, UNEVEN_DEPTH, len(row)) * ((place > 0) & ~is_last)
    depth = (back - front)[row]
    return row, np.column_stack([left, right, front[row], back[row] - shallowing * depth])
