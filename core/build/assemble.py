"""From a city to its model, a few tiles at a time and on any number of workers."""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..city.city import City
from ..city.regions import with_region
from ..city.settings import Settings
from ..errors import warn
from ..features.ground.site import Site
from ..features.lanes.graph import lane_graph
from ..features.layer_names import PROPS
from ..features.props import prop_models
from ..features.surface.detail import CLOSE, COARSEST, MIDDLE
from ..features.surface.region import Region
from ..features.surface.skin import Skin
from ..geometry.arrays import Floats
from ..geometry.mesh import Mesh
from ..io.archive import digest, unpack
from ..progress import Progress
from .cache import code_version
from .gameplay import Gameplay
from .job_memo import JobMemo
from .materials import materials_of
from .model import Model
from .packed_jobs import PackedJob
from .plan import CityPlan, Levels
from .targets import TARGETS, level_count
from .tile_jobs import TileMeshes
from .workers.executors import Executor, InProcess, in_order

Converted = TypeVar("Converted")

_STAGE = "Meshing tiles"


class TileBuild:
    """A city's model, region by region. It holds the plan, and no more than a few regions' meshes."""

    def __init__(
        self,
        city: City,
        settings: Settings,
        progress: Progress,
        executor: Executor | None = None,
        stand_ins: Floats | None = None,
    ) -> None:
        """`stand_ins` (M, 3) are the sizes of the user's own buildings."""
        self._city, self._export, self._progress = city, settings.export, progress
        self._detail = settings.model.detail
        self._executor = executor or InProcess()
        self._plan = CityPlan(city, settings, progress, stand_ins)
        self._underfoot: dict[Region, list[TileMeshes]] = {}
        self._levels = self._levels_within_budget()
        self.levels, self.tile_size = len(self._levels.details), settings.export.tile_size
        self.prototypes = _prototypes(self._levels)
        """Every prop's mesh at every level, used or not. A scatter's kinds count in these."""

    def jobs(
        self, memo: JobMemo | None = None, focus: tuple[float, float] | None = None
    ) -> Iterator[PackedJob]:
        """Every job, for whoever keeps track of each one's meshes. Those nearest a `focus` come first."""
        regions = self._plan.regions
        if focus is not None:
            regions = sorted(regions, key=lambda each: math.dist(each.borders.mean(axis=1), focus))
        for region in regions:
            self._progress(_STAGE, 0.0)  # A job that is given up ends at a report.
            yield from self._plan.jobs(region, self._levels, memo)

    def map(
        self, convert: Callable[[Model], Converted], skip: Collection[str] = frozenset()
    ) -> Iterator[tuple[str, Converted | None]]:
        """For each region in a fixed order, a key for all that it depends on, and its converted model.

        `convert` runs on the worker. A region whose key is in `skip` is not meshed, and gives None.
        """
        return self._mapped(self._plan.regions, self._levels, convert, skip)

    def gameplay(self) -> Gameplay | None:
        """The lanes and entrances, if the export wants them. They cost least after a `map`."""
        if not (self._export.gameplay or TARGETS[self._export.target].collider):
            return None
        plan = self._plan
        unmeshed = [region for region in plan.regions if region not in self._underfoot]
        deque(self._mapped(unmeshed, self._levels, bool), maxlen=0)
        self._progress("Tracing the lanes", 0.0)
        skins, entrances = [], np.zeros((len(self._city.buildings), 3))
        for region in plan.regions:
            for each in self._underfoot[region]:
                if each.skin is not None:
                    skins.append(each.skin)
                if each.entrances is not None:
                    entrances[plan.rows_in(region)] = each.entrances
        return Gameplay(lane_graph(Site(plan.site, Skin.concatenate(skins))), entrances)

    def _mapped(
        self,
        regions: list[Region],
        levels: Levels,
        convert: Callable[[Model], Converted],
        skip: Collection[str] = frozenset(),
    ) -> Iterator[tuple[str, Converted | None]]:
        keys: deque[str] = deque()

        def tasks() -> Iterator[list[PackedJob]]:
            for region in regions:
                jobs = self._plan.jobs(region, levels)
                keys.append(digest([code_version(), *(job.key for job in jobs)]))
                yield [] if keys[-1] in skip else jobs

        empty = Model(len(levels.details), self._export.tile_size, prototypes=_prototypes(levels))
        work = partial(_meshed, empty, self._plan.is_cached, convert)
        results = in_order(self._executor, work, tasks(), _STAGE, _weight)
        self._progress(_STAGE, 0.0)
        for done, (region, result) in enumerate(zip(regions, results, strict=True), 1):
            self._progress(_STAGE, done / len(regions))
            if result is not None:
                self._underfoot[region] = result[1]
            yield keys.popleft(), None if result is None else result[0]

    def _levels_within_budget(self) -> Levels:
        """The finest level that the triangle budget allows, and the coarser ones after it."""
        budget = self._export.triangles
        for first in range(CLOSE if self._detail == "close" else MIDDLE, COARSEST + 1):
            last = min(first + level_count(self._export) - 1, COARSEST)
            levels = Levels(tuple(range(first, last + 1)))
            if not budget:
                return levels
            counts = self._mapped(self._plan.regions, levels, partial(_triangles, detail=first))
            fixed, props = np.sum([count for _, count in counts if count], axis=0).tolist()
            if fixed <= budget:
                return replace(levels, has_props=fixed + props <= budget)
        warn(f"export.triangles: even the coarsest level has {fixed:,}; crop the city")
        return replace(levels, has_props=False)


