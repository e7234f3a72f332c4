"""From a source to a finished city, through those of the stages whose results the cache lacks.

A stage's key is a hash of its settings, of the files that they name, and of the key of the city before
it. Its entry holds only the fields of the city that it replaced. One that replaced none passes the key
on as it got it, so that what follows is still found.
"""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from pathlib import Path

from ..city.assets import shipped
from ..city.changes import merged
from ..city.city import City
from ..city.displaced import as_generated
from ..city.editing import with_edits_restated
from ..city.edits import Edits
from ..city.paint import strokes_of
from ..city.places import is_download
from ..city.settings import Settings
from ..city.settings.declare import suggestion
from ..errors import CitywrightError
from ..generate.fractal.code_file import SUFFIX as CODE_SUFFIX
from ..generate.town_scale import GROWN, scaled_settings, with_heights_scaled
from ..io.archive import digest
from ..io.faults import naming
from ..io.recipes import read_recipe
from ..io.saved_city import stored_settings
from ..io.saved_edits import read_edits
from ..progress import Progress, silent
from .cache import cached_copy
from .stage_inputs import StageInputs
from .stages import ALL_READS, SOURCE, STAGES, STREET_STAGES, Stage, StageContext
from .workers.executors import Executor, InProcess

MOST_NESTED_SOURCES = 4
"""A recipe may name another as a parent or a model. Any deeper, they are naming one another."""


def settings_for(source: str | Path) -> Settings:
    """The settings that a SOURCE stands for: a preset, a recipe, a map file, a saved city or a place."""
    if is_download(source):
        return Settings().updated({"source.file": source})
    presets, path = shipped("presets"), Path(source)
    if str(source) in presets:
        return read_recipe(presets[str(source)])
    if not path.suffix and not path.exists():
        raise CitywrightError(
            f"{source}: there is no such preset or file;{suggestion(str(source), presets)} "
            "`citywright presets` lists the presets"
        )
    if path.suffix.lower() == ".toml":
        return read_recipe(path)
    if path.suffix.lower() == CODE_SUFFIX:
        return Settings().updated({"fractal.operation": "recode", "fractal.code": path.absolute()})
    return (stored_settings(path) or Settings()).updated({"source.file": path.absolute()})


def make_city(
    settings: Settings,
    progress: Progress = silent,
    start: City | None = None,
    executor: Executor | None = None,
) -> City:
    """Run the stages, from `start` if given, else from the source that the settings name."""
    return _Run(settings, progress, start, executor=executor).finish()


def generate_city(
    settings: Settings,
    progress: Progress,
    start: City | None,
    edits: Edits,
    outdated: Collection[str] | None = None,
    executor: Executor | None = None,
) -> City:
    """The same with the edits only listed. `outdated` names a finished start's stages that must run."""
    return _Run(settings, progress, start, executor=executor).generated(edits, outdated)


def given_to_stage(
    name: str, settings: Settings, progress: Progress, start: City | None, edits: Edits
) -> tuple[City, Settings]:
    """The city and the settings that a stage is handed, for trying it many ways."""
    return _Run(settings, progress, start).up_to(name, with_named_edits(edits, settings))


def with_named_edits(edits: Edits, settings: Settings) -> Edits:
    """The edits, and then those of the file that the settings name."""
    if not settings.town.edits:
        return edits
    with naming("town.edits"):
        return merged(edits, read_edits(Path(settings.town.edits)))


def survey_city(
    settings: Settings, progress: Progress = silent, executor: Executor | None = None
) -> City:
    """The city to measure. A file of streets alone stays so, where `make_city` would build along them."""
    run = _Run(settings, progress, executor=executor)
    streets_alone = len(run.city.streets) and not len(run.city.buildings)
    is_kept = streets_alone and settings.streets.method in ("auto", "keep")
    return run.city if is_kept else run.finish()


def load_city(source: str, progress: Progress = silent, depth: int = 0) -> City:
    """A source with its buildings, and with only such streets as it has or grows of itself."""
    if depth >= MOST_NESTED_SOURCES:
        raise CitywrightError(f"{source}: recipes name one another in a circle; break it")
    return _Run(settings_for(source), progress, depth=depth + 1).finish(infer_streets=False)


@dataclass(frozen=True)
class _Change:
    """The fields that a stage replaced, in a city that is otherwise empty."""

    names: tuple[str, ...]
    values: City

    @classmethod
    def between(cls, before: City, after: City) -> "_Change":
        new = {each.name: getattr(after, each.name) for each in fields(City)}
        new = {name: value for name, value in new.items() if value is not getattr(before, name)}
        return cls(tuple(new), City(**new))

    def made_to(self, city: City) -> City:
        return replace(city, **{name: getattr(self.values, name) for name in self.names})


