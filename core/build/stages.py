"""The stages that make a city, in their order, each with the settings that it reads.

A stage gives a new city and leaves the one before it as it was. It imports its code as it runs, so a
build waits only for the code that it needs.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from ..city.city import City
from ..city.settings import Settings
from ..city.tagged_features import TaggedFeatures
from ..errors import CitywrightError, warn
from ..generate.town_scale import cut_to_size, is_cut_to_size
from ..geometry.graph import StreetGraph
from ..io.saved_shapes import as_saved
from ..progress import Progress
from .workers.executors import Executor, InProcess, run_all


@dataclass(frozen=True)
class StageContext:
    """What a stage is given beside the city and its settings."""

    progress: Progress
    load: Callable[[str], City]
    """Gives the city of another source, which one of the stage's settings names."""
    executor: Executor = field(default_factory=InProcess)


@dataclass(frozen=True)
class Stage:
    """One step from a city to the next."""

    name: str
    run: Callable[[City, Settings, StageContext], City]
    owns: tuple[str, ...]
    """Sections of the settings. A finished city goes through the stage again if one changes."""
    borrows: tuple[str, ...] = ()
    """Other keys and sections that it reads. Whatever is in neither has its default here."""
    has_work: Callable[[Settings], bool] = lambda _: True
    moves_plan: bool = True
    """Whether a finished city must go through all later stages after this one."""
    paints: tuple[str, ...] = ()
    """The layers of paint that it reads, as the edits of the city that it is given."""

    @property
    def reads(self) -> tuple[str, ...]:
        """All the keys and sections that it is handed, and cached by."""
        return ("seed", *self.owns, *self.borrows)


def _source(_: City, settings: Settings, context: StageContext) -> City:
    from ..generate.source import read_source

    return read_source(settings, context.progress)


def _size(city: City, settings: Settings, _: StageContext) -> City:
    return cut_to_size(city, settings.town.size)


def _fabric(city: City, settings: Settings, context: StageContext) -> City:
    from ..generate.fabric.generate_fabric import generate_fabric

    return _with_features_of(city, generate_fabric(city, settings, context.progress))


def _fractal(city: City, settings: Settings, context: StageContext) -> City:
    from ..generate.fractal.breed_city import breed_city

    credits: list[str] = []

    def load(source: str) -> City:
        credits.extend((parent := context.load(source)).provenance.credits)
        return parent

    child = breed_city(city, settings, context.progress, load)
    child = replace(child, provenance=child.provenance.crediting(*credits))
    in_place = settings.fractal.zoom == 1 and child.georeference == city.georeference
    return _with_features_of(city, child, in_place=in_place)


def _with_features_of(before: City, after: City, *, in_place: bool = True) -> City:
    """A city of new buildings, with the earlier credits, and the features that they do not newly cover."""
    features = before.features
    after = replace(after, provenance=before.provenance.crediting(*after.provenance.credits))
    if not len(features):
        return after
    covered = features.touching(after.buildings.outlines)
    covered &= ~features.touching(before.buildings.outlines)
    kept = features.take(~covered) if in_place else TaggedFeatures()
    if lost := len(features) - len(kept):
        warn(f"left out {lost:,} trees, rails or other features that do not fit the new buildings")
    return replace(after, features=kept)


def _terrain(city: City, settings: Settings, context: StageContext) -> City:
    from ..generate.terrain import shape_terrain

    return shape_terrain(city, settings, context.progress)


def _streets(city: City, settings: Settings, context: StageContext) -> City:
    city = _with_streets(city, settings, context)
    if settings.applies("site.railway") and settings.site.railway:
        from ..generate.facilities.railway import with_railway

        city = with_railway(city)
    if settings.applies("site.harbour") and settings.site.harbour:
        from ..generate.facilities.harbour import with_harbour

        city = with_harbour(city)
    # Lots follow the last digits of the streets, and must be the same after saving and opening.
    return replace(city, streets=city.streets.with_columns(lines=as_saved(city.streets.lines)))


def _with_streets(city: City, settings: Settings, context: StageContext) -> City:
    progress = context.progress
    match settings.streets.method:
        case "none":
            return replace(city, streets=StreetGraph())
        case "lsystem":
            from ..generate.lsystem.grow_streets import grow_by_rules

            on_all_cores = partial(run_all, context.executor)
            return grow_by_rules(city, settings, progress, context.load, on_all_cores)
        case "morphogenesis":
            from ..generate.morphogenesis.grow_streets import grow_by_settlements

            return grow_by_settlements(city, settings, progress)
        case "auto" | "keep" if len(city.streets):
            from ..generate.streets.extract_streets import keep_streets

            return keep_streets(city, settings, progress)
        case "keep":
            raise CitywrightError("streets.method: the source has no streets to keep; use auto")
        case _:
            from ..generate.streets.extract_streets import extract_streets

            return extract_streets(city, settings, progress) if len(city.buildings) else city


def _junctions(city: City, settings: Settings, context: StageContext) -> City:
    from ..generate.junctions.control_junctions import control_junctions

    return control_junctions(city, settings, context.progress)


def _lots(city: City, settings: Settings, context: StageContext) -> City:
    from ..generate.lots.fill_blocks import fill_blocks

    return fill_blocks(city, settings, context.progress)


def _has_streets(settings: Settings) -> bool:
    return settings.streets.method != "none"


SOURCE = Stage(
    "source",
    _source,
    ("source",),
    has_work=lambda it: any((it.source.file, it.source.streets_file)),
)
STREET_STAGES = (
    Stage(
        "streets",
        _streets,
        ("streets", "site", "lsystem", "evolution", "morphogenesis"),
        ("terrain.hills", "terrain.file"),
    ),
    Stage("junctions", _junctions, ("junctions",), has_work=_has_streets),
    Stage("lots", _lots, ("lots",), ("site", "streets.method"), has_work=_has_streets),
)
STAGES = (
    Stage("size", _size, ("town.size",), has_work=is_cut_to_size),
    Stage(
        "fabric",
        _fabric,
        ("fabric",),
        ("source.metres_per_pixel",),
        has_work=lambda it: it.fabric.generator != "none",
    ),
    Stage(
        "fractal",
        _fractal,
        ("fractal",),
        ("source.ground",),
        has_work=lambda it: it.fractal.operation != "none",
        paints=("amount", "pins"),
    ),
    Stage("terrain", _terrain, ("terrain",), ("site.size", "roads.margin"), moves_plan=False),
    *STREET_STAGES,
)
"""Those after the source."""
ALL_READS = ("town", *dict.fromkeys(key for stage in (SOURCE, *STAGES) for key in stage.reads))
"""All the settings that decide a city's plan, as against its look."""
