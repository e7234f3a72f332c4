"""The signs that an inferred axis is a main road."""

import numpy as np

from ..arrays import left_of
from ..graph import StreetGraph
from ..settings import Settings
from .evidence import Signs
from .ranking import axis_lengths, axis_means, through_traffic
from .survey import SIDES, Survey

INFERRED_SHARES = (0.2, 0.64, 0.88)
"""The shares of the length that lie below street, avenue and boulevard. On real maps about three
tenths of a town's streets are main roads."""
BROADEST = 60.0
"""Metres from wall to wall past which a street is open on one side."""
LONGEST_VISTA = 500.0
"""Metres past which a longer view says no more."""
GAP = 3.0
"""The radius in metres of the ball that finds the walls: it does not slip between two houses."""


def main_road_signs(streets: StreetGraph, survey: Survey, settings: Settings) -> Signs:
    """For each edge of ranked streets, the signs of its whole axis, against the town's mean."""
    sight, points, headings = survey.skeleton.clearance.sight, survey.points, survey.headings
    ball = np.full(len(points), GAP)
    across = sum(sight(points, side * left_of(headings), ball, BROADEST) + GAP for side in SIDES)
    # The harmonic mean follows the building line, and not the openings in it.
    narrowness = survey.mean(np.minimum(across, BROADEST) ** -2.0)
    breadths = axis_means(streets, narrowness) ** -0.5
    log_breadths = np.log(breadths)[survey.edge]
    nearby = survey.around(log_breadths, np.ones(len(points)), 300.0)
    along = sum(sight(points, side * headings, 0.3 * survey.room, LONGEST_VISTA) for side in SIDES)
    tees = np.bincount(streets.axes, (streets.degrees[streets.ends] == 3).sum(axis=1) / 2)
    signs = {
        "traffic": through_traffic(streets, breadths, settings),
        "clearance": axis_means(streets, np.log1p(np.minimum(streets.mean_clearance, 20))),
        "over_neighbours": axis_means(streets, survey.mean(log_breadths - nearby)),
        "vista": axis_means(streets, survey.mean(np.log(along + 10))),
        "side_streets": np.log1p(tees[streets.axes]),
        "length": np.log(axis_lengths(streets)),
    }
    return {name: sign - np.average(sign, weights=streets.lengths) for name, sign in signs.items()}
