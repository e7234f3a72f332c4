"""From a city to its model, a few tiles at a time and on any number of workers."""

import math
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..city.city import City
from ..city.nearness import Eyes
from ..city.regions import with_region
from ..city.settings import Settings
from ..errors import warn
from ..features.ground.site import Site
from ..features.layer_names import PROPS
from ..features.surface.detail import CLOSE, COARSEST, MIDDLE
from ..features.surface.region import Region
from ..features.surface.skin import Skin
from ..geometry.arrays import Floats
from ..io.archive import digest, unpack
from ..progress import Progress
from .cache import code_version
from .gameplay import Gameplay
from .job_memo import JobMemo
from .levels import ALL_LEVELS, Levels, regions_near
from .materials import materials_of
from .model import Model
from .packed_jobs import PackedJob
from .plan import CityPlan
from .targets import TARGETS, level_count
from .tile_jobs import TileMeshes
from .workers.executors import Executor, InProcess, in_order

Converted = TypeVar("Converted")

AUTO_BUDGET = 3_000_000
"""Triangles within which `model.detail=auto` exports the close level, unless the user sets a budget."""
FEWEST_CLOSE_TRIANGLES = 2200
"""To a building, with its share of the streets. A city that is past the budget even so is not tried."""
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
        eyes: Eyes | None = None,
    ) -> None:
        """`stand_ins` (M, 3) are the sizes of the user's own buildings.

        A model for a scene has `eyes`, even if they are none, and one for an export has None.
        """
        self._city, self._export, self._progress = city, settings.export, progress
        self._executor = executor or InProcess()
        self._plan = CityPlan(city, settings, progress, stand_ins)
        self._underfoot: dict[Region, list[TileMeshes]] = {}
        self._levels = self._chosen_levels(settings, eyes)
        self._underfoot.clear()  # It may be of levels that were tried and refused.
        self.details, self.switch_distances = self._levels.details, self._levels.switch_distances
        self.levels, self.tile_size = len(self._levels.details), settings.export.tile_size
        self.prototypes = self._levels.prototypes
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
        skins, props, entrances = [], [], np.zeros((len(self._city.buildings), 3))
        for region in plan.regions:
            for each in self._underfoot[region]:
                props += each.scatters
                if each.skin is not None:
                    skins.append(each.skin)
                if each.entrances is not None:
                    entrances[plan.rows_in(region)] = each.entrances
        site = Site(plan.site, Skin.concatenate(skins))
        return Gameplay.of(self._city, site, entrances, props, list(self.prototypes))

    def _mapped(
        self,
        regions: list[Region],
        levels: Levels,
        convert: Callable[[Model], Converted],
        skip: Collection[str] = frozenset(),
    ) -> Generator[tuple[str, Converted | None], None, None]:
        keys: deque[str] = deque()

        def tasks() -> Iterator[list[PackedJob]]:
            for region in regions:
                jobs = self._plan.jobs(region, levels)
                keys.append(digest([code_version(), *(job.key for job in jobs)]))
                yield [] if keys[-1] in skip else jobs

        empty = Model(len(levels.details), self._export.tile_size, prototypes=levels.prototypes)
        work = partial(_meshed, empty, self._plan.is_cached, convert)
        results = in_order(self._executor, work, tasks(), _STAGE, _weight)
        self._progress(_STAGE, 0.0)
        with closing(results):
            for done, (region, result) in enumerate(zip(regions, results, strict=True), 1):
                self._progress(_STAGE, done / len(regions))
                if result is not None:
                    self._underfoot[region] = result[1]
                yield keys.popleft(), None if result is None else result[0]

    def _chosen_levels(self, settings: Settings, eyes: Eyes | None) -> Levels:
        count, detail = level_count(self._export), settings.model.detail
        if detail == "close" or count == len(ALL_LEVELS):
            return self._levels_within_budget(CLOSE)
        if detail == "middle" or settings.buildings.style == "clay":
            return self._levels_within_budget(MIDDLE)
        if eyes is None:
            close, budget = Levels.starting_at(CLOSE, count), self._export.triangles or AUTO_BUDGET
            could_fit = could_export_close(self._city, settings)
            if could_fit and sum(self._triangles_up_to(close, budget)) <= budget:
                return close
        levels = self._levels_within_budget(MIDDLE)
        if eyes and levels.details[0] == MIDDLE and not self._export.triangles:
            return replace(levels, near=regions_near(eyes, self._city, self._plan.regions))
        return levels

    def _levels_within_budget(self, finest: int) -> Levels:
        """The finest level that the triangle budget allows, and the coarser ones after it."""
        budget = self._export.triangles
        for first in range(finest, COARSEST + 1):
            levels = Levels.starting_at(first, level_count(self._export))
            if not budget:
                return levels
            fixed, props = self._triangles_up_to(levels, budget if first == CLOSE else math.inf)
            # Painted facades among trees look better than modelled ones in a bare town.
            if fixed + props * (first == CLOSE) <= budget:
                return replace(levels, has_props=fixed + props <= budget)
        warn(f"export.triangles: even the coarsest level has {fixed:,}; crop the city")
        return replace(levels, has_props=False)

    def _triangles_up_to(self, levels: Levels, limit: float) -> tuple[int, int]:
        """Those of the finest level's pieces and props. The count stops once they pass the limit."""
        fixed = props = 0
        with closing(self._mapped(self._plan.regions, levels, _triangles)) as counts:
            for own, copied in (count for _, count in counts if count):
                fixed, props = fixed + own, props + copied
                if fixed + props > limit:
                    break
        return fixed, props


