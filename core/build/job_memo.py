"""Keeping the buildings' packed jobs from one plan to the next, wherever nothing near has changed."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from ..city.displaced import origins_of
from ..features.buildings.fronts import STREET_REACH
from ..features.buildings.plan import NEIGHBOUR_REACH, BuildingPlan
from ..features.surface.region import Region
from ..geometry.arrays import Bools, Floats, Ints, mask_of
from ..io.archive import digest
from .packed_jobs import PackedJob

_OUTWARDS = np.array([-1, -1, 1, 1])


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
        reads = plan.buildings.outlines[rows].tobytes(), other_reads
        if region not in self._jobs or self._jobs[region][0] != reads:
            self._jobs[region] = reads, np.array(plan.extent_of(rows)), make()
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
    """(N, 4) how far each difference reaches, as it was and as it is. None if any job may differ."""
    # One text of styles is read only once, so the same objects mean the same styles.
    if list(map(id, before.styles)) != list(map(id, after.styles)):
        return None
    if digest(before.passages) != digest(after.passages):
        return None
    differing = [
        _differing(*(columns(plan) for plan in (before, after)))
        for columns in (_buildings, _parts, BuildingPlan.street_columns)
    ]
    boxes = []
    for side, plan in enumerate((before, after)):
        rows = [each[side] for each in differing if each is not None]
        if len(rows) < len(differing):
            return None
        buildings, parts, streets = rows
        changed = np.append(np.flatnonzero(buildings), plan.part_owners[parts])
        boxes += [
            plan.extents[changed] + NEIGHBOUR_REACH * _OUTWARDS,
            shapely.bounds(plan.streets.lines[streets]) + STREET_REACH * _OUTWARDS,
        ]
    return np.asarray(np.concatenate(boxes))


def _buildings(plan: BuildingPlan) -> dict[str, Any]:
    return plan.buildings.columns() | {"styles": plan.style_numbers, "depths": plan.foundations}


def _parts(plan: BuildingPlan) -> dict[str, Any]:
    return plan.parts.columns() | {"owners": plan.buildings.outlines[plan.part_owners]}


def _differing(before: dict[str, Any], after: dict[str, Any]) -> tuple[Bools, Bools] | None:
    """The rows of each that the other lacks; None if the rest are in another order."""
    origins = origins_of(before, after)
    kept = origins[origins >= 0]
    if (np.diff(kept) < 0).any():
        return None
    return ~mask_of(kept, len(next(iter(before.values())))), origins < 0
