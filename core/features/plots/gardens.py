"""What stands and grows in gardens and courts. Sizes are metres."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...city.eras import Era
from ...geometry.arrays import Complexes, as_complex, as_xy, objects, ragged
from ...geometry.shapes import lines_of, points_at, polygons_of, shrunk
from ..barriers.walls import Barriers
from .customs import Customs
from .fitting import Fitter, Places, beside_walls, far_corners
from .layout import Landscaping
from .outlines import LandPlots
from .premises import Use

_POOL, _POOL_DECK, _POOL_RISE = (3.6, 7.0), 1.0, 0.15
_SHED = (2.6, 3.2)
_BORDER, _SHRUB_SPACING = 1.25, 2.1
"""From a boundary to the shrubs along it, and between those."""
_SHRUBBERY = (0.1, 0.5)
"""The share of the places along a boundary that have a shrub, in the barest and the fullest garden."""
_MOST_SHRUBS = 24
"""Places that count in a garden, however large, so that it stays within its triangles."""


def gardens(
    plots: LandPlots, fitter: Fitter, customs: Customs, *, kept: LandPlots
) -> Iterator[Landscaping]:
    """For all gardens and courts. Only the `kept` get a shed or a pool: the others' are mapped."""
    yield from _terraces(plots.take(plots.uses == Use.GARDEN), fitter, customs)
    yield from _pools(kept.take(customs.having(kept, "pools")), fitter)
    yield from _sheds(kept.take(customs.having(kept, "sheds")), fitter)
    yield from _by_the_house(plots, fitter, customs)
    yield from _courts(plots.take(plots.uses == Use.COURT), fitter, customs)
    yield from _beds(plots, fitter, customs)
    yield _shrubs(plots.take(customs.having(plots, "shrubs")), fitter)


def _behind(plots: LandPlots, *distances: float) -> list[Complexes]:
    """Tries behind the middle of the house, and behind either half of it."""
    halves = (plots.highs - plots.lows).imag / 2
    return [
        plots.lows.real - distance + 1j * (plots.middles.imag + share * halves)
        for distance in distances
        for share in (0.0, 0.6, -0.6)
    ]


def _terraces(plots: LandPlots, fitter: Fitter, customs: Customs) -> Iterator[Landscaping]:
    plots = plots.by_chance("terrace", 0.85)
    widths = np.minimum((plots.highs - plots.lows).imag - 1, plots.hashes.uniform("terrace", 4, 8))
    places = fitter.fit(plots, _behind(plots, 1.7), (3.4, widths.clip(2)), rise=0.6)
    own = plots.numbered(places.plots)
    yield places.covered(customs.choice(own, "terrace"))
    is_laid = (own.hashes.uniform("table") < 0.55) & (own.eras == Era.MODERN)
    yield places.take(is_laid).shifted(-0.2).holding("GardenTable")


def _pools(plots: LandPlots, fitter: Fitter) -> Iterator[Landscaping]:
    size = _POOL[0] + 2 * _POOL_DECK, _POOL[1] + 2 * _POOL_DECK
    places = fitter.fit(plots, _behind(plots, 6.6, 9.5), size, rise=_POOL_RISE)
    yield places.covered("pool_deck")
    yield places.covered("pool", -_POOL_DECK)
    rims = shapely.linestrings(places.corners(-_POOL_DECK)[:, [0, 1, 2, 3, 0]])
    yield Landscaping(barriers=Barriers(rims).with_columns(looks="coping", heights=0.14))


def _sheds(plots: LandPlots, fitter: Fitter) -> Iterator[Landscaping]:
    places = fitter.fit(plots, far_corners(plots, *_SHED), _SHED)
    own = plots.numbered(places.plots)
    names = objects(["Shed", "Shed", "PaintedShed", "Glasshouse"])[own.hashes.integers("shed", 4)]
    yield places.holding(np.where(own.eras == Era.MODERN, names, "Shed"))


def _by_the_house(plots: LandPlots, fitter: Fitter, customs: Customs) -> Iterator[Landscaping]:
    """Bins, or what stood there before them, and the washing."""
    some = plots.by_chance("bins", 0.8)
    right, left = (some.highs.real + 1j * each.imag for each in (some.lows, some.highs))
    tries = [left - 0.8 + 0.9j, right - 0.8 - 0.9j, left + 0.5 - 0.9j, right + 0.5 + 0.9j]
    places = fitter.fit(some, tries + _behind(some, 0.7)[1:], (0.9, 1.5), rise=0.25)
    yield places.holding(customs.choice(some.numbered(places.plots), "bins"))
    some = plots.take(customs.having(plots, "washing"))
    yield fitter.fit(some, _behind(some, 6.0, 3.0), (1.0, 4.2)).holding("WashingLine")


