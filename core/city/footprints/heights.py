"""Likely heights for buildings that have none, from their kind, size and neighbours.

A fitted model suggests a height. That is drawn towards the known heights nearby,
rounded to storeys, and held within what is usual for the `building` tag.
"""

from collections.abc import Mapping

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, mask_of
from ..building_kinds import OUTBUILDINGS
from ..city import STOREY_HEIGHT, Footprints
from ..uses import CHURCHES, use_of
from .height_model import box_centres, height_features, modelled_heights

_STOREYS_BY_KIND = {
    **dict.fromkeys(("house", "detached", "semidetached_house", "farm"), (1, 3)),
    **dict.fromkeys(("bungalow", "cabin", "static_caravan", "barn", "stable"), (1, 1)),
    **dict.fromkeys(("industrial", "warehouse", "hangar", "supermarket", "manufacture"), (2, 3)),
    **dict.fromkeys(("apartments", "office", "hotel", "dormitory", "hospital"), (3, 99)),
    **dict.fromkeys(("school", "college", "university", "civic", "public"), (2, 5)),
    "terrace": (2, 4),
    "retail": (1, 4),
    "kindergarten": (1, 2),
    "tower": (7, 99),
}
"""The fewest and the most storeys' worth of height."""
_SACRED_AREAS = (30, 300, 1500, 6000)
_SACRED_HEIGHTS = {
    **dict.fromkeys(("synagogue", "temple"), (6, 15, 27, 42)),
    **dict.fromkeys(CHURCHES, (6, 25, 50, 80)),
    "mosque": (6, 25, 40, 60),
}
"""Metres to the top, tower and all, at those square metres: from a wayside chapel to a cathedral."""
_OUTBUILDING_HEIGHT = 3.0
_CANOPY_HEIGHT = 5.0
"""Clear of a lorry."""
_SHED_AREA = (40.0, 14.0)
"""Square metres below which a building is a shed: among gardens, and in a town centre."""
_NEIGHBOURS = 12
_ROOF_HEIGHTS = (1.5, 3.0)
"""Metres above the top storey, in those two places."""
_LOWEST_HEIGHTS = (3.0, 12.6)
"""Of a house in those two places: a town centre has three storeys and a roof."""
_TRUST_DISTANCE = 120.0
"""Metres at which a neighbour's known height counts for a third of one next door."""
_GUESS_WEIGHT = 0.15
"""The model alone counts for this many close, like neighbours."""


def is_bridge(tags: Mapping[str, str]) -> bool:
    """Whether a building is only a bridge's deck, and not a house that stands on one."""
    spans = tags.get("bridge", "no") != "no" and not {"height", "building:levels"} & tags.keys()
    return spans or tags.get("building", "").lower() == "bridge"


def with_likely_heights(buildings: Footprints, random: np.random.Generator) -> Footprints:
    """Fill in the heights that are NaN. The result does not depend on the buildings' order."""
    missing = np.isnan(buildings.heights)
    if not missing.any():
        return buildings
    areas = shapely.area(buildings.outlines)
    kinds = [
        "bridge" if is_bridge(tags) else tags.get("building", "").lower() for tags in buildings.tags
    ]
    minor = np.array([kind in OUTBUILDINGS for kind in kinds])

    tops, urban = _corrected_heights(buildings, kinds, areas, missing, ~missing & ~minor)
    area, roofs = areas[missing], np.interp(urban, (0, 1), _ROOF_HEIGHTS)
    storeys = (tops - roofs) / STOREY_HEIGHT
    # Luck goes by a building's own area, so that cropping or reordering the file changes nothing.
    luck = random.uniform(-1, 1, (2, 251))[:, np.round(area).astype(np.int64) % 251]
    limits = np.array([_STOREYS_BY_KIND.get(kind, (1, 99)) for kind in kinds])[missing]
    storeys = np.clip(np.round(storeys + luck[0] * (0.3 + 0.4 * urban)), *limits.T)
    guessed = storeys * STOREY_HEIGHT + roofs
    for row, tags in enumerate(buildings.tags[missing]):
        if tall := _SACRED_HEIGHTS.get(use_of(tags).lower()):
            guessed[row] = np.interp(area[row], _SACRED_AREAS, tall)
    guessed += 0.5 * luck[1]

    is_shed = minor[missing] | ((area < np.interp(urban, (0, 1), _SHED_AREA)) & (limits[:, 0] == 1))
    is_canopy = np.array([kind == "roof" for kind in kinds])[missing]
    low = np.where(is_canopy, _CANOPY_HEIGHT, _OUTBUILDING_HEIGHT) + 0.2 * luck[1]
    heights = np.array(buildings.heights)
    heights[missing] = np.maximum(
        np.round(np.where(is_shed, low, guessed), 1), buildings.min_heights[missing] + STOREY_HEIGHT
    )
    return buildings.with_columns(heights=heights)


def _corrected_heights(
    buildings: Footprints, kinds: list[str], areas: Floats, wanted: Bools, known: Bools
) -> tuple[Floats, Floats]:
    """For the wanted buildings: metres to the top, and 0 among gardens to 1 in a town centre.

    The model is drawn to the known neighbours, those of like size counting most. Neighbours are more
    alike than it expects, so only half of the difference that it sees between them is kept.
    """
    near, distances = np.empty((wanted.sum(), 0), np.int64), np.empty((wanted.sum(), 0))
    if known.any():
        centres, count = box_centres(buildings.outlines), min(_NEIGHBOURS, int(known.sum()))
        distances, near = KDTree(centres[known]).query(centres[wanted], k=[*range(1, count + 1)])
        near = np.flatnonzero(known)[near]
    rows = np.flatnonzero(wanted | mask_of(near, len(areas)))
    features, modelled = height_features(buildings.outlines, kinds, rows), np.ones(len(areas))
    lowest = np.interp(features["urban"], (0, 1), _LOWEST_HEIGHTS)
    modelled[rows] = np.maximum(modelled_heights(features, areas[rows]), lowest)
    weights = np.exp(-distances / _TRUST_DISTANCE - np.log(areas[near] / areas[wanted, None]) ** 2)
    expected = np.sqrt(modelled[near] * modelled[wanted, None])
    errors = np.log(np.maximum(buildings.heights[near], STOREY_HEIGHT) / expected)
    correction = (weights * errors).sum(axis=1) / (weights.sum(axis=1) + _GUESS_WEIGHT)
    return modelled[wanted] * np.exp(correction), features["urban"][wanted[rows]]
