"""What grows at the water's edge from close by: beds of reeds, with bushes and stones above them."""

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import as_complex, as_xy, ragged
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace
from ..surface.kinds import Surface

_CELL, _BED = 1.5, 13.0
"""Metres between the places where a clump may grow, and across a bed of them."""
_THICKEST = 0.9
_WET_FOOT = 0.5
"""Metres above the water up to which reeds grow."""
_BUSHES, _STONES = 0.03, 0.02
"""The shares of the places above that which have one."""


def bank_plants(space: FreeSpace, settings: Settings) -> Placements:
    """On the sloping banks, but for beaches."""
    site = space.site
    corners = site.skin.corners[site.skin.surfaces == Surface.BANK]
    if not len(corners):
        return Placements()
    # The cells of a grid about the city's origin, so that every tile finds the same places.
    low, high = (
        np.floor(it(corners[..., :2], axis=1) / _CELL).astype(np.int64) for it in (np.min, np.max)
    )
    sizes = high - low + 1
    triangle, place = ragged(sizes[:, 0] * sizes[:, 1])
    cells = low[triangle] + np.column_stack(np.divmod(place, sizes[triangle, 1]))
    points = as_xy(np.unique(as_complex(cells)) + 0.5 + 0.5j) * _CELL
    banks = shapely.multipolygons(site.faces_of(Surface.BANK))
    points = points[shapely.intersects_xy(shapely.buffer(banks, 0), points)]
    hashes = PositionHash.at(points, settings)
    points = points + _CELL * np.column_stack([hashes.uniform(axis, -0.4, 0.4) for axis in "xy"])
    heights, surfaces = site.lookup.standing(points)
    water = site.plan.water
    body = shapely.STRtree(water.bodies).query_nearest(shapely.points(points), all_matches=False)[1]
    is_wet, chances = heights - water.levels[body] < _WET_FOOT, hashes.uniform("bank")
    beds = PositionHash.at(np.floor(points / _BED), settings).uniform("reeds", -0.6, _THICKEST)
    names = np.select(
        [is_wet & (chances < beds), ~is_wet & (chances < _BUSHES), chances > 1 - _STONES],
        ["Reeds", "Shrub", "Boulder"],
        "",
    ).astype(object)
    scales = hashes.uniform("size", 0.7, 1.2) * np.select(
        [names == "Boulder", names == "Shrub"], [0.45, 1.4], 1
    )
    plants = Placements(as_complex(points), names, hashes.uniform("turn", 0, 2 * np.pi), scales)
    plants = plants.take(
        (names != "") & (surfaces == Surface.BANK) & (site.plan.patches.topmost(points) < 0)
    )
    return plants.take(
        ~site.is_under_deck(plants.points) & (space.to_walls(plants.points, 1.0) >= 1)
    )
