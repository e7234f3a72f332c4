"""The outline of each plot: its lot, or else its share of the block, less all that is public."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Bools, Complexes, Geometries, Ints, best_of_groups, mask_of
from ...geometry.shapes import opened, polygons_of, shrunk
from ...geometry.table import column
from ..fixtures.alignments import without, without_pairs
from ..fixtures.looks import read_looks
from ..surface.region import GRID
from .forecourts import behind_building_lines
from .premises import Premises, Use
from .source import PlotSource
from .tessellation import tessellate

_SIDE, _BACK, _FRONT = 8.0, 20.0, 7.0
"""Metres that a plot reaches from its building at most; in front, if no street is near."""
_DEEPEST_FRONT = 30.0
_GROUNDS = 20.0
"""Metres that the plot of a large building reaches all round."""
_LARGE, _ROOMY = 150.0, 0.6
"""A free-standing urban building of so many square metres has an estate, given so many times that of land."""
_DETACHED, _SPACIOUS = 1.0, 3.5
"""Metres to the next building, and times its own area, at which one counts as free-standing."""
_SLIVER = 0.2
_SHARED = 10.0
"""Metres by which the grounds of a slab reach into those of the next."""


@dataclass(frozen=True, eq=False)
class LandPlots(Premises):
    """Premises with their land."""

    plots: Geometries = column(None, object)
    """A polygon, with the building in it."""
    yards: Geometries = column(None, object)
    """The plot less all buildings and mapped land: where things may stand."""
    forecourts: Geometries = column(None, object)
    """What was left to the street, before a facade that stands near it."""
    plot_lows: Complexes = column(0, complex)
    plot_highs: Complexes = column(0, complex)
    numbers: Ints = column(0, np.int64)
    """Its row among all plots, which stays when some are taken."""

    def numbered(self, numbers: Ints) -> LandPlots:
        """The plots with those numbers, in that order."""
        return self.take(np.searchsorted(self.numbers, numbers))


def mark_plots(premises: Premises, source: PlotSource) -> LandPlots:
    """The plots of the wanted buildings. One that stands in a park or on a square has none."""
    plots, lacks_lot = np.array(premises.lots), shapely.is_missing(premises.lots)
    if (guessed := lacks_lot & premises.is_wanted).any():
        reach = _reaches(premises.take(guessed), source)
        # Buildings on lots only bound the others, so only those beside them count.
        counts = mask_of(shapely.STRtree(premises.outlines).query(reach)[1], len(premises))
        cells = tessellate(premises.take(counts | lacks_lot))[guessed[counts | lacks_lot]]
        plots[guessed] = without(shapely.intersection(cells, reach), source.lots)
    premises, plots = premises.take(premises.is_wanted), plots[premises.is_wanted]

    patches, looks = source.patches, read_looks("land")
    is_built_on = np.array([looks.get(name, {}).get("built_on") for name in patches.looks], bool)
    public, mapped = np.append(source.ways.strips, source.public), patches.outlines[~is_built_on]
    plots = _own_pieces(_without_large(without(plots, public), mapped), premises.outlines)
    is_estate = _are_estates(premises, plots, source)
    premises = premises.with_columns(uses=np.where(is_estate, Use.ESTATE, premises.uses))
    whole = plots
    plots = _own_pieces(behind_building_lines(whole, premises, source), premises.outlines)
    # Urban buildings stand in paving already.
    is_bare = ~source.is_urban[premises.rows] | is_estate
    forecourts = np.full(len(plots), shapely.Polygon(), object)
    forecourts[is_bare] = opened(shapely.difference(whole[is_bare], plots[is_bare]), _SLIVER, GRID)
    # Slabs share their grounds, so a car park or a playground may lie between two.
    yards = np.array(plots)
    yards[is_estate] = without(
        shrunk(plots[is_estate], -_SHARED), np.append(public, plots[~is_estate])
    )
    yards = without(yards, np.append(source.buildings.buildings.outlines, mapped))
    # Slivers can collapse into lines, and GEOS refuses to overlay such a mixture with nothing.
    is_mixed = shapely.get_type_id(yards) == shapely.GeometryType.GEOMETRYCOLLECTION
    yards[is_mixed] = shapely.buffer(yards[is_mixed], 0)
    shapely.prepare(np.append(yards, premises.outlines))
    lows, highs = premises.extents(plots)
    return LandPlots(
        **premises.columns(),
        plots=plots,
        yards=yards,
        forecourts=forecourts,
        plot_lows=lows,
        plot_highs=highs,
        numbers=np.arange(len(plots)),
    )


def _are_estates(premises: Premises, plots: Geometries, source: PlotSource) -> Bools:
    built, outlines = shapely.area(premises.outlines), source.buildings.buildings.outlines
    is_roomy = (built > _LARGE) & (shapely.area(plots) > (1 + _ROOMY) * built)
    rows = np.flatnonzero(is_roomy & (premises.uses == Use.COURT))
    large = shapely.STRtree(outlines[shapely.area(outlines) > _LARGE / 2])
    touched = large.query(premises.outlines[rows], "dwithin", _DETACHED)[0]
    is_detached = np.bincount(touched, minlength=len(rows)) == 1
    is_spacious = shapely.area(plots[rows]) > _SPACIOUS * built[rows]
    return mask_of(rows[is_detached | is_spacious], len(premises))


def _reaches(premises: Premises, source: PlotSource) -> Geometries:
    """The rectangle that each plot stays within."""
    lows, highs = premises.lows, premises.highs
    front = premises.boxes(highs.real + 1j * lows.imag, highs + _DEEPEST_FRONT)
    faces = shapely.STRtree(front).query(source.ways.strips, "intersects")[1]
    fronts = np.where(mask_of(faces, len(premises)), _DEEPEST_FRONT, _FRONT)
    is_large = (premises.uses != Use.GARDEN) & (shapely.area(premises.outlines) > _LARGE)
    sides = np.where(is_large, _GROUNDS, _SIDE)
    return premises.boxes(lows - _BACK - 1j * sides, highs + np.maximum(fronts, sides) + 1j * sides)


def _without_large(plots: Geometries, areas: Geometries) -> Geometries:
    """The plots less the mapped land about them. A pool or a court that lies in one is part of it."""
    area, plot = shapely.STRtree(plots).query(areas, "intersects")
    is_larger = shapely.area(areas[area]) > shapely.area(plots[plot]) / 4
    return without_pairs(plots, plot[is_larger], areas[area[is_larger]])


def _own_pieces(plots: Geometries, outlines: Geometries) -> Geometries:
    """Of a plot that has fallen apart, the largest piece that its building stands on."""
    pieces, row = polygons_of(plots)
    touches = shapely.intersects(pieces, outlines[row])
    pieces, row = pieces[touches], row[touches]
    best = best_of_groups(row, shapely.area(pieces).round(3))
    own = np.full(len(plots), shapely.Polygon(), object)
    own[row[best]] = pieces[best]
    return own
