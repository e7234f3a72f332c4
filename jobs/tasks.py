"""The working side of a job. No task but `write` touches Blender."""

import json
import warnings
from collections.abc import Callable, Sequence
from contextlib import chdir, nullcontext
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.analysis.network.character import likeness_lines, measure_likeness
from ..core.analysis.report import measure_city, report_lines
from ..core.analysis.viewpoint import viewpoint
from ..core.build.assemble import for_a_scene
from ..core.build.calibration import calibrate
from ..core.build.growth import growth_map
from ..core.build.hand_work import HandWork
from ..core.build.overlays import fabric_overlay, route_overlay, street_overlay
from ..core.build.picking.mapping import pick_map_of
from ..core.build.pipeline import settings_for
from ..core.build.traffic import bake_traffic
from ..core.city.city import City
from ..core.city.edits import BuildingEdit
from ..core.city.nearness import Eyes
from ..core.city.places import parse_place
from ..core.city.settings import Settings
from ..core.errors import CitywrightError, CitywrightWarning, warn
from ..core.features.buildings.plan import check_style
from ..core.generate.decisions.apply_edits import with_fresh_traffic
from ..core.generate.decisions.finding import name_at
from ..core.generate.fabric.targets import district_target, type_target
from ..core.generate.lsystem.grow_streets import rules_as_grown
from ..core.generate.sketches.edits import plan_sketch
from ..core.generate.sketches.sketch import Sketch, save_sketches
from ..core.io.archive import pack, unpack
from ..core.io.download.access import NetworkAccess, granted
from ..core.io.garbage import no_garbage_collection
from ..core.io.plan_picture import curve_picture, plan_picture
from ..core.progress import Progress
from ..outputs import write_outputs
from .early import EarlyResults
from .messages import (
    AUTOMATON,
    EVENTS,
    EVOLVED_RULES,
    EYES,
    FITNESS,
    GROWTH,
    HAND_WORK,
    LIKENESS,
    NEW_PACKED_CITY,
    NEW_PLAN,
    PACKED_CITY,
    PLAN_PICTURE,
    REQUEST,
    THUMBNAILS,
    TRAFFIC,
    WITHDRAWN,
    JobWithdrawn,
    leave_model,
)
from .planning import Planner
from .session import HeldCity, Session


@dataclass(frozen=True)
class Work:
    """What a task has to work with."""

    folder: Path
    settings: Settings
    progress: Progress
    session: Session

    def held_city(self) -> HeldCity:
        """The city that came with the job."""
        self.progress("Opening the city", 0.0)
        return self.session.city_in(self.folder)

    def city(self) -> City:
        """The same, without its sketches, and with its traffic counted since its last edit."""
        city = self.held_city().city
        return with_fresh_traffic(city, city.settings or self.settings)

    def planner(self) -> Planner:
        """What makes the job's city from its settings and from whatever the artist drew."""
        session = self.session
        return Planner(self.folder, self.settings, self.progress, session.steps, session.pool())

    def earlier_city(self) -> HeldCity | None:
        """The city that a new one replaces, if there is one and it can be read."""
        try:
            return self.held_city() if (self.folder / PACKED_CITY).exists() else None
        except CitywrightError:
            warn("the earlier plan is damaged, so its edits could not be kept")
            return None

    def eyes(self) -> Eyes:
        """Where the scene's camera stands."""
        file = self.folder / EYES
        return list(json.loads(file.read_bytes())) if file.exists() else []

    def deliver(self, held: HeldCity, stand_ins: list[list[float]], shown: Sequence[str]) -> None:
        """Leave a city, and what a scene that has the stamps `shown` lacks of its model."""
        session, settings = self.session, for_a_scene(self.settings)
        if early := EarlyResults.asked_for(self.folder):
            early.leave_plan(held.city, session.city_in(self.folder).city)
        revision = session.reviser.revise(
            held.city, settings, np.array(stand_ins), set(shown), self.progress, early, self.eyes()
        )
        leave_model(early.without_meshes(revision) if early else revision, self.folder)
        if (self.folder / GROWTH).exists():
            (self.folder / GROWTH).write_bytes(pack(growth_map(held.city)))
        if (self.folder / AUTOMATON).exists():
            _automaton(self, held.city)
        if traffic := bake_traffic(held.city, settings, self.progress):
            (self.folder / TRAFFIC).write_bytes(pack(traffic))
        self.progress("Saving the plan", 0.0)
        (self.folder / NEW_PACKED_CITY).write_bytes(session.pack(held))