def _courts(plots: LandPlots, fitter: Fitter, customs: Customs) -> Iterator[Landscaping]:
    """A green with a bench and a tree, cycle stands, and something at the middle of each patio."""
    for depth, width in ((7.0, 9.0), (3.5, 4.0)):
        places = fitter.fit(plots, _behind(plots, depth / 2 + 2.2), (depth, width), rise=np.inf)
        own = plots.numbered(places.plots)
        yield places.covered(customs.choice(own, "green"))
        yield places.shifted(depth / 2 + 0.5).holding("Bench")
        yield places.shifted(0.2j * width).holding("GardenTree" if depth > 5 else "Shrub", 0.7)
        yield places.shifted(-0.25j * width).holding("FlowerBed")
        plots = plots.take(~np.isin(plots.numbers, places.plots))
    some = plots.take(plots.eras == Era.MODERN).by_chance("cycles", 0.4)
    tries, facings = beside_walls(some, 2.0, 0.3)
    yield fitter.fit(some, tries[:3], (2.0, 0.8), facings=facings[:3]).holding("Bicycle")


def patios(plots: LandPlots) -> Landscaping:
    """A well or a shrub in each court that a building closes all round."""
    polygons, row = polygons_of(plots.outlines)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    is_hole = np.diff(polygon, prepend=-1) == 0
    courts, row = shrunk(shapely.polygons(rings[is_hole]), 1.6), row[polygon[is_hole]]
    is_roomy = shapely.area(courts) > 0
    own, middles = plots.take(row[is_roomy]), shapely.point_on_surface(courts[is_roomy])
    places = Places(as_complex(shapely.get_coordinates(middles)), own.aheads)
    names = np.where((own.eras != Era.MODERN) & (own.hashes.uniform("well") < 0.5), "Well", "Shrub")
    return places.holding(names)


def _beds(plots: LandPlots, fitter: Fitter, customs: Customs) -> Iterator[Landscaping]:
    """Flowers under the front windows, and vegetables at the back."""
    some = plots.take(customs.having(plots, "flowers"))
    for side in (1j, -1j):
        tries = [np.full(len(some), 0.75 + side * aside) for aside in (2.1, 3.4)]
        places = fitter.fit(some, [*tries, some.highs.real + tries[0]], (2.2, 1.1), facings=1j)
        yield places.covered("soil", 0.1)
        yield places.holding("FlowerBed")
    some = plots.take(customs.having(plots, "vegetables"))
    places = fitter.fit(some, far_corners(some, 3.6, 4.0)[::-1], (3.6, 4.0), rise=np.inf)
    yield places.covered("soil")
    bed, row = ragged(np.full(len(places), 4))
    middles = places.take(bed).shifted(0.9j * (row - 1.5))
    ends = np.column_stack([middles.shifted(step).centres for step in (-1.5, 1.5)])
    rows = Barriers(shapely.linestrings(as_xy(ends)))
    yield Landscaping(
        barriers=rows.with_columns(looks="vegetables", heights=0.2 + 0.06 * (row % 3))
    )


def _shrubs(plots: LandPlots, fitter: Fitter) -> Landscaping:
    """Here and there along the boundaries."""
    borders, row = lines_of(shapely.boundary(shrunk(plots.plots, _BORDER)))
    counts = (shapely.length(borders) / _SHRUB_SPACING).astype(np.int64)
    border, place = ragged(counts)
    own = plots.take(row[border])
    hashes = own.hashes.mixed_with(place)
    is_planted = hashes.uniform("shrub") < own.hashes.uniform("shrubbery", *_SHRUBBERY)
    is_planted &= hashes.uniform("thinned") < _MOST_SHRUBS / counts[border]
    own, border, place = own.take(is_planted), border[is_planted], place[is_planted]
    points = as_complex(points_at(borders[border], place * _SHRUB_SPACING).reshape(-1, 2))
    places = fitter.fit(own, [(points - own.doors) / own.aheads], (1.4, 1.4), rise=np.inf)
    hashes = plots.numbered(places.plots).hashes.mixed_with(places.centres.real.astype(np.int64))
    turned = places.with_columns(facings=np.exp(1j * hashes.uniform("turn", 0, 2 * np.pi)))
    return turned.holding("Shrub", hashes.uniform("size", 0.7, 1.4))
