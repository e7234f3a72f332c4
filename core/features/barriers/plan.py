"""What is decided about barriers and steps for the whole city."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.tagged_features import LINE, TaggedFeatures
from ...geometry.shapes import Bounds, lines_of
from ...io.values import is_set
from ..fixtures.alignments import without_pairs
from ..fixtures.feature_plan import FeaturePlan, Fixture
from ..fixtures.looks import look_values, matching_looks, stated_lengths
from ..ground.site import Site
from ..surface.region import Region
from .steps import Flights, steps_fixtures
from .walls import Barriers, barrier_fixtures

_TALLEST = 5.0
"""Times its usual height. More is a slip, such as centimetres."""
_GATE_WIDTH, _AT_GATE = 3.0, 0.3
_STEP = 6.0
"""Metres between vertices at most, so that a line can be set back along a bend."""
_STEPS_WIDTH, _WIDEST_STEPS = 2.2, 40.0


@dataclass(frozen=True, eq=False)
class BarrierPlan(FeaturePlan):
    """Lines, not yet cut by the roads and buildings."""

    barriers: Barriers = field(default_factory=Barriers)
    flights: Flights = field(default_factory=Flights)

    def near(self, bounds: Bounds) -> BarrierPlan:
        """What lies within a box."""
        return BarrierPlan(self.barriers.lines_within(bounds), self.flights.lines_within(bounds))

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Walls, hedges and fences, and at the finest level steps."""
        made = barrier_fixtures(self.barriers, site, region, level)
        return made + (steps_fixtures(self.flights, site, region) if level <= 0 else [])


def plan_barriers(features: TaggedFeatures) -> BarrierPlan:
    """From all of a city's features."""
    lines = features.of_kind("barrier").in_pieces()
    looks = matching_looks("barriers", lines.tags)
    lines, looks = lines.take(looks != ""), looks[looks != ""]
    usual = look_values("barriers", looks, "height")
    heights = stated_lengths(lines.tags, "height", usual, _TALLEST * usual)
    gates = features.of_kind("furniture").tagged("barrier", "gate", "swing_gate", "lift_gate")
    steps = features.tagged("highway", "steps").in_pieces()
    is_aloft = np.array([is_set(tags.get("bridge", "")) for tags in steps.tags], bool)
    steps = steps.take((shapely.get_dimensions(steps.shapes) == LINE) & ~is_aloft)
    barriers = _with_gates(_once(Barriers(lines.shapes, looks, heights)), gates)
    return BarrierPlan(
        barriers.with_columns(shapes=shapely.segmentize(barriers.shapes, _STEP)),
        Flights(steps.shapes, stated_lengths(steps.tags, "width", _STEPS_WIDTH, _WIDEST_STEPS)),
    )


def _once(barriers: Barriers) -> Barriers:
    """Without what runs along an earlier one, as where two fenced plots share a side."""
    shapes = barriers.shapes
    later, earlier = shapely.STRtree(shapes).query(shapes, "intersects")
    later, earlier = later[earlier < later], earlier[earlier < later]
    along = shapely.relate_pattern(shapes[later], shapes[earlier], "1********")
    return barriers.with_columns(shapes=without_pairs(shapes, later[along], shapes[earlier[along]]))


def _with_gates(barriers: Barriers, gates: TaggedFeatures) -> Barriers:
    """With a gate in place of the stretch about each of some points."""
    gate, row = shapely.STRtree(barriers.shapes).query(gates.shapes, "dwithin", _AT_GATE)
    gaps = shapely.buffer(gates.shapes[gate], _GATE_WIDTH / 2, quad_segs=3)
    leaves, pair = lines_of(shapely.intersection(barriers.shapes[row], gaps))
    heights = np.minimum(barriers.heights[row[pair]], _GATE_WIDTH)
    return Barriers.concatenate(
        [
            barriers.with_columns(shapes=without_pairs(barriers.shapes, row, gaps)),
            Barriers(leaves, heights=heights).with_columns(looks="gate"),
        ]
    )
