"""What the land says to one piece of street at a time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.raster import Raster
from ..land.land import Land

EXIT_LENGTH = 150.0
"""Metres by which main roads run on past the town's radius."""
_GRADE_STATION = 15.0
"""Metres over which a grade is measured. Anything shorter is levelled by cut and fill."""


@dataclass(frozen=True, eq=False)
class Ground:
    """The land about a town's centre. Main roads may bridge water and leave town; others may not."""

    land: Land
    centre: complex
    radius: float
    terrain: Raster | None = None
    grade: float = 0.08

    @cached_property
    def _is_open(self) -> bool:
        return not self.land.has_obstacles

    def density(self, point: complex) -> float:
        """From 0, where the density picture is black, to 1."""
        return 1.0 if self.land.density is None else float(self.land.density_at(_row(point))[0])

    def holds(self, point: complex, is_main: bool) -> bool:
        """Whether the point is within the town's radius, outline and density picture."""
        outline = self.land.outline
        return (
            abs(point - self.centre) <= self.radius + EXIT_LENGTH * is_main
            and (outline is None or shapely.contains_xy(outline, point.real, point.imag))
            and self.density(point) > 0
        )

    def is_wet(self, start: complex, end: complex) -> bool:
        """Whether a street between the points would touch water or its bank."""
        return bool(self.land.waters and self.land.spans(_row(start), _row(end))[0] > 0)

    def allows(self, point: complex) -> bool:
        """Whether a street may end at the point."""
        return self._is_open or bool(self.land.allows(_row(point))[0])

    def carries(self, start: complex, end: complex, is_main: bool) -> bool:
        """Whether a street may run from `start` and end at `end`."""
        outline = self.land.outline
        if outline is not None:
            line = shapely.linestrings(np.vstack([_row(start), _row(end)]))
            if not outline.covers(line):
                return False
        if not self._is_open and not (
            self.allows(end) and self.land.passable(_row(start), _row(end))[0]
        ):
            return False
        is_bridge = self.is_wet(start, end)
        return (is_main or not is_bridge) and self._is_gentle(start, end, is_bridge)

    def _is_gentle(self, start: complex, end: complex, is_bridge: bool) -> bool:
        if self.terrain is None:
            return True
        length = abs(end - start)
        stretches = 1 if is_bridge else math.ceil(length / _GRADE_STATION)
        heights = self.terrain.sample(np.linspace(_row(start)[0], _row(end)[0], stretches + 1))
        return bool(np.abs(np.diff(heights)).max() <= self.grade * length / stretches)


def _row(point: complex) -> Floats:
    return np.array([[point.real, point.imag]])
