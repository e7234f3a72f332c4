"""Single trees and rows of trees, where a map has them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.tagged_features import LINE, TaggedFeatures
from ...geometry.arrays import as_complex, objects
from ...geometry.shapes import Bounds, centres_of, points_along
from ..fixtures.feature_plan import FeaturePlan, Placements
from ..fixtures.free_space import FreeSpace, apart
from ..fixtures.looks import matching_looks, stated_lengths
from .planting import SMALLEST
from .trees import CROWN_RADIUS, PALM_HEIGHT, SPECIES

_ROW_SPACING = 8.0
_TALLEST = 60.0
_TRUNK_ROOM = 0.5
_BROADLEAVES = ("Plane", "Oak", "Lime")
_USUAL_SCALES = 0.85, 1.35


@dataclass(frozen=True, eq=False)
class TreePlan(FeaturePlan):
    """Trees at their mapped places."""

    trees: Placements = field(default_factory=Placements)

    def near(self, bounds: Bounds) -> TreePlan:
        """Those within a box."""
        return TreePlan(self.trees.within(bounds))

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """Each moved out of any road or wall, and kept small beside a wall."""
        trees = self.trees if settings.props.trees else Placements()
        points, is_placed = space.nudged(trees.points, _TRUNK_ROOM)
        reach = float(trees.scales.max(initial=1)) * CROWN_RADIUS
        # A crown may touch a wall, but not reach far through it.
        room = np.maximum(1.5 * space.to_walls(points, reach) / CROWN_RADIUS, SMALLEST)
        trees = trees.with_columns(places=as_complex(points), scales=np.minimum(trees.scales, room))
        return trees.take(is_placed)


def plan_trees(features: TaggedFeatures, settings: Settings, *, palms: bool) -> TreePlan:
    """From all of a city's features. With `palms`, a tree of no stated kind is one."""
    singles = features.of_kind("tree").in_pieces()
    rows = features.tagged("natural", "tree_row").in_pieces()
    rows = rows.take(shapely.get_dimensions(rows.shapes) == LINE)
    in_rows, row = points_along(rows.shapes, _ROW_SPACING)
    is_new = apart(in_rows, _ROW_SPACING / 2, centres_of(singles.shapes))
    points = np.concatenate([centres_of(singles.shapes), in_rows[is_new]])
    mapped = TaggedFeatures.concatenate([singles, rows])
    source = np.append(np.arange(len(singles)), len(singles) + row[is_new])

    names = matching_looks("trees", mapped.tags)
    usual = objects(("Palm",) if palms else _BROADLEAVES)
    guesses = PositionHash.at(centres_of(mapped.shapes), settings).integers("species", len(usual))
    names = np.where(names == "", usual[guesses], names)
    tops = np.array([SPECIES[name].top if name in SPECIES else PALM_HEIGHT for name in names])
    stated = (stated_lengths(mapped.tags, "height", np.nan, _TALLEST) / tops)[source]
    hashes = PositionHash.at(points, settings)
    scales = np.where(np.isnan(stated), hashes.uniform("size", *_USUAL_SCALES), stated)
    turns = hashes.uniform("turn", 0, 2 * np.pi)
    return TreePlan(Placements(as_complex(points), names[source], turns, scales))
