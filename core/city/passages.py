"""Ways that lead through buildings or under their roofs, which roads and buildings both make room for."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry.arrays import Bools, Floats, Geometries, Ints
from ..geometry.chainage import Chainage
from ..geometry.graph import StreetClass, StreetGraph
from ..geometry.table import Table, column

THROUGH_BUILDINGS = ("building_passage", "passage")
"""The values of `tunnel` for a way that stays on the ground."""
_COVERS = frozenset(("yes", "arcade", "colonnade", "roof"))
_WIDEST = np.array([2.4, 3.8, 6.5, np.inf, np.inf, np.inf])
_HEADROOMS = np.array([2.7, 3.3, 4.0, 4.5, 4.5, 4.7])
"""Metres for each class of street: a footpath has a doorway, and a lane a carriage gate."""
_OVERRUN = 2.5
"""Metres that an opening goes on past its way, which is seldom mapped square to the wall."""
_KINK = 0.3
"""Metres by which a passage may bend and still be opened straight."""
_LEAST_INSIDE = 0.5
"""Metres of a way within an outline. Any less, and it only touches the wall."""


@dataclass(frozen=True, eq=False)
class Passages(Table):
    """The covered ways."""

    lines: Geometries = column([], object)
    bands: Geometries = column(None, object)
    """The land that each keeps open."""
    headrooms: Floats = column(0.0, float)
    is_path: Bools = column(False, bool)

    def through(self, outlines: Geometries) -> tuple[Ints, Ints]:
        """Each passage and outline of which the one runs through the other, sorted by outline."""
        if not len(self):
            return np.empty(0, np.int64), np.empty(0, np.int64)
        outline, passage = shapely.STRtree(self.lines).query(outlines, "intersects")
        inside = shapely.length(shapely.intersection(self.lines[passage], outlines[outline]))
        order = np.lexsort((passage, outline))
        order = order[inside[order] > _LEAST_INSIDE]
        return passage[order], outline[order]

    def cut_from(self, outlines: Geometries) -> Geometries:
        """The outlines as they are at the ground."""
        cut = outlines.copy()
        for passage, outline in zip(*self.through(outlines), strict=True):
            cut[outline] = shapely.difference(cut[outline], self.bands[passage])
        return np.asarray(cut[~shapely.is_empty(cut)])


def covered_widths(streets: StreetGraph) -> Floats:
    """The streets' widths, with passages narrowed to what a building leaves open."""
    widest = np.where(_are_covered(streets), _WIDEST[streets.classes], np.inf)
    return np.asarray(np.minimum(streets.widths, widest))


def passages_of(streets: StreetGraph) -> Passages:
    """Those among the streets."""
    ways = streets.take(_are_covered(streets))
    ways = ways.take(ways.lengths > 2 * _LEAST_INSIDE)
    if not len(ways):
        return Passages()
    rows, overrun = np.arange(len(ways)), np.full(len(ways), _OVERRUN)
    chainage = Chainage(shapely.remove_repeated_points(shapely.simplify(ways.lines, _KINK)))
    longer = chainage.stretches(rows, -overrun, chainage.lengths + overrun, 0 * overrun)
    bands = shapely.buffer(
        longer,
        covered_widths(ways) / 2,
        cap_style="flat",
        join_style="mitre",
        mitre_limit=1.5,
    )
    return Passages(ways.lines, bands, _HEADROOMS[ways.classes], ways.classes == StreetClass.PATH)


def _are_covered(streets: StreetGraph) -> Bools:
    covered = [
        tags.get("tunnel") in THROUGH_BUILDINGS or tags.get("covered") in _COVERS
        for tags in streets.tags.tolist()
    ]
    return np.asarray(np.array(covered, bool) & (streets.levels == 0))
