"""What the buildings need: a street near each, and no dead end that none of them uses.

Both steps are greedy, and take and give a mask of the chosen edges. One adds the cheapest ways to
buildings that are far from a street; the other takes back unlikely dead ends on which no building
depends.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Geometries, mean_by
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of
from ...geometry.strokes import number_strokes, pair_arms
from .ants import RoutingGraph
from .clearance import stations
from .colony import one_per_square
from .pruning import dead_ends
from .skeleton import Skeleton

SMALLEST_SERVED = 45.0
"""Square metres under which a building is a shed that needs no street."""
SERVED_WITHIN = 60.0
"""Metres from a street within which a building is served: a long drive or a deep courtyard."""
FRONT_GARDEN = 2.0
"""A building within this many setbacks of a street has no use for another."""
METRES_PER_HOME = 50.0
"""The length of dead end that one building earns."""
FIRST_SHARE = 0.3
"""The cheapest share of the waiting buildings is served first: far hamlets then hang on near ones."""
SPACING = 10.0
"""Metres between the points that stand for a street."""


@dataclass(frozen=True, eq=False)
class Doors:
    """The buildings that need a street, as discs."""

    centres: Floats
    radii: Floats
    setbacks: Floats

    def gaps(self, streets: StreetGraph) -> Floats:
        """Metres from each to the nearest of the streets."""
        tree = KDTree(stations(streets.lines, SPACING)[0], balanced_tree=False)
        return np.asarray(tree.query(self.centres)[0] - self.radii)


def find_doors(outlines: Geometries, skeleton: Skeleton) -> Doors:
    """Every building but the sheds."""
    areas = shapely.area(outlines)
    homes = areas >= min(SMALLEST_SERVED, np.median(areas))
    centres = centres_of(outlines[homes])
    return Doors(centres, np.sqrt(areas[homes]) / 2, skeleton.usual_setbacks(centres))


def without_idle_ends(streets: StreetGraph, chosen: Bools, merits: Floats, doors: Doors) -> Bools:
    """Take back each dead end that has no merit on average, unless buildings depend on it."""
    chosen = chosen.copy()
    while True:
        edges = np.flatnonzero(chosen)
        kept = streets.take(edges)
        through = kept.degrees[kept.ends.ravel()[kept.arm_pairs()[0]]] == 2
        run = number_strokes(pair_arms(kept, through.astype(float)))
        doubtful = (np.bincount(run, dead_ends(kept)) > 0) & (
            mean_by(run, merits[edges], kept.lengths) < 0
        )
        if doubtful.all() or not doubtful.any():
            return chosen
        needy = doors.gaps(kept.take(~doubtful[run])) > FRONT_GARDEN * doors.setbacks
        points, edge = stations(kept.lines, SPACING)
        nearest = run[edge[KDTree(points, balanced_tree=False).query(doors.centres[needy])[1]]]
        earned = METRES_PER_HOME * np.bincount(nearest, minlength=len(doubtful))
        idle = doubtful & (earned < np.bincount(run, kept.lengths))
        if not idle.any():
            return chosen
        chosen[edges[idle[run]]] = False


def serve(streets: StreetGraph, ways: RoutingGraph, chosen: Bools, doors: Doors) -> Bools:
    """Add ways to the buildings that are far from any street, the cheap ones first."""
    waiting = np.flatnonzero(doors.gaps(streets.take(chosen)) > SERVED_WITHIN)
    if not len(waiting):
        return chosen
    forest = ways.spread(np.unique(streets.ends[chosen]))
    reached = np.flatnonzero(np.isfinite(forest.costs))
    distances, near = KDTree(streets.nodes[reached]).query(doors.centres[waiting], 8)
    near, gaps = reached[np.minimum(near, len(reached) - 1)], distances - doors.radii[waiting, None]
    walks = np.where(gaps < 0.7 * SERVED_WITHIN, gaps, np.inf)
    unserved = np.isfinite(walks).any(axis=1)
    while unserved.any():
        prices = forest.costs[near] + walks
        cheapest = prices.min(axis=1)
        outlay = max(SERVED_WITHIN, float(np.quantile(cheapest[unserved], FIRST_SHARE)))
        due = np.flatnonzero(unserved & (cheapest <= outlay))
        # One building in each neighbourhood at a time, as its street may serve the others.
        side = max(4 * SERVED_WITHIN, 2 * outlay)
        due = due[one_per_square(doors.centres[waiting[due]], side, cheapest[due])]
        walkers = np.bincount(near[due, prices[due].argmin(axis=1)], minlength=len(streets.nodes))
        added = forest.loads(walkers.astype(float), len(streets)) > 0
        chosen = chosen | added
        left = KDTree(stations(streets.lines[added], SPACING)[0]).query(doors.centres[waiting])[0]
        unserved &= left - doors.radii[waiting] > SERVED_WITHIN
        unserved[due] = False
        forest = ways.spread(np.unique(streets.ends[chosen]))
    return chosen
