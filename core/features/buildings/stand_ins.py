"""Matching a user's own models to footprints and heights."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.city import Footprints
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Floats, Ints, left_of, unit
from .footing import HeightAt

LEAST_FILL = 0.7
"""The share of its rectangle that a footprint must fill: a box on an L would close the yard."""
SIDEWAYS_COST = 0.25
"""How much stretching, as a logarithm, it is worth to have a model's front on the street."""
VARIETY = 0.3
"""How much worse a fit may win by chance, so that a street is not all one model."""


@dataclass(frozen=True, eq=False)
class StandIns:
    """Copies of models, each in the place of one building. Scale a copy first, then turn and move it."""

    rows: Ints
    """The buildings replaced. The others keep their generated meshes."""
    models: Ints
    positions: Floats
    """(P, 3) of the middle of the base of the model's box."""
    turns: Floats
    """(P,) radians anticlockwise about Z."""
    scales: Floats
    """(P, 3) along the model's own axes."""


def match_stand_ins(
    buildings: Footprints, entrances: Floats, settings: Settings, sizes: Floats, height_at: HeightAt
) -> StandIns:
    """Give each building that is near enough a box the model that needs the least stretching.

    `sizes` (M, 3) are the metres along the models' X, Y and Z. A model's front is its -Y side, as in
    Blender, and is turned towards the building's entrance.
    """
    boxes = shapely.oriented_envelope(buildings.outlines)
    fill = shapely.area(buildings.outlines) / np.maximum(shapely.area(boxes), 1e-9)
    rows = np.flatnonzero((fill >= LEAST_FILL) & (buildings.min_heights == 0))
    if not len(rows):
        return StandIns(rows, rows, np.empty((0, 3)), np.empty(0), np.empty((0, 3)))
    corners = shapely.get_coordinates(shapely.orient_polygons(boxes[rows])).reshape(-1, 5, 2)
    centres, sides = corners[:, :4].mean(1), np.diff(corners, axis=1)
    # Shrunk to the footprint's area, so that a model does not reach over the street or next door.
    lengths = np.linalg.norm(sides, axis=2) * np.sqrt(fill[rows, None])
    doors = entrances[rows, None, :2]
    fronts = ((doors - corners[:, :4]) * left_of(unit(sides))).sum(2).argmin(1)
    grounds = height_at(corners[:, :4].reshape(-1, 2)).reshape(-1, 4)
    heights = buildings.heights[rows] + grounds.mean(1) - grounds.min(1)

    every, hashes = np.arange(len(rows)), PositionHash.at(centres, settings)
    least = np.full(len(rows), np.inf)
    models, faces, scales = np.zeros_like(rows), fronts.copy(), np.ones((len(rows), 3))
    for quarter in (0, 1):
        face = (fronts + quarter) % 4
        wanted = np.column_stack([lengths[every, face], lengths[every, (face + 1) % 4], heights])
        for model in np.flatnonzero((sizes > 0).all(1)):
            stretch = np.abs(np.log(wanted / sizes[model]))
            luck = hashes.mixed_with([model]).uniform("model", 0, VARIETY)
            cost = stretch.sum(1) + SIDEWAYS_COST * quarter + luck
            allowed = stretch.max(1) <= np.log(settings.buildings.stand_in_stretch) + 1e-9
            better = (cost < least) & allowed
            least[better], models[better], faces[better] = cost[better], model, face[better]
            scales[better] = wanted[better] / sizes[model]
    turns = np.arctan2(sides[every, faces, 1], sides[every, faces, 0])
    positions, matched = np.column_stack([centres, grounds.min(1)]), np.isfinite(least)
    return StandIns(*(each[matched] for each in (rows, models, positions, turns, scales)))
