"""The plan of a whole city, and the jobs that are cut from it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from ..city.city import City, Footprints
from ..city.paint import strokes_of, strokes_reaching
from ..city.regions import with_region
from ..city.settings import Settings
from ..features import props
from ..features.buildings import mesh as buildings_mesh
from ..features.buildings.plan import BuildingPlan, plan_buildings
from ..features.buildings.zoning import Surroundings, surroundings_of
from ..features.ground import mesh as site_mesh
from ..features.ground.plan import APRON, SitePlan, SiteSource, plan_site
from ..features.mapped import MapSource, plan_map
from ..features.plots import source as plot_source
from ..features.surface.detail import CLOSE, MIDDLE, PLAIN
from ..features.surface.region import Region
from ..features.vegetation import painted
from ..geometry.arrays import Floats, Geometries, Ints
from ..geometry.graph import StreetGraph
from ..geometry.shapes import Bounds, widened
from ..io.archive import digest
from ..progress import Progress
from .cache import cached
from .job_memo import JobMemo
from .levels import Levels
from .packed_jobs import PackedJob
from .targets import TARGETS
from .tile_jobs import BuildingsJob, SiteJob, TileJob
from .tiles import TileGrid, rows_by_region

MOST_BUILDINGS_CACHED = 150_000
"""The meshes of a larger city would push its own plan and first tiles out of the cache."""

_site_jobs: WeakKeyDictionary[SitePlan, dict[Region, tuple[object, PackedJob]]] = (
    WeakKeyDictionary()
)
"""The last job cut from a plan for each region, and what for. An edit to a building seldom changes it."""


@dataclass(frozen=True, eq=False)
class _Sorted:
    """Buildings, and the rows of those in each region."""

    plan: BuildingPlan
    rows: dict[Region, Ints]


class CityPlan:
    """All that needs the whole city, planned once or taken from the cache."""

    def __init__(
        self, city: City, settings: Settings, progress: Progress, stand_ins: Floats | None = None
    ) -> None:
        """`stand_ins` (M, 3) are the sizes of the user's own buildings."""
        settings = with_region(settings, city)
        self._city, self._settings, self._progress = city, settings, progress
        self._stand_ins = stand_ins if stand_ins is not None and len(stand_ins) else None
        self.is_cached = len(city.buildings) <= MOST_BUILDINGS_CACHED
        clay = ["buildings.style"] if settings.buildings.style == "clay" else []
        self._buildings_settings = settings.only(*buildings_mesh.READS, *clay)
        self._site_settings = settings.only(*site_mesh.READS, *props.READS)
        progress("Planning roads and ground", 0.0)
        mapped = MapSource.of(city, settings)
        self._mapped, groundwork = cached(plan_map, mapped) if self.is_cached else plan_map(mapped)
        self._tree_paint = strokes_of(city.edits, *painted.LAYERS)
        source = SiteSource.of(city, settings, groundwork)
        if len(roads_out := mapped.guesses.roads_out):
            source = replace(source, streets=StreetGraph.concatenate([source.streets, roads_out]))
        self.site = cached(plan_site, source) if self.is_cached else plan_site(source)
        self.grid = TileGrid.of(city, settings)
        self.regions = self.grid.regions(self.site.bounds)
        progress("Choosing styles", 0.0)
        self._buildings = self._sorted(city)
        self._decoded: dict[int, _Sorted] = {}

    def rows_in(self, region: Region) -> Ints:
        """The city's buildings that a region has."""
        return self._buildings.rows[region]

    def jobs(self, region: Region, levels: Levels, memo: JobMemo | None = None) -> list[PackedJob]:
        """The jobs that make a region's meshes between them."""
        settings, export = self._settings, self._settings.export
        shared = TileJob(
            self.grid,
            region,
            0,
            levels.details_in(region),
            len(levels.details),
            export.target,
            export.gameplay or bool(TARGETS[export.target].collider),
            export.lightmap,
            self._site_settings,
        )
        buildings = self._buildings_jobs(replace(shared, settings=self._buildings_settings), memo)
        site = self._site_job(
            shared, levels.first_kinds(region), settings.buildings.style == "earth"
        )
        return [*buildings, site]

    def _site_job(self, shared: TileJob, first_kinds: tuple[int, ...], palms: bool) -> PackedJob:
        known = _site_jobs.setdefault(self.site, {}) if self.is_cached else {}
        bounds = shared.region.bounds
        paint = strokes_reaching(self._tree_paint, widened(bounds, APRON))
        plots = self._plot_source(bounds) if CLOSE in shared.details else None
        wanted = (
            *vars(shared).values(),
            self._mapped,
            paint,
            first_kinds,
            palms,
            plots and digest(plots),
        )
        if shared.region not in known or known[shared.region][0] != wanted:
            site = self.site.near(bounds)
            if CLOSE not in shared.details:
                site = replace(site, roads=site.roads.unnamed())
            job = SiteJob(
                **vars(shared),
                plan=site,
                mapped=self._mapped.near(bounds),
                paint=paint,
                first_kinds=first_kinds,
                palms=palms,
                plots=plots,
            )
            known[shared.region] = wanted, PackedJob.of(job)
        return known[shared.region][1]

    def _plot_source(self, bounds: Bounds) -> plot_source.PlotSource | None:
        settings = self._settings
        if not settings.plots.gardens or settings.buildings.style == "clay":
            return None
        reads = settings.only(*plot_source.READS)
        return plot_source.PlotSource.about(
            bounds, self._buildings.plan, self.site, self._mapped.standing_in, reads
        )

    def _buildings_jobs(self, shared: TileJob, memo: JobMemo | None) -> Iterator[PackedJob]:
        details = shared.details
        decoded = [it for it in details if it > MIDDLE and self._settings.export.fractal_levels]
        own = tuple(each for each in details if each not in decoded)
        yield from self._buildings_job(replace(shared, details=own), self._buildings, memo)
        for number, detail in enumerate(decoded, len(own)):
            only_seen = replace(shared, target="generic", gameplay=False)
            job = replace(only_seen, first_level=number, details=(PLAIN,))
            yield from self._buildings_job(job, self._decoded_at(detail))

    def _buildings_job(
        self, shared: TileJob, buildings: _Sorted, memo: JobMemo | None = None
    ) -> Iterator[PackedJob]:
        if not len(rows := buildings.rows[shared.region]):
            return
        relief = self.site.relief.near(buildings.plan.extent_of(rows))
        is_separate = self._settings.export.separate_buildings

        def packed() -> PackedJob:
            plan, numbers = buildings.plan.around(rows)
            job = BuildingsJob(
                **vars(shared),
                plan=plan,
                relief=relief,
                stand_ins=self._stand_ins,
                numbers=numbers if is_separate else None,
            )
            return PackedJob.of(job)

        if memo is None:
            yield packed()
        else:
            numbered = rows.tobytes() if is_separate else None
            reads = *vars(shared).values(), numbered, digest([relief, self._stand_ins])
            yield memo.job(buildings.plan, shared.region, rows, reads, packed)

    def _sorted(self, city: City) -> _Sorted:
        surroundings = _cached_surroundings if self.is_cached else surroundings_of
        plan = plan_buildings(city, self._settings, surroundings)
        rows = (it[~plan.is_context[it]] for it in rows_by_region(self.regions, plan.anchors))
        return _Sorted(plan, dict(zip(self.regions, rows, strict=True)))

    def _decoded_at(self, detail: int) -> _Sorted:
        """The buildings that the city's fractal code gives for a coarser level."""
        from ..generate.fractal.levels import LEVEL_DETAILS, buildings_at

        if detail not in self._decoded:
            city = self._city
            decoded = buildings_at(city, LEVEL_DETAILS[detail], self._settings, self._progress)
            self._decoded[detail] = self._sorted(
                replace(city, buildings=decoded, parts=Footprints())
            )
        return self._decoded[detail]


def _cached_surroundings(outlines: Geometries, settings: Settings) -> Surroundings:
    return cached(surroundings_of, outlines, settings)
