"""Classes by evidence: each street's odds of being a main road, against fixed thresholds.

The odds join what the network makes of the frontage with the ants' traffic. No class is owed a share
of the town, so a quiet suburb may have no avenue, and a village has no boulevard.
"""

import numpy as np
import shapely
from scipy.sparse import coo_array, csc_array, csgraph, diags_array
from scipy.sparse.linalg import spsolve
from scipy.special import expit

from ....geometry.arrays import Floats, Geometries, Ints, denoised, linked_groups, mean_by
from ....geometry.graph import StreetClass, StreetGraph
from ....geometry.raster import Raster
from ....geometry.shapes import centres_of
from ..classifier import fitted_weights, log_odds
from ..clearance import stations
from ..edge_features import EdgeFeatures
from ..main_roads import extra_widths
from ..pruning import dead_ends
from ..ranking import axis_lengths, axis_means, busyness, with_classes
from .forecast import Output, StreetForecast

LEAST_CHANCES = (0.1, 0.3, 0.62)
"""The chances of being a main road from which a stretch is a street, an avenue and a boulevard."""
STEADINESS = 120.0
"""Metres along an axis over which the evidence is blended, so that its class seldom changes."""
VILLAGE_CHANCES = (0.12, 0.42)
"""The same in a village, which has no boulevard."""
TOWN_COVER, SMALLEST_TOWN = 0.2, 150_000.0
"""A place is a village unless so many square metres of its footprints stand that close together."""
LARGEST_COUNTED = 1000.0
"""Square metres that one building counts for, since a factory makes no town."""


def class_evidence(streets: StreetGraph, forecast: StreetForecast) -> EdgeFeatures:
    """What is known of each edge of ranked streets."""
    points, edge = stations(streets.lines, 10.0)
    # The two odds are too alike to be weighed apart.
    odds = forecast.at(points)[:, [Output.MAIN, Output.ARTERIAL]].mean(axis=1)
    return {
        "forecast": _blended(streets, mean_by(edge, odds, np.ones(len(edge)))),
        "traffic": busyness(streets, streets.traffic),
        "length": np.log(axis_lengths(streets)),
        "dead_end": axis_means(streets, dead_ends(streets) * 1.0),
    }


def classed_by_evidence(
    streets: StreetGraph, forecast: StreetForecast, cover: Raster, outlines: Geometries
) -> StreetGraph:
    """Ranked streets with a class and a width for each axis. An axis ends where its class changes."""
    odds = log_odds(class_evidence(streets, forecast), fitted_weights()["learned_main_road"])
    in_town = outlines[cover.sample(centres_of(outlines)) > TOWN_COVER]
    is_town = np.minimum(shapely.area(in_town), LARGEST_COUNTED).sum() >= SMALLEST_TOWN
    cuts = LEAST_CHANCES if is_town else VILLAGE_CHANCES
    ranks = StreetClass.LANE + np.digitize(denoised(expit(odds)), cuts)
    # Where a map is cut off, a main road ends in a field, and would look absurd as a boulevard.
    ranks = np.minimum(ranks, np.where(dead_ends(streets), StreetClass.AVENUE, ranks))
    first, second = _following(streets)
    alike = ranks[first] == ranks[second]
    streets = streets.with_columns(axes=linked_groups(first[alike], second[alike], len(streets)))
    return with_classes(streets, ranks, extra_widths(streets, cover))


def _following(streets: StreetGraph) -> tuple[Ints, Ints]:
    """The pairs of edges that meet on one axis."""
    first, second = (arms // 2 for arms in streets.arm_pairs())
    follows = streets.axes[first] == streets.axes[second]
    return first[follows], second[follows]


def _blended(streets: StreetGraph, values: Floats) -> Floats:
    """The edges' values, diffused along their axes."""
    first, second = (edges.astype(np.int32) for edges in _following(streets))
    ties = 2 * STEADINESS**2 / (streets.lengths[first] + streets.lengths[second])
    links = coo_array((ties, (first, second)), shape=(len(streets), len(streets)))
    system = diags_array(streets.lengths) + csgraph.laplacian(links + links.T)
    return np.asarray(spsolve(csc_array(system), streets.lengths * values)).ravel()
