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
    streams: Geometries
    """Shallow water that follows the ground."""
    banks: Geometries
    """Strips over the shores that slope into the water."""
    quays: Geometries
    """Strips over the shores that are paved."""
    berths: Geometries
    """A line from stern to bow wherever a boat may lie."""

    def near(self, bounds: Bounds) -> WaterPlan:
        """What lies within a box."""
        bodies, *areas, berths = self._indices
        within, rows = bodies.clipped(bounds)
        streams, banks, quays = (each.clipped(bounds)[0] for each in areas)
        return WaterPlan(within, self.levels[rows], streams, banks, quays, berths.near(bounds))

    @cached_property
    def _indices(self) -> list[BoxIndex]:
        shapes = self.bodies, self.streams, self.banks, self.quays, self.berths
        return [BoxIndex(each) for each in shapes]