def run_task(folder: Path, session: Session) -> None:
    """Do what a job's folder asks for, reporting to its file of events."""
    request = json.loads((folder / REQUEST).read_text(encoding="utf-8"))
    here, network = request["working_folder"], NetworkAccess(**request["network"])
    with warnings.catch_warnings(), chdir(here) if here else nullcontext(), granted(network):

        def report(**event: Any) -> None:
            if (folder / WITHDRAWN).exists():
                raise JobWithdrawn
            # Closed each time, since Windows deletes no folder with an open file in it.
            with (folder / EVENTS).open("a", encoding="utf-8") as events:
                print(json.dumps(event), file=events)

        warnings.simplefilter("ignore")
        warnings.simplefilter("default", CitywrightWarning)
        warnings.showwarning = lambda message, *_, **__: report(warning=str(message))
        settings = Settings().updated(request["settings"])
        work = Work(
            folder, settings, lambda stage, done: report(stage=stage, done=float(done)), session
        )
        try:
            report(result=TASKS[request["task"]](work, **request["arguments"]))
        except CitywrightError as error:
            report(error=str(error))


def _build(work: Work, stand_ins: list[list[float]]) -> str:
    work.session.get_ready(work.settings)
    planner = work.planner()
    city = planner.built(work.earlier_city())
    work = replace(work, settings=planner.settings)
    work.deliver(HeldCity(city), stand_ins, ())
    _save_search(work, city)
    return city.headline()


def _import(work: Work, stand_ins: list[list[float]], path: str) -> dict[str, Any]:
    settings = settings_for(Path(path))
    headline = _build(replace(work, settings=settings), stand_ins)
    return {"settings": settings.as_dict(), "headline": headline}


@no_garbage_collection()  # One search through a city would take as long as the edit.
def _update(work: Work, stand_ins: list[list[float]], shown: list[str]) -> str:
    planner = work.planner()
    earlier = work.held_city()
    city, outdated = planner.updated(earlier)
    redrawn = {name: plan_sketch(city, name) for name in outdated}
    held = HeldCity(city, planner.wires | redrawn)
    replace(work, settings=planner.settings).deliver(held, stand_ins, shown)
    _leave_plan(work, redrawn)
    if city.records.get("fitness") != earlier.city.records.get("fitness"):
        _save_search(work, city)
    return city.headline()


def _preview(work: Work) -> dict[str, Any]:
    if work.settings.fractal.operation != "none":
        # The height map is what the artist is choosing, and streets would take far longer than it.
        work = replace(work, settings=work.settings.updated({"streets.method": "none"}))
    city = work.planner().built()
    picture, bounds = plan_picture(city)
    picture.save(work.folder / PLAN_PICTURE)
    _save_search(work, city)
    return {"bounds": bounds, "headline": city.headline()}


def _save_search(work: Work, city: City) -> None:
    """Leave what a genetic search has to show: its curve, and the rules that it bred."""
    if curve := city.records.get("fitness") or city.records.get("fractal_fitness"):
        curve_picture(curve, "Fitness by generation").save(work.folder / FITNESS)
    if likeness := measure_likeness(city):
        (work.folder / LIKENESS).write_text(json.dumps(likeness_lines(likeness)), encoding="utf-8")
    if "genome" in city.records and work.settings.streets.method == "lsystem":
        (work.folder / EVOLVED_RULES).write_text(rules_as_grown(city), encoding="utf-8")


def _breed(work: Work, kind: str, number: int, favourites: list[Any]) -> list[dict[str, Any]]:
    from ..core.build.broods import Breeder

    planner, earlier = work.planner(), work.earlier_city()
    start, settings = planner.beginning()
    edits = planner.decided(earlier).edits if earlier else ()
    breeder = Breeder(settings, kind, work.session.pool(), work.progress, start, edits)
    brood = breeder.generation(number, favourites)
    np.save(work.folder / THUMBNAILS, np.stack([np.asarray(child.picture) for child in brood]))
    return [{"changes": it.changes, "heredity": it.heredity, "caption": it.caption} for it in brood]


