"""The shade of paving and the direction of its slabs, which go by the block and so cross tiles."""

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Complexes, Floats, Geometries, Ints, as_complex
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of, walls_of

_LARGEST_BLOCK = 600.0
"""Metres across. Anything larger is open country that roads happen to surround."""


def street_blocks(roads: StreetGraph) -> Geometries:
    """The blocks between the roads on the ground."""
    blocks = roads.take(roads.levels == 0).faces()
    boxes = shapely.bounds(blocks).reshape(-1, 2, 2)
    blocks = shapely.normalize(blocks[np.ptp(boxes, axis=1).max(axis=1) < _LARGEST_BLOCK])
    return np.asarray(blocks[np.lexsort(centres_of(blocks).T)])


def block_paving(blocks: Geometries, settings: Settings) -> tuple[Floats, Floats]:
    """For each block, how worn its paving is, from 0 to 2, and the direction of its slabs."""
    starts, ends, block = walls_of(blocks)
    wear = PositionHash.at(centres_of(blocks), settings).uniform("paving", 0, 2)
    return wear, main_directions(as_complex(ends - starts), block, len(blocks))


def main_directions(runs: Complexes, groups: Ints, count: int) -> Floats:
    """The direction that most of each group's runs go in or across, in radians."""
    votes = abs(runs) * np.exp(4j * np.angle(runs))
    sums = (np.bincount(groups, part, count) for part in (votes.imag, votes.real))
    return np.asarray(np.arctan2(*sums) / 4)
