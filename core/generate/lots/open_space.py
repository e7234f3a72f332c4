"""Blocks that are not divided: squares, the squares of landmarks, and parks."""

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.settings.lots import LotSettings
from ...geometry.arrays import Bools, Floats, Geometries, halfway_sums
from .landmarks import place_landmark

_LANDMARK_AREAS = (900.0, 9000.0)
_SQUARE_AREAS = (350.0, 3000.0)
_CIRCUS_AREAS = (900.0, 25_000.0)
_PARK_AREAS = (1500.0, 80_000.0)
"""Square metres of block, from least to most."""
_ROUND = 0.93
"""A block's area over that of a circle of its girth, from which it is a circus, made to be looked at."""
_APART = 0.4
"""Landmarks keep this share of the town's width from one another, and squares half as far."""
_SCRAP_WIDTH, _SCRAP_AREA = 8.0, 12.0
"""A block narrower than that holds no house, and is paved if it is larger than this."""
_CENTRAL = 0.35
"""Remoter blocks get no square."""


def reserve_blocks(
    blocks: Geometries, centrality: Floats, settings: LotSettings, random: np.random.Generator
) -> City:
    """The squares, parks and landmarks that take some of the free blocks."""
    if not len(blocks):
        return City()
    areas, middles = shapely.area(blocks), shapely.centroid(blocks)
    apart = _APART * np.sqrt(areas.sum())
    is_square = np.zeros(len(blocks), bool)

    roundness = 4 * np.pi * areas / shapely.length(blocks) ** 2
    is_circus = (roundness > _ROUND) & _between(areas, _CIRCUS_AREAS)

    def central(sizes: tuple[float, float]) -> list[int]:
        fitting = np.flatnonzero((_between(areas, sizes) | is_circus) & (centrality >= _CENTRAL))
        return [int(block) for block in fitting[np.argsort(-centrality[fitting], kind="stable")]]

    def is_clear(block: int, distance: float) -> bool:
        return not shapely.dwithin(middles[is_square], middles[block], distance).any()

    landmarks: list[tuple[Footprints, Footprints]] = []
    for block in central(_LANDMARK_AREAS):
        if len(landmarks) < settings.landmarks and is_clear(block, apart):
            name = f"landmark-{len(landmarks) + 1}"
            if placed := place_landmark(settings.landmark, blocks[block], name):
                landmarks.append(placed)
                is_square[block] = True
    for block in central(_SQUARE_AREAS):
        if is_square.sum() < len(landmarks) + settings.squares:
            is_square[block] |= is_clear(block, apart / 2)

    offered = random.permutation(np.flatnonzero(_between(areas, _PARK_AREAS) & ~is_square))
    parks = offered[halfway_sums(areas[offered]) < settings.parks * areas.sum()]
    is_scrap = (areas > _SCRAP_AREA) & shapely.is_empty(shapely.buffer(blocks, -_SCRAP_WIDTH / 2))
    is_scrap[parks] = False
    return City(
        buildings=Footprints.concatenate(building for building, _ in landmarks),
        parts=Footprints.concatenate(parts for _, parts in landmarks),
        squares=blocks[is_square | is_scrap],
        parks=blocks[np.sort(parks)],
    )


def _between(areas: Floats, limits: tuple[float, float]) -> Bools:
    return np.asarray((limits[0] <= areas) & (areas <= limits[1]))
