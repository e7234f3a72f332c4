"""The plan that a Build or an Update ends in: what is generated again, and which edits it shows.

Update keeps the stored plan as its base and runs only the outdated stages on it. If the change makes
another plan anyway, and the source is at hand, it runs them all through the cache as Build does.
"""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.build.cache import code_version
from ..core.build.outdating import changed_keys, file_hashes, outdated_stages
from ..core.build.pipeline import generate_city, settings_for, with_named_edits
from ..core.build.workers.executors import Executor
from ..core.city.changes import Change, merged, with_changes
from ..core.city.city import City, Displaced
from ..core.city.displaced import as_generated, bits_of
from ..core.city.edits import Edits
from ..core.city.places import is_download
from ..core.city.settings import Settings, declarations
from ..core.errors import CitywrightError, warn
from ..core.generate.decisions.apply_edits import apply_edits, shows, with_locks_held
from ..core.generate.decisions.earlier_edits import hand_drawn_streets, hand_edited_buildings
from ..core.generate.decisions.memo import StepMemo
from ..core.generate.downloaded import is_kept
from ..core.generate.sketches.drawn import drawn_start, drawn_terrain
from ..core.generate.sketches.footprint_edits import with_footprints
from ..core.generate.sketches.sketch import (
    FOOTPRINTS,
    OUTLINE,
    STREETS,
    TERRAIN,
    Sketch,
    load_sketches,
)
from ..core.generate.sketches.sketched_changes import building_changes, street_changes
from ..core.generate.town_scale import GROWN
from ..core.io.archive import digest
from ..core.io.recipes import FIRST_PRESET, named_files
from ..core.io.saved_city import stored_settings
from ..core.io.saved_edits import checked, read_edits
from ..core.progress import Progress
from .messages import CHANGES_FILE, PLAN_FOLDER
from .session import HeldCity

_ORIGIN, _BUILT, _OPENED = "origin", "built", "opened"
"""Among a city's inputs: whether its plan was built from them, or only came to be stored with them."""
_CODE = "code"
"""Among them too, for as long as building anew would give the same streets."""
_DRAWN = "drawn "
_FIRST_STAGES = {"source", "size", "fabric", "fractal"}
"""These read what the stored plan no longer has."""


@dataclass(frozen=True, eq=False)
class Decided:
    """A city's edits with all that the artist has done since its last update."""

    edits: Edits
    stale_sketches: frozenset[str] = frozenset()
    """Those that the edits have renumbered."""
    sketched: City | None = None
    """The city as its edited sketch of footprints has it."""


