"""Single trees and rows of trees, where a map has them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.tagged_features import LINE, TaggedFeatures
from ...geometry.arrays import Floats, as_complex
from ...geometry.shapes import Bounds, centres_of, points_along
from ...geometry.table import column
from ..fixtures.feature_plan import FeaturePlan, Placements
from ..fixtures.free_space import FreeSpace, apart
from ..fixtures.looks import matching_looks, stated_lengths
from .choosing import species_for
from .planting import SMALLEST
from .species import CROWN_RADIUS, SPECIES

_ROW_SPACING = 8.0
_TALLEST = 60.0
_TRUNK_ROOM = 0.5
_USUAL_SCALES = 0.85, 1.35


@dataclass(frozen=True, eq=False)
class MappedTrees(Placements):
    """Each named by its species, or by a role where the tags give none."""

    heights: Floats = column(np.nan, float)
    draws: Floats = column(0.0, float)
    """From 0 to 1, to pick the species for a role. The trees of a row share one."""


@dataclass(frozen=True, eq=False)
class TreePlan(FeaturePlan):
    """Trees at their mapped places."""

    trees: MappedTrees = field(default_factory=MappedTrees)
    palms: bool = False

    def near(self, bounds: Bounds) -> TreePlan:
        """Those within a box."""
        return TreePlan(self.trees.within(bounds), self.palms)

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """Each moved out of any road or wall, and kept small beside a wall."""
        trees = self.trees if settings.props.trees else MappedTrees()
        names = species_for(trees.names, trees.draws, settings, palms=self.palms)
        stated = trees.heights / np.array([SPECIES[name].height for name in names])
        scales = np.where(np.isnan(stated), trees.scales, stated)
        points, is_placed = space.nudged(trees.points, _TRUNK_ROOM)
        reach = float(scales.max(initial=1)) * CROWN_RADIUS
        # A crown may touch a wall, but not reach far through it.
        room = np.maximum(1.5 * space.to_walls(points, reach) / CROWN_RADIUS, SMALLEST)
        placed = Placements(as_complex(points), names, scales=np.minimum(scales, room))
        return placed.take(is_placed)


def plan_trees(features: TaggedFeatures, settings: Settings, *, palms: bool) -> TreePlan:
    """From all of a city's features. `palms` is as for `species_for`."""
    singles = features.of_kind("tree").in_pieces()
    rows = features.tagged("natural", "tree_row").in_pieces()
    rows = rows.take(shapely.get_dimensions(rows.shapes) == LINE)
    in_rows, row = points_along(rows.shapes, _ROW_SPACING)
    is_new = apart(in_rows, _ROW_SPACING / 2, centres_of(singles.shapes))
    points = np.concatenate([centres_of(singles.shapes), in_rows[is_new]])
    mapped = TaggedFeatures.concatenate([singles, rows])
    source = np.append(np.arange(len(singles)), len(singles) + row[is_new])

    names = matching_looks("trees", map(_with_genus, mapped.tags))
    trees = MappedTrees(
        as_complex(points),
        np.where(names == "", "StreetTree", names)[source],
        scales=PositionHash.at(points, settings).uniform("size", *_USUAL_SCALES),
        heights=stated_lengths(mapped.tags, "height", np.nan, _TALLEST)[source],
        draws=PositionHash.at(centres_of(mapped.shapes), settings).uniform("species")[source],
    )
    return TreePlan(trees, palms)


def _with_genus(tags: dict[str, str]) -> dict[str, str]:
    """A Latin name begins with its genus."""
    latin = tags.get("genus") or tags.get("species") or tags.get("taxon", "")
    return tags | {"genus": latin.partition(" ")[0].capitalize()}
