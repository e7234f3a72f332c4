"""The features from which the classifiers tell whether an edge of the skeleton is a street.

The first classifier sees the edge's own: sight lines, frontage, width and traffic. The second is
stacked on it, and sees what the first said of the edges ahead and alongside.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import expit

from ...geometry.arrays import Floats, greatest, left_of, pair_keys
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of
from ...geometry.strokes import bends
from .ants import valuation
from .colony import forage
from .pruning import dead_ends
from .transects import SIDES, Transects

EdgeFeatures = dict[str, Floats]
"""A value for each edge, by the name of its weight."""

LONGEST_SIGHT = 200.0
"""Metres past which a longer view says no more."""
PROFILE = np.arange(-40.0, 41.0, 8.0)
"""Metres ahead and behind at which the street's section is compared: a few house fronts."""
ERRAND = 900.0
"""Metres between the foragers' nests: a walk across a quarter."""
QUARTER = 200.0
"""Metres over which an edge is compared with the streets around it."""
DENSEST = 0.6
"""The built share past which an old centre is no different."""
HOUSE_AREA = 70.0
"""Square metres under which a building may be a garage or a shed, and counts for less."""
RUN_REACH = 30.0
"""Metres over which an edge's neighbours speak for it."""
RIVAL_OFFSETS = (15.0, 25.0, 35.0)
"""Metres behind the frontage at which a parallel street would leave room for one row of houses."""
RIVAL_REACH = 9.0
"""Metres searched about each of those, so that nothing slips between them."""


def own_features(transects: Transects, random: np.random.Generator) -> EdgeFeatures:
    """What an edge shows by itself."""
    streets, mean = transects.streets, transects.mean
    pieces = streets.components()
    loads = forage(streets, valuation(streets, 1.0), _homes(transects), ERRAND, random)
    trodden = np.log(loads / ERRAND + 0.02)[transects.edge]
    cover = np.minimum(transects.skeleton.cover.sample(transects.points), DENSEST)
    return {
        **_views(transects),
        **_frontage(transects),
        "ants": mean(trodden - transects.around(trodden, np.ones(len(trodden)), QUARTER / 2)),
        "unusual_width": mean(np.abs(_width_over_usual(transects))),
        "lane_where_dense": mean(cover)
        * np.maximum(np.log(4) - np.log1p(streets.mean_clearance), 0),
        "built_cover": mean(cover),
        "width_where_dense": mean(cover * (np.log1p(transects.room) - 2)),
        "length": np.log(streets.lengths + 3),
        "dead_end": dead_ends(streets).astype(float),
        "network": np.log(np.minimum(np.bincount(pieces, streets.lengths), 3000))[pieces],
    }


def neighbour_features(transects: Transects, odds: Floats) -> EdgeFeatures:
    """What the first classifier of all edges, as log odds, says of each."""
    streets, bounded = transects.streets, np.clip(odds, -4, 4)
    ahead = _onward(streets, bounded, stiffness=3.0)
    likely = expit((odds + ahead.sum(axis=1)) / 3)[transects.edge]
    best = np.zeros(len(transects.outlines))
    station, building = transects.frontages()
    np.maximum.at(best, building, likely[station])
    served = transects.fronts * likely / (best[transects.building] + 0.02)
    room = np.log1p(transects.room)
    return {
        "first_judgement": odds,
        "continuation": ahead.max(axis=1),
        "weaker_end": _onward(streets, bounded, stiffness=0.5).min(axis=1),
        "best_frontage": transects.mean(served.sum(axis=0)),
        "rivals": transects.mean(_rivals(transects, likely)),
        "under_neighbours": transects.mean(
            np.maximum(transects.around(room, likely**2, QUARTER) - room, 0)
        ),
        "under_usual": transects.mean(np.maximum(-_width_over_usual(transects), 0)),
    }


def _width_over_usual(transects: Transects) -> Floats:
    return np.asarray(
        np.log((1 + transects.room) / transects.skeleton.usual_setbacks(transects.points))
    )


