"""The outlines of openings: square, or under one of four arches."""

import math
from typing import Literal, NamedTuple

Flat = tuple[float, float]
Arch = Literal["none", "segment", "round", "pointed", "horseshoe"]

_SEGMENT = math.radians(30)
_HORSESHOE = math.radians(30)
"""How far its circle goes on below the middle."""


def _arc(centre: Flat, radius: float, first: float, last: float, steps: int) -> list[Flat]:
    angles = (first + (last - first) * step / steps for step in range(steps + 1))
    return [(centre[0] + radius * math.cos(it), centre[1] + radius * math.sin(it)) for it in angles]


_HALF_ARCHES: dict[str, list[Flat]] = {
    "none": [(1.0, 0.0)],
    "segment": _arc((0, -2 * math.cos(_SEGMENT)), 2, math.pi / 2 - _SEGMENT, math.pi / 2, 2),
    "round": _arc((0, 0), 1, 0, math.pi / 2, 4),
    "pointed": _arc((-1, 0), 2, 0, math.pi / 3, 3),
    "horseshoe": _arc((0, math.sin(_HORSESHOE)), 1, -_HORSESHOE, math.pi / 2, 5),
}
"""From the right springing to the crown, for an opening of width 2."""
_MOST_ARCH = 0.7
"""The share of an opening's height that its arch may take. A higher one is flattened."""


class Opening(NamedTuple):
    """A hole in the wall of a bay."""

    left: float
    right: float
    bottom: float
    top: float
    reveal: float
    arch: Arch

    @property
    def xs(self) -> Flat:
        """Left and right."""
        return self.left, self.right

    @property
    def ys(self) -> Flat:
        """Bottom and top."""
        return self.bottom, self.top

    @property
    def middle(self) -> float:
        """Its x."""
        return (self.left + self.right) / 2

    @property
    def width(self) -> float:
        """At its widest."""
        return self.right - self.left

    @property
    def springing(self) -> float:
        """The height at which its arch begins."""
        rise = _HALF_ARCHES[self.arch][-1][1] * self.width / 2
        return self.top - min(rise, _MOST_ARCH * (self.top - self.bottom))

    def grown(self, margin: float) -> "Opening":
        """Larger on every side, or smaller by at most a third of its size."""
        margin = max(margin, -self.width / 3, (self.bottom - self.top) / 3)
        left, right = self.left - margin, self.right + margin
        return Opening(left, right, self.bottom - margin, self.top + margin, *self[4:])

    def half_head(self) -> list[Flat]:
        """The right half of its arch, as distances from its middle and heights."""
        half, springing = _HALF_ARCHES[self.arch], self.springing
        scale = (self.top - springing) / (half[-1][1] or 1)
        return [(x * self.width / 2, springing + y * scale) for x, y in half]

    def head(self) -> list[Flat]:
        """Its top edge, from right to left."""
        half, middle = self.half_head(), self.middle
        back = half[::-1] if self.arch == "none" else half[-2::-1]
        return [(middle + x, y) for x, y in half] + [(middle - x, y) for x, y in back]

    def jambs_and_head(self, foot: float | None = None) -> list[Flat]:
        """All of its edge but the bottom, anticlockwise, from its own foot or another."""
        head, foot = self.head(), self.bottom if foot is None else foot
        return [(head[0][0], foot), *head, (head[-1][0], foot)]

    def ring(self) -> list[Flat]:
        """Its whole edge, anticlockwise and closed."""
        line = self.jambs_and_head()
        return [*line, line[0]]
