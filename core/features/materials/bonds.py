"""Bonds: the patterns in which bricks, stones, slabs, boards and tiles are laid on a canvas."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints
from .canvas import Canvas


@dataclass(frozen=True, eq=False)
class Bond:
    """For each pixel, the unit that it lies in and where in that."""

    units: Ints
    inset: Floats
    """Metres to the unit's nearest edge."""
    along: Floats
    """From 0 at its left to 1 at its right."""
    up: Floats
    """From 0 at its foot to 1 at its top. It may be one column."""

    def each(self, seed: int) -> Floats:
        """A value for each unit, of mean 0 and deviation 1. None is so far out as to mark a repeat."""
        draws = np.random.default_rng(seed).random(int(self.units.max()) + 1, np.float32)
        # Differences cancel along a course, so that no course is a stripe from afar.
        return np.asarray(((draws - np.roll(draws, 2)) * np.float32(6**0.5)).take(self.units))

    def warped(self, across: Floats, up: Floats) -> "Bond":
        """The bond with each pixel taken from so many pixels away."""
        side = len(self.units)
        steps = np.arange(side, dtype=np.int64)
        rows = (steps[:, None] + up.astype(np.int32)) & (side - 1)
        source = rows * side + ((steps + across.astype(np.int32)) & (side - 1))
        return Bond(
            self.units.take(source),
            self.inset.take(source),
            self.along.take(source),
            np.broadcast_to(self.up, source.shape).take(source),
        )


def running_bond(
    canvas: Canvas,
    unit: tuple[float, float],
    seed: int,
    *,
    uneven: tuple[float, float] = (0.0, 0.0),
    lap: float | None = 0.5,
    rounding: float = 0.0,
) -> Bond:
    """Level courses of units of about that width and height, in metres.

    Widths and heights vary by the shares in `uneven`. Every other course is shifted by `lap` of a
    unit, or with None each by chance. `rounding` is the radius of the units' corners.
    """
    random = np.random.default_rng(seed)
    across = max(round(canvas.span / unit[0]), 1)
    courses = 2 * max(round(canvas.span / unit[1] / 2), 1)
    middles = (np.arange(canvas.side) + 0.5) * canvas.pixel
    course, up, to_bed = _divided(middles, canvas.span, courses, uneven[1], random)
    shifts = random.random(courses) * across if lap is None else lap * (np.arange(courses) % 2)
    rows = [
        _divided(middles + shift * canvas.span / across, canvas.span, across, uneven[0], random)
        for shift in shifts
    ]
    numbers, along, to_joint = (np.array(each) for each in zip(*rows, strict=True))
    numbers += across * np.arange(courses, dtype=np.int64)[:, None]
    if rounding:
        sideways = np.maximum(rounding - to_joint, 0)[course] ** 2
        inset = rounding - np.sqrt(sideways + np.maximum(rounding - to_bed, 0)[:, None] ** 2)
    else:
        inset = np.minimum(to_joint[course], to_bed[:, None])
    return Bond(numbers[course], inset, along[course], up[:, None])


def herringbone(canvas: Canvas, width: float) -> Bond:
    """Blocks twice as long as wide, each square to its neighbours."""
    count = 4 * max(round(canvas.span / width / 4), 1)
    places = (np.arange(canvas.side, dtype=np.float32) + 0.5) * np.float32(count / canvas.side)
    cell, within = places.astype(np.int64), places - np.floor(places)
    row, column = np.indices((count, count), np.int64)
    # Along a row the cells are in turn: a left half, a right half, an upper half, a lower half.
    half = (column - row) % 4
    numbers = (row - (half == 2)) % count * count + (column - (half == 1)) % count
    halves = half[cell][:, cell]
    sideways = np.array([within, 1 - within, *[np.minimum(within, 1 - within)] * 2])
    upward = sideways[::-1]
    pixels = np.arange(canvas.side, dtype=np.int64)
    inset = np.minimum(sideways[halves, pixels], upward[halves, pixels[:, None]])
    along = np.broadcast_to(within, inset.shape)
    return Bond(numbers[cell][:, cell], inset * (canvas.span / count), along, within[:, None])


def _divided(
    places: Floats, span: float, count: int, uneven: float, random: np.random.Generator
) -> tuple[Ints, Floats, Floats]:
    """On a ring cut into parts: each place's part, its share of the way along, and metres to a cut."""
    lengths = 1 + uneven * random.uniform(-1, 1, count)
    lengths *= span / lengths.sum()
    starts, wrapped = np.cumsum(lengths) - lengths, places % span
    part = np.searchsorted(starts, wrapped, "right").astype(np.int64) - 1
    gone = wrapped - starts[part]
    nearest = np.minimum(gone, lengths[part] - gone)
    return part, (gone / lengths[part]).astype(np.float32), nearest.astype(np.float32)
