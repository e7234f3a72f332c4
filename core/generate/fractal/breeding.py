"""From parents to their child's height map: cross the codes, decode, and make a city of the result.

At a fidelity of 1 the attractor is built on the parents' plots. At 0 it is built as it stands, from
codes of unsplit blocks. Between them, each has its share of the ground.
"""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.raster import Raster
from .bare import of_genes_alone, standing_out, terraced
from .crossing import condensed
from .decode import attractor
from .districts import EMPTY, cut_together, highest_districts, kept_whole, mostly
from .operations import CROSSES, Cross, Mating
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
    """The roofs that it stands on, if it is still on the parents' grid."""
    records: Mapping[str, tuple[float, ...]] = field(default_factory=dict)


def bred(mating: Mating, pins: Bools | None) -> Child:
    """The child of the operation that the settings name."""
    first, fidelity, pinned = mating.parents[0], mating.wanted.fidelity, None
    if pins is not None:
        pinned = np.where(first.built, mostly(first.roofs, pins)[first.roofs], pins)
    if fidelity == 1:
        child = _on_parents_plans(mating, pins, pinned)
    else:
        # Each end has the same chance at every fidelity.
        child = _bare(replace(mating, random=deepcopy(mating.random)), pinned)
        if fidelity > 0:
            is_bare = highest_districts(child.heights, 1 - fidelity, deepcopy(mating.random))
            is_bare &= True if pins is None else ~pins
            child = _side_by_side(_on_parents_plans(mating, pins, pinned), child, is_bare)
    if pinned is None:
        return child
    heights = np.where(pinned, first.heights.values, child.heights.values)
    return replace(child, heights=Raster(heights, first.heights.grid), pinned=pinned)


def _decoded(cross: Cross, mating: Mating, pinned: Bools | None, source: Parent) -> Raster:
    """The attractor, with the pinned cells of the source for its genes to copy."""
    step, frame = cross.step, mating.parents[0].code
    if pinned is not None:
        step = condensed(step, frame, source.heights.values, pinned)
    mating.progress("Decoding the child", 0)
    decoded = attractor(step, frame)
    mating.progress("Laying out its streets and plots", 0.4)
    return decoded


def _bare(mating: Mating, pinned: Bools | None) -> Child:
    source, wanted = mating.parents[0], mating.wanted
    parents = of_genes_alone(mating.parents, wanted, mating.progress)
    mating = replace(mating, parents=parents, is_bare=True)
    cross = CROSSES[wanted.operation](mating)
    decoded = _decoded(cross, mating, pinned, source)
    decoded = Raster(decoded.values * (cross.owners != EMPTY), decoded.grid)
    if wanted.look == "blocks":
        heights = Raster(whole_storeys(decoded.values * standing_out(decoded)), decoded.grid)
        roofs: Ints = (heights.values > 0).astype(np.int32)
    else:
        heights, roofs = terraced(decoded, mating.random)
    return Child(heights, False, roofs=roofs, records=cross.records)


def _side_by_side(planned: Child, bare: Child, is_bare: Bools) -> Child:
    """Each child on its own ground, with an avenue between."""
    if not is_bare.any():
        return planned
    grid, heights = (
        bare.heights.grid,
        np.where(is_bare, bare.heights.values, planned.heights.values),
    )
    assert planned.roofs is not None
    assert bare.roofs is not None
    # A yard that was built on has no roof of a parent, so all get a number after the others.
    own = np.where(planned.roofs > 0, planned.roofs, planned.roofs.max() + 1)
    roofs = [own * (planned.heights.values > 0), bare.roofs]
    plan = cut_together(roofs, is_bare.view(np.int8), grid.cell)
    return Child(Raster(heights * (plan > 0), grid), False, roofs=plan, records=planned.records)


def _on_parents_plans(mating: Mating, pins: Bools | None, pinned: Bools | None) -> Child:
    first, grid = mating.parents[0], mating.parents[0].heights.grid
    cross = CROSSES[mating.wanted.operation](mating)
    owners = cross.owners if pins is None else np.where(pins, 0, cross.owners)
    decoded = Raster(_decoded(cross, mating, pinned, first).values * cross.gains, grid)
    join = kept_whole if cross.whole_buildings else cut_together
    roofs = join([parent.roofs for parent in mating.parents], owners, grid.cell)
    share = float((roofs > 0).mean())
    if cross.is_blend:
        share = _held_between(share, mating)
    if mating.wanted.look == "blocks":
        heights = whole_storeys(decoded.values * (roofs > 0))
    else:
        volume = float(decoded.values.mean()) if cross.keeps_volume else 0
        inherited = _inherited(mating.parents, roofs) * cross.gains
        heights = built_on_plots(decoded, roofs, inherited, share, volume).values
    has_moved = (owners > 0).any() or ((owners != 0) & ~first.built).any()
    return Child(Raster(heights, grid), not has_moved, roofs=roofs, records=cross.records)


def _held_between(share: float, mating: Mating) -> float:
    """The share moved between the parents' own: wholly at half-way, and not at all at either end."""
    low, high = sorted(parent.share for parent in mating.parents)
    amount = float(mating.amounts.mean())
    return share + 4 * amount * (1 - amount) * (min(max(share, low), high) - share)


def _inherited(parents: Sequence[Parent], roofs: Ints) -> Floats:
    """The height that each cell's roof had in its parent."""
    heights = np.choose(roofs % len(parents), [parent.heights.values for parent in parents])
    return np.asarray(heights * (roofs > 0))
