"""What scripts may rely on. They find it on the package itself, whose `__all__` lists it."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .core.analysis.report import measure_city
from .core.build.assemble import for_a_scene
from .core.build.head_start import FEWEST_BUILDINGS_TO_WAKE_A_POOL, load_meshing
from .core.build.outdating import outdated_stages
from .core.build.pipeline import make_city, settings_for
from .core.build.workers.executors import open_executor
from .core.city.changes import with_changes
from .core.city.city import City
from .core.city.edits import place_of
from .core.city.fabric_patterns import nearest_pattern, shipped_patterns
from .core.city.settings import Settings
from .core.errors import CitywrightError as CitywrightError
from .core.errors import CitywrightWarning as CitywrightWarning
from .core.errors import warn
from .core.generate.streets.routes import find_routes
from .core.geometry.arrays import objects
from .core.io import recipes
from .core.io.graphml import to_networkx
from .core.io.saved_city import write_city
from .core.io.saved_edits import checked
from .core.progress import Progress, silent
from .jobs.job import Job, keep_serving, own_session, takes_over_blender
from .jobs.messages import CITY
from .jobs.session import HeldCity
from .jobs.viewing import MODEL_NAME, Viewer, for_the_viewer
from .outputs import check_inputs_are_spared, check_outputs, write_outputs

if TYPE_CHECKING:
    import bpy
    import networkx
    import shapely

Changes = Mapping[str, object] | None


def presets() -> dict[str, str]:
    """Each preset's name and description."""
    return recipes.presets()


def fabric_at(x: float, y: float) -> dict[str, Any]:
    """The settings of the fabric nearest to a point of the plot that `citywright explore` draws."""
    return nearest_pattern(shipped_patterns(), place_of((x, y))).changes


def build(
    source: str | Path,
    settings: Changes = None,
    *,
    seed: int | None = None,
    progress: Progress = silent,
) -> City:
    """A city from a preset's name, a recipe, a footprint or street file, or a saved city.

    `settings` are keys and values as for `--set`. Blender is not needed.
    """
    changes = {**(settings or {}), **({} if seed is None else {"seed": seed})}
    with open_executor(0) as executor:
        return make_city(settings_for(source).updated(changes), progress, executor=executor)


