"""From a generated city and a list of edits to the city that the artist sees.

It always starts from the generated city, so the result depends on the list alone and not on how it
came about. The order is: streets, the lots along them, painted quarters, open land, painted heights
and styles, and last the edits of single buildings, which overrule all else. Painted trees are
planted with the tiles, and the fractal's paint steers its own stage.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from ...city.changes import NAMESAKE_REACH
from ...city.city import City
from ...city.displaced import as_generated, rows_among, with_displaced
from ...city.editing import with_edits_applied, with_locks_filled
from ...city.edits import BlockEdit, BuildingEdit, Edits, NetworkEdit, StreetEdit, of_kind
from ...city.paint import strokes_of
from ...city.settings import Settings
from ...errors import warn
from ...geometry.arrays import Bools, mask_of
from ...geometry.graph import StreetGraph
from ...io.archive import digest
from ...progress import Progress
from ..lots.infill import Relaying
from ..lots.refill import refill_blocks
from ..streets.ranking import street_traffic
from ..town_scale import scaled_settings
from .cutting import cut_through
from .memo import StepMemo, with_warnings_held
from .network import edited_streets, streets_at
from .open_land import with_open_land
from .painted_buildings import with_painted_buildings
from .quarters import thinned_out, with_painted_quarters

READS = ("seed", "town.density", "lots", "site", "streets.method")
"""The settings that applying edits reads."""


def apply_edits(
    city: City, edits: Edits, settings: Settings, progress: Progress, memo: StepMemo | None = None
) -> City:
    """The city with these edits in the place of those that it shows. It warns of each loss once."""
    base, told = as_generated(city), city.displaced.losses if city.displaced else ()
    if not edits and settings.town.density >= 1:
        return replace(base, edits=())
    steps = _Steps(replace(base, edits=edits), settings, progress, memo or StepMemo())

    def applied() -> City:
        _tell_idle_paint(edits, settings)
        return with_edits_applied(steps.planned())

    edited, losses = with_warnings_held(applied)
    for message in (each for each in losses if each not in told):
        warn(message)
    edited = with_displaced(base, edited)
    assert edited.displaced is not None
    shown = replace(
        edited.displaced, edits_digest=_digest(edited.edits, settings), losses=tuple(losses)
    )
    return replace(edited, displaced=shown)


def shows(city: City, edits: Edits, settings: Settings) -> bool:
    """Whether applying these edits would give the city as it is."""
    if city.displaced is None:
        return not edits and settings.town.density >= 1
    return city.displaced.edits_digest == _digest(edits, settings)


def with_locks_held(
    city: City, edits: Edits, settings: Settings, progress: Progress, memo: StepMemo
) -> Edits:
    """The edits, with each new lock holding its building as the artist saw it in this city."""
    if all(it.locked or not it.is_locked for it in of_kind(edits, BuildingEdit)):
        return edits
    steps = _Steps(as_generated(city), settings, progress, memo)
    return with_locks_filled(with_warnings_held(steps.planned)[0], edits)


def with_fresh_traffic(city: City, settings: Settings) -> City:
    """The city with its traffic counted again, if edits have changed its streets.

    The count changes all over with any street, so the junctions' meshes keep to the earlier one.
    """
    displaced, streets = city.displaced, city.streets
    if not (
        displaced and "streets" in displaced.rows and displaced.traffic is None and len(streets)
    ):
        return city
    return replace(
        city,
        streets=streets.with_columns(traffic=street_traffic(streets, settings)),
        displaced=replace(displaced, traffic=streets.traffic),
    )


def _digest(edits: Edits, settings: Settings) -> str:
    return digest([edits, min(settings.town.density, 1.0)])


def _tell_idle_paint(edits: Edits, settings: Settings) -> None:
    for layer, key in (("amount", "fractal.amount_map"), ("pins", "fractal.pins")):
        if strokes_of(edits, layer) and not settings.applies(key):
            warn(f"the painted {layer} does nothing yet; choose a fractal.operation that uses it")


class _Steps:
    """All but the edits of single buildings."""

    def __init__(self, base: City, settings: Settings, progress: Progress, memo: StepMemo) -> None:
        self._base, self._edits = base, base.edits
        self._settings = scaled_settings(settings).only(*READS)
        self._progress, self._memo = progress, memo

    def planned(self) -> City:
        city, edits, settings = self._base, self._edits, self._settings
        if network := tuple(it for it in edits if isinstance(it, NetworkEdit)):
            self._progress("Joining the streets", 0.0)
            streets = edited_streets(city.streets, network, self._memo)
            city = self._sparing(city, network, partial(self._along, streets))
        if strokes := strokes_of(edits, "zone", "density"):
            city = self._sparing(city, strokes, self._quarters)
        if (strokes := strokes_of(edits, "density")) or settings.town.density < 1:
            city = self._sparing(city, ("thin", strokes), partial(self._thinned, strokes))
        land: Edits = (*of_kind(edits, BlockEdit), *strokes_of(edits, "water", "clear"))
        if land:
            city = self._memo.step(city, land, partial(with_open_land, city, land))
        if strokes := strokes_of(edits, "height", "style"):
            city = self._memo.step(city, strokes, partial(with_painted_buildings, city, strokes))
        return city

    def _sparing(self, city: City, reads: object, make: Callable[[City, Bools], City]) -> City:
        """A step that razes buildings, but for those that have edits.

        It is first run with none spared, so that an edit of a building elsewhere does not redo it.
        """
        reads, nobody = (reads, self._settings), np.zeros(len(city.buildings), bool)
        plain = self._memo.step(city, reads, partial(make, city, nobody))
        if not (held := _edited(city, self._edits)).any():
            return plain
        held &= rows_among(city.buildings.outlines, plain.buildings.outlines) < 0
        if not held.any():
            return plain
        return self._memo.step(city, (reads, *np.flatnonzero(held)), partial(make, city, held))

    def _along(self, streets: StreetGraph, city: City, held: Bools) -> City:
        earlier = city.streets
        city = refill_blocks(
            replace(city, streets=streets), earlier, self._settings, self._progress, held
        )
        # Joining splits and rounds the streets that a new one meets, and those stay where they were.
        is_new = rows_among(streets.lines, earlier.lines) < 0
        old = shapely.STRtree(earlier.lines).query(streets.lines[is_new], "dwithin", 0.01)
        pairs = streets.lines[is_new][old[0]], shapely.buffer(earlier.lines[old[1]], 0.01)
        is_new[np.flatnonzero(is_new)[old[0][shapely.covered_by(*pairs)]]] = False
        edits = of_kind(self._edits, StreetEdit)
        sized = [it.at for it in edits if it.width or it.lanes or it.section or it.street_class]
        now, then = streets_at(streets, sized), streets_at(earlier, sized)
        grew = (now >= 0) & (np.append(streets.widths, 0)[now] > np.append(earlier.widths, 0)[then])
        is_widened = mask_of(now[grew], len(streets))
        cutting = (is_new | is_widened) & (streets.levels == 0)
        return cut_through(city, streets.take(cutting), is_widened[cutting])

    def _quarters(self, city: City, held: Bools) -> City:
        relaying = Relaying(self._base.streets, held)
        return with_painted_quarters(city, self._edits, relaying, self._settings, self._progress)

    def _thinned(self, strokes: Edits, city: City, held: Bools) -> City:
        return thinned_out(city, strokes, held, self._settings)


def _edited(city: City, edits: Edits) -> Bools:
    """Which buildings are the very ones that edits name."""
    places = {it.id: it.at for it in of_kind(edits, BuildingEdit)}
    if not places:
        return np.zeros(len(city.buildings), bool)
    is_named = np.array([name in places for name in city.buildings.ids.tolist()], bool)
    at = np.reshape([places[name] for name in city.buildings.ids[is_named]], (-1, 2))
    outlines = city.buildings.outlines[is_named]
    is_named[is_named] = shapely.dwithin(outlines, shapely.points(at), NAMESAKE_REACH)
    return is_named
