"""Working out what a scene lacks of a city's model.

Each object, material and set of prototypes has a stamp: a hash of all that it is made from. The scene
says which stamps it has. A job is meshed only if its key is new here, or one of its stamps is lacking
there; and of its meshes only those go to the scene whose own bytes have changed.
"""

from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from ..city.city import City
from ..city.nearness import Eyes
from ..city.regions import with_region
from ..city.settings import Settings
from ..features.layer_names import PROPS
from ..geometry.arrays import Floats
from ..io.archive import digest, unpack
from ..progress import Progress
from .assemble import TileBuild
from .cache import code_version
from .job_memo import JobMemo
from .materials import colour_sums, tinted_materials
from .model import Model, Piece, Revision, Scatter
from .packed_jobs import PackedJob
from .painters import look_of
from .tile_jobs import TileMeshes
from .workers.executors import Executor, InProcess, as_done

FEWEST_JOBS_TO_START_A_POOL = 12
"""Fewer are done before its processes have loaded the libraries."""
MOST_SUMMARIES = 50_000
_STAGE = "Meshing tiles"


@dataclass(frozen=True, eq=False)
class _Summary:
    """All that need be known of a job's meshes while the scene has them."""

    pieces: dict[str, list[int]]
    """The stamp of each, and the numbers of its materials."""
    scatters: list[str]
    kinds: set[int]
    """The prototypes that the scatters have copies of."""
    colours: Floats
    """As `colour_sums` gives them."""


class TileWatcher(Protocol):
    """Whoever wants the meshes as they are made."""

    focus: tuple[float, float]
    """The point about which they are wanted first."""

    def leave_tiles(self, pieces: dict[str, Piece]) -> None:
        """Take one job's meshes that the scene lacks, by their stamps."""


class Reviser:
    """It remembers what each job gave, but none of the meshes."""

    def __init__(self, pool: Callable[[], Executor], *, has_pool: bool = False) -> None:
        """`pool` gives the executor for when there is work enough, which is less if it `has_pool` running."""
        self._pool = pool
        self._summaries: dict[str, _Summary] = {}
        self._memo = JobMemo()
        self._has_pool = has_pool

    def revise(
        self,
        city: City,
        settings: Settings,
        stand_ins: Floats,
        shown: Collection[str],
        progress: Progress,
        watcher: TileWatcher | None = None,
        eyes: Eyes = (),
    ) -> Revision:
        """What turns a scene that has the stamps `shown` into the city's model."""
        settings = with_region(settings, city)
        build = TileBuild(city, settings, progress, stand_ins=stand_ins, eyes=eyes)
        if len(self._summaries) > MOST_SUMMARIES:
            self._summaries.clear()
        progress(_STAGE, 0.0)
        jobs = list(build.jobs(self._memo, watcher.focus if watcher else None))
        meshed = partial(self._meshed, build.levels, progress, watcher, shown)
        made = meshed([job for job in jobs if self._lacks_pieces(job, shown)])
        summaries = {job.key: self._summaries[job.key] for job in jobs}
        kinds = sorted(set().union(*(each.kinds for each in summaries.values())))
        model = Model(build.levels, build.tile_size, prototypes=build.prototypes)
        model = replace(model, prototypes=model.prototypes_among(kinds))
        # A scatter's kinds count among the prototypes in use, so it changes when those do.
        stamps = {PROPS: digest([code_version(), model.prototypes])}

        def stamps_of(summary: _Summary) -> dict[str, list[int]]:
            return summary.pieces | {each + stamps[PROPS][:16]: [] for each in summary.scatters}

        wanted = {key: stamps_of(summary) for key, summary in summaries.items()}
        lacking = [job for job in jobs if any(it not in shown for it in wanted[job.key])]
        made |= meshed([job for job in lacking if job.key not in made])
        for job in lacking:
            parts: list[Piece | Scatter] = [*made[job.key].pieces, *made[job.key].scatters]
            for stamp, part in zip(wanted[job.key], parts, strict=True):
                if stamp not in shown:
                    stamps[model.name_of(part)] = stamp
                    _add(model, part, kinds)

        progress("Painting textures", 0.0)
        colours = sum(
            (each.colours for each in summaries.values()), colour_sums(model.prototypes.values())
        )
        kept = {it: slots for each in wanted.values() for it, slots in each.items() if it in shown}
        for material in tinted_materials(colours, settings):
            variant = look_of(material.number, settings)
            stamp = stamps[material.name] = digest([code_version(), material.name, variant])
            if stamp in shown:
                material, kept[stamp] = replace(material, pictures={}), []
            model.materials.append(material)
        return Revision(model, stamps, kept)

    def _lacks_pieces(self, job: PackedJob, shown: Collection[str]) -> bool:
        summary = self._summaries.get(job.key)
        return summary is None or any(stamp not in shown for stamp in summary.pieces)

    def _meshed(
        self,
        levels: int,
        progress: Progress,
        watcher: TileWatcher | None,
        shown: Collection[str],
        jobs: list[PackedJob],
    ) -> dict[str, TileMeshes]:
        is_pooled = len(jobs) >= (2 if self._has_pool else FEWEST_JOBS_TO_START_A_POOL)
        self._has_pool |= is_pooled
        if watcher is None:
            # The largest first, so that no core waits long for the last.
            jobs = sorted(jobs, key=lambda job: -len(job.archive))
        made: dict[str, TileMeshes] = {}
        executor = self._pool() if is_pooled else InProcess()
        with closing(as_done(executor, partial(_summarised, levels), jobs, _STAGE)) as results:
            for index, (summary, meshes) in results:
                self._summaries[jobs[index].key], made[jobs[index].key] = summary, meshes
                progress(_STAGE, len(made) / len(jobs))
                if watcher is not None:
                    pieces = zip(summary.pieces, meshes.pieces, strict=True)
                    watcher.leave_tiles({stamp: it for stamp, it in pieces if stamp not in shown})
        return made


def _summarised(levels: int, job: PackedJob) -> tuple[_Summary, TileMeshes]:
    made = unpack(job.meshes(), TileMeshes)
    # An object's name and its drivers depend on the number of levels.
    context = code_version(), levels
    return _Summary(
        {digest([context, each]): each.mesh.used_materials().tolist() for each in made.pieces},
        [digest([context, each]) for each in made.scatters],
        {kind for it in made.scatters if it.layer == PROPS for kind in it.kinds.tolist()},
        colour_sums(it for each in made.pieces for it in each.mesh.with_models),
    ), made


def _add(model: Model, part: Piece | Scatter, kinds: list[int]) -> None:
    if isinstance(part, Piece):
        model.pieces.append(part)
    elif part.layer == PROPS:
        model.scatters.append(replace(part, kinds=np.searchsorted(kinds, part.kinds)))
    else:
        model.scatters.append(part)
