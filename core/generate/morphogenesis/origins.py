"""What growth starts from where there are no streets yet: a first lane or crossroads."""

import numpy as np
import shapely

from ...city.settings.morphogenesis import MorphogenesisSettings
from ...errors import CitywrightError
from ...geometry.arrays import as_complex, as_xy
from ...geometry.raster import Grid
from ..land.land import Land
from ..planar_graph import (
    PlanarGraph,
    new_segments,
)
from .town import GrowingTown

_FIRST_BIRTH = 1
"""A source's streets are born at 0."""
_ARMS = {"lane": (2, 1), "crossroads": (4, 10)}
"""How many arms, and how many spacings long: as in the paper's figures 9 and 13."""
_PLACES_ACROSS = 101
_DENSE = 0.9
"""Growth starts where the density is at least this share of the highest."""


def first_streets(
    land: Land, rules: MorphogenesisSettings, size: float, random: np.random.Generator
) -> GrowingTown:
    """Arms that leave the allowed place nearest the origin, each as far as the land lets it."""
    arms, steps = _ARMS[rules.start]
    headings = np.exp(2j * np.pi * (random.random() + np.arange(arms) / arms))
    reaches = rules.spacing * np.arange(1, steps + 1)
    if rules.window:
        reaches = np.minimum(reaches, rules.window / 2)
    for middle in _places(land, rules.window or size):
        ends = middle + headings[:, None] * reaches
        flat = as_xy(ends.ravel())
        usable = land.allows(flat) & land.passable(as_xy(np.full(ends.size, middle)), flat)
        stops = zip(ends, usable.reshape(ends.shape), strict=True)
        tips = np.array([arm[free][-1] for arm, free in stops if free.any()])
        if len(tips):
            # One segment for a lane, since a node in its middle would draw links to itself.
            starts, tips = (tips[0], tips[1:]) if len(tips) == arms == 2 else (middle, tips)
            graph = PlanarGraph(new_segments(starts, tips, _FIRST_BIRTH, rules.street_width))
            spanning = land.spans(as_xy(np.full(len(tips), starts)), as_xy(tips)) > 0
            bridges = ((starts + tips[spanning]) / 2).tolist()
            return GrowingTown(graph, len(tips) + 1, bridges)
    raise CitywrightError(
        "site: there is no dry, gentle and free land for a first street; "
        "change site.outline, site.water or site.steepest, or lower morphogenesis.spacing"
    )


def _places(land: Land, size: float) -> list[complex]:
    grid = Grid.centred((_PLACES_ACROSS, _PLACES_ACROSS), size / _PLACES_ACROSS)
    places = grid.to_metres(np.indices(grid.shape).reshape(2, -1).T)
    if land.outline is not None:
        places = np.vstack([places, shapely.get_coordinates(land.outline.representative_point())])
    places = places[land.allows(places)]
    density = land.density_at(places)
    points = as_complex(places[density >= _DENSE * density.max(initial=0)])
    return [complex(point) for point in points[np.argsort(abs(points), kind="stable")]]