class _Run:
    """One pass down the stages. It begins by reading the source, unless it is given a start."""

    def __init__(
        self,
        settings: Settings,
        progress: Progress,
        start: City | None = None,
        depth: int = 0,
        executor: Executor | None = None,
    ) -> None:
        self.settings, self.city = settings, start or City()
        self._scaled = scaled_settings(settings)
        self._key: str | None = None
        """Stands for the city. Its digest is as dear as packing it, and waits until it is needed."""
        self._context = StageContext(
            progress, lambda source: load_city(source, progress, depth), executor or InProcess()
        )
        if start is None and SOURCE.has_work(settings):
            self._pass_through(SOURCE)

    def finish(self, *, infer_streets: bool = True) -> City:
        settings, edits, made_with = self.settings, self.city.edits, self.city.settings
        if made_with is None or made_with.town.edits != settings.town.edits:
            edits = with_named_edits(edits, settings)
        city = self.generated(edits, None, infer_streets=infer_streets)
        if not edits and city.displaced is None and settings.town.density >= 1:
            return city
        # A city with no edit need not wait for this code.
        from ..generate.decisions.apply_edits import apply_edits, shows, with_fresh_traffic

        if shows(city, edits, settings):
            city = with_edits_restated(city)
        else:
            city = apply_edits(city, edits, settings, self._context.progress)
        return with_fresh_traffic(city, settings)

    def generated(
        self, edits: Edits, outdated: Collection[str] | None, *, infer_streets: bool = True
    ) -> City:
        settings, first, made_with = self.settings, self.city, self.city.settings
        stages = self._due(outdated, infer_streets=infer_streets)
        city, height = first, made_with.town.height if made_with else 1.0
        if stages:
            # No stage sees the rest, so none can lose it, and none runs again for its sake.
            seen = made_with and scaled_settings(made_with).only(*ALL_READS)
            city, height = with_heights_scaled(as_generated(first), 1 / height), 1.0
            self.city = replace(city, settings=seen, tile_anchor=None, edits=(), inputs={})
            for stage in stages:
                self._pass_through(stage, strokes_of(edits, *stage.paints))
            city = self.city
        if height != settings.town.height:
            city = with_heights_scaled(as_generated(city), settings.town.height / height)
        if city.is_empty:
            raise CitywrightError(
                "source.file: there is nothing to build; choose a preset, a file, "
                "a fabric.generator, or a streets.method that grows streets"
            )
        return replace(
            city,
            edits=edits,
            tile_anchor=first.tile_anchor or city.ground_bounds(settings)[:2],
            settings=replace(settings, source=(made_with or settings).source),
        )

    def up_to(self, name: str, edits: Edits) -> tuple[City, Settings]:
        place, due = [it.name for it in STAGES].index(name), self._due(None, infer_streets=True)
        self.city = replace(as_generated(self.city), edits=())
        for stage in (it for it in STAGES[:place] if it in due):
            self._pass_through(stage, strokes_of(edits, *stage.paints))
        paint = strokes_of(edits, *STAGES[place].paints)
        return replace(self.city, edits=paint), self._scaled.only(*STAGES[place].reads)

    def _due(self, outdated: Collection[str] | None, *, infer_streets: bool) -> list[Stage]:
        """A finished city goes through a stage again only if that is outdated, or the plan has moved."""
        wanted, made_with = self._scaled, self.city.settings
        if outdated is None and made_with is not None:
            before = scaled_settings(made_with)
            outdated = [
                it.name for it in STAGES if any(before[key] != wanted[key] for key in it.owns)
            ]
        has_streets = infer_streets or wanted.streets.method in GROWN
        due, moved = [], made_with is None
        for stage in (each for each in STAGES if has_streets or each not in STREET_STAGES):
            if moved or stage.name in (outdated or ()):
                due += [stage] if stage.has_work(wanted) else []
                moved |= stage.moves_plan
        return due

    def _pass_through(self, stage: Stage, paint: Edits = ()) -> None:
        city, settings = (
            replace(self.city, edits=paint) if paint else self.city,
            self._scaled.only(*stage.reads),
        )
        inputs = StageInputs(settings, settings_for, MOST_NESTED_SOURCES)
        self._key = self._key or digest(self.city)
        key = digest([stage.name, inputs.digest, self._key, paint])
        made: list[City] = []

        def make() -> _Change:
            made.append(stage.run(city, settings, self._context))
            return _Change.between(city, made[0])

        change = cached_copy(key, _Change, make, inputs.are_untouched)
        if not made:
            self._context.progress(f"Reusing the {stage.name}", 1.0)
        self.city = (
            replace(change.made_to(city), edits=self.city.edits) if paint else change.made_to(city)
        )
        if change.names:
            self._key = key if inputs.are_untouched() else None