def breed(
    source: str | Path,
    settings: Changes = None,
    *,
    picks: Sequence[Sequence[int]] = (),
    kind: str | None = None,
    sheet: str | Path | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> dict[int, dict[str, Any]]:
    """A generation of street rules or fractal children: by its number, the `settings` that build each.

    `picks` lists the favourites of every generation before it. `sheet` names a .png for its thumbnails.
    """
    from .core.build.broods import Breeder, write_sheet

    if sheet is not None and Path(sheet).suffix.lower() != ".png":
        raise CitywrightError(f"{sheet}: a contact sheet is a PNG; end its name in .png")
    changes = {**(settings or {}), **({} if seed is None else {"seed": seed})}
    wanted = settings_for(source).updated(changes)
    if sheet is not None:
        check_outputs([Path(sheet)])
        check_inputs_are_spared([Path(sheet)], wanted)
    with open_executor(0) as executor:
        brood = Breeder(wanted, kind, executor, progress).after(picks)
    if sheet is not None:
        write_sheet(brood, Path(sheet))
    return {number: changes | child.changes for number, child in enumerate(brood, 1)}


def edit(city: City, *edits: Mapping[str, Any], progress: Progress = silent) -> City:
    """The city with more edits or paint, each a dict as a saved city holds it, in the city's metres.

    A value of None gives that matter back to the generator, and `"forget": True` the whole thing.
    """
    from .core.generate.decisions.apply_edits import (
        apply_edits,
        with_fresh_traffic,
        with_locks_held,
    )
    from .core.generate.decisions.finding import FOUND_KINDS, name_at
    from .core.generate.decisions.memo import StepMemo

    settings, memo, decided = _settings_of(city, None), StepMemo(), city.edits
    for change in edits:
        name = {}
        if change.get("kind") in FOUND_KINDS and "at" in change and "id" not in change:
            name = name_at(city, decided, change["kind"], tuple(change["at"]), memo)
        decided = with_changes(decided, [{**change, **name}])
    decided = with_locks_held(city, tuple(map(checked, decided)), settings, progress, memo)
    if outdated_stages(city, set(), decided):
        raise CitywrightError(
            "layer: the fractal's paint steers how a city is made; name it in town.edits, and build"
        )
    return with_fresh_traffic(apply_edits(city, decided, settings, progress, memo), settings)


def save(
    city: City, *paths: str | Path, settings: Changes = None, progress: Progress = silent
) -> list[Path]:
    """Write a city to files, each by its ending as for `-o`, and return all that were written.

    `settings` change its look, view and export. What needs Blender is made in another process,
    so the open scene is not touched.
    """
    files, wanted = [Path(path) for path in paths], _settings_of(city, settings)
    check_outputs(files)
    if not takes_over_blender(files, wanted):
        with open_executor(0) as executor:
            return write_outputs(city, wanted, files, progress, executor=executor)
    job = Job()
    try:
        write_city(_with_absolute_paths(city), job.folder / CITY)
        job.request_files(files, wanted, {})
        job.start()
        job.wait(progress)
    finally:
        job.close()
    for message in job.warnings:
        warn(message)
    return [Path(path) for path in job.result["files"]]


def view(
    city: City, *, settings: Changes = None, port: int = 0, progress: Progress = silent
) -> str:
    """Serve a city to a browser on this machine for as long as the script runs, and return its address."""
    wanted = for_the_viewer(_settings_of(city, settings), port)
    with tempfile.TemporaryDirectory(prefix="citywright-") as folder:
        save(city, Path(folder, MODEL_NAME), settings=wanted.as_dict(), progress=progress)
        keep_serving(viewer := Viewer(Path(folder), port))
    return viewer.address


def add_to_scene(
    city: City, *, name: str = "City", settings: Changes = None, progress: Progress = silent
) -> bpy.types.Collection:
    """Build a city's objects in the current scene, as a new collection that the sidebar can go on with."""
    import bpy
    from mathutils import Matrix

    from .core.build.traffic import bake_traffic
    from .scene.cities import new_city, store_city
    from .scene.eyes import eyes_of
    from .scene.lamplight import show_lamplight
    from .scene.overrides import load_library
    from .scene.revising import RevisionDraft
    from .scene.stored_settings import blend_folder
    from .scene.traffic import show_traffic

    wanted = _settings_of(city, settings)
    overrides = load_library(wanted.library, {})
    session = own_session()
    if len(city.buildings) >= FEWEST_BUILDINGS_TO_WAKE_A_POOL:
        load_meshing(session.pool())
    # The plan is packed first, while the pool's processes are still loading.
    city = _with_own_tables(city)
    packed = session.pack(HeldCity(city))
    eyes = eyes_of(bpy.context.scene, Matrix())
    revision = session.reviser.revise(
        city, for_a_scene(wanted), overrides.sizes(), (), progress, eyes=eyes
    )
    traffic = bake_traffic(city, wanted, progress)
    collection = new_city(bpy.context.scene, name)
    RevisionDraft(revision, overrides, {}).finished().install(collection)
    show_traffic(collection, traffic, overrides, wanted.view.is_dark)
    show_lamplight(collection, wanted.view.is_dark)
    # Only the enabled extension can follow the .blend to where it is saved.
    is_followed = hasattr(bpy.context.scene, "citywright")
    store_city(
        collection,
        packed,
        wanted,
        None if is_followed else blend_folder() or Path.cwd(),
    )
    return collection


def measure(city: City, *, progress: Progress = silent) -> dict[str, Any]:
    """The measures of a city's buildings, fabric and streets, as `measure --json` prints them."""
    return measure_city(city, _settings_of(city, None), progress)


def route(
    city: City, start: Sequence[float], end: Sequence[float], *, wide: bool = False
) -> shapely.LineString:
    """The way along the streets between two points in the city's metres.

    It is a walker's, the shortest, unless `wide` asks for the one that favours wide streets.
    """
    routes = find_routes(
        city.streets, (start[0], start[1]), (end[0], end[1]), _settings_of(city, None)
    )
    return routes.wide if wide else routes.walker


def street_graph(city: City) -> networkx.MultiGraph:
    """The streets as a networkx graph: nodes with `x` and `y`, edges with `length`, `class` and more."""
    return to_networkx(city.streets)


def _with_own_tables(city: City) -> City:
    """A copy that the session can keep, whatever the script goes on to do to its own."""
    buildings, parts = (
        table.with_columns(tags=objects(map(dict, table.tags)))
        for table in (city.buildings, city.parts)
    )
    return replace(city, buildings=buildings, parts=parts, streets=city.streets.with_columns())


def _with_absolute_paths(city: City) -> City:
    return replace(city, settings=city.settings and recipes.anchored(city.settings, Path()))


def _settings_of(city: City, changes: Changes) -> Settings:
    return (city.settings or Settings()).updated(changes or {})
