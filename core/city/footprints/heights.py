"""Likely heights for buildings that have none, from their kind, size and neighbours.

The built share of the ground about a building says how urban it is, which with its area suggests a
number of storeys. That guess is drawn towards the known heights nearby, and held within what is
usual for its `building` tag.
"""

from collections.abc import Mapping

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, mask_of
from ..building_kinds import OUTBUILDINGS
from ..city import STOREY_HEIGHT, Footprints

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
_NAVES = frozenset(("cathedral", "chapel", "church", "mosque", "synagogue", "temple"))
_NAVE_HEIGHTS = ((30, 300, 1500, 6000), (6, 15, 27, 42))
"""Square metres, and metres to the ridge: from a wayside chapel to a cathedral."""
_OUTBUILDING_HEIGHT = 3.0
_CANOPY_HEIGHT = 5.0
"""Clear of a lorry."""
_SHED_AREA = (40.0, 14.0)
"""Square metres below which a building is a shed: among gardens, and in a town centre."""
_NEIGHBOURS = 24
_COVERAGE = (0.24, 0.45)
"""The built share of the ground in the densest suburb of houses, and in a town centre."""
_STOREYS = (1.5, 4.5)
"""Of an ordinary building in those two places."""
_ORDINARY_AREA = 150.0
_ROOF_HEIGHTS = (1.5, 3.0)
"""Metres above the top storey, in those two places."""
_TRUST_DISTANCE = 120.0
"""Metres at which a neighbour's known height counts for a third of one next door."""
_GUESS_WEIGHT = 0.15
"""The guess from size and density counts for this many close, like neighbours."""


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
    boxes = shapely.bounds(buildings.outlines)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    kinds = [
        "bridge" if is_bridge(tags) else tags.get("building", "").lower() for tags in buildings.tags
    ]
    minor = np.array([kind in OUTBUILDINGS for kind in kinds])

    area, urban = areas[missing], _urbanity(centres, areas, missing)
    storeys = np.interp(urban, (0, 1), _STOREYS) * np.clip(area / _ORDINARY_AREA, 0.2, 4) ** 0.17
    known, roofs = ~missing & ~minor, np.interp(urban, (0, 1), _ROOF_HEIGHTS)
    if known.any():
        guess = storeys * STOREY_HEIGHT + roofs
        tops = _drawn_to_neighbours(guess, buildings.heights, centres, areas, known, missing)
        storeys = (tops - roofs) / STOREY_HEIGHT
    # Luck goes by a building's own area, so that cropping or reordering the file changes nothing.
    luck = random.uniform(-1, 1, (2, 251))[:, np.round(area).astype(np.int64) % 251]
    limits = np.array([_STOREYS_BY_KIND.get(kind, (1, 99)) for kind in kinds])[missing]
    storeys = np.clip(np.round(storeys + luck[0] * (0.3 + 0.6 * urban)), *limits.T)
    is_nave = np.array([kind in _NAVES for kind in kinds])[missing]
    guessed = np.where(is_nave, np.interp(area, *_NAVE_HEIGHTS), storeys * STOREY_HEIGHT + roofs)
    guessed += 0.5 * luck[1]

    is_shed = minor[missing] | ((area < np.interp(urban, (0, 1), _SHED_AREA)) & (limits[:, 0] == 1))
    is_canopy = np.array([kind == "roof" for kind in kinds])[missing]
    low = np.where(is_canopy, _CANOPY_HEIGHT, _OUTBUILDING_HEIGHT) + 0.2 * luck[1]
    heights = np.array(buildings.heights)
    heights[missing] = np.maximum(
        np.round(np.where(is_shed, low, guessed), 1), buildings.min_heights[missing] + STOREY_HEIGHT
    )
    return buildings.with_columns(heights=heights)


def _urbanity(centres: Floats, areas: Floats, wanted: Bools) -> Floats:
    """From 0 among gardens to 1 in a town centre, by the built share of the ground around."""
    tree, nearest = KDTree(centres), [*range(1, min(_NEIGHBOURS, len(centres)) + 1)]
    distances, neighbours = tree.query(centres[wanted], k=nearest)
    others = np.flatnonzero(mask_of(neighbours, len(centres)) & ~wanted)
    their_distances, their_neighbours = tree.query(centres[others], k=nearest)
    asked, coverage = np.append(np.flatnonzero(wanted), others), np.zeros(len(centres))
    distances = np.concatenate([distances, their_distances])
    near = np.concatenate([neighbours, their_neighbours])
    reach = distances[:, -1] + np.sqrt(areas[near].mean(axis=1)) / 2
    coverage[asked] = np.minimum(areas[near].sum(axis=1) / (np.pi * reach**2), 1)
    # The denser neighbours decide, or a house on a square or a quay would come out suburban.
    return np.interp(np.quantile(coverage[neighbours], 0.75, axis=1), _COVERAGE, (0, 1))


def _drawn_to_neighbours(
    guess: Floats, heights: Floats, centres: Floats, areas: Floats, known: Bools, wanted: Bools
) -> Floats:
    """The geometric mean of the guess and of known heights nearby, those of like size counting most."""
    count = min(_NEIGHBOURS // 2, int(known.sum()))
    distances, near = KDTree(centres[known]).query(centres[wanted], k=[*range(1, count + 1)])
    unlikeness = np.log(areas[known][near] / areas[wanted, None]) ** 2
    weights = np.exp(-distances / _TRUST_DISTANCE - unlikeness)
    theirs = np.maximum(heights[known][near], STOREY_HEIGHT)
    total = (weights * np.log(theirs)).sum(axis=1) + _GUESS_WEIGHT * np.log(guess)
    return np.asarray(np.exp(total / (weights.sum(axis=1) + _GUESS_WEIGHT)))
