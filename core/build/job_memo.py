"""Keeping the buildings' packed jobs from one plan to the next, wherever nothing near has changed."""

from collections.abc import Callable

import numpy as np
import shapely

from ..city.displaced import differing_rows
from ..features.buildings.fronts import PARTY_GAP, STREET_REACH
from ..features.buildings.plan import BuildingPlan
from ..features.surface.region import Region
from ..geometry.arrays import Bools, Floats, Ints
from ..geometry.shapes import widened
from ..geometry.table import Table
from ..io.archive import digest
from .packed_jobs import PackedJob

_REACH = max(STREET_REACH, 2 * PARTY_GAP)
"""Metres from its buildings within which `BuildingPlan.around` takes anything."""


class JobMemo:
    """It tells outlines and tags by their addresses, so nobody may change those in place."""

    def __init__(self) -> None:
        self._plan: BuildingPlan | None = None
        self._jobs: dict[Region, tuple[object, Floats, PackedJob]] = {}

    def job(
        self,
        plan: BuildingPlan,
        region: Region,
        rows: Ints,
        other_reads: object,
        make: Callable[[], PackedJob],
    ) -> PackedJob:
        """What `make` gives, which reads the plan around those rows and what `other_reads` stands for."""
        if plan is not self._plan:
            self._move_on(plan)
        reads = rows.tobytes(), other_reads
        if region not in self._jobs or self._jobs[region][0] != reads:
            self._jobs[region] = reads, np.array(widened(plan.extent_of(rows), _REACH)), make()
        return self._jobs[region][2]

    def _move_on(self, plan: BuildingPlan) -> None:
        changes = None if self._plan is None else _changes(self._plan, plan)
        self._plan = plan
        self._jobs = {
            region: (reads, box, job)
            for region, (reads, box, job) in self._jobs.items()
            if changes is not None
            and not ((changes[:, :2] <= box[2:]) & (changes[:, 2:] >= box[:2])).all(axis=1).any()
        }


def _changes(before: BuildingPlan, after: BuildingPlan) -> Floats | None:
    """(N, 4) the boxes of all that differs, as it was and as it is. None if rows have come or gone."""
    sizes = [(len(it.buildings), len(it.parts), len(it.streets)) for it in (before, after)]
    if sizes[0] != sizes[1] or digest(before.styles) != digest(after.styles):
        return None
    rows = _differ(before.buildings, after.buildings)
    rows |= (before.style_numbers != after.style_numbers) | (
        before.foundations != after.foundations
    )
    parts = _differ(before.parts, after.parts) | (before.part_owners != after.part_owners)
    rows[before.part_owners[parts]] = rows[after.part_owners[parts]] = True
    streets = _differ(before.streets, after.streets)
    shapes = [(it.buildings.outlines[rows], it.streets.lines[streets]) for it in (before, after)]
    return np.asarray(shapely.bounds(np.concatenate([*shapes[0], *shapes[1]])))


def _differ(before: Table, after: Table) -> Bools:
    return differing_rows(before.columns(), after.columns())
