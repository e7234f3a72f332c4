"""From the skeleton to a network of streets: classify, select, tidy.

The skeleton holds every possible street. Two stacked classifiers give each edge a probability, the
likely edges are joined into one network and straightened, and a third classifier ranks the axes.
"""

import numpy as np
import shapely
from scipy.special import expit

from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries
from ...geometry.graph import StreetGraph
from ...progress import Progress
from .access import find_doors
from .classifier import Weights, fitted_weights, log_odds
from .clearance import measure_clearance
from .crossings import carry_axes_over, find_crossings
from .edge_features import EdgeFeatures, neighbour_features, own_features
from .engineering import engineered
from .main_roads import INFERRED_SHARES, extra_widths, main_road_features
from .pruning import segmented
from .ranking import classes_by_share, rank_streets, with_classes
from .selection import choose_streets
from .skeleton import Skeleton
from .straighten import Straightening
from .transects import Transects, sample_transects

LEAST_CHANCES = ((0.0, 0.5, 1.0), (0.9, 0.42, 0.04))
"""The slider, and the chance that a street must have. The best F1 lies near half its own value."""
LONGEST_PIECE = 40.0
"""Metres between the places where a link or a bridge may leave a long edge."""


def streets_by_ants(
    skeleton: Skeleton,
    outlines: Geometries,
    barriers: Geometries,
    settings: Settings,
    progress: Progress,
) -> StreetGraph:
    """The classed network that is chosen from the skeleton's possible streets."""
    transects = sample_transects(skeleton.streets, skeleton, outlines)
    chances = street_probabilities(transects, settings, fitted_weights())
    streets = lay_network(transects, chances, barriers, settings.streets.amount, progress)
    if not len(streets):
        return streets
    progress("Ranking the streets", 0.0)
    return classify(streets, transects, settings, fitted_weights())


def street_probabilities(transects: Transects, settings: Settings, weights: Weights) -> Floats:
    """Each edge's chance of being a street."""
    own = own_features(transects, settings.random("foragers"))
    odds = log_odds(own, weights["own"])
    return np.asarray(expit(log_odds(neighbour_features(transects, odds), weights["neighbours"])))


def lay_network(
    transects: Transects, chances: Floats, barriers: Geometries, amount: float, progress: Progress
) -> StreetGraph:
    """One connected, planar network of engineered lines, from the likely edges."""
    clearance, buildings = transects.skeleton.clearance, shapely.STRtree(transects.outlines)
    least = float(np.interp(amount, *LEAST_CHANCES))
    progress("Joining the streets", 0.0)
    streets, chances = _with_stops(transects.streets, chances)
    sure = carry_axes_over(streets, chances > least, clearance, buildings, barriers)
    spare = find_crossings(streets, clearance, buildings, barriers)
    streets = StreetGraph.concatenate([streets, sure, spare])
    chances = np.concatenate([chances, np.ones(len(sure)), np.zeros(len(spare))])
    doors = find_doors(transects.outlines, transects.skeleton)
    chosen = choose_streets(streets, chances, least, doors)
    progress("Straightening the streets", 0.0)
    return engineered(streets.take(chosen), clearance, buildings, barriers, Straightening())


def ranked_with_features(
    streets: StreetGraph, transects: Transects, settings: Settings
) -> tuple[StreetGraph, EdgeFeatures]:
    """The network with its clearance, axes and traffic, and the features of its main roads."""
    exact = transects.skeleton.clearance.made_exact(streets, transects.outlines)
    # To the map a bridge has no room at all, and the classifier weighs the mean.
    means = measure_clearance(streets, transects.outlines).mean_clearance
    exact = exact.with_columns(mean_clearance=means)
    ranked = rank_streets(exact, settings, classify=False)
    return ranked, main_road_features(
        sample_transects(ranked, transects.skeleton, transects.outlines)
    )


def classify(
    streets: StreetGraph, transects: Transects, settings: Settings, weights: Weights
) -> StreetGraph:
    """The network with a class and a width for each axis."""
    ranked, features = ranked_with_features(streets, transects, settings)
    merits = log_odds(features, weights["main_road"])
    ranks = classes_by_share(ranked, merits, INFERRED_SHARES)
    return with_classes(ranked, ranks, extra_widths(ranked, transects.skeleton.cover))


def _with_stops(streets: StreetGraph, chances: Floats) -> tuple[StreetGraph, Floats]:
    """The same streets and chances, with nodes along the long edges."""
    long = streets.lengths > LONGEST_PIECE
    pieces, parent = segmented(streets.take(long), LONGEST_PIECE)
    chances = np.append(chances[~long], chances[long][parent])
    return StreetGraph.concatenate([streets.take(~long), pieces]), chances
