"""What the network sees of the footprints: a stack of maps on cells of 4 m.

It takes a picture of building numbers on cells of half that size, and each building's size and
orientation. Every value is a whole number, so that the network's sums are exact on any system.
Training uses these same functions.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ....geometry.arrays import Complexes, Floats, Ints, as_complex, denoised

CELL = 4.0
"""Metres. A street need only be placed to within its own width."""
CHANNELS = 16
UNIT = 32
"""The whole number that stands for 1."""
NEAR, FAR = 16.0, 64.0
"""Metres at which the two maps of distance level off: a front garden, and open country."""
ORDINARY_AREA = 120.0
SHED_AREA = 45.0


def building_traits(
    starts: Floats, ends: Floats, owner: Ints, count: int
) -> tuple[Floats, Complexes, Complexes]:
    """From walls that have their building on the left: its area, elongation and squareness.

    Elongation is 0 for a square and nears 1 for a slab, at twice the angle of the long axis.
    Squareness is 1 where all walls meet at right angles, at four times their angle.
    """

    def total(values: Floats | Complexes) -> Complexes:
        real, imaginary = (np.bincount(owner, part, count) for part in (values.real, values.imag))
        return np.asarray(real + 1j * imaginary)

    walls = np.maximum(np.bincount(owner, minlength=count), 1)
    middles = (total(as_complex(starts)) / walls)[owner]
    first, last = as_complex(starts) - middles, as_complex(ends) - middles
    # Moments are summed over the triangles from the middle to each wall.
    fans = (first.conjugate() * last).imag / 2
    areas = np.maximum(total(fans).real, 1e-6)
    centres = total(fans * (first + last) / 3) / areas
    skew = total(fans * (first**2 + first * last + last**2) / 6) / areas - centres**2
    squares = abs(first) ** 2 + (first * last.conjugate()).real + abs(last) ** 2
    spread = total(fans * squares / 6).real / areas - abs(centres) ** 2
    lengths = np.maximum(abs(last - first), 1e-6)
    squareness = total((last - first) ** 4 / lengths**3) / np.maximum(total(lengths).real, 1e-6)
    return areas, skew / np.maximum(spread, 1e-6), squareness


def trait_table(areas: Floats, elongation: Complexes, squareness: Complexes) -> NDArray[np.int8]:
    """A row for each building number, of which 0 is the ground."""
    size = np.log(areas / ORDINARY_AREA) / 1.5
    columns = [size, areas < SHED_AREA, elongation.real, elongation.imag]
    table = np.column_stack([*columns, squareness.real, squareness.imag]).clip(-3, 3)
    return np.pad(np.rint(denoised(table * UNIT)).astype(np.int8), ((1, 0), (0, 0)))


def input_maps(numbers: Ints, table: NDArray[np.int8]) -> NDArray[np.int8]:
    """The maps (rows, columns, CHANNELS) of a picture twice as fine. Larger buildings number higher."""
    quarters = [numbers[row::2, column::2] for row in (0, 1) for column in (0, 1)]
    owners = np.maximum.reduce(quarters)
    maps = np.zeros((CHANNELS, *owners.shape), np.int8)
    maps[:4] = [quarter > 0 for quarter in quarters]
    is_built = maps[:4].sum(axis=0, dtype=np.int8) >= 2
    for quarter in quarters:
        maps[4] |= (quarter > 0) & (quarter != owners)
    maps[:5] *= UNIT
    distance, nearest = _nearest_buildings(is_built, owners)
    maps[5] = np.rint(np.minimum(distance, NEAR) * (2 * UNIT / NEAR)) - UNIT
    maps[6] = np.rint(distance * (2 * UNIT / FAR)) - UNIT // 2
    maps[7] = np.rint(_medial_axis(distance) * (UNIT / CELL))
    maps[8:14] = np.moveaxis(table.take(nearest, axis=0), -1, 0)
    maps[14] = maps[8] * is_built
    # Against the zeros that a convolution pads with, this marks where the map ends.
    maps[15] = UNIT
    return np.ascontiguousarray(np.moveaxis(maps, 0, -1))


def _nearest_buildings(is_built: NDArray[np.bool_], owners: Ints) -> tuple[Floats, Ints]:
    """For each cell, the metres to a building, at most FAR, and its number, 0 if it is further."""
    if not is_built.any():
        return np.full(owners.shape, FAR, np.float32), np.zeros_like(owners)
    rows, columns = ndimage.distance_transform_edt(
        ~is_built, return_distances=False, return_indices=True
    )
    down = (rows - np.arange(len(rows), dtype=np.int32)[:, None]).astype(np.float32)
    across = (columns - np.arange(rows.shape[1], dtype=np.int32)).astype(np.float32)
    distance = np.minimum(np.sqrt(down * down + across * across) * CELL, FAR)
    return distance, owners[rows, columns] * (distance < FAR)


def _medial_axis(distance: Floats) -> Floats:
    """How sharply the distance map peaks at each cell. Its crests are the skeleton."""
    framed = np.pad(distance, 1, mode="edge")
    down = 2 * distance - framed[:-2, 1:-1] - framed[2:, 1:-1]
    across = 2 * distance - framed[1:-1, :-2] - framed[1:-1, 2:]
    return np.asarray(np.maximum(np.maximum(down, across), 0))
