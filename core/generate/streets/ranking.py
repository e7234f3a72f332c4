"""Axes, traffic, classes and widths for any street graph.

Traffic is edge betweenness, from a sample of sources on a large graph. Axes are strokes, paired by
straightness and by where the traffic turns. They are sorted by merit, and each class takes a fixed
share of the length as far as the walls allow.
"""

import numpy as np

from ...city.settings import Settings
from ...geometry.arrays import Floats, Ints, mean_by, shares_below
from ...geometry.graph import USUAL_WIDTHS, StreetClass, StreetGraph
from ...geometry.strokes import bends, number_strokes, pair_arms
from .ants import Betweenness, edge_betweenness, routing_table, valuation, whole_costs
from .colony import colony_traffic

MOST_NESTS = 400
"""On a graph with more nodes than this, the ants start from a sample."""
MOST_VISITS, FEWEST_NESTS = 3_000_000, 64
"""The sample shrinks on a huge graph, to keep nests times nodes within bounds."""
SHARPEST_BEND = np.radians(30)
"""An axis turns by less than this at a junction, or half as much again where most ants turn."""
HEADING_REACH = 20.0
"""Metres over which an arm's direction is judged."""
GROWN_SHARES = (0.15, 0.74, 0.93)
"""The shares of a grown town's length that lie below street, avenue and boulevard."""
LEAST_WIDTHS = np.array([0.0, 0.0, 4.0, 7.5, 12.0, 12.0])
"""Metres between the walls that each class needs."""
SHORTEST_BOULEVARD = 250.0
"""Metres, or half the longest axis in a small town."""
NARROWEST = 2.0
"""Metres across the tightest lane."""
PINCH = 0.7
"""An edge with less than this share of its axis's width narrows alone, and so ends the axis."""


def rank_streets(streets: StreetGraph, settings: Settings, *, classify: bool) -> StreetGraph:
    """The streets with axes and traffic, and if asked, with a class and width for each axis."""
    if not len(streets):
        return streets
    costs = valuation(streets, settings.streets.width_preference)
    betweenness = edge_betweenness(streets, costs, _nests(streets, settings), turns=True)
    traffic = _traffic(streets, costs, settings, betweenness)
    ranked = streets.with_columns(axes=_chain(streets, betweenness), traffic=traffic)
    if not classify:
        return ranked
    # With no walls to go by, ants that prefer long axes tell the main roads.
    spans = axis_lengths(ranked)
    through = _traffic(ranked, whole_costs(ranked.lengths / spans**0.25), settings)
    merits = busyness(ranked, through) + np.log(spans) / 2
    return with_classes(ranked, classes_by_share(ranked, merits, GROWN_SHARES))


def street_traffic(streets: StreetGraph, settings: Settings) -> Floats:
    """The share of all journeys that use each edge."""
    return _traffic(streets, valuation(streets, settings.streets.width_preference), settings)


def axis_lengths(streets: StreetGraph) -> Floats:
    """For each edge, the metres of its whole axis."""
    return np.asarray(np.bincount(streets.axes, streets.lengths)[streets.axes] + 1)


def axis_means(streets: StreetGraph, values: Floats) -> Floats:
    """For each edge, the mean of a value along its whole axis."""
    return np.asarray(mean_by(streets.axes, values, streets.lengths)[streets.axes])


def busyness(streets: StreetGraph, traffic: Floats) -> Floats:
    """For each edge, the log of its whole axis's traffic over the town's mean."""
    usual = max(float(traffic @ streets.lengths / streets.lengths.sum()), 1e-12)
    return np.asarray(np.log(axis_means(streets, traffic) / usual + 0.1))


def classes_by_share(streets: StreetGraph, merits: Floats, shares: tuple[float, ...]) -> Ints:
    """Each edge's class, such that these shares of the length lie below street, avenue and boulevard."""
    return np.asarray(StreetClass.LANE + np.digitize(shares_below(merits, streets.lengths), shares))


def with_classes(streets: StreetGraph, ranks: Ints, extra: Floats | float = 0.0) -> StreetGraph:
    """Give each axis its class in `ranks` as far as its walls allow, and one width that fits.

    Between walls, an axis may be `extra` metres wider than is usual for its class, or narrower.
    """
    fits = np.maximum(np.floor(4 * streets.least_clearance) / 2, NARROWEST)
    room = np.exp(axis_means(streets, np.log(fits)))
    classes = np.minimum(ranks, np.searchsorted(LEAST_WIDTHS, room, "right") - 1)
    spans = axis_lengths(streets)
    classes[
        (classes == StreetClass.BOULEVARD) & (spans < min(SHORTEST_BOULEVARD, spans.max() / 2))
    ] -= 1
    usual = USUAL_WIDTHS[classes]
    if np.isnan(fits).any():
        return streets.with_columns(classes=classes, widths=usual)
    wished = np.maximum(usual + extra, np.minimum(usual, USUAL_WIDTHS[StreetClass.STREET]))
    wanted = np.floor(2 * np.minimum(room, wished) + 1e-6) / 2
    steady = np.full(len(streets), np.inf)
    np.minimum.at(
        steady, streets.axes, np.where(fits < PINCH * wanted, wanted, np.fmin(fits, wanted))
    )
    sized = streets.with_columns(classes=classes, widths=np.minimum(steady[streets.axes], fits))
    first, second = (arms // 2 for arms in streets.arm_pairs())
    alike = (sized.axes[first] == sized.axes[second]) & (
        sized.widths[first] == sized.widths[second]
    )
    straightest = alike * (4 - bends(streets, HEADING_REACH))
    return sized.with_columns(axes=number_strokes(pair_arms(sized, straightest)))


def _nests(streets: StreetGraph, settings: Settings) -> Ints:
    size = len(streets.nodes)
    count = min(max(MOST_VISITS // size, FEWEST_NESTS), MOST_NESTS)
    return settings.random("ants").permutation(size)[:count]


def _traffic(
    streets: StreetGraph, costs: Floats, settings: Settings, counted: Betweenness | None = None
) -> Floats:
    """The share of all journeys that use each edge."""
    if settings.streets.ants == "colony":
        return colony_traffic(streets, costs, settings.random("colony"))
    betweenness = counted or edge_betweenness(streets, costs, _nests(streets, settings))
    size = len(streets.nodes)
    return np.minimum(betweenness.edges / max(size * (size - 1) / 2, 1), 1)


def _chain(streets: StreetGraph, betweenness: Betweenness) -> Ints:
    """Pair the arms at each node by the routing table and by straightness."""
    followed = routing_table(streets, betweenness).prod(axis=0)
    merits = 1 - bends(streets, HEADING_REACH) / SHARPEST_BEND + followed / 2
    no_junction = streets.degrees[streets.ends.ravel()[streets.arm_pairs()[0]]] == 2
    return number_strokes(pair_arms(streets, np.where(no_junction, 1, merits)))
