"""Which doors get paths, and which houses get drives."""

import numpy as np
import shapely

from ...city.eras import Era
from ...geometry.arrays import Bools, Complexes, Ints, as_xy, mask_of
from ..buildings.doors import BuildingDoors
from .access import DRIVE_WIDTH, PATH_WIDTH, Approaches, Streets
from .customs import Customs
from .fitting import Fitter, Places
from .outlines import LandPlots
from .premises import Use
from .source import PlotSource

STAND = 5.2
"""Metres of drive that a parked car takes."""
_PUBLIC_PATH = 2.2
_WIDEST_DRIVE = 5.5
_WIDEST_DRIVEWAY, _AT_THE_HOUSE = 6.5, 7.0
"""Metres. A mapped road so narrow, that ends so near a house, is its drive."""


def door_paths(plots: LandPlots, doors: BuildingDoors, streets: Streets) -> Approaches:
    """From every door. One that opens straight onto the pavement has a path of no length."""
    doors = doors.take(~doors.is_garage & np.isin(doors.owners, plots.rows))
    plot = _plots_of(plots, doors.owners)
    widths = np.where(plots.uses[plot] <= Use.COURT, PATH_WIDTH, _PUBLIC_PATH)
    return streets.approaches(doors.places, doors.outwards, plot, drives=False, width=widths)


def garage_drives(plots: LandPlots, doors: BuildingDoors, streets: Streets) -> Approaches:
    """From every garage that is part of a building, or stands in a plot."""
    doors = doors.take(doors.is_garage)
    own = np.isin(doors.owners, plots.rows)
    found = np.full(len(doors), -1, np.int64)
    plot, door = shapely.STRtree(shapely.points(as_xy(doors.places))).query(plots.plots, "contains")
    found[door], found[own] = plot, _plots_of(plots, doors.owners[own])
    doors, found = doors.take(found >= 0), found[found >= 0]
    widths = np.clip(doors.widths + 0.4, DRIVE_WIDTH, _WIDEST_DRIVE)
    return streets.approaches(doors.places, doors.outwards, found, drives=True, width=widths)


def parking_drives(
    plots: LandPlots, source: PlotSource, streets: Streets, fitter: Fitter, customs: Customs
) -> Approaches:
    """For houses with no garage: from a place beside the house, or else in front of it."""
    plots = plots.take((plots.eras == Era.MODERN) & customs.having(plots, "drives"))
    plots = plots.take(~_have_mapped_drives(plots, source))
    sides = np.where(plots.hashes.uniform("drive side") < 0.5, 1.0, -1.0)
    middles, halves, front = (
        plots.middles.imag,
        (plots.highs - plots.lows).imag / 2,
        plots.highs.real,
    )
    tries: list[Complexes] = [
        front + ahead + 1j * (middles + sign * sides * (halves + aside))
        for ahead, aside in ((-2.0, 1.8), (STAND / 2 + 0.3, 0.6), (STAND / 2 + 0.1, -1.4))
        for sign in (1, -1)
    ]
    stands = fitter.fit(plots, tries, (STAND, DRIVE_WIDTH - 0.2), rise=np.inf)
    starts = stands.shifted(-STAND / 2).centres
    return streets.approaches(starts, stands.facings, stands.plots, drives=True, width=DRIVE_WIDTH)


def stands_on(drives: Approaches) -> Places:
    """The place for a car at the head of each drive that is straight and long enough."""
    drives = drives.take((drives.lengths > STAND + 0.3) & drives.is_straight)
    centres = drives.starts + drives.headings * (STAND / 2 + 0.2)
    return Places(centres, -drives.headings, plots=drives.plots).with_columns(
        depths=4.9, widths=1.9
    )


def _plots_of(plots: LandPlots, rows: Ints) -> Ints:
    order = np.argsort(plots.rows, kind="stable")
    return np.asarray(order[np.searchsorted(plots.rows[order], rows)])


def _have_mapped_drives(plots: LandPlots, source: PlotSource) -> Bools:
    ways = source.ways.take(source.ways.is_driven & (source.ways.widths < _WIDEST_DRIVEWAY))
    tips = shapely.get_parts(shapely.boundary(ways.shapes))
    meeting = shapely.STRtree(source.ways.shapes).query(tips, "dwithin", 0.1)[0]
    dead_ends = tips[np.bincount(meeting, minlength=len(tips)) == 1]
    served = shapely.STRtree(plots.outlines).query(dead_ends, "dwithin", _AT_THE_HOUSE)[1]
    return mask_of(served, len(plots))
