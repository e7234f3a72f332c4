"""What growth starts from: a source's streets, or a first lane or crossroads."""

import numpy as np
import shapely

from ...city.settings.morphogenesis import MorphogenesisSettings
from ...errors import CitywrightError
from ...geometry.arrays import as_complex, as_xy
from ...geometry.graph import StreetGraph
from ...geometry.raster import Grid
from ...geometry.shapes import segments_of
from ..land.land import Land, joinable
from .web import Web, new_segments

_FIRST_BIRTH = 1
"""A source's streets are born at 0."""
_ARMS = {"lane": (2, 1), "crossroads": (4, 10)}
"""How many arms, and how many spacings long: as in the paper's figures 9 and 13."""
_PLACES_ACROSS = 101
_DENSE = 0.9
"""Growth starts where the density is at least this share of the highest."""


def web_of(streets: StreetGraph) -> Web:
    """A source's streets, without its tunnels."""
    starts, ends, edge = segments_of(streets.lines)
    segments = new_segments(as_complex(starts), as_complex(ends), 0)
    segments["source"], segments["birth"] = edge, streets.births[edge]
    segments["joinable"] = joinable(streets)[edge]
    return Web(
        segments[(streets.levels[edge] >= 0) & (starts != ends).any(axis=1)], len(streets.nodes)
    )


def first_streets(
    land: Land, rules: MorphogenesisSettings, size: float, random: np.random.Generator
) -> Web:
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
            web = Web(new_segments(starts, tips, _FIRST_BIRTH, rules.street_width), len(tips) + 1)
            spanning = land.spans(as_xy(np.full(len(tips), starts)), as_xy(tips)) > 0
            web.bridges += ((starts + tips[spanning]) / 2).tolist()
            return web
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
