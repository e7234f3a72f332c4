"""Finding room in the yards: each thing tries some places in turn, and takes the first that is free."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...geometry.arrays import Bools, Complexes, Floats, Geometries, Ints, as_xy, mask_of
from ...geometry.table import Table, column
from ..buildings.faces import rectangles
from ..fixtures.feature_plan import Placements
from ..fixtures.shape_table import ShapeTable
from ..ground.relief import Relief
from .coverings import Coverings
from .layout import NOTHING, Landscaping
from .outlines import LandPlots

FOOTING = 0.35
"""Metres by which the ground may rise under a thing that cannot tilt."""
_TOUCHING = 0.05


@dataclass(frozen=True, eq=False)
class Places(Table):
    """Rectangles in the city."""

    centres: Complexes = column([], complex)
    facings: Complexes = column(1, complex)
    depths: Floats = column(1.0, float)
    widths: Floats = column(1.0, float)
    """Metres along and across the way that each faces."""
    plots: Ints = column(0, np.int64)

    def sized(self, depth: float, width: float) -> Places:
        """All of one size."""
        return self.with_columns(depths=depth, widths=width)

    def corners(self, margin: float = 0.0) -> Floats:
        """(P, 4, 2), with every side moved out by some metres."""
        sizes = self.depths + 2 * margin, self.widths + 2 * margin
        return rectangles(as_xy(self.centres), as_xy(self.facings), *sizes)

    def outlines(self, margin: float = 0.0) -> Geometries:
        """As polygons."""
        return np.asarray(shapely.polygons(self.corners(margin)))

    def shifted(self, steps: ArrayLike) -> Places:
        """Moved by metres forwards, plus j times metres to the left."""
        return self.with_columns(centres=self.centres + self.facings * np.asarray(steps))

    def covered(self, looks: ArrayLike, margin: float = 0.0) -> Landscaping:
        """Each with a covering."""
        if not len(self):
            return NOTHING
        return Landscaping(Coverings.of(self.outlines(margin), looks, self.facings))

    def holding(self, names: ArrayLike, scales: ArrayLike = 1.0) -> Landscaping:
        """Each with a prop at its middle. An empty name is none."""
        if not len(self):
            return NOTHING
        columns = np.asarray(names, object), np.angle(self.facings), np.asarray(scales, float)
        props = Placements(self.centres, *columns)
        kept = props.names != ""
        return Landscaping(props=props.take(kept), claims=ShapeTable(self.take(kept).outlines()))


class Fitter:
    """Remembers what room is taken."""

    def __init__(self, relief: Relief, taken: Geometries) -> None:
        self._relief, self._taken = relief, taken

    def reserve(self, areas: Geometries) -> None:
        """Nothing that comes later will overlap these."""
        self._taken = np.append(self._taken, areas)

    def are_free(self, areas: Geometries) -> Bools:
        """Whether each overlaps nothing that is taken."""
        return ~mask_of(shapely.STRtree(self._taken).query(areas, "intersects")[0], len(areas))

    def fit(
        self,
        plots: LandPlots,
        tries: list[Complexes],
        size: tuple[ArrayLike, ArrayLike],
        *,
        facings: ArrayLike = 1,
        rise: float = FOOTING,
    ) -> Places:
        """A place in each plot that has room. Tries, and their facings, are in the plots' frames."""
        if not len(plots):
            return Places()
        count = len(tries)
        row = np.repeat(np.arange(len(plots)), count)
        turns = np.broadcast_to(np.asarray(facings, complex), (len(plots), count))
        depths, widths = (np.broadcast_to(np.asarray(it, float), len(plots))[row] for it in size)
        centres = plots.placed(np.column_stack(tries)).ravel()
        places = Places(
            centres, turns.ravel() * plots.aheads[row], depths, widths, plots.numbers[row]
        )
        # A point is tested many times faster than a rectangle.
        fits = np.flatnonzero(shapely.contains_xy(plots.yards[row], as_xy(centres)))
        outlines = places.take(fits).outlines(-_TOUCHING)
        is_inside = shapely.contains_properly(plots.yards[row[fits]], outlines)
        fits, outlines = fits[is_inside], outlines[is_inside]
        fits = fits[self.are_free(outlines)]
        if not self._relief.is_level and np.isfinite(rise):
            heights = self._relief.at(places.take(fits).corners().reshape(-1, 2))
            fits = fits[np.ptp(heights.reshape(-1, 4), axis=1) <= rise]
        places = places.take(fits[np.unique(row[fits], return_index=True)[1]])
        outlines = places.outlines(-_TOUCHING)
        ranks = plots.numbered(places.plots).hashes.uniform("rank")
        first, second = shapely.STRtree(outlines).query(outlines, "intersects")
        places = places.take(~mask_of(second[ranks[first] > ranks[second]], len(places)))
        self.reserve(places.outlines())
        return places


def beside_walls(
    plots: LandPlots, depth: ArrayLike, gap: float
) -> tuple[list[Complexes], Complexes]:
    """Tries all round each building, that face away from it: behind, at the sides, and in front."""
    lows, highs, middles = plots.lows, plots.highs, plots.middles
    halves, tries, facings = (highs - lows) / 2, [], []
    for facing in (-1, 1j, -1j, 1):
        out, along = (halves.real, halves.imag) if facing.real else (halves.imag, halves.real)
        for share in (0, 0.6, -0.6):
            tries.append(
                middles + facing * (out + gap + np.asarray(depth) / 2 + 1j * share * along)
            )
            facings.append(facing)
    return tries, np.array(facings, complex)


def far_corners(plots: LandPlots, depth: float, width: float) -> list[Complexes]:
    """Tries at the back of each plot, from its corners inwards, on a side that goes by chance."""
    lows, highs = plots.plot_lows, plots.plot_highs
    middles, halves = (lows.imag + highs.imag) / 2, (highs.imag - lows.imag - width) / 2
    sides = np.where(plots.hashes.uniform("side") < 0.5, 1j, -1j)
    return [
        lows.real + depth / 2 + ahead + 1j * middles + sign * sides * (halves - inward).clip(0)
        for ahead, inward in ((0.7, 0.7), (2.0, 2.5), (5.0, 4.0))
        for sign in (1, -1)
    ]
