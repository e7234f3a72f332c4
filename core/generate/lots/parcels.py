"""Cutting plots into lots that overlap nothing.

Plots are clipped by the roads, the obstacles and the plots that take precedence: first their
fronts, so that no garden takes the land of a house, and then their gardens. What is too small or
has no street is dropped.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Bools, Geometries, Ints
from ...geometry.shapes import shrunk
from .clipping import TOUCH, clipped, overlaps, welded, without_slivers
from .plots import Plots

_NARROWEST_ROOM = 2.8
_NARROWEST_YARD = 1.0
_LEAST_AREA = 24.0
"""Square metres of the smallest house."""
_DOORSTEP = 0.6
"""Metres from a road within which a lot counts as fronting it."""


@dataclass(frozen=True, eq=False)
class CutPlots:
    """The plots that are left, with the land that each was given."""

    plots: Plots
    fronts: Geometries
    """The land by the street that its building may fill."""
    lots: Geometries
    whole: Bools
    """Whether the front is still the plot's own four-sided shape."""


def cut_parcels(plots: Plots, roads: Geometries, obstacles: Geometries) -> CutPlots:
    """Share the land out: first every plot's front, then the gardens from what is left."""
    plots = plots.take(np.argsort(-plots.precedence, kind="stable"))
    blocked = np.concatenate([roads, obstacles])
    marked = plots.strips(0, plots.depths)
    fronts = _tidied(clipped(marked, blocked), marked, _NARROWEST_ROOM)
    fronts = _tidied(clipped(fronts, fronts, _earlier(fronts)), fronts, _NARROWEST_ROOM)
    kept = np.zeros(len(plots), bool)
    kept[shapely.STRtree(roads).query(fronts, "dwithin", _DOORSTEP)[0]] = True
    kept &= shapely.area(fronts) >= _LEAST_AREA
    whole = shapely.equals_exact(fronts, marked)[kept]
    plots, fronts = plots.take(kept), fronts[kept]
    return CutPlots(plots, fronts, welded(_with_gardens(plots, fronts, blocked)), whole)


def _with_gardens(plots: Plots, fronts: Geometries, blocked: Geometries) -> Geometries:
    marked = plots.strips(0, plots.gardens)
    pairs = overlaps(marked, fronts)
    lots = clipped(clipped(marked, fronts, pairs[:, pairs[0] != pairs[1]]), blocked)
    lots = _tidied(clipped(lots, lots, _earlier(lots)), marked, _NARROWEST_YARD)
    # Where a neighbour parts a garden from its house, the garden may be the larger piece.
    housed = shapely.covers(lots, shrunk(fronts, 10 * TOUCH))
    return np.where(housed, lots, fronts)


def _earlier(shapes: Geometries) -> Ints:
    pairs = overlaps(shapes, shapes)
    return pairs[:, pairs[1] < pairs[0]]


def _tidied(cut: Geometries, uncut: Geometries, narrowest: float) -> Geometries:
    changed = ~shapely.equals_exact(cut, uncut)
    cut[changed] = without_slivers(cut[changed], narrowest)
    return cut
