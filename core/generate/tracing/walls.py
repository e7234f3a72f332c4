"""Straight walls through chains of border points. All lengths are in pixels.

This is split and merge: Douglas and Peucker's method gives the first breaks, which are then shifted
and merged by least squares. A run of points is judged by its scatter, the sum of squared distances
from a line. Points and directions are complex numbers, so that turning is multiplying.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Ints,
    as_complex,
    best_of_groups,
    firsts_of,
    ragged,
)
from .borders import Borders

_FIRST_TOLERANCE = 0.8
"""A little under the one pixel by which a drawn line's stairs can stray from a chord."""
_BREAK_PRICE = 1.0
"""The scatter that a break between two walls must save."""
STAIR_SCATTER = 0.085
"""The scatter for each point that rounding to pixels gives a straight line: a twelfth."""
_BREAK_SHIFTS = np.array([0, -1, 1, -2, 2, -3, 3])
_MOST_ROUNDS = 8
_LEAST_TRIMMED = 10
_CHAMFER_POINTS = 4
_CHAMFER_DEPTH = 1.1
"""A short wall this near the corner that its neighbours would make is that corner, blurred."""
_IDLE_MISFIT = 1.5
_PARALLEL = 0.3
"""The sine of the angle below which two walls make a step and not a corner."""


class PointChains:
    """Chains of points with running sums, from which any run's best line follows at once."""

    def __init__(self, borders: Borders) -> None:
        self.chain, self.closed = borders.chain, borders.closed
        self.sizes = np.bincount(self.chain)
        self.firsts = firsts_of(self.sizes)
        self.points = self._started_at_corners(as_complex(borders.middles))
        # Halves about each chain's first point add up exactly.
        local = self.points - self.points[self.firsts][self.chain]
        self._sums = [
            np.append(0, np.cumsum(it)) for it in (local, local**2, (local * local.conj()).real)
        ]

    def moments(self, starts: Ints, ends: Ints) -> tuple[Complexes, Complexes, Floats]:
        """Each run's centre; its stretch, whose angle is twice its line's; and its scatter."""
        total, squares, norms = (sums[ends] - sums[starts] for sums in self._sums)
        mean = total / (ends - starts)
        stretch = squares - total * mean
        scatter = (norms - (total * mean.conj()).real - np.abs(stretch)) / 2
        return mean + self.points[self.firsts[self.chain[starts]]], stretch, scatter

    def scatter(self, starts: Ints, ends: Ints) -> Floats:
        """The sum of squared distances of each run from its best line."""
        return self.moments(starts, ends)[2]

    def _started_at_corners(self, points: Complexes) -> Complexes:
        """Rings turned to start farthest from their middle, which is at a corner."""
        middles = np.add.reduceat(points, self.firsts) / self.sizes
        reach = np.abs(points - middles[self.chain])
        peaks = np.flatnonzero(reach == np.maximum.reduceat(reach, self.firsts)[self.chain])
        farthest = peaks[best_of_groups(self.chain[peaks], reach[peaks])]
        # Of the two points beside a corner, the ring starts at the one after it.
        ahead, behind = (
            self.firsts + (farthest - self.firsts + step) % self.sizes for step in (1, -1)
        )
        farthest += reach[ahead] > reach[behind]
        turn = np.where(self.closed, farthest - self.firsts, 0)
        chain, place = ragged(self.sizes)
        return np.asarray(points[self.firsts[chain] + (place + turn[chain]) % self.sizes[chain]])


@dataclass(frozen=True, eq=False)
class FittedWalls:
    """Runs of the chains' points, in order, each of which one straight wall stands for."""

    chains: PointChains
    starts: Ints
    ends: Ints
    """One past each run's last point."""

    @cached_property
    def chain(self) -> Ints:
        """Each wall's chain."""
        return np.asarray(self.chains.chain[self.starts])

    @cached_property
    def moments(self) -> tuple[Complexes, Complexes, Floats]:
        """Each wall's centre, stretch and scatter."""
        return self.chains.moments(self.starts, self.ends)

    @property
    def sizes(self) -> Ints:
        """The number of points in each wall."""
        return self.ends - self.starts

    @property
    def chords(self) -> Complexes:
        """From each wall's first point to its last."""
        return np.asarray(self.chains.points[self.ends - 1] - self.chains.points[self.starts])

    def neighbours(self, step: int) -> Ints:
        """The wall `step` places on along the chain; the wall itself past an open chain's end."""
        counts = np.bincount(self.chain)
        place, count = ragged(counts)[1], counts[self.chain]
        moved = (place + step) % count
        off_the_end = ~self.chains.closed[self.chain] & (moved != place + step)
        return np.asarray(np.arange(len(place)) + np.where(off_the_end, 0, moved - place))

    def take(self, rows: Bools) -> FittedWalls:
        """The chosen walls."""
        return FittedWalls(self.chains, self.starts[rows], self.ends[rows])


def fit_walls(borders: Borders) -> FittedWalls:
    """The fewest straight walls that follow the borders."""
    chains = PointChains(borders)
    starts = _first_breaks(chains)
    for _ in range(2):
        starts = _merged(chains, _shifted(chains, starts))
    walls = _without_chamfers(_walls_from(chains, starts))
    # The point at a corner may belong to either wall, and would tilt the wrong one.
    trim = walls.sizes >= _LEAST_TRIMMED
    return FittedWalls(chains, walls.starts + trim, walls.ends - trim)


