"""The working side of a job. No task but `write` touches Blender."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.analysis.report import measure_city, report_lines
from ..core.analysis.viewpoint import viewpoint
from ..core.build.assemble import for_a_scene, make_model
from ..core.build.calibration import calibrate
from ..core.build.handover import save_model
from ..core.build.overlays import fabric_overlay, route_overlay, street_overlay
from ..core.build.pipeline import make_city, settings_for
from ..core.city.city import City
from ..core.city.settings import Settings
from ..core.errors import CitywrightError, CitywrightWarning
from ..core.generate.fabric.targets import district_target, type_target
from ..core.generate.lsystem.grow_streets import rules_as_grown
from ..core.generate.sketches.drawn import drawn_start
from ..core.generate.sketches.edits import apply_edits, plan_sketches
from ..core.generate.sketches.sketch import load_sketches, save_sketches
from ..core.generate.source import read_source
from ..core.generate.terrain import shape_terrain
from ..core.io.packed_city import pack_city
from ..core.io.plan_picture import curve_picture, plan_picture
from ..core.progress import Progress, silent
from ..outputs import write_outputs
from .job import CITY, EVENTS, EVOLVED_RULES, FITNESS, PACKED_CITY, PLAN_PICTURE, REQUEST


@dataclass(frozen=True)
class Work:
    """What a task has to work with."""

    folder: Path
    settings: Settings
    progress: Progress

    def city(self) -> City:
        """The city that came with the job."""
        self.progress("Opening the city", 0.0)
        return read_source(Settings().updated({"source.file": self.folder / CITY}), silent)

    def new_city(self) -> City:
        """A city made from the settings and from whatever the artist drew."""
        start, settings = drawn_start(
            load_sketches(self.folder), self.settings, self.folder, self.progress
        )
        return make_city(settings, self.progress, start)

    def deliver(self, city: City, stand_ins: list[list[float]]) -> None:
        """Leave a city and its model for the scene."""
        save_model(
            make_model(city, for_a_scene(self.settings), self.progress, np.array(stand_ins)),
            self.folder,
        )
        self.progress("Saving the plan", 0.0)
        (self.folder / PACKED_CITY).write_bytes(pack_city(city))


def run_task(folder: Path) -> None:
    """Do what a job's folder asks for, reporting to its file of events."""
    request = json.loads((folder / REQUEST).read_text(encoding="utf-8"))
    with (folder / EVENTS).open("a", encoding="utf-8") as events, warnings.catch_warnings():

        def report(**event: Any) -> None:
            print(json.dumps(event), file=events, flush=True)

        warnings.simplefilter("ignore")
        warnings.simplefilter("default", CitywrightWarning)
        warnings.showwarning = lambda message, *_, **__: report(warning=str(message))
        settings = Settings().updated(request["settings"])
        work = Work(folder, settings, lambda stage, done: report(stage=stage, done=float(done)))
        try:
            report(result=TASKS[request["task"]](work, **request["arguments"]))
        except CitywrightError as error:
            report(error=str(error))


def _build(work: Work, stand_ins: list[list[float]]) -> str:
    city = work.new_city()
    work.deliver(city, stand_ins)
    _save_search(work, city)
    return city.headline()


def _import(work: Work, stand_ins: list[list[float]], path: str) -> dict[str, Any]:
    settings = settings_for(Path(path))
    headline = _build(replace(work, settings=settings), stand_ins)
    return {"settings": settings.as_dict(), "headline": headline}


def _update(work: Work, stand_ins: list[list[float]]) -> str:
    sketches = load_sketches(work.folder)
    city = apply_edits(work.city(), sketches, work.settings, work.progress)
    if city.settings is not None and city.settings.terrain != work.settings.terrain:
        city = shape_terrain(replace(city, terrain=None), work.settings, work.progress)
        city = replace(
            city, settings=replace(city.settings or Settings(), terrain=work.settings.terrain)
        )
    work.deliver(city, stand_ins)
    save_sketches(
        {name: each for name, each in plan_sketches(city).items() if name in sketches}, work.folder
    )
    return city.headline()


def _preview(work: Work) -> dict[str, Any]:
    if work.settings.fractal.operation != "none":
        # The height map is what the artist is choosing, and streets would take far longer than it.
        work = replace(work, settings=work.settings.updated({"streets.method": "none"}))
    city = work.new_city()
    picture, bounds = plan_picture(city)
    picture.save(work.folder / PLAN_PICTURE)
    _save_search(work, city)
    return {"bounds": bounds, "headline": city.headline()}


def _save_search(work: Work, city: City) -> None:
    """Leave what a genetic search has to show: its curve, and the rules that it bred."""
    if curve := city.records.get("fitness") or city.records.get("fractal_fitness"):
        curve_picture(curve, "Fitness by generation").save(work.folder / FITNESS)
    if "genome" in city.records and work.settings.streets.method == "lsystem":
        (work.folder / EVOLVED_RULES).write_text(rules_as_grown(city), encoding="utf-8")


def _plan(work: Work) -> None:
    save_sketches(plan_sketches(work.city()), work.folder)


def _write(work: Work, paths: list[str], materials: dict[str, str]) -> list[str]:
    files = [Path(path) for path in paths]
    return [
        str(path)
        for path in write_outputs(work.city(), work.settings, files, work.progress, materials)
    ]


def _view(work: Work) -> dict[str, Any]:
    return asdict(viewpoint(work.city(), work.settings.view))


def _measure(work: Work) -> dict[str, Any]:
    return report_lines(measure_city(work.city(), work.settings, work.progress))


def _colour_streets(work: Work, measure: str) -> None:
    save_model(street_overlay(work.city(), measure), work.folder)


def _colour_fabric(work: Work, measure: str) -> None:
    save_model(fabric_overlay(work.city(), measure, work.progress), work.folder)


def _route(work: Work, start: list[float], end: list[float]) -> None:
    save_model(route_overlay(work.city(), work.settings, start, end), work.folder)


def _calibrate(work: Work, kind: int, name: str) -> dict[str, Any]:
    target = type_target(kind) if kind else district_target(work.city(), name, work.progress)
    found = calibrate(target, work.progress, seed=work.settings.seed)
    return {"settings": found.settings.as_dict(), "description": found.description}


TASKS: dict[str, Callable[..., Any]] = {
    "build": _build,
    "import": _import,
    "update": _update,
    "preview": _preview,
    "plan": _plan,
    "write": _write,
    "view": _view,
    "measure": _measure,
    "colour_streets": _colour_streets,
    "colour_fabric": _colour_fabric,
    "route": _route,
    "calibrate": _calibrate,
}
