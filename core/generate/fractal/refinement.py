"""From a city to the automaton that decodes it square by square, for continuous levels of detail.

Every domain block lies on a multiple of half its width. So a quarter of a gene is a copy of some larger
square of the quadtree, and the quadtree's squares are all the states that decoding can ever need.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...city.city import City
from ...city.settings import Settings
from ...geometry.arrays import Floats, Ints
from ...geometry.raster import Raster
from ...progress import Progress
from .automaton import Automaton
from .code import RATIOS, Code, Genes, isometry_orders
from .decode import all_scales, collage
from .parents import USUAL_CELL, parent_from_city

MOST_CELLS = 3_000_000
"""The tables are stored in the .blend, so a wider city is coded on coarser cells."""
SPREAD_ROUNDS = 8
"""Quarterings looked ahead: from the largest square to under a cell."""
_QUARTERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])


def city_automaton(city: City, settings: Settings, progress: Progress) -> Automaton | None:
    """Of the city's buildings, if it has any."""
    if not len(city.buildings):
        return None
    west, south, east, north = city.bounds()
    finest = math.sqrt((east - west) * (north - south) / MOST_CELLS)
    wanted = replace(settings.fractal, cell=max(settings.fractal.cell or USUAL_CELL, finest))
    parent = parent_from_city(replace(city, picture_grid=None), wanted, progress, exact=False)
    return automaton_of(parent.code, city.terrain)


def automaton_of(code: Code, terrain: Raster | None = None) -> Automaton:
    """The automaton that draws a code's attractor, on this ground."""
    pyramid = all_scales(partial(collage, code), code, 1)
    genes, gene_at = code.genes, _gene_at(code)
    top = code.block * max(RATIOS) // 2
    # By size: each square's state, or 0 if it is flat or lies within a gene.
    states: dict[int, Ints] = {}
    rises, squares, count = [np.zeros(4)], [], 1
    for size in (top >> halvings for halvings in range(top.bit_length() - 1)):
        own = gene_at[:: size // 2, :: size // 2]
        is_state = genes.sizes[own] + (genes.contrasts[own] == 0) <= size
        places = np.argwhere(is_state)
        states[size] = np.zeros(own.shape, np.int64)
        states[size][is_state] = count + np.arange(len(places))
        count += len(places)
        rows, columns = (2 * places[:, None] + _QUARTERS).reshape(-1, 2).T
        rises.append(pyramid[size // 2][rows, columns] - pyramid[size][is_state].repeat(4))
        squares.append(np.column_stack([rows, columns, np.ones_like(rows)]) * (size // 2))
    sources, gains, turns = _copied_squares(np.concatenate(squares), genes, gene_at)
    successors = np.zeros(len(sources), np.int64)
    for size, state in states.items():
        chosen = (sources[:, 2] == size) & (gains != 0)
        successors[chosen] = state[tuple(sources[chosen, :2].T // size)]
    rise, successors = np.concatenate(rises), np.pad(successors, (4, 0))
    gains, turns = np.pad(gains, (4, 0)), np.pad(turns, ((4, 0), (0, 0), (0, 0)))
    spreads = np.zeros(count)
    for _ in range(SPREAD_ROUNDS):
        spreads = (np.abs(rise) + np.abs(gains) * spreads[successors]).reshape(-1, 4).max(axis=1)
    places = np.indices(states[top].shape).reshape(2, -1).T
    centres, side = code.grid.to_metres((places + 0.5) * top - 0.5), top * code.grid.cell
    return Automaton(
        rise.astype(np.float32),
        successors.astype(np.int32),
        gains.astype(np.float32),
        turns.astype(np.float32),
        spreads.astype(np.float32),
        side,
        *_on_ground(centres, side, terrain),
        pyramid[top].ravel(),
        states[top].ravel(),
    )


def _gene_at(code: Code) -> Ints:
    """By half the row and column, the gene that draws a cell."""
    genes, found = code.genes, np.zeros(np.array(code.shape) // 2, np.int32)
    for size in np.unique(genes.sizes).tolist():
        rows, side = np.flatnonzero(genes.sizes == size), size // 2
        tiles = found.reshape(-1, side, found.shape[1] // side, side)
        tiles[genes.tops[rows] // size, :, genes.lefts[rows] // size] = rows[:, None, None]
    return found


def _copied_squares(squares: Ints, genes: Genes, gene_at: Ints) -> tuple[Ints, Floats, Ints]:
    """For each square (top, left, size): the state's square that it copies, the gain, and the turn."""
    # An isometry as a matrix, from where the cells in the south are taken.
    west, east = (2 * _QUARTERS - 1)[isometry_orders(2)[:, 2:].T]
    matrices = np.stack([east + west, east - west], axis=2) // 2
    squares, gains = squares.copy(), np.ones(len(squares))
    turns, rows = np.tile(np.eye(2, dtype=np.int64), (len(squares), 1, 1)), np.arange(len(squares))
    while len(rows):
        own = genes.take(gene_at[squares[rows, 0] // 2, squares[rows, 1] // 2])
        is_within = squares[rows, 2] < own.sizes
        gains[rows[is_within]] *= own.contrasts[is_within]
        is_within &= own.contrasts != 0
        rows, own = rows[is_within], own.take(is_within)
        matrix, ratios = matrices[own.isometries], own.ratios[:, None]
        # Twice the offset of the square's centre from its gene's, which is whole.
        slack = (own.sizes - squares[rows, 2])[:, None]
        offsets = 2 * (squares[rows, :2] - np.column_stack([own.tops, own.lefts])) - slack
        inside = ((matrix @ offsets[..., None])[..., 0] + slack) // 2
        squares[rows, :2] = np.column_stack([own.domain_tops, own.domain_lefts]) + inside * ratios
        squares[rows, 2] *= own.ratios
        turns[rows] = matrix @ turns[rows]
    return squares, gains, turns


def _on_ground(centres: Floats, side: float, terrain: Raster | None) -> tuple[Floats, Floats]:
    """The centres with the ground's height, and its slopes there."""
    if terrain is None:
        return np.pad(centres, ((0, 0), (0, 1))), np.zeros_like(centres)
    steps = np.array([(0, -side), (side, 0)]) / 2
    slopes = [(terrain.sample(centres + it) - terrain.sample(centres - it)) / side for it in steps]
    return np.column_stack([centres, terrain.sample(centres)]), np.column_stack(slopes)
