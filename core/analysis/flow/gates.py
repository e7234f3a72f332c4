"""Where traffic sets out from, and where it leaves town."""

import numpy as np

from ...geometry.arrays import Ints, as_complex, best_of_groups, greatest
from ...geometry.graph import StreetClass, StreetGraph

_CENTRE_SHARE = 0.15
"""Of the town's radius. From a single junction, only its own arms would ever limit the flow."""
_RIM_SHARE = 0.8
"""An exit lies at least so far out, beside the furthest node in its direction."""


def centre_and_exits(streets: StreetGraph, directions: int) -> tuple[Ints, Ints]:
    """The nodes about the middle of the largest network of roads, and one far out in each direction."""
    edges = np.flatnonzero(streets.classes > StreetClass.PATH)
    if not len(edges):
        return edges, edges
    parts = streets.take(edges).components()
    edges = edges[parts == np.bincount(parts, streets.lengths[edges]).argmax()]
    nodes = np.unique(streets.ends[edges])
    points = as_complex(streets.nodes)
    middle = np.average(
        points[streets.ends[edges]].mean(axis=1), weights=streets.lengths[edges] + 1
    )
    offsets = points[nodes] - middle
    distances = np.abs(offsets)
    is_central = distances <= max(_CENTRE_SHARE * distances.max(), distances.min())

    sector = np.round(np.angle(offsets) / (2 * np.pi) * directions).astype(np.int64) % directions
    furthest = greatest(sector, distances, directions, 0)
    ranks = greatest(streets.ends[edges], streets.classes[edges, None], len(points), 0)
    rim = np.flatnonzero((distances >= _RIM_SHARE * furthest[sector]) & ~is_central)
    merit = ranks[nodes] + distances / (distances.max() + 1)
    return nodes[is_central], nodes[rim[best_of_groups(sector[rim], merit[rim])]]