def _views(transects: Transects) -> EdgeFeatures:
    """How far one sees along the edge or its walls, and how even the street is that way."""
    clearance, points, room = transects.skeleton.clearance, transects.points, transects.room
    tried = np.array([transects.headings, *transects.bearings])
    radius = np.minimum(0.4 * room, 5)
    sights = np.array(
        [
            [clearance.sight(points, way * to, radius, LONGEST_SIGHT) for way in SIDES]
            for to in tried
        ]
    )
    # Of views that are about as long, the one along a wall is the truer direction.
    along = tried[(sights.sum(axis=1) + np.c_[[0, 1, 1]]).argmax(axis=0), np.arange(len(points))]
    section = np.column_stack([clearance.at(points + along * ahead) for ahead in PROFILE])
    swing = np.median(np.abs(section - np.median(section, axis=1, keepdims=True)), axis=1)
    return {
        "sight_line": transects.mean(np.log(sights.sum(axis=1).max(axis=0) + 10)),
        "shorter_sight": transects.mean(np.log(sights.min(axis=1).max(axis=0) + 10)),
        "uneven_width": transects.mean(np.log(0.05 + swing / (room + 2))),
    }


def _frontage(transects: Transects) -> EdgeFeatures:
    """How many buildings line the edge, and whether they are houses or the sheds behind them."""
    sizes = np.log1p(shapely.area(transects.outlines))
    centres = centres_of(transects.outlines)
    near = KDTree(centres).query(centres, np.arange(min(20, len(centres))) + 1)[1]
    stature = np.clip(sizes - np.median(sizes[near], axis=1), -1, 1)
    smallness = np.clip(np.log(HOUSE_AREA) - sizes, 0, 1)
    station, building = transects.frontages()
    edges = np.unique(pair_keys(transects.edge[station], building, len(sizes))) // len(sizes)
    return {
        "fronts": np.log1p(np.bincount(edges, minlength=len(transects.streets))),
        "lined_both_sides": transects.mean(transects.fronts.all(axis=0).astype(float)),
        "sheds": transects.mean((smallness[transects.building] * transects.fronts).sum(axis=0)),
        "main_buildings": transects.mean(
            (stature[transects.building] * transects.fronts).sum(axis=0)
        ),
    }


def _homes(transects: Transects) -> Floats:
    """The ants that start at each node: each building's are shared along its frontages."""
    areas = shapely.area(transects.outlines)
    station, building = transects.frontages()
    ants = np.minimum(areas / HOUSE_AREA, 1) * np.sqrt(areas)
    shares = ants[building] / np.bincount(building)[building] / 2
    ends = transects.streets.ends[transects.edge[station]]
    return np.bincount(ends.ravel(), shares.repeat(2), len(transects.streets.nodes)).astype(float)


def _onward(streets: StreetGraph, values: Floats, stiffness: float) -> Floats:
    """The fading mean (E, 2) of the values on the best way on from each end, less its bends."""
    arms = np.array(streets.arm_pairs())
    into, out_of = arms.ravel(), arms[::-1].ravel()
    tolls = np.tile(stiffness * bends(streets, RUN_REACH / 2) ** 2, 2)
    lasting = np.exp(-streets.lengths / RUN_REACH).repeat(2)
    own = leaving = values.repeat(2)
    for _ in range(12):
        onward = greatest(into, leaving[out_of] - tolls, len(own), otherwise=-4.0)
        leaving = own + lasting * (onward.reshape(-1, 2)[:, ::-1].ravel() - own)
    return onward.reshape(-1, 2)


def _rivals(transects: Transects, likely: Floats) -> Floats:
    """How much likely street runs parallel behind the frontages: if much, this is their back."""
    # Doubling the angle makes opposite headings alike.
    grain = (transects.headings @ (1, 1j)) ** 2
    notable = np.flatnonzero(likely > 0.15)
    offsets = SIDES[:, None, None] * (transects.room + np.array(RIVAL_OFFSETS)[:, None])
    probes = transects.points + offsets[..., None] * left_of(transects.headings)
    found = KDTree(transects.points[notable]).query(probes, distance_upper_bound=RIVAL_REACH)[1]
    rivals = np.append((likely * grain)[notable], 0)[found]
    return np.asarray(np.maximum((rivals * grain.conj()).real, 0).max(axis=1).sum(axis=0))