def _name_at(work: Work, kind: str, at: list[float], style: str | None) -> dict[str, Any]:
    if style:
        check_style(style, work.settings)
    held = work.held_city()
    edits = () if kind == BuildingEdit.KIND else work.planner().decided(held).edits
    return name_at(held.city, edits, kind, at, work.session.steps)


def _plan(work: Work, layer: str) -> None:
    held = work.held_city()
    held.sketches.pop(layer, None)  # It may have the artist's own numbering and loose ends.
    _leave_plan(work, {layer: held.sketch(layer)})


def _leave_plan(work: Work, sketches: dict[str, Sketch]) -> None:
    (work.folder / NEW_PLAN).mkdir(exist_ok=True)
    save_sketches(sketches, work.folder / NEW_PLAN)


def _write(work: Work, paths: list[str], materials: dict[str, str]) -> dict[str, list[str]]:
    files, pool = [Path(path) for path in paths], work.session.pool()
    sent = work.folder / HAND_WORK
    own = unpack(sent.read_bytes(), HandWork) if sent.exists() else None
    reports: dict[Path, list[str]] = {}
    written = write_outputs(
        work.city(), work.settings, files, work.progress, materials, pool, own, reports
    )
    lines = [line for report in reports.values() for line in report]
    return {"files": [str(path) for path in written], "report": lines}


def _growth(work: Work) -> None:
    (work.folder / GROWTH).write_bytes(pack(growth_map(work.city())))


def _automaton(work: Work, city: City | None = None) -> None:
    from ..core.generate.fractal.refinement import city_automaton

    found = city_automaton(city or work.held_city().city, work.settings, work.progress)
    (work.folder / AUTOMATON).write_bytes(pack(found) if found else b"")


def _view(work: Work) -> dict[str, Any]:
    return asdict(viewpoint(work.held_city().city, work.settings.view))


def _measure(work: Work) -> dict[str, Any]:
    return report_lines(measure_city(work.city(), work.settings, work.progress))


def _colour_streets(work: Work, measure: str) -> None:
    leave_model(street_overlay(work.city(), measure), work.folder)


def _colour_fabric(work: Work, measure: str) -> None:
    leave_model(fabric_overlay(work.city(), measure, work.progress), work.folder)


def _route(work: Work, start: list[float], end: list[float]) -> None:
    leave_model(route_overlay(work.city(), work.settings, start, end), work.folder)


def _pick_map(work: Work) -> None:
    leave_model(pick_map_of(work.held_city().city, work.settings, work.progress), work.folder)


def _calibrate(work: Work, kind: int, name: str) -> dict[str, Any]:
    target = type_target(kind) if kind else district_target(work.city(), name, work.progress)
    found = calibrate(target, work.progress, seed=work.settings.seed)
    return {"settings": found.settings.as_dict(), "description": found.description}


def _search(work: Work, text: str) -> list[dict[str, Any]]:
    from ..core.io.download.nominatim import search

    return [asdict(match) for match in search(parse_place(text), work.progress)]


def _inspect(work: Work) -> dict[str, Any]:
    from ..core.io.inspection import inspect_map

    work.progress("Reading the source", 0.0)
    return asdict(inspect_map(Path(work.settings.source.file), work.settings.source))


TASKS: dict[str, Callable[..., Any]] = {
    "build": _build,
    "import": _import,
    "update": _update,
    "preview": _preview,
    "breed": _breed,
    "name_at": _name_at,
    "plan": _plan,
    "write": _write,
    "view": _view,
    "growth": _growth,
    "automaton": _automaton,
    "measure": _measure,
    "colour_streets": _colour_streets,
    "colour_fabric": _colour_fabric,
    "route": _route,
    "pick_map": _pick_map,
    "calibrate": _calibrate,
    "search": _search,
    "inspect": _inspect,
}