def make_model(
    city: City,
    settings: Settings,
    progress: Progress,
    stand_ins: Floats | None = None,
    executor: Executor | None = None,
    eyes: Eyes = (),
) -> Model:
    """The whole model for a scene at once, with its materials. The arguments are those of `TileBuild`."""
    settings = with_region(settings, city)
    build = TileBuild(city, settings, progress, executor, stand_ins, eyes)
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
    return replace(model, materials=materials_of(model.meshes, settings))


def could_export_close(city: City, settings: Settings) -> bool:
    """Whether an export with `model.detail=auto` tries the close level."""
    budget = settings.export.triangles or AUTO_BUDGET
    return len(city.buildings) * FEWEST_CLOSE_TRIANGLES <= budget


def for_a_scene(settings: Settings) -> Settings:
    """The settings without what belongs to an export alone: collision, gameplay and an engine's levels."""
    return settings.updated({"export.target": "generic", "export.gameplay": False})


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
    underfoot = [
        TileMeshes(
            scatters=[
                it for it in each.scatters if each.skin and (it.layer, it.level) == (PROPS, 0)
            ],
            skin=each.skin,
            entrances=each.entrances,
        )
        for each in made
    ]
    return convert(model), deepcopy(underfoot)


def unchanged(model: Model) -> Model:
    """For `TileBuild.map`, to get the models themselves."""
    return model


def _triangles(model: Model) -> tuple[int, int]:
    """How many an engine draws of the pieces and of the props in the finest level."""
    fixed = sum(piece.mesh.drawn_triangles for piece in model.pieces if piece.level == 0)
    props = (each for each in model.scatters if (each.layer, each.level) == (PROPS, 0))
    return fixed, sum(len(it) * len(it.model) for each in props for it in model.copies_in(each))


def without_unused_prototypes(model: Model) -> Model:
    """The model with only the props' meshes that it has copies of."""
    props = [each.kinds for each in model.scatters if each.layer == PROPS]
    used = np.unique(np.concatenate([np.empty(0, np.int64), *props]))
    scatters = [
        replace(each, kinds=np.searchsorted(used, each.kinds)) if each.layer == PROPS else each
        for each in model.scatters
    ]
    return replace(model, scatters=scatters, prototypes=model.prototypes_among(used.tolist()))