def make_model(
    city: City,
    settings: Settings,
    progress: Progress,
    stand_ins: Floats | None = None,
    executor: Executor | None = None,
) -> Model:
    """The whole model at once, with its materials. The arguments are those of `TileBuild`."""
    settings = with_region(settings, city)
    build = TileBuild(city, settings, progress, executor, stand_ins)
    regions = [region for _, region in build.map(unchanged) if region is not None]
    model = Model(
        build.levels,
        build.tile_size,
        [each for region in regions for each in region.pieces],
        [each for region in regions for each in region.scatters],
        build.prototypes,
        colliders=[each for region in regions for each in region.colliders],
    )
    model = without_unused_prototypes(model)
    progress("Painting textures", 0.0)
    meshes = [*(piece.mesh for piece in model.pieces), *model.prototypes.values()]
    return replace(model, materials=materials_of(meshes, settings))


def for_a_scene(settings: Settings) -> Settings:
    """The settings without what belongs to an export alone: collision, gameplay and an engine's levels."""
    return settings.updated({"export.target": "generic", "export.gameplay": False})


def _prototypes(levels: Levels) -> dict[str, Mesh]:
    return {
        name + (f"_LOD{number}" if len(levels.details) > 1 else ""): mesh
        for number, detail in enumerate(levels.details if levels.has_props else ())
        for name, mesh in prop_models(detail).items()
    }


def _weight(jobs: list[PackedJob]) -> int:
    """The time that jobs take grows with the share of the plan that they hold."""
    return sum(len(job.archive) for job in jobs)


def _meshed(
    empty: Model, is_cached: bool, convert: Callable[[Model], Converted], jobs: list[PackedJob]
) -> tuple[Converted, list[TileMeshes]] | None:
    """A region's converted model, and what gameplay data needs of it. This runs on a worker."""
    if not jobs:
        return None
    made = [unpack(job.meshes(), TileMeshes) if is_cached else job.run() for job in jobs]
    model = replace(
        empty,
        pieces=[piece for each in made for piece in each.pieces],
        scatters=[scatter for each in made for scatter in each.scatters],
        colliders=[collider for each in made for collider in each.colliders],
    )
    # Copies, since a view would keep the whole archive in memory.
    underfoot = [TileMeshes(skin=each.skin, entrances=each.entrances) for each in made]
    return convert(model), deepcopy(underfoot)


def unchanged(model: Model) -> Model:
    """For `TileBuild.map`, to get the models themselves."""
    return model


def _triangles(model: Model, detail: int) -> tuple[int, int]:
    """How many an engine draws of the pieces and of the props in the finest level, which has `detail`."""
    fixed = sum(len(piece.mesh) for piece in model.pieces if piece.level == 0)
    sizes = np.array([len(mesh) for mesh in prop_models(detail).values()], np.int64)
    props = (each for each in model.scatters if (each.layer, each.level) == (PROPS, 0))
    return fixed, sum(int(sizes[each.kinds].sum()) for each in props)


def without_unused_prototypes(model: Model) -> Model:
    """The model with only the props' meshes that it has copies of."""
    props = [each.kinds for each in model.scatters if each.layer == PROPS]
    used = np.unique(np.concatenate([np.empty(0, np.int64), *props]))
    scatters = [
        replace(each, kinds=np.searchsorted(used, each.kinds)) if each.layer == PROPS else each
        for each in model.scatters
    ]
    named = list(model.prototypes.items())
    return replace(model, scatters=scatters, prototypes=dict(named[kind] for kind in used))
