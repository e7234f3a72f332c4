"""What lies under the pointer: rays against prisms and the ground, and points against segments.

It needs numpy alone. A ray is an origin and a direction, each (3,), and a hit is a multiple of the
direction. Prisms are first culled by their boxes (the slab test), so a whole city takes a millisecond.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats, Ints, cross, members

NOTHING = -1
"""The row of what was not found."""
_TINY, _FAR = 1e-12, 1e6
_MARCH_STEPS, _MARCH_ROUNDS = 256, 3
"""Each round searches one step of the last, so three find the ground to a millimetre in 16 km."""


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight pieces of lines or outlines, seen from above."""

    starts: Floats
    ends: Floats
    """(S, 2) each."""
    owners: Ints
    """The row of each one's line or outline, in rising order."""

    @classmethod
    def along(cls, line: Floats) -> "Segments":
        """Those of one line (P, 2)."""
        return cls(line[:-1], line[1:], np.zeros(len(line) - 1, np.int64))

    @cached_property
    def boxes(self) -> Floats:
        """(S, 4) west, south, east and north."""
        return np.hstack([np.minimum(self.starts, self.ends), np.maximum(self.starts, self.ends)])

    def of(self, rows: Ints) -> "Segments":
        """Those of some owners, which are numbered anew by their places in `rows`."""
        owners, own = members(self.owners, rows)
        return Segments(self.starts[own], self.ends[own], owners)

    def nearest(self, place: Floats, reach: float) -> tuple[int, Floats]:
        """The owner that comes nearest to a place, if within reach, and its nearest point."""
        near = np.flatnonzero(self.boxes[:, 0] <= place[0] + reach)
        near = near[(self.boxes[near, 1] <= place[1] + reach)]
        near = near[(self.boxes[near, 2:] >= place - reach).all(axis=1)]
        starts, runs = self.starts[near], self.ends[near] - self.starts[near]
        shares = ((place - starts) * runs).sum(axis=1) / ((runs**2).sum(axis=1) + _TINY)
        feet = starts + shares.clip(0, 1)[:, None] * runs
        best = nearest_point(feet, place, reach)
        return (best, place) if best == NOTHING else (int(self.owners[near[best]]), feet[best])

    def enclosing(self, place: Floats) -> Ints:
        """The owners whose outlines hold a place, by the even-odd rule."""
        level = np.flatnonzero((self.starts[:, 1] > place[1]) != (self.ends[:, 1] > place[1]))
        runs = self.ends[level] - self.starts[level]
        is_east = cross(runs, place - self.starts[level]) * runs[:, 1] > 0
        owners, crossings = np.unique(self.owners[level[is_east]], return_counts=True)
        return np.asarray(owners[crossings % 2 == 1])


@dataclass(frozen=True, eq=False)
class Prisms:
    """Upright solids with level tops."""

    walls: Segments
    lows: Floats
    highs: Floats
    """(N, 3) each: the corners of their boxes."""

    def first_hit(self, origin: Floats, direction: Floats) -> tuple[int, float]:
        """The prism that a ray meets first, and where."""
        entries, exits = _slab_test(self.lows, self.highs, origin, direction)
        row, least = NOTHING, np.inf
        crossed = np.flatnonzero(entries <= exits)
        for each in crossed[np.argsort(entries[crossed], kind="stable")].tolist():
            if entries[each] >= least:
                break
            walls = self.walls.of(np.array([each]))
            hit = _first_inside(walls, origin[:2] + entries[each] * direction[:2], direction[:2])
            if (hit := entries[each] + hit) <= min(exits[each] + 1e-6, least):
                row, least = each, hit
        return row, float(least)


@dataclass(frozen=True, eq=False)
class HeightField:
    """The ground, as heights at the points of a square lattice. It goes on level past the edges."""

    heights: Floats
    """(rows, columns), at least two of each. Row 0 is the southmost."""
    corner: tuple[float, float]
    """Where the first lies."""
    spacing: float

    def at(self, places: Floats) -> Floats:
        """The heights at places (..., 2)."""
        last = np.subtract(self.heights.shape[::-1], 1)
        cells = ((places - self.corner) / self.spacing).clip(0, last)
        whole = np.minimum(cells.astype(np.int64), last - 1)
        (column, row), (east, north) = np.moveaxis(whole, -1, 0), np.moveaxis(cells - whole, -1, 0)
        lower, upper = (
            self.heights[each, column] * (1 - east) + self.heights[each, column + 1] * east
            for each in (row, row + 1)
        )
        return np.asarray(lower * (1 - north) + upper * north)

    def draped(self, places: Floats, lift: float = 0.0) -> Floats:
        """Places (..., 2) as points (..., 3) so far above the ground."""
        return np.concatenate([places, self.at(places)[..., None] + lift], axis=-1)

    def first_hit(self, origin: Floats, direction: Floats) -> float:
        """Where a ray first goes into the ground, or infinity."""
        # A level ray would step over whole hills, if those within the lattice had no steps of their own.
        far_corner = self.corner + self.spacing * np.array(self.heights.shape[::-1], float)
        lows = np.column_stack([[self.corner, (-_FAR, -_FAR)], [self.heights.min() - 1] * 2])
        highs = np.column_stack([[far_corner, (_FAR, _FAR)], [self.heights.max() + 1] * 2])
        entries, exits = _slab_test(lows, highs, origin, direction)
        is_met = entries <= exits
        steps = np.sort(np.linspace(entries[is_met], exits[is_met], _MARCH_STEPS), axis=None)
        for _ in range(_MARCH_ROUNDS):
            points = origin + steps[:, None] * direction
            is_above = points[:, 2] > self.at(points[:, :2])
            if not len(enters := np.flatnonzero(is_above[:-1] & ~is_above[1:])):
                return np.inf
            steps = np.linspace(steps[enters[0]], steps[enters[0] + 1], _MARCH_STEPS)
        return float(steps[-1])


def nearest_point(points: Floats, place: Floats, reach: float) -> int:
    """The row of the point (P, 2) nearest to a place, if any is within reach."""
    distances = np.hypot(points[:, 0] - place[0], points[:, 1] - place[1])
    return int(distances.argmin()) if distances.min(initial=np.inf) <= reach else NOTHING


def _slab_test(
    lows: Floats, highs: Floats, origin: Floats, direction: Floats
) -> tuple[Floats, Floats]:
    """Where a ray enters and leaves each box. It misses those that it leaves first."""
    entries, exits = np.zeros(len(lows)), np.full(len(lows), np.inf)
    for axis in range(3):
        one, other = (
            (it[:, axis] - origin[axis]) / (direction[axis] or _TINY) for it in (lows, highs)
        )
        entries = np.maximum(entries, np.minimum(one, other))
        exits = np.minimum(exits, np.maximum(one, other))
    return entries, exits


def _first_inside(walls: Segments, origin: Floats, direction: Floats) -> float:
    """Where a ray in the plane is first within one outline, or infinity."""
    if len(walls.enclosing(origin)):
        return 0.0
    runs, offsets = walls.ends - walls.starts, walls.starts - origin
    with np.errstate(divide="ignore", invalid="ignore"):
        hits, shares = (cross(offsets, each) / cross(direction, runs) for each in (runs, direction))
    # The ray starts on the box, which a wall may lie along.
    return float(hits[(hits > -1e-6) & (shares >= 0) & (shares <= 1)].min(initial=np.inf))
