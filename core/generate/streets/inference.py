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
from .classifier import Weights, log_odds
from .clearance import measure_clearance
from .crossings import carry_axes_over, find_crossings
from .edge_features import EdgeFeatures, neighbour_features, own_features
from .main_roads import INFERRED_SHARES, main_road_features
from .pruning import (
    crosses,
    dead_ends,
    largest_piece,
    merge_junctions,
    segmented,
    without_stubs,
    without_tiny_loops,
)
from .ranking import axis_means, rank_streets, with_classes
from .selection import choose_streets
from .straighten import straighten
from .transects import Transects, sample_transects

LEAST_CHANCES = ((0.0, 0.5, 1.0), (0.9, 0.42, 0.04))
"""The slider, and the chance that a street must have. The best F1 lies near half its own value."""
SHORTEST_STREET = 25.0
"""Metres under which a dead end is a stub."""
STRAIGHT_ENOUGH, MINOR_NARROWING = 0.9, 12.0
"""The straightness under which an edge winds, and the metres that a wholly winding axis loses."""
EXTRA_WIDTH_BY_COVER = ((0.25, 0.4), (0.0, 8.0))
"""Built shares, and metres added to the usual width: a town is paved to its walls, a suburb is not."""
LONGEST_PIECE = 40.0
"""Metres between the places where a link or a bridge may leave a long edge."""


def street_probabilities(transects: Transects, settings: Settings, weights: Weights) -> Floats:
    """Each edge's chance of being a street."""
    own = own_features(transects, settings.random("foragers"))
    odds = log_odds(own, weights["own"])
    return np.asarray(expit(log_odds(neighbour_features(transects, odds), weights["neighbours"])))


def lay_network(
    transects: Transects, chances: Floats, water: Geometries, amount: float, progress: Progress
) -> StreetGraph:
    """One connected, planar network of engineered lines, from the likely edges."""
    clearance, buildings = transects.skeleton.clearance, shapely.STRtree(transects.outlines)
    least = float(np.interp(amount, *LEAST_CHANCES))
    progress("Joining the streets", 0.0)
    streets, chances = _with_stops(transects.streets, chances)
    sure = carry_axes_over(streets, chances > least, clearance, buildings, water)
    spare = find_crossings(streets, clearance, buildings, water)
    streets = StreetGraph.concatenate([streets, sure, spare])
    chances = np.concatenate([chances, np.ones(len(sure)), np.zeros(len(spare))])
    chosen = choose_streets(streets, chances, least, transects)

    progress("Straightening the streets", 0.0)
    streets = _cleaned(streets.take(chosen), transects, buildings)
    if not len(streets):
        return streets
    streets = _cleaned(straighten(streets, clearance, buildings), transects, buildings)
    streets = largest_piece(streets.take(~crosses(streets.lines, buildings)))
    return clearance.measure(
        streets.with_columns(levels=crosses(streets.lines, shapely.STRtree(water)))
    )


def ranked_with_features(
    streets: StreetGraph, transects: Transects, settings: Settings
) -> tuple[StreetGraph, EdgeFeatures]:
    """The network with its clearance, axes and traffic, and the features of its main roads."""
    exact = measure_clearance(streets, transects.outlines)
    # Only the map knows the water, which a quay keeps out of as well.
    mapped = np.where(
        streets.levels > 0, np.inf, streets.least_clearance + transects.skeleton.clearance.cell
    )
    exact = exact.with_columns(least_clearance=np.minimum(exact.least_clearance, mapped))
    ranked = rank_streets(exact, settings, classify=False)
    return ranked, main_road_features(
        sample_transects(ranked, transects.skeleton, transects.outlines)
    )


def classify(
    streets: StreetGraph, transects: Transects, settings: Settings, weights: Weights
) -> StreetGraph:
    """The network with a class and a width for each axis."""
    ranked, features = ranked_with_features(streets, transects, settings)
    cover = transects.skeleton.cover.sample(ranked.nodes)[ranked.ends].mean(axis=1)
    extra = np.interp(axis_means(ranked, cover), *EXTRA_WIDTH_BY_COVER)
    # A road that winds round the town's bays, or leads nowhere, has room but no need for it.
    is_minor = (ranked.straightness < STRAIGHT_ENOUGH) | dead_ends(ranked)
    extra -= MINOR_NARROWING * axis_means(ranked, is_minor.astype(float))
    return with_classes(ranked, log_odds(features, weights["main_road"]), INFERRED_SHARES, extra)


def _with_stops(streets: StreetGraph, chances: Floats) -> tuple[StreetGraph, Floats]:
    """The same streets and chances, with nodes along the long edges."""
    long = streets.lengths > LONGEST_PIECE
    pieces, parent = segmented(streets.take(long), LONGEST_PIECE)
    chances = np.append(chances[~long], chances[long][parent])
    return StreetGraph.concatenate([streets.take(~long), pieces]), chances


def _cleaned(streets: StreetGraph, transects: Transects, buildings: shapely.STRtree) -> StreetGraph:
    measure = transects.skeleton.clearance.measure
    streets = without_tiny_loops(measure(streets.dissolved().planarised().dissolved()))
    streets = measure(without_stubs(streets, SHORTEST_STREET))
    return merge_junctions(streets, buildings).planarised()
