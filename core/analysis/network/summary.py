"""Every measure of a street network at once, and what real towns score."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import shapely

from ...geometry.graph import StreetGraph
from . import measures, topology
from .length_fit import fit_lengths

FRENCH_TOWNS: dict[str, tuple[float, float]] = {
    "length": (230_000, 837_000),
    "count": (1079, 3606),
    "organic_ratio": (0.66, 0.86),
    "meshedness": (0.20, 0.47),
    "anisotropy": (0.39, 0.87),
    "topological_radius": (9, 20),
}
"""The lowest and highest of ten whole towns, by the summary's keys (Courtat et al. 2011, Table I)."""

SHAPE_MEASURES: dict[str, Callable[[StreetGraph], float]] = {
    "organic_ratio": measures.organic_ratio,
    "meshedness": measures.meshedness,
    "anisotropy": measures.anisotropy,
}
"""Those that lie between 0 and about 1 whatever a town's size, and are cheap enough for a search."""


def summarise_streets(streets: StreetGraph) -> dict[str, Any]:
    """The measures as JSON's types, in metres. `count` is of whole streets; `degrees` omits 2."""
    lengths = topology.street_lengths(streets)
    fit = fit_lengths(lengths)
    return {
        "length": measures.total_length(streets),
        "count": len(lengths),
        "components": measures.piece_count(streets),
        "degrees": {str(arms): count for arms, count in measures.degree_counts(streets).items()},
        **{name: measure(streets) for name, measure in SHAPE_MEASURES.items()},
        **_turn_measures(streets),
        "orientations": measures.orientations(streets).tolist(),
        "length_fit": asdict(fit) if fit else None,
    }


def _turn_measures(streets: StreetGraph) -> dict[str, Any]:
    radius, mean, place = 0, 0.0, None
    if len(streets):
        centre = topology.topological_centre(streets)
        central_street = shapely.multilinestrings(streets.lines[centre.distances == 0])
        middle = shapely.shortest_line(central_street, central_street.centroid)
        radius, mean, place = centre.radius, centre.mean_distance, list(middle.coords[0])
    return {
        "topological_radius": radius,
        "topological_diameter": topology.topological_diameter(streets),
        "topological_mean_distance": mean,
        "topological_centre": place,
    }
