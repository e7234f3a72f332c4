"""The distance map, and homotopic thinning of open ground in its order (Marsault, 3.1 and 3.2).

Cells are removed from the walls inwards, each only if it is a simple point: one whose loss changes
no piece or hole. It takes a mask of the ground, and gives lines one cell wide along its middle.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...geometry.arrays import Bools, Floats, Ints

RING = np.array([(0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0), (1, 1)], np.int64)
"""Steps to a cell's neighbours, anticlockwise from the east. Bit k of a code is neighbour k."""
STEEPEST_CREST = 0.45
"""The distance map's slope along a line is the cosine of half the angle between its two walls.
Below this they face each other, as in a blind alley; a barb into a square corner has 0.71."""

_KEEP, _SIMPLE, _TIP = range(3)


def distance_map(ground: Bools) -> Floats:
    """The exact distance, in cells, from each cell to the nearest that is not ground."""
    if ground.all():
        return np.full(ground.shape, sum(ground.shape), np.float32)
    # scipy would do this last step in float64, in twice the time and memory.
    nearest = ndimage.distance_transform_edt(ground, return_distances=False, return_indices=True)
    down = (nearest[0] - np.arange(ground.shape[0], dtype=np.int32)[:, None]).astype(np.float32)
    across = (nearest[1] - np.arange(ground.shape[1], dtype=np.int32)).astype(np.float32)
    return np.asarray(np.sqrt(down * down + across * across))


def thin(
    ground: Bools, distance: Floats, country: Bools | None = None, ends: Bools | None = None
) -> Bools:
    """Wear the ground down to lines one cell wide that keep its pieces and its holes.

    Barbs go, but for those up blind alleys. The picture's frame is a wall, which closes the
    skeleton. Ground marked as `country` is never worn away, so the skeleton is open towards it.
    If `ends` is given, barbs stay where it is set and nowhere else, and `distance` may be any relief.
    """
    worn = _Wearing(ground, distance, country, ends)
    cells = np.flatnonzero(worn.loose)
    # Sorting 16-bit keys is a radix sort, in linear time.
    bands = np.minimum(worn.distance[cells], 2**14 - 1).astype(np.uint16)
    keys = 4 * bands + worn.fields[cells]
    cells = cells[np.argsort(keys, kind="stable")]
    counts = np.bincount(keys, minlength=4 * int(bands.max(initial=0)) + 4)
    fields = np.split(cells, np.cumsum(counts)[:-1])
    for first in range(0, len(fields), 4):
        worn.wear_band(fields[first : first + 4])
    worn.remove_barbs()
    return np.asarray((worn.alive & worn.loose).reshape(-1, worn.width)[1:-1, 1:-1], dtype=bool)


@cache
def _verdicts() -> NDArray[np.uint8]:
    """For each code, whether the cell can go: it can where Yokoi's connectivity number is 1."""
    wall = 1 - (np.arange(256, dtype=np.int64)[:, None] >> np.arange(8) & 1)
    crossings = (wall * (1 - np.roll(wall, -1, axis=1) * np.roll(wall, -2, axis=1)))[:, ::2]
    verdicts = np.where(wall.sum(axis=1) == 7, _TIP, _SIMPLE)
    return np.where(crossings.sum(axis=1) == 1, verdicts, _KEEP).astype(np.uint8)


class _Wearing:
    """The flattened, framed picture as it is thinned.

    Cells are split into four fields by the parity of row and column. No two of a field touch, so
    a whole field can be judged and removed at once.
    """

    def __init__(
        self, ground: Bools, distance: Floats, country: Bools | None, ends: Bools | None
    ) -> None:
        self.ends = None if ends is None else np.pad(ends, 1).ravel()
        self.width = ground.shape[1] + 2
        self.alive = np.pad(ground, 1).ravel().view(np.uint8)
        self.loose = np.pad(ground if country is None else ground & ~country, 1).ravel()
        self.distance = np.pad(distance, 1).ravel()
        rows, columns = ((np.arange(size + 2) % 2).astype(np.uint8) for size in ground.shape)
        self.fields = (2 * rows[:, None] + columns).ravel()
        self.steps = RING @ (self.width, 1)

    def wear_band(self, fields: Sequence[Ints]) -> None:
        """Remove all that can go of the cells at one distance from the walls."""
        while True:
            left = [cells[~self._wear(cells)] for cells in fields]
            if sum(map(len, left)) == sum(map(len, fields)):
                return
            fields = left

    def remove_barbs(self) -> None:
        """Follow up what later bands have set free, until nothing changes."""
        cells = np.flatnonzero(self.alive & self.loose)
        while len(cells):
            fields = [cells[self.fields[cells] == field] for field in range(4)]
            gone = np.concatenate([field[self._wear(field)] for field in fields])
            near = (gone[:, None] + self.steps).ravel()
            cells = np.unique(near[(self.alive[near] > 0) & self.loose[near]])

    def _wear(self, cells: Ints) -> Bools:
        """Remove those of one field's cells that can go, and say which."""
        corner = cells - self.width - 1
        codes = np.zeros(len(cells), np.uint8)
        for bit, step in enumerate(self.steps + self.width + 1):
            codes |= self.alive[step:].take(corner) << np.uint8(bit)
        verdicts = _verdicts().take(codes)
        tips = np.flatnonzero(verdicts == _TIP)
        verdicts[tips[self._may_end(cells[tips])]] = _KEEP
        gone = verdicts != _KEEP
        self.alive[cells[gone]] = 0
        return np.asarray(gone)

    def _may_end(self, cells: Ints) -> Bools:
        if self.ends is not None:
            return self.ends[cells]
        rises = self.distance[cells[:, None] + self.steps] - self.distance[cells, None]
        return np.asarray((rises / np.hypot(*RING.T)).max(axis=1) < STEEPEST_CREST)
