"""The grounds of slabs and the yards of works. Sizes are metres."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import as_xy, best_of_groups, ragged
from ...geometry.shapes import lines_between, shrunk
from ..land.car_parks import BAY_LENGTH, BAY_WIDTH
from ..land.stripes import Stripes
from .access import DRIVE_WIDTH, PATH_WIDTH, Approaches, Streets
from .coverings import Coverings
from .fitting import Fitter, Places, beside_walls
from .layout import Landscaping
from .outlines import LandPlots

_AISLE = 5.5
_BAYS = (12, 8, 5)
"""In a row, from the most that is tried to the fewest."""
_CAR_PARK_GRADE = 0.05
_BUSIER = 2.2
"""How much fuller than the kerbs drives and private car parks are."""
_PLAYGROUNDS: dict[tuple[float, float], dict[str, complex]] = {
    (9.0, 13.0): {
        "Swing": 1.6 + 3.8j,
        "Slide": -2.0 + 3.4j,
        "Seesaw": 2.0 - 0.6j,
        "ClimbingFrame": -1.8 - 0.8j,
        "Sandpit": 0.8 - 4.4j,
        "Bench": -3.6 - 4.2j,
    },
    (5.5, 9.0): {"Swing": 2.4j, "Sandpit": 0.8 - 2.4j, "Bench": -2.1 - 2.4j},
}
"""By their depth and width, where each thing stands."""
_STORES = {
    "Container": (2.6, 6.3),
    "Skip": (2.0, 3.8),
    "Pallets": (2.6, 2.6),
    "Barrels": (1.6, 1.6),
}
_STORE_ROWS = 2
_OLD_STORES = ("Barrels",)


def car_parks(
    plots: LandPlots, streets: Streets, fitter: Fitter, settings: Settings
) -> tuple[Landscaping, Approaches]:
    """A row of bays and its aisle beside each building, where a drive can reach it; and those drives."""
    plots, made, drives = plots.take(plots.eras == Era.MODERN), [], []
    depth = BAY_LENGTH + _AISLE
    for bays in _BAYS if len(plots) else ():
        tries, facings = beside_walls(plots, depth, 3.0)
        size, rise = (depth, bays * BAY_WIDTH), _CAR_PARK_GRADE * bays * BAY_WIDTH
        places = fitter.fit(plots, tries[::-1], size, facings=facings[::-1], rise=rise)
        ways = _ways_out(places, streets)
        places = places.take(np.isin(places.plots, ways.plots))
        fitter.reserve(ways.strips())
        made += [places.covered("asphalt"), *_bays(places, bays, settings)]
        drives.append(ways)
        plots = plots.take(~np.isin(plots.numbers, places.plots))
    return Landscaping.concatenate(made), Approaches.concatenate(drives)


def _ways_out(places: Places, streets: Streets) -> Approaches:
    """The shortest from an end or the side of each aisle, that does not turn back over the bays."""
    aisles, found = places.shifted(BAY_LENGTH / 2), []
    for facing, out in ((1j, places.widths / 2), (-1j, places.widths / 2), (1, _AISLE / 2)):
        starts = aisles.shifted(facing * (out - 0.2)).centres
        ways = streets.approaches(
            starts, facing * places.facings, places.plots, drives=True, width=DRIVE_WIDTH
        )
        found.append(ways.take((ways.headings / (ways.bends - ways.starts)).real > -0.05))
    ways = Approaches.concatenate(found)
    return ways.take(best_of_groups(ways.plots, -ways.lengths.round(3)))


def _bays(places: Places, count: int, settings: Settings) -> Iterator[Landscaping]:
    row, number = ragged(np.full(len(places), count))
    bays = places.take(row).shifted(-_AISLE / 2 + 1j * BAY_WIDTH * (number + 0.5 - count / 2))
    inner = bays.take(number > 0)
    ends = (inner.shifted(at * (BAY_LENGTH - 0.4) - 0.5j * BAY_WIDTH).centres for at in (-0.5, 0.5))
    yield Landscaping(stripes=Stripes(lines_between(*map(as_xy, ends))))
    yield parked(bays.with_columns(depths=BAY_LENGTH, widths=BAY_WIDTH), settings)


def parked(places: Places, settings: Settings) -> Landscaping:
    """Cars in some of the places, nose in or out."""
    hashes = PositionHash.at(as_xy(places.centres), settings)
    facings = places.facings * np.where(hashes.uniform("reversed") < 0.3, -1, 1)
    is_taken = hashes.uniform("parked") < _BUSIER * settings.props.cars
    return places.with_columns(facings=facings).take(is_taken).holding("Car")


def estates(
    plots: LandPlots, streets: Streets, fitter: Fitter, *, bare: LandPlots
) -> Iterator[Landscaping]:
    """Playgrounds with their paths, where the plot is `bare` of any; waste containers and benches."""
    if not len(plots):
        return
    some = bare.take(bare.eras == Era.MODERN).by_chance("playground", 0.55)
    for size, things in _PLAYGROUNDS.items():
        tries, facings = beside_walls(some, size[0], size[0] / 2 + 0.5)
        places = fitter.fit(some, tries[:9], size, facings=facings[:9], rise=0.6)
        yield places.covered("play_sand")
        yield from (places.shifted(step).holding(name) for name, step in things.items())
        yield from _paths_to(places, streets, fitter)
        some = some.take(~np.isin(some.numbers, places.plots))
    walks = shapely.difference(shrunk(plots.outlines, -2.6), shrunk(plots.outlines, -1.0))
    # Where a walk only touches its plot a line is left, which GEOS may refuse in the next overlay.
    walks = shapely.buffer(shapely.intersection(walks, plots.plots), 0)
    walks = shapely.intersection(walks, plots.yards)
    yield Landscaping(Coverings.of(walks, "walk", plots.aheads))

    some = plots.take(plots.eras == Era.MODERN)
    tries, facings = beside_walls(some, 1.6, 2.8)
    places = fitter.fit(some, tries[3:], (1.6, 3.4), facings=facings[3:], rise=0.25)
    yield places.covered("concrete", 0.2)
    yield from (places.shifted(step).holding("WasteContainer") for step in (0.8j, -0.8j))
    for side, name in ((1j, "Bench"), (-1j, "CycleStands")):
        tries = [plots.highs.real + 3.4 + side * aside for aside in (2.8, 5.0)]
        yield fitter.fit(plots, tries, (1.0, 2.2)).holding(name)


def _paths_to(places: Places, streets: Streets, fitter: Fitter) -> Iterator[Landscaping]:
    """From a side of each to the street, if one has a free way."""
    for facing in (1j, -1j):
        starts, aheads = places.shifted(facing * places.widths / 2).centres, facing * places.facings
        paths = streets.approaches(
            starts, aheads, places.plots, drives=False, width=1.5 * PATH_WIDTH
        )
        paths = paths.take(fitter.are_free(paths.strips(skipped=0.2)))
        fitter.reserve(paths.strips())
        yield Landscaping(Coverings.of(paths.strips(), "gravel_path", paths.headings))
        places = places.take(~np.isin(places.plots, paths.plots))


def yards(plots: LandPlots, fitter: Fitter) -> Iterator[Landscaping]:
    """What is stored about the works."""
    for turn in range(_STORE_ROWS if len(plots) else 0):
        for name, size in _STORES.items():
            some = plots.take((plots.eras == Era.MODERN) | (name in _OLD_STORES))
            some = some.by_chance(f"{name} {turn}", 0.7)
            tries, facings = beside_walls(some, size[0], 0.6 + 4 * turn)
            places = fitter.fit(some, tries, size, facings=facings)
            yield places.with_columns(
                facings=1j * places.facings, depths=size[1], widths=size[0]
            ).holding(name)