def crossings(
    first: Complexes, along_first: Complexes, second: Complexes, along_second: Complexes
) -> Complexes:
    """Where the lines through two points in two directions cross; far off if they are parallel."""
    sine = (along_first.conj() * along_second).imag
    parallel = np.abs(sine) < 1e-9
    reach = ((second - first).conj() * along_second).imag / np.where(parallel, 1, sine)
    return np.asarray(first + along_first * np.where(parallel, 1e9, reach))


def _walls_from(chains: PointChains, starts: Ints) -> FittedWalls:
    return FittedWalls(chains, starts, np.append(starts[1:], len(chains.points)))


def _first_breaks(chains: PointChains) -> Ints:
    """Where Douglas and Peucker's method breaks the chains. Each point's number rides in its Z."""
    chain, place = ragged(chains.sizes + 1)
    last = np.where(chains.closed, 0, chains.sizes - 1)
    point = chains.firsts[chain] + np.where(place == chains.sizes[chain], last[chain], place)
    # A ring is left a hair open, or GEOS would move its start.
    places = chains.points[point] + 1e-6 * (place == 0)
    lines = shapely.linestrings(places.real, places.imag, point, indices=chain)
    kept = shapely.simplify(lines, _FIRST_TOLERANCE, preserve_topology=False)
    breaks = shapely.get_coordinates(kept, include_z=True)[:, 2].astype(np.int64)
    tips = chains.firsts + chains.sizes - 1
    return np.union1d(np.setdiff1d(breaks, tips), chains.firsts)


def _inner_breaks(walls: FittedWalls) -> Ints:
    """The walls that follow another of their chain."""
    return np.flatnonzero(walls.chain[1:] == walls.chain[:-1]) + 1


def _shifted(chains: PointChains, starts: Ints) -> Ints:
    """Each break moved to where its two walls fit best; every other one at a time."""
    starts = starts.copy()
    for parity in (0, 1):
        walls = _walls_from(chains, starts)
        wall = _inner_breaks(walls)
        wall = wall[wall % 2 == parity]
        low, high = starts[wall - 1, None], walls.ends[wall, None]
        trials = np.clip(starts[wall, None] + _BREAK_SHIFTS, low + 1, high - 1)
        scatter = chains.scatter(low, trials) + chains.scatter(trials, high)
        starts[wall] = trials[np.arange(len(wall)), scatter.round(6).argmin(axis=1)]
    return starts


def _merged(chains: PointChains, starts: Ints) -> Ints:
    """Without the breaks that save too little scatter, the idlest first."""
    for _ in range(_MOST_ROUNDS):
        walls = _walls_from(chains, starts)
        wall, scatter = _inner_breaks(walls), walls.moments[2]
        joined = chains.scatter(starts[wall - 1], walls.ends[wall])
        # The long stairs of a nearly level line fit well one by one, but need no break.
        stairs = STAIR_SCATTER * (walls.ends[wall] - starts[wall - 1]) - _BREAK_PRICE * 0.8
        saved = joined - np.maximum(scatter[wall - 1] + scatter[wall], stairs)
        doubles_back = (walls.chords[wall - 1].conj() * walls.chords[wall]).real < 0
        worth = np.full(len(starts) + 1, np.inf)
        worth[wall] = np.where(doubles_back, np.inf, saved / _BREAK_PRICE)
        idle = (worth < 1) & (worth < np.roll(worth, 1)) & (worth <= np.roll(worth, -1))
        if not idle.any():
            break
        starts = starts[~idle[:-1]]
    return starts


def _without_chamfers(walls: FittedWalls) -> FittedWalls:
    """Without the short walls that only round off a corner or slant across a step."""
    for _ in range(2):
        centres, stretch, _ = walls.moments
        along, sizes = np.exp(0.5j * np.angle(stretch)), walls.sizes
        before, after, own = walls.neighbours(-1), walls.neighbours(1), np.arange(len(sizes))
        corner = crossings(centres[before], along[before], centres[after], along[after])
        is_step = np.abs((along[before].conj() * along[after]).imag) < _PARALLEL
        at_tip = (before == own) | (after == own)
        blurred = np.where(
            at_tip, sizes <= 2, is_step | (np.abs(corner - centres) < _CHAMFER_DEPTH)
        )
        idle = (sizes == 1) | (blurred & (sizes <= _CHAMFER_POINTS))
        idle |= ~at_tip & (_misfit(walls, along, before, after) < _IDLE_MISFIT)
        rank = np.where(idle, sizes, np.inf)
        rank = rank + own / len(own)
        drop = np.isfinite(rank) & (rank <= rank[before]) & (rank <= rank[after])
        remaining = np.bincount(walls.chain, ~drop)
        walls = walls.take(~drop | (remaining < 1 + walls.chains.closed)[walls.chain])
    return walls


def _misfit(walls: FittedWalls, along: Complexes, before: Ints, after: Ints) -> Floats:
    """The scatter that a short wall's points would gain by going to its two neighbours."""
    centres, _, scatter = walls.moments
    short = walls.sizes <= 2 * _CHAMFER_POINTS
    wall, place = ragged(walls.sizes * short)
    points = walls.chains.points[walls.starts[wall] + place]
    distances = [
        ((points - centres[it]) * along[it].conj()).imag for it in (before[wall], after[wall])
    ]
    moved = np.bincount(wall, np.square(distances).min(axis=0), len(short))
    return np.where(short & (before != after), moved - scatter, np.inf)
