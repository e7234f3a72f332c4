"""The main ways that the flow takes, and widening them."""

import numpy as np
import shapely
from scipy.sparse import csgraph

from ...analysis.flow.turns import TurnNetwork
from ...geometry.arrays import Bools, Geometries, Ints, best_of_groups
from ...geometry.graph import USUAL_WIDTHS, StreetClass, StreetGraph


def find_arteries(streets: StreetGraph, network: TurnNetwork, controls: Ints) -> Bools:
    """The edges of one way to each exit: the quickest and fullest among those that the flow takes."""
    flow = network.quickest_flow(network.under(controls))
    is_artery = np.zeros(len(streets), bool)
    used = np.flatnonzero(flow > 0)
    if not len(used):
        return is_artery
    costs = np.where(flow > 0, (network.seconds + 1) / np.maximum(flow, 1), np.inf)
    totals, before = csgraph.dijkstra(
        network.matrix(costs), indices=network.source, return_predecessors=True
    )
    arrivals = network.tails[used[network.heads[used] == network.sink]]
    exits = streets.ends.ravel()[arrivals // 2]
    for vertex in arrivals[best_of_groups(exits, -totals[arrivals])].tolist():
        while vertex != network.source:
            is_artery[vertex // 4] = True
            vertex = before[vertex]
    return is_artery


def widened(streets: StreetGraph, arteries: Bools, buildings: Geometries) -> StreetGraph:
    """The arteries raised to avenues, or as near to that as the buildings beside them allow."""
    classes, widths = streets.classes.copy(), streets.widths.copy()
    tree = shapely.STRtree(buildings)
    for kind in (StreetClass.STREET, StreetClass.AVENUE):
        edges = np.flatnonzero(arteries & (classes < kind))
        hemmed_in = tree.query(streets.lines[edges], "dwithin", USUAL_WIDTHS[kind] / 2)[0]
        edges = np.delete(edges, hemmed_in)
        classes[edges], widths[edges] = kind, np.maximum(widths[edges], USUAL_WIDTHS[kind])
    return streets.with_columns(classes=classes, widths=widths)
