"""Axes, traffic, classes and widths for any street graph."""

import numpy as np

from ..arrays import Floats, Ints
from ..graph import USUAL_WIDTHS, StreetClass, StreetGraph
from ..settings import Settings
from .ants import Trails, count_journeys, routing_table, valuation
from .axes import bends, mean_by, number_axes, pair_arms, shares_below

MOST_NESTS = 300
SHARPEST_BEND = np.radians(40)
HEADING_REACH = 20.0
CLASS_SHARES = (0.12, 0.70, 0.92)


def rank_streets(streets: StreetGraph, settings: Settings, *, classify: bool) -> StreetGraph:
    """The streets with axes and traffic, and if asked, with a class and width for each axis."""
    if not len(streets):
        return streets
    size = len(streets.nodes)
    nests = settings.random("ants").permutation(size)[:MOST_NESTS]
    costs = valuation(streets, settings.streets.width_preference)
    trails = count_journeys(streets, costs, nests, turns=True)
    traffic = np.minimum(trails.edges / max(size * (size - 1) / 2, 1), 1)
    ranked = streets.with_columns(axes=_chain(streets, trails), traffic=traffic)
    return _classify(ranked) if classify else ranked


def _chain(streets: StreetGraph, trails: Trails) -> Ints:
    straight = 1 - bends(streets, HEADING_REACH) / SHARPEST_BEND
    followed = routing_table(streets, trails).mean(axis=0)
    through = streets.degrees[streets.ends.ravel()[streets.arm_pairs()[0]]] == 2
    merits = np.where((straight > 0) | through, np.maximum(straight, 0) + followed + through, 0)
    return number_axes(pair_arms(streets, merits))


def _classify(streets: StreetGraph) -> StreetGraph:
    axes, lengths = streets.axes, streets.lengths
    spans = np.bincount(axes, lengths)
    room: Floats = np.nan_to_num(streets.mean_clearance, nan=1.0)
    merit = np.log(mean_by(axes, streets.traffic, lengths) + 1e-6) + 0.5 * np.log(spans + 1)
    merit += 2 * np.log(mean_by(axes, room, lengths) + 1)
    classes = (StreetClass.LANE + np.digitize(shares_below(merit, spans), CLASS_SHARES))[axes]
    widths = np.fmin(USUAL_WIDTHS[classes], np.maximum(2 * streets.least_clearance, 2))
    return streets.with_columns(classes=classes, widths=widths)
