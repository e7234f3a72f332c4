"""What is decided about the water for the whole city."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...geometry.arrays import Floats, Geometries
from ...geometry.shapes import Bounds, BoxIndex


@dataclass(frozen=True, eq=False)
class WaterPlan:
    """The water of a city, or of a part of one."""

    bodies: Geometries
    levels: Floats
    """The height of each body's surface."""
    banks: Geometries
    """Strips over the shores that slope into the water."""

    def near(self, bounds: Bounds) -> WaterPlan:
        """What lies within a box."""
        bodies, rows = self._bodies.clipped(bounds)
        return WaterPlan(bodies, self.levels[rows], self._banks.clipped(bounds)[0])

    @cached_property
    def _bodies(self) -> BoxIndex:
        return BoxIndex(self.bodies)

    @cached_property
    def _banks(self) -> BoxIndex:
        return BoxIndex(self.banks)
