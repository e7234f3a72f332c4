"""The stages in their order, from a source to a finished city."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..city.assets import shipped
from ..city.city import City
from ..city.settings import Settings
from ..city.settings.declare import suggestion
from ..errors import CitywrightError
from ..generate.fabric.generate_fabric import generate_fabric
from ..generate.fractal.code_file import SUFFIX as CODE_SUFFIX
from ..generate.junctions.control_junctions import control_junctions
from ..generate.lots.fill_blocks import fill_blocks
from ..generate.source import read_source
from ..generate.terrain import shape_terrain
from ..geometry.graph import StreetGraph
from ..io.recipes import read_recipe
from ..io.saved_city import stored_settings
from ..progress import Progress, silent

MOST_NESTED_SOURCES = 4
"""A recipe may name another as a parent or a model. Any deeper, they are naming one another."""


def settings_for(source: str | Path) -> Settings:
    """The settings that a SOURCE stands for: a preset's name, a recipe, a map file or a saved city."""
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


def make_city(settings: Settings, progress: Progress = silent, start: City | None = None) -> City:
    """Run the stages, from `start` if given, else from the source that the settings name."""
    return _Run(settings, progress).finish(start)


def survey_city(settings: Settings, progress: Progress = silent) -> City:
    """The city to measure. A file of streets alone stays so, where `make_city` would build along them."""
    city = read_source(settings, progress)
    if (
        len(city.streets)
        and not len(city.buildings)
        and settings.streets.method in ("auto", "keep")
    ):
        return city
    return make_city(settings, progress, city)


def load_city(source: str, progress: Progress = silent) -> City:
    """A source with its buildings, and with only such streets as it has or grows of itself."""
    return _Run(Settings(), progress).load(source)


class _Run:
    """One pass down the pipeline."""

    def __init__(self, settings: Settings, progress: Progress, depth: int = 0) -> None:
        self.settings, self.progress, self.depth = settings, progress, depth

    def finish(self, start: City | None, *, infer_streets: bool = True) -> City:
        settings, progress = self.settings, self.progress
        city = read_source(settings, progress) if start is None else start
        made_with = city.settings
        stages: list[tuple[tuple[str, ...], Callable[[City, Settings, Progress], City]]] = [
            (("fabric",), generate_fabric),
            (("fractal",), self._breed),
            (("terrain",), shape_terrain),
        ]
        if infer_streets or settings.streets.method in ("lsystem", "morphogenesis"):
            stages += [
                (("streets", "site", "lsystem", "evolution", "morphogenesis"), self._lay_streets)
            ]
            if settings.streets.method != "none":
                stages += [(("junctions",), control_junctions), (("lots",), fill_blocks)]
        # A finished city has been through every stage. It goes through one again only if that
        # stage's settings have changed, or an earlier stage has moved the plan.
        moved = made_with is None
        for sections, stage in stages:
            if moved or made_with is None or any(made_with[s] != settings[s] for s in sections):
                city = stage(city, settings, progress)
                moved |= stage is not shape_terrain
        if city.is_empty:
            raise CitywrightError(
                "source.file: there is nothing to build; choose a preset, a file, "
                "a fabric.generator, or a streets.method that grows streets"
            )
        source = settings.source if made_with is None else made_with.source
        anchor = city.tile_anchor or city.ground_bounds(settings)[:2]
        return replace(city, tile_anchor=anchor, settings=replace(settings, source=source))

    def load(self, source: str) -> City:
        if self.depth >= MOST_NESTED_SOURCES:
            raise CitywrightError(f"{source}: recipes name one another in a circle; break it")
        run = _Run(settings_for(source), self.progress, self.depth + 1)
        return run.finish(None, infer_streets=False)

    def _breed(self, city: City, settings: Settings, progress: Progress) -> City:
        if settings.fractal.operation == "none":
            return city
        from ..generate.fractal.breed_city import breed_city

        return breed_city(city, settings, progress, self.load)

    def _lay_streets(self, city: City, settings: Settings, progress: Progress) -> City:
        # A build waits only for the code of its own method.
        match settings.streets.method:
            case "none":
                return replace(city, streets=StreetGraph())
            case "lsystem":
                from ..generate.lsystem.grow_streets import grow_by_rules

                return grow_by_rules(city, settings, progress, self.load)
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
