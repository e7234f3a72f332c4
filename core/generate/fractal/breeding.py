"""From parents to their child's height map: cross the codes, decode, and build on the plots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.raster import Raster
from .crossing import condensed
from .decode import attractor
from .districts import cut_together, kept_whole, mostly
from .operations import CROSSES, Mating
from .parents import Parent
from .plots import built_on_plots
from .tidy import whole_storeys


@dataclass(frozen=True, eq=False)
class Child:
    """A bred height map, with what the rest of the city needs to know of it."""

    heights: Raster
    on_first_plan: bool = True
    """Whether its streets are the first parent's everywhere."""
    pinned: Bools | None = None
    roofs: Ints | None = None
    """The parents' roofs that it stands on, if it is still on their grid."""
    records: Mapping[str, tuple[float, ...]] = field(default_factory=dict)


def bred(mating: Mating, pins: Bools | None) -> Child:
    """The child of the operation that the settings name."""
    first, grid = mating.parents[0], mating.parents[0].heights.grid
    cross = CROSSES[mating.wanted.operation](mating)
    step, owners, pinned = cross.step, cross.owners, None
    if pins is not None:
        pinned = np.where(first.built, mostly(first.roofs, pins)[first.roofs], pins)
        step = condensed(step, first.code, first.heights.values, pinned)
        owners = np.where(pins, 0, owners)
    mating.progress("Decoding the child", 0)
    decoded = attractor(step, first.code)
    mating.progress("Laying out its streets and plots", 0.4)
    join = kept_whole if cross.whole_buildings else cut_together
    roofs = join([parent.roofs for parent in mating.parents], owners, grid.cell)
    share = float((roofs > 0).mean())
    if cross.is_blend:
        share = _held_between(share, mating)
    if mating.wanted.look == "blocks":
        heights = whole_storeys(decoded.values * (roofs > 0))
    else:
        volume = float(decoded.values.mean()) if cross.keeps_volume else 0
        inherited = _inherited(mating.parents, roofs)
        heights = built_on_plots(decoded, roofs, inherited, share, volume).values
    if pinned is not None:
        heights = np.where(pinned, first.heights.values, heights)
    has_moved = (owners > 0).any() or ((owners != 0) & ~first.built).any()
    return Child(Raster(heights, grid), not has_moved, pinned, roofs, cross.records)


def _held_between(share: float, mating: Mating) -> float:
    """The share moved between the parents' own: wholly at half-way, and not at all at either end."""
    low, high = sorted(parent.share for parent in mating.parents)
    amount = float(mating.amounts.mean())
    return share + 4 * amount * (1 - amount) * (min(max(share, low), high) - share)


def _inherited(parents: Sequence[Parent], roofs: Ints) -> Floats:
    """The height that each cell's roof had in its parent."""
    heights = np.choose(roofs % len(parents), [parent.heights.values for parent in parents])
    return np.asarray(heights * (roofs > 0))