class Planner:
    """One job's work on a plan. The folder has the artist's source objects, wires and waiting changes."""

    def __init__(
        self,
        folder: Path,
        settings: Settings,
        progress: Progress,
        memo: StepMemo,
        executor: Executor | None = None,
    ) -> None:
        self._folder, self._progress, self._memo = folder, progress, memo
        self._drawings, self.wires = load_sketches(folder), load_sketches(folder / PLAN_FOLDER)
        self.settings, self._executor = settings, executor

    def built(self, earlier: HeldCity | None = None) -> City:
        """A city made anew from the settings and the source objects, with the edits of an earlier one."""
        self.settings = _with_a_generator(self.settings, self._drawings)
        edits = self.decided(earlier).edits if earlier else ()
        return self._finished(self._anew(earlier.city if earlier else None, edits, named=True))

    def beginning(self) -> tuple[City | None, Settings]:
        """What the stages start from: the source with the artist's objects, if there are any."""
        if not self._drawings:
            return None, self.settings
        return drawn_start(self._drawings, self.settings, self._folder, self._progress)

    def updated(self, held: HeldCity) -> tuple[City, set[str]]:
        """The city as the settings, inputs and edits now have it, and its wires that no longer show it."""
        city, decided = held.city, self.decided(held)
        if city.settings and city.settings.streets.method in GROWN:
            self.settings = _with_a_generator(self.settings, self._drawings)
        if (base := self._regenerated(city, decided.edits)) is not None:
            told = city.displaced.losses if city.displaced else ()
            new = self._finished(replace(base, displaced=Displaced(City(), {}, {}, losses=told)))
        elif shows(city, decided.edits, self.settings):
            new = city
        else:
            new = apply_edits(city, decided.edits, self.settings, self._progress, self._memo)
        inputs = new.inputs if base is not None else self._inputs(city)
        made_with = replace(self._lasting_settings(), source=(new.settings or self.settings).source)
        new = replace(new, settings=made_with, inputs=inputs)
        return new, _stale_sketches(city, new, decided) & self.wires.keys()

    def decided(self, held: HeldCity) -> Decided:
        """The stored edits, then those made in the wires, then the changes that were recorded."""
        city, wires, stale, sketched = held.city, self.wires, set(), None
        changes: list[Change] = [] if city.inputs else hand_edited_buildings(city)
        if FOOTPRINTS in wires and not wires[FOOTPRINTS].matches(
            held.sketch(FOOTPRINTS), by_faces=True
        ):
            sketched, is_as_drawn = with_footprints(
                city, held.sketch(FOOTPRINTS), wires[FOOTPRINTS], self.settings
            )
            changes += building_changes(city, sketched)
            stale |= set() if is_as_drawn else {FOOTPRINTS}
        if STREETS in wires and not wires[STREETS].matches(held.sketch(STREETS)):
            changes += street_changes(city.streets, held.sketch(STREETS), wires[STREETS])
            stale.add(STREETS)
        if (self._folder / CHANGES_FILE).exists():
            changes += json.loads((self._folder / CHANGES_FILE).read_bytes())["changes"]
        edits = tuple(map(checked, with_changes(city.edits, changes))) if changes else city.edits
        made_with = city.settings or self.settings
        edits = with_locks_held(city, edits, made_with, self._progress, self._memo)
        return Decided(edits, frozenset(stale), sketched)

    def _regenerated(self, city: City, edits: Edits) -> City | None:
        """The generated city with its edits listed, or None if the stored one still serves."""
        settings, inputs = self.settings, self._inputs(city)
        keys = changed_keys(city, settings, inputs)
        is_from_file = "source.file" in keys and city.inputs
        if (
            any(key.startswith("source.") for key in keys)
            and not is_from_file
            and _is_saved_city(settings.source.file)
        ):
            # The plan remembers the source of the city that was saved, and not that city's file.
            keys = {key for key in keys if not key.startswith("source.")}
        if self._drawings and not city.inputs:
            warn("this plan does not say how its source objects were; if you changed one, Build")
        elif city.inputs:
            drawn = (key for key in {*inputs, *city.inputs} if key.startswith(_DRAWN))
            keys |= {key for key in drawn if inputs.get(key) != city.inputs.get(key)}
        if "town.edits" in keys:
            edits = with_named_edits(edits, settings)
        stages = outdated_stages(city, keys, edits)
        if not (keys or stages):
            return None
        if not self._needs_source(city, keys, stages, inputs):
            return self._from_stored(city, keys, stages, edits, inputs)
        base = as_generated(self._anew(city, edits, named=False))
        is_in_place = base.georeference == city.georeference
        return replace(base, tile_anchor=city.tile_anchor) if is_in_place else base

    def _needs_source(
        self, city: City, keys: set[str], stages: set[str], inputs: dict[str, str]
    ) -> bool:
        """Whether to begin at the source, and not at the stored plan."""
        if "source" in stages or any(key.startswith(_DRAWN) for key in keys - {_DRAWN + TERRAIN}):
            return True
        floods = (city.settings or Settings()).terrain.flood or self.settings.terrain.flood
        makes_another_plan = (
            "seed" in keys
            or "streets" in stages
            # The stored plan does not tell lakes, controls or lots from those that it began with.
            or ("terrain" in stages and floods > 0)
            or ("junctions" in stages and inputs.get(_CODE) == code_version())
            or ("lots" in stages and OUTLINE in self._drawings)
        )
        is_wanted = stages & _FIRST_STAGES or (makes_another_plan and inputs[_ORIGIN] == _BUILT)
        return bool(is_wanted) and self._has_source(city)

    def _from_stored(
        self, city: City, keys: set[str], stages: set[str], edits: Edits, inputs: dict[str, str]
    ) -> City:
        settings, made_with, start = self.settings, city.settings or Settings(), as_generated(city)
        if "fractal" in stages and made_with.fractal.operation != "none":
            warn("the fractal's first parent is not at hand, so it works on the city as it now is")
        if "seed" in keys:
            stages = stages | {"streets"} | ({"terrain"} if settings.terrain.hills else set())
            if settings.fabric.generator != "none" and settings.fractal.operation == "none":
                stages |= {"fabric"}
        drawn = self._drawings.get(TERRAIN)
        if _DRAWN + TERRAIN in keys or (drawn and "terrain" in stages):
            untouched = replace(made_with, terrain=Settings().terrain)
            start = replace(
                start, terrain=drawn_terrain(drawn) if drawn else None, settings=untouched
            )
            stages = stages | {"terrain"}
        if "terrain" in stages:
            inputs = {key: inputs[key] for key in inputs if key != _CODE}
        base = generate_city(settings, self._progress, start, edits, stages, self._executor)
        return replace(base, inputs=inputs)

    def _anew(self, earlier: City | None, edits: Edits, *, named: bool) -> City:
        """From the source. With `named`, the edits of the files that the settings name come first."""
        settings = self.settings
        if earlier and earlier.inputs.get(_ORIGIN) != _BUILT:
            if STREETS not in self._drawings:
                edits = with_changes(edits, hand_drawn_streets(earlier))
            if self.wires:
                warn("what was reshaped with an earlier Citywright is made anew; undo, to keep it")
        if _is_saved_city(settings.source.file):
            edits = merged(read_edits(Path(settings.source.file)), edits)
        if named:
            edits = merged(with_named_edits((), settings), edits)
        start, settings = self.beginning()
        base = generate_city(settings, self._progress, start, edits, executor=self._executor)
        origin = _OPENED if _is_saved_city(settings.source.file) else _BUILT
        made_with = replace(self._lasting_settings(), source=(base.settings or settings).source)
        return replace(
            base,
            settings=made_with,
            inputs=self._inputs(None) | {_ORIGIN: origin, _CODE: code_version()},
        )

    def _finished(self, base: City) -> City:
        if shows(base, base.edits, self.settings):
            return base
        return apply_edits(base, base.edits, self.settings, self._progress, self._memo)

    def _inputs(self, city: City | None) -> dict[str, str]:
        """The hashes of what a plan is made from. A file or a layout that is gone counts as it was."""
        lasting = {_DRAWN + STREETS, _DRAWN + FOOTPRINTS, _ORIGIN, _CODE}
        lasting |= {key for key in named_files(self.settings) if self.settings.applies(key)}
        kept = {key: it for key, it in (city.inputs if city else {}).items() if key in lasting}
        drawn = {_DRAWN + name: _hash_of(sketch) for name, sketch in self._drawings.items()}
        return {_ORIGIN: _OPENED} | kept | file_hashes(self.settings) | drawn

    def _has_source(self, city: City) -> bool:
        """Whether every file and object that the city began with is still there."""
        if _is_saved_city(self.settings.source.file):
            return (
                False  # It is a finished plan itself, and no nearer the source than the stored one.
            )
        named = named_files(self.settings.only("source")).values()
        drawn = {key.removeprefix(_DRAWN) for key in city.inputs if key.startswith(_DRAWN)}
        has_files = all(Path(name).exists() for name in named)
        if is_download(self.settings.source.file):  # An Update goes online only for a new source.
            has_files &= is_kept(self.settings)
        return has_files and drawn & {STREETS, FOOTPRINTS} <= self._drawings.keys()

    def _lasting_settings(self) -> Settings:
        """Without the files in this job's folder that a stored city would look for."""
        named = named_files(self.settings).items()
        passing = [key for key, name in named if Path(name).parent == self._folder]
        return self.settings.updated({key: "" for key in passing if declarations()[key].read_again})


