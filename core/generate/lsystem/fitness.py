"""How good a grown network is: by the thesis's six terms, or by its likeness to a real town."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...analysis.network.character import character_gaps, character_of
from ...analysis.network.measures import block_count, total_length
from ...city.settings.lsystem import EvolutionSettings
from ...geometry.arrays import Floats, as_complex, denoised
from ...geometry.graph import StreetGraph

_LEAST_SCALES = np.array([100.0, 1.0, 0.1, 1.0, 100.0, 1.0])
"""Stand in for terms that the rules as written leave at about nothing."""
_CELL_SPACINGS, _LEAST_COVER = 1.2, 0.9
"""Cover is counted in cells a little larger than a block. The share leaves room for a ragged edge."""


@dataclass(frozen=True)
class Score:
    """A fitness in two steps, each a partial of a module's function, which can go to another process."""

    terms: Callable[[StreetGraph], Floats]
    combined: Callable[[Floats], Floats]
    """From terms (..., T), measured or guessed."""

    def __call__(self, streets: StreetGraph) -> float:
        """The fitness of a network."""
        return float(self.combined(self.terms(streets)))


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
    return Score(partial(_saturated_terms, scales), partial(_weighted_mean, weights))


def likeness_to(wanted: Mapping[str, float], as_written: StreetGraph) -> Score:
    """1 for the wanted measures, falling towards 0 with the distance from them.

    A few streets can meet any ratios, so a town that leaves much of its site bare loses in proportion.
    """
    cell = _CELL_SPACINGS * max(wanted["spacing"], character_of(as_written)["spacing"], 1)
    least = _LEAST_COVER * _cells_reached(as_written, cell)
    return Score(partial(_gaps_and_cover, wanted, cell, least), _likeness)


def _saturated_terms(scales: Floats, streets: StreetGraph) -> Floats:
    terms = fitness_terms(streets)
    return terms / (terms + scales)


def _weighted_mean(weights: Floats, terms: Floats) -> Floats:
    return np.asarray(terms @ weights / (np.abs(weights).sum() or 1))


def _gaps_and_cover(
    wanted: Mapping[str, float], cell: float, least: float, streets: StreetGraph
) -> Floats:
    cover = min(_cells_reached(streets, cell) / least, 1) if least else 1
    return np.append(character_gaps(character_of(streets), wanted), cover)


def _likeness(terms: Floats) -> Floats:
    return np.asarray(
        np.minimum(terms[..., -1], 1) / (1 + np.linalg.norm(terms[..., :-1], axis=-1))
    )


def _cells_reached(streets: StreetGraph, cell: float) -> int:
    points = shapely.get_coordinates(shapely.segmentize(streets.lines, cell / 2))
    return len(np.unique(as_complex(np.floor(denoised(points / cell)))))
