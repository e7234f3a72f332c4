"""Classes by evidence: each axis's odds of being a main road, against fixed thresholds.

The odds join what the network makes of the frontage with the ants' traffic. No class is owed a share
of the town, so a quiet suburb may have no avenue, and a village has no boulevard.
"""

import numpy as np
from scipy.special import expit

from ....geometry.arrays import Floats, denoised, mean_by
from ....geometry.graph import StreetClass, StreetGraph
from ....geometry.raster import Raster
from ..classifier import Weights, log_odds
from ..clearance import stations
from ..edge_features import EdgeFeatures
from ..main_roads import extra_widths
from ..pruning import dead_ends
from ..ranking import axis_lengths, axis_means, busyness, with_classes
from .forecast import Output, StreetForecast

LEAST_CHANCES = (0.08, 0.3, 0.68)
"""The chances of being a main road from which an axis is a street, an avenue and a boulevard."""
SMALLEST_TOWN = 120_000.0
"""Square metres of footprint, about a thousand houses, under which a place is a village."""


def class_evidence(streets: StreetGraph, forecast: StreetForecast) -> EdgeFeatures:
    """For each edge of ranked streets, what its whole axis shows."""
    points, edge = stations(streets.lines, 10.0)
    outputs = forecast.at(points)

    def along_axis(values: Floats) -> Floats:
        return axis_means(streets, mean_by(edge, values, np.ones(len(edge))))

    main = along_axis(expit(outputs[:, Output.MAIN])).clip(1e-3, 1 - 1e-3)
    return {
        "main": np.log(main / (1 - main)),
        "arterial": along_axis(outputs[:, Output.ARTERIAL]),
        "certainty": along_axis(outputs[:, Output.NEAR]),
        "traffic": busyness(streets, streets.traffic),
        "length": np.log(axis_lengths(streets)),
        "dead_end": axis_means(streets, dead_ends(streets) * 1.0),
    }


def classed_by_evidence(
    streets: StreetGraph, forecast: StreetForecast, cover: Raster, built: float, weights: Weights
) -> StreetGraph:
    """Ranked streets with a class and a width for each axis, in a place of `built` square metres."""
    chances = expit(log_odds(class_evidence(streets, forecast), weights["learned_main_road"]))
    ranks = StreetClass.LANE + np.digitize(denoised(chances), LEAST_CHANCES)
    highest = StreetClass.BOULEVARD if built >= SMALLEST_TOWN else StreetClass.AVENUE
    return with_classes(streets, np.minimum(ranks, highest), extra_widths(streets, cover))
