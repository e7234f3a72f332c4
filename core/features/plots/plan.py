"""Laying out the plots of some tiles: first their outlines, then the ways in, then all the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Bools, mask_of
from ...geometry.shapes import shrunk
from ..buildings.mesh import BuildingMesher
from ..land.car_parks import BAY_LENGTH
from .access import Approaches, Streets
from .boundaries import enclose
from .coverings import Coverings
from .customs import Customs
from .drives import door_paths, garage_drives, parking_drives, stands_on
from .fitting import Fitter, Places
from .gardens import gardens, patios
from .grounds import car_parks, estates, parked, yards
from .layout import Landscaping
from .outlines import LandPlots, mark_plots
from .premises import Use, premises_of
from .source import PlotSource

_STEEPEST_STAND = 0.06
_SHORTEST_WAY = 0.15
_TO_PAVEMENT = 0.8
_SERVED = 40.0
"""Metres from a mapped car park or playground within which none is guessed."""


@dataclass(frozen=True, eq=False)
class LaidPlots:
    """The plots, how they are reached, and all that is on them."""

    plots: LandPlots
    paths: Approaches
    drives: Approaches
    layout: Landscaping


def lay_out_plots(source: PlotSource) -> LaidPlots:
    """Whatever is mapped stays, and nothing of its kind is guessed near it."""
    mesher = BuildingMesher(source.buildings, source.settings, source.relief.at)
    doors = mesher.doors()
    shops = doors.owners[mesher.shells.shops[doors.fronts]] if len(doors) else doors.owners
    plots = mark_plots(premises_of(source, doors, shops), source)
    streets, customs = Streets(source), Customs(source.settings)
    homes, flats, works = (
        plots.take(np.isin(plots.uses, uses))
        for uses in ((Use.GARDEN, Use.COURT), Use.ESTATE, Use.WORKS)
    )

    paths, drives = door_paths(plots, doors, streets), garage_drives(plots, doors, streets)
    fitter = Fitter(
        source.relief, np.concatenate([paths.strips(), drives.strips(), source.standing])
    )
    lacking = homes.take(~np.isin(homes.numbers, drives.plots))
    drives = Approaches.concatenate(
        [drives, parking_drives(lacking, source, streets, fitter, customs)]
    )
    fitter.reserve(drives.strips())
    cars = parked(_level(stands_on(drives), source), source.settings)
    large = plots.take(np.isin(plots.uses, (Use.ESTATE, Use.WORKS)))
    parking, ways_out = car_parks(
        _far_from(large, source, "car_park"), streets, fitter, source.settings
    )
    drives = Approaches.concatenate([drives, ways_out])

    made = [
        *(_paved(ways, plots, customs, key) for ways, key in ((paths, "path"), (drives, "drive"))),
        Landscaping(
            barriers=enclose(plots, source, customs, Approaches.concatenate([paths, drives]))
        ),
        _yard_floors(plots, source, customs),
        _forecourt_floors(plots, customs),
        cars,
        parking,
        _letter_boxes(paths, plots, customs),
        patios(plots),
        *gardens(homes, fitter, customs, kept=homes.take(~_hold_mapped_things(homes, source))),
        *estates(flats, streets, fitter, bare=_far_from(flats, source, "playground")),
        *yards(works, fitter),
    ]
    return LaidPlots(plots, paths, drives, Landscaping.concatenate(made))


def _paved(ways: Approaches, plots: LandPlots, customs: Customs, key: str) -> Landscaping:
    ways = ways.take(ways.lengths > _SHORTEST_WAY)
    return Landscaping(
        Coverings.of(ways.strips(), customs.choice(plots.take(ways.plots), key), ways.headings)
    )


def _yard_floors(plots: LandPlots, source: PlotSource, customs: Customs) -> Landscaping:
    """What covers whole plots. Hard ground goes on under the front boundary, up to the pavement."""
    is_store = plots.has_shops & (plots.uses == Use.ESTATE)
    looks = np.where(is_store, customs.choice(plots, "shop_yard"), customs.choice(plots, "yard"))
    plots, looks = plots.take(looks != ""), looks[looks != ""]
    floors, is_shared = np.array(plots.yards), plots.uses == Use.ESTATE
    floors[is_shared] = shapely.intersection(floors[is_shared], plots.plots[is_shared])
    grown = shrunk(plots.plots[own := np.flatnonzero(~is_shared)], -_TO_PAVEMENT)
    way, row = shapely.STRtree(grown).query(source.ways.strips, "intersects")
    aprons = shapely.intersection(grown[row], source.ways.strips[way])
    rows = np.append(np.arange(len(plots)), own[row])
    return Landscaping(Coverings.of(np.append(floors, aprons), looks[rows], plots.aheads[rows]))


def _forecourt_floors(plots: LandPlots, customs: Customs) -> Landscaping:
    plots = plots.take(~shapely.is_empty(plots.forecourts))
    floors = shrunk(plots.forecourts, -_TO_PAVEMENT / 2)
    return Landscaping(Coverings.of(floors, customs.choice(plots, "forecourt"), plots.aheads))


def _letter_boxes(paths: Approaches, plots: LandPlots, customs: Customs) -> Landscaping:
    paths = paths.take(customs.having(plots.take(paths.plots), "mailboxes") & (paths.lengths > 3))
    places = paths.bends + paths.headings * (
        paths.lengths - abs(paths.bends - paths.starts) - 1.1 + 1.1j
    )
    return Places(places, paths.headings).holding("Mailbox")


def _level(places: Places, source: PlotSource) -> Places:
    """Those on which a car, which cannot tilt, has all its wheels on the ground."""
    heights = source.relief.at(places.corners().reshape(-1, 2)).reshape(-1, 4)
    return places.take(np.ptp(heights, axis=1) < _STEEPEST_STAND * BAY_LENGTH)


def _far_from(plots: LandPlots, source: PlotSource, look: str) -> LandPlots:
    mapped = source.patches.outlines[source.patches.looks == look]
    served = shapely.STRtree(plots.outlines).query(mapped, "dwithin", _SERVED)[1]
    return plots.take(~mask_of(served, len(plots)))


def _hold_mapped_things(plots: LandPlots, source: PlotSource) -> Bools:
    """Whether an outbuilding or a pool is mapped in each plot."""
    pools = source.patches.outlines[source.patches.looks == "pool"]
    middles = shapely.point_on_surface(np.append(source.buildings.buildings.outlines, pools))
    plot, thing = shapely.STRtree(middles).query(plots.plots, "contains")
    return mask_of(plot[thing != plots.rows[plot]], len(plots))
