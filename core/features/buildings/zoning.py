"""Giving each building the style that suits it and its surroundings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.city import Footprints
from ...city.eras import Era, Eras
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.uses import CHURCHES, use_of
from ...geometry.arrays import Bools, Floats, Geometries, Ints, Objects, mask_of
from ...geometry.shapes import centres_of, tree_of
from .fronts import LOW_NEIGHBOUR, PARTY_GAP
from .quarters import quarter_hashes
from .styles import Suits
from .tags import look_hashes

NEIGHBOURS = 20
"""The buildings that make up one's surroundings: about a block."""
POLLED_SHARE = 0.125
"""The same number of neighbours, drawn from this share of the buildings, stands for a quarter."""
REACH = 600.0
"""Metres past which no building counts among another's surroundings."""
TOWER_HEIGHT, TOWERS_IN_A_DOWNTOWN = 50.0, 8
"""One spire does not make a downtown."""


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What follows from the outlines alone, and so outlasts a change of height, tag or style."""

    centres: Floats
    areas: Floats
    cover: Floats
    """The built share of the land among each building's neighbours."""
    grain: Floats
    """Their median area."""
    block: Ints
    quarter: Ints
    """(B, NEIGHBOURS) rows of buildings, and -1 where there are too few."""
    touching: Ints
    """(2, P) the pairs that are near enough to share a wall, each both ways round."""


def surroundings_of(outlines: Geometries, settings: Settings) -> Surroundings:
    """Find each building's neighbours. It reads the seed."""
    centres, areas = centres_of(outlines), shapely.area(outlines)
    distances, block = _nearest(centres, np.ones(len(centres), bool))
    polled = PositionHash.at(centres, settings).uniform("polled") < POLLED_SHARE
    quarter = _nearest(centres, polled)[1]
    is_village = quarter[:, NEIGHBOURS // 2] < 0
    quarter[is_village] = block[is_village]

    circles = np.pi * np.where(block < 0, 0, distances).max(axis=1) ** 2 + areas
    sizes, counts = np.sort(np.append(areas, np.inf)[block]), (block >= 0).sum(axis=1)
    middles = np.take_along_axis(sizes, np.column_stack([counts - 1, counts]) // 2, axis=1)
    cover = np.minimum(_mean(areas, block) * counts / circles, 1)
    return Surroundings(
        centres, areas, cover, middles.mean(axis=1), block, quarter, _touching(outlines)
    )


def choose_rules(
    buildings: Footprints,
    around: Surroundings,
    rules: Sequence[Suits],
    eras: Eras,
    settings: Settings,
) -> Ints:
    """For each building the first of the rules that suits it, or else the last."""
    one, other = around.touching
    heights, undersides = buildings.heights, buildings.min_heights
    party = (undersides[other] <= undersides[one]) & (heights[other] > LOW_NEIGHBOUR * heights[one])
    purposes, purpose = _purposes(buildings.tags)

    def serve(wanted: Sequence[str]) -> Bools:
        return np.array([not each.isdisjoint(wanted) for each in purposes], bool)

    towers = KDTree(around.centres[(heights >= TOWER_HEIGHT) & ~serve(CHURCHES)[purpose]])
    traits = {
        "height": heights,
        "area": around.areas,
        "joined": np.bincount(one[party], minlength=len(buildings)),
        "cover": around.cover,
        "skyline": _mean(heights, around.block),
        "grain": around.grain,
        "attached": _mean(mask_of(one[party], len(buildings)), around.quarter),
        "tower_distance": towers.query(around.centres, [TOWERS_IN_A_DOWNTOWN])[0][:, 0],
    }
    hashes = look_hashes(around.centres, buildings.tags, settings)
    quarters = quarter_hashes(around.centres, buildings.tags, settings)
    ages = eras.at(around.centres)

    chosen, left = np.full(len(buildings), len(rules) - 1), np.arange(len(buildings))
    for number, rule in enumerate(rules):
        rows = left[serve(rule.uses)[purpose[left]]] if rule.uses else left
        for name, values in traits.items():
            least, most = getattr(rule, name)
            if least > 0 or most < np.inf:
                rows = rows[(least <= values[rows]) & (values[rows] <= most)]
        if rule.era:
            rows = rows[ages[rows] == Era[rule.era.upper()]]
        rows = rows[hashes[rows].uniform(f"is {rule.style}") < rule.chance]
        rows = rows[quarters[rows].uniform(f"has {rule.style}") < rule.quarters]
        chosen[rows] = number
        if len(rows):
            left = left[~mask_of(rows, len(buildings))[left]]
    return chosen


def _purposes(tags: Objects) -> tuple[list[set[str]], Ints]:
    """The few distinct pairs of a `building` tag and a use, and each row's number among them."""
    numbers: dict[tuple[str, str], int] = {}
    pairs = ((each.get("building", ""), use_of(each)) for each in tags.tolist())
    rows = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs], np.int64)
    return list(map(set, numbers)), rows


def _nearest(centres: Floats, among: Bools) -> tuple[Floats, Ints]:
    distances, near = KDTree(centres[among]).query(centres, NEIGHBOURS, distance_upper_bound=REACH)
    return distances, np.append(np.flatnonzero(among), -1).astype(np.int32)[near]


def _touching(outlines: Geometries) -> Ints:
    boxes = shapely.bounds(outlines) + PARTY_GAP * np.array([-1, -1, 1, 1])
    pairs = tree_of(outlines).query(shapely.box(*boxes.T))
    pairs = pairs[:, pairs[0] < pairs[1]]
    pairs = pairs[:, shapely.dwithin(*outlines[pairs], PARTY_GAP)]
    return np.hstack([pairs, pairs[::-1]]).astype(np.int32)


def _mean(values: Floats | Bools, rows: Ints) -> Floats:
    return np.asarray(np.append(values, 0)[rows].sum(axis=1) / (rows >= 0).sum(axis=1))
