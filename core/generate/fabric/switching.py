"""A generator that changes its process as the town fills, as Raimbault and Perret's outlook proposes.

The town grows in rounds, wherever its centres pull. On open land it drops estates, as the blocks
generator does. Where the ground around has filled past a share, it switches: streets are cut, as by the
percolation generator, and building goes on cell by cell along the edges of what stands. How much of a
round each process gets follows from how much of the pull lies on crowded ground.
"""

import numpy as np
from scipy import ndimage

from ...analysis.fabric.windows import CELL
from ...city.settings.fabric import FabricSettings
from ...geometry.arrays import Bools, Floats, Ints
from .cells import grid_of, percolation_cells
from .sampling import stratified_points

ROUNDS = 8
NEIGHBOURHOOD = 9
"""Cells across the square whose built share tells how crowded a place is."""
_NEAR_ENOUGH = 0.03
_MOST_ROUNDS = ROUNDS + 6
"""Cutting streets takes some of what was built, so the last rounds are repeated."""


def switching_cells(fabric: FabricSettings, random: np.random.Generator) -> Bools:
    """Built cells that cover about `density` of the map."""
    shape = grid_of(fabric).shape
    far = np.ones(shape, bool)
    far[tuple(stratified_points(shape, fabric.centres, random).astype(np.int64).T)] = False
    remoteness = ndimage.distance_transform_edt(far, CELL) / fabric.reach
    plots = percolation_cells(fabric, random)
    built, goal = np.zeros(shape, bool), max(round(fabric.density * far.size), 1)
    for step in range(1, _MOST_ROUNDS):
        crowding = ndimage.uniform_filter(built.astype(float), NEIGHBOURHOOD)
        is_crowded = np.rint(crowding * NEIGHBOURHOOD**2) > fabric.switch * NEIGHBOURHOOD**2
        built &= plots | ~is_crowded
        wanted = goal * min(step, ROUNDS) // ROUNDS - int(built.sum())
        if wanted <= _NEAR_ENOUGH * goal and step >= ROUNDS:
            break
        edges = is_crowded & plots & ~built & _beside(built)
        places = _by_pull(edges | (~is_crowded & ~built), remoteness, max(wanted, 0), random)
        infill = edges.ravel()[places]
        built.ravel()[places[infill]] = True
        _drop_estates(built, places[~infill], fabric, random)
    return built


def _by_pull(free: Bools, remoteness: Floats, count: int, random: np.random.Generator) -> Ints:
    """Free cells, drawn in proportion to a pull that falls exponentially with remoteness."""
    cells = np.flatnonzero(free)
    waits = remoteness.ravel()[cells] + np.log(random.standard_exponential(len(cells)))
    first = np.argpartition(waits, count)[:count] if count < len(cells) else np.arange(len(cells))
    return np.asarray(cells[first[np.argsort(waits[first], kind="stable")]])


def _beside(built: Bools) -> Bools:
    padded = np.pad(built, 1)
    return np.asarray(padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:])


def _drop_estates(
    built: Bools, places: Ints, fabric: FabricSettings, random: np.random.Generator
) -> None:
    """Rectangles about the first of the places, which cover about as many cells as there are places."""
    limits = sorted(round(side / CELL) for side in (fabric.smallest_estate, fabric.largest_estate))
    sides = random.integers(limits[0], limits[1] + 1, (len(places), 2))
    areas = sides.prod(axis=1)
    kept = np.cumsum(areas) - areas / 2 < len(places)
    firsts = (np.column_stack(np.divmod(places, built.shape[1])) - sides // 2)[kept]
    for top, left, bottom, right in np.hstack([firsts.clip(0), firsts + sides[kept]]).tolist():
        built[top:bottom, left:right] = True
