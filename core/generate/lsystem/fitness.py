"""How good a grown network is: by the thesis's six terms, or by its likeness to a real town."""

from collections.abc import Callable

import numpy as np
import shapely

from ...analysis.network.measures import block_count, total_length
from ...analysis.network.summary import SHAPE_MEASURES
from ...city.settings.lsystem import EvolutionSettings
from ...geometry.arrays import Floats
from ...geometry.graph import StreetGraph

Score = Callable[[StreetGraph], float]

_LEAST_SCALES = np.array([100.0, 1.0, 0.1, 1.0, 100.0, 1.0])
"""Stand in for terms that the rules as written leave at about nothing."""


def fitness_terms(streets: StreetGraph) -> Floats:
    """Length, junctions, junctions for each street, blocks, circumference, junctions of over 4 arms."""
    if not len(streets):
        return np.zeros(6)
    degrees = streets.degrees
    junctions = (degrees > 2).sum()
    between_junctions = max(len(streets) - (degrees == 2).sum(), 1)
    blocks = block_count(streets)
    circumference = shapely.convex_hull(shapely.geometrycollections(streets.lines)).length
    ratio, crowded = junctions / between_junctions, (degrees > 4).sum()
    return np.array([total_length(streets), junctions, ratio, blocks, circumference, crowded])


def weighted_score(options: EvolutionSettings, as_written: StreetGraph) -> Score:
    """The weighted mean of the terms, each as x / (x + x0), with x0 its value before evolution."""
    weights = np.array(
        [
            options.length_weight,
            options.junction_weight,
            options.ratio_weight,
            options.block_weight,
            options.spread_weight,
            options.crowding_weight,
        ]
    )
    scales = np.maximum(fitness_terms(as_written), _LEAST_SCALES)

    def score(streets: StreetGraph) -> float:
        terms = fitness_terms(streets)
        return float(weights @ (terms / (terms + scales)) / (np.abs(weights).sum() or 1))

    return score


def likeness_to(model: StreetGraph) -> Score:
    """1 for the model's own measures, falling towards 0 with the distance from them."""
    wanted = _character(model)
    return lambda streets: float(1 / (1 + np.linalg.norm(_character(streets) - wanted)))


def _character(streets: StreetGraph) -> Floats:
    """Measures that do not follow a town's size, scaled so that 1 is about their real range."""
    degrees = streets.degrees
    spacing = total_length(streets) / max(len(streets) - (degrees == 2).sum(), 1)
    dead_ends = (degrees == 1).sum() / max((degrees != 2).sum(), 1)
    shape = [measure(streets) for measure in SHAPE_MEASURES.values()]
    # Real towns' mean distances between junctions span about a factor of four.
    return np.array([*shape, dead_ends, np.log(max(spacing, 1)) / np.log(4)])