def _with_a_generator(settings: Settings, drawings: dict[str, Sketch]) -> Settings:
    """If nothing says what to build: the first preset's settings, but for those that the artist set."""
    has_source = (
        settings.source.file
        or settings.source.streets_file
        or drawings.keys() & {STREETS, FOOTPRINTS}
    )
    is_generated = settings.fabric.generator != "none" or settings.fractal.operation != "none"
    if has_source or is_generated or settings.streets.method != "auto":
        return settings
    preset = settings_for(FIRST_PRESET)
    unset = (key for key, declared in declarations().items() if settings[key] == declared.default)
    return settings.updated({key: preset[key] for key in unset})


def _is_saved_city(name: str) -> bool:
    try:
        return bool(name) and not is_download(name) and stored_settings(Path(name)) is not None
    except CitywrightError:  # Its reader names the fault.
        return False


def _hash_of(sketch: Sketch) -> str:
    return digest(replace(sketch, points=np.round(sketch.points, 3) + 0.0))


def _stale_sketches(before: City, after: City, decided: Decided) -> set[str]:
    if after.terrain is not before.terrain:
        return {STREETS, FOOTPRINTS}
    shown, now = (decided.sketched or before).buildings, after.buildings
    is_same = len(shown) == len(now) and np.allclose(shown.heights, now.heights)
    if is_same:
        rows = np.flatnonzero(bits_of(shown.outlines) != bits_of(now.outlines))
        is_same = all(shown.outlines[row].equals_exact(now.outlines[row], 0) for row in rows)
    drawn_from = ("lines", "classes", "start_controls", "end_controls")
    are_same = all(
        getattr(before.streets, name).tobytes() == getattr(after.streets, name).tobytes()
        for name in drawn_from
    )
    return {
        *decided.stale_sketches,
        *([] if is_same else [FOOTPRINTS]),
        *([] if are_same else [STREETS]),
    }
