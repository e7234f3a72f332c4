"""Painting the map with ever smaller square patches, each parent in turn, until each has its share.

It is a dead-leaves model, in which later patches cover earlier ones. Patches whose borders cross
few buildings are preferred. It gives each cell's owner.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...city.settings.fractal import FractalSettings
from ...geometry.arrays import Bools, Floats, Ints
from .districts import EMPTY

CANVAS_SIDE = 400
"""Patches are placed on a coarser canvas, of about this many cells each way."""
ROUNDS = 6
FIRST_MARGIN = 0.5
"""The first, largest patches overshoot a share by this much of it, for later ones to paint over."""
TRIES = 40
"""Places weighed for each patch."""
CLOSE_ENOUGH = 0.01
"""Of the whole map."""
MOST_MISSES = 20
"""Turns without a gain, after which the shares are as near as patches of this size can bring them."""


Patch = tuple[slice, slice]


def paint_patches(
    built: Sequence[Bools], cell: float, wanted: FractalSettings, random: np.random.Generator
) -> Ints:
    """Each cell's owner. Of the ground that is not left empty, the other parents share the amount."""
    rows, columns = built[0].shape
    stride = math.ceil(math.sqrt(rows * columns) / CANVAS_SIDE)
    others = len(built) - 1
    shares = np.array([1 - wanted.amount, *[wanted.amount / others] * others] if others else [1.0])
    shares = np.append(shares * (1 - wanted.empty_share), wanted.empty_share)
    layers = [own[::stride, ::stride] for own in built]
    canvas = _Canvas(np.stack([*layers, np.zeros_like(layers[0])]), shares, wanted, random)
    sides = np.geomspace(wanted.largest_patch, wanted.smallest_patch, ROUNDS) / (cell * stride)
    sides = np.sort(np.rint(sides).clip(1, max(layers[0].shape)).astype(np.int64))[::-1]
    for side, margin in zip(sides, np.linspace(FIRST_MARGIN, 0, ROUNDS), strict=True):
        for painter in np.argsort(shares, kind="stable"):
            canvas.paint_up_to(painter, side, shares[painter] + margin * _room(shares[painter]))
    canvas.even_out(sides[-1])
    owners = np.where(canvas.owners == len(built), EMPTY, canvas.owners).astype(np.int8)
    return owners.repeat(stride, axis=0).repeat(stride, axis=1)[:rows, :columns]


def _room(share: float) -> float:
    return share * (1 - share)


class _Canvas:
    """The owners so far. The last painter leaves the ground empty."""

    def __init__(
        self, built: Bools, shares: Floats, wanted: FractalSettings, random: np.random.Generator
    ) -> None:
        self.layers, self.shares, self.random = built, shares, random
        self.tolerance = wanted.border_tolerance
        self.owners = np.full(built.shape[1:], shares.argmax(), np.int8)
        self.built = built[shares.argmax()].copy()
        self.held = self._shares_in(np.s_[:, :])

    def paint_up_to(self, painter: int, side: int, goal: float) -> None:
        """Add patches for as long as they bring the painter's share nearer to the goal."""
        while self.held[painter] < goal:
            patches = self._admissible(painter, side)
            gains = [self._after(painter, patch)[painter] - self.held[painter] for patch in patches]
            useful = [0 < gain < 2 * (goal - self.held[painter]) for gain in gains]
            if not any(useful):
                return
            self._paint(painter, patches[useful.index(True)])

    def even_out(self, side: int) -> None:
        """Let whoever is shortest of ground paint, crossing more buildings only if nothing else helps."""
        misses = 0
        while np.abs(self.held - self.shares).max() > CLOSE_ENOUGH and misses < MOST_MISSES:
            painter = int((self.shares - self.held).argmax())
            patches = self._admissible(painter, side, slack=misses / MOST_MISSES * 2)
            errors = [((self._after(painter, patch) - self.shares) ** 2).sum() for patch in patches]
            if min(errors) < ((self.held - self.shares) ** 2).sum():
                self._paint(painter, patches[int(np.argmin(errors))])
                misses = 0
            else:
                misses += 1

    def _admissible(self, painter: int, side: int, slack: float = 0) -> list[Patch]:
        """Patches whose borders cross few enough buildings, old or new; failing any, the best one."""
        corners = self.random.integers(1 - side, self.owners.shape, (TRIES, 2))
        patches = [
            np.s_[max(top, 0) : top + side, max(left, 0) : left + side] for top, left in corners
        ]
        crossed = np.array([self._crossed(painter, patch) for patch in patches])
        limit = max(self.tolerance + slack, crossed.min())
        return [patch for patch, share in zip(patches, crossed, strict=True) if share <= limit]

    def _crossed(self, painter: int, patch: Patch) -> float:
        layers = (self.built[patch], self.layers[painter][patch])
        edges = [edge for own in layers for edge in (own[0], own[-1], own[:, 0], own[:, -1])]
        return float(np.concatenate(edges).mean())

    def _shares_in(self, patch: Patch) -> Floats:
        return (
            np.bincount(self.owners[patch].ravel(), minlength=len(self.shares)) / self.owners.size
        )

    def _after(self, painter: int, patch: Patch) -> Floats:
        taken = self._shares_in(patch)
        held = self.held - taken
        held[painter] += taken.sum()
        return held

    def _paint(self, painter: int, patch: Patch) -> None:
        self.held = self._after(painter, patch)
        self.owners[patch], self.built[patch] = painter, self.layers[painter][patch]
