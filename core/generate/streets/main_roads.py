"""The features that an inferred axis is a main road, and how wide it is made."""

import numpy as np

from ...geometry.arrays import Floats, left_of
from ...geometry.graph import StreetGraph
from ...geometry.raster import Raster
from .ants import WIDEST_CLEARANCE
from .edge_features import EdgeFeatures
from .pruning import dead_ends
from .ranking import axis_lengths, axis_means, busyness
from .transects import SIDES, Transects

INFERRED_SHARES = (0.25, 0.62, 0.86)
"""The shares of the length that lie below street, avenue and boulevard. On real maps about three
tenths of a town's streets are main roads."""
BROADEST = 60.0
"""Metres from wall to wall past which a street is open on one side."""
LONGEST_VISTA = 500.0
"""Metres past which a longer view says no more."""
NEIGHBOURHOOD = 300.0
"""Metres over which an axis is compared with the streets around it."""
GAP = 3.0
"""The radius in metres of the ball that finds the walls: it does not slip between two houses."""
STRAIGHT_ENOUGH, MINOR_NARROWING = 0.9, 12.0
"""The straightness under which an edge winds, and the metres that a wholly winding axis loses."""
EXTRA_WIDTH_BY_COVER = ((0.25, 0.4), (0.0, 8.0))
"""Built shares, and metres added to the usual width: a town is paved to its walls, a suburb is not."""


def extra_widths(streets: StreetGraph, cover: Raster) -> Floats:
    """For each edge of ranked streets, the metres by which its axis is wider than its class's usual."""
    built = axis_means(streets, cover.sample(streets.nodes)[streets.ends].mean(axis=1))
    # A road that winds round the town's bays, or leads nowhere, has room but no need for it.
    is_minor = (streets.straightness < STRAIGHT_ENOUGH) | dead_ends(streets)
    narrowing = MINOR_NARROWING * axis_means(streets, is_minor.astype(float))
    return np.asarray(np.interp(built, *EXTRA_WIDTH_BY_COVER) - narrowing)


def main_road_features(transects: Transects) -> EdgeFeatures:
    """For each edge of ranked streets, its whole axis's features against the town's mean."""
    streets, points, headings = transects.streets, transects.points, transects.headings
    sight = transects.skeleton.clearance.sight
    ball = np.full(len(points), GAP)
    across = sum(sight(points, side * left_of(headings), ball, BROADEST) + GAP for side in SIDES)
    along = sum(
        sight(points, side * headings, 0.3 * transects.room, LONGEST_VISTA) for side in SIDES
    )
    # To the map, water is a wall. From a bridge the view is open.
    on_bridge = streets.levels[transects.edge] > 0
    across = np.where(on_bridge, BROADEST, across)
    along = np.where(on_bridge, LONGEST_VISTA, along)
    # A harmonic mean follows the building line, and not the openings in it.
    narrowness = axis_means(streets, transects.mean(np.minimum(across, BROADEST) ** -2.0))
    breadths = np.log(narrowness[transects.edge]) / -2
    nearby = transects.around(breadths, np.ones(len(points)), NEIGHBOURHOOD)
    tees = np.bincount(streets.axes, (streets.degrees[streets.ends] == 3).sum(axis=1) / 2)
    features = {
        "traffic": busyness(streets, streets.traffic),
        "clearance": axis_means(
            streets, np.log1p(np.minimum(streets.mean_clearance, WIDEST_CLEARANCE))
        ),
        "over_neighbours": axis_means(streets, transects.mean(breadths - nearby)),
        "vista": axis_means(streets, transects.mean(np.log(along + 10))),
        "side_streets": np.log1p(tees[streets.axes]),
        "length": np.log(axis_lengths(streets)),
    }
    return {
        name: feature - np.average(feature, weights=streets.lengths)
        for name, feature in features.items()
    }
