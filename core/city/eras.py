"""The age of the streets at any point: the setting, but for where the artist has painted another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..geometry.arrays import Floats, Ints
from .edits import Edits, Stroke
from .paint import painted_names, strokes_of, strokes_reaching
from .settings import Settings


class Era(IntEnum):
    """In the order of time. In lower case, the names are the choices of `roads.era`."""

    MEDIEVAL = 0
    NINETEENTH_CENTURY = 1
    MODERN = 2


@dataclass(frozen=True)
class Eras:
    """The eras of a city, or of a part of one."""

    unpainted: int = int(Era.MODERN)
    strokes: tuple[Stroke, ...] = ()

    @classmethod
    def of(cls, edits: Edits, settings: Settings) -> Eras:
        """From a city's edits and its settings."""
        return cls(int(Era[settings.roads.era.upper()]), strokes_of(edits, "era"))

    @property
    def is_modern(self) -> bool:
        """Whether it is modern everywhere."""
        return self.unpainted == Era.MODERN and not self.strokes

    def near(self, bounds: tuple[float, float, float, float]) -> Eras:
        """Without the strokes that cannot reach a box."""
        return replace(self, strokes=strokes_reaching(self.strokes, bounds))

    def at(self, points: Floats) -> Ints:
        """The `Era` at each of the points (P, 2)."""
        eras = np.full(len(points), self.unpainted, np.int64)
        if self.strokes:
            names = painted_names(self.strokes, "era", points)
            for era in Era:
                eras[names == era.name.lower()] = era
        return eras
