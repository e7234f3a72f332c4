"""The stages that infer and rank streets."""

from dataclasses import replace

import numpy as np
import shapely

from ..city import City
from ..progress import Progress
from ..settings import Settings
from .clearance import measure_clearance
from .ranking import rank_streets
from .skeleton import find_skeleton


def extract_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets inferred from its footprints, ranked, and with its squares and parks."""
    outlines = city.buildings.outlines
    streets = find_skeleton(outlines, city.water, settings.streets, progress).streets
    streets = streets.take(streets.least_clearance > 0.4 * np.median(streets.mean_clearance) + 1)
    for _ in range(6):
        streets = streets.take((streets.degrees[streets.ends] > 1).all(axis=1)).dissolved()
    if len(streets):
        pieces = streets.components()
        streets = streets.take(pieces == np.bincount(pieces, streets.lengths).argmax())
        streets = streets.with_columns(lines=shapely.simplify(streets.lines, 1.5)).planarised()
    streets = rank_streets(measure_clearance(streets, outlines), settings, classify=True)
    return replace(city, streets=streets)


def keep_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with its own streets and their classes, given axes, traffic and clearance."""
    progress("Ranking the streets", 0.0)
    streets = measure_clearance(city.streets, city.buildings.outlines)
    return replace(city, streets=rank_streets(streets, settings, classify=False))
