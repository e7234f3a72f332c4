"""The guards of balconies, loggias and fire escapes."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from ..drawing import Drawing, Point, divided
from ..outlines import Flat

Parapet = Literal["bars", "balusters", "boards", "solid", "glass"]

PAINTS = {
    "bars": "metal",
    "balusters": "trim",
    "boards": "timber",
    "solid": "wall",
    "glass": "screen",
}
"""The usual one for each."""
_UPRIGHTS = {"bars": (0.15, 0.02), "balusters": (0.24, 0.12), "boards": (0.2, 0.15)}
"""Metres from one to the next, and across each."""
_RAILS = {"bars": 0.04, "balusters": 0.16, "boards": 0.09, "solid": 0.1, "glass": 0.04}
"""The width of the top."""


def draw_parapet(
    bay: Drawing, plan: Sequence[Flat], ys: Flat, look: Parapet, paint: str, spread: float = 1.0
) -> None:
    """Stand a guard on a line of points (x, z) that runs from left to right along its front.

    `spread` stretches the spacing of its uprights.
    """
    low, high = ys
    rail_paint, rail = "metal" if look == "glass" else paint, _RAILS[look]
    for start, end in pairwise(plan):
        length = math.dist(start, end)
        if length < 0.05 or high - low < 0.1:
            continue
        run = _Run(start, end)
        if look == "solid":
            bay.face(run.upright((0, length), ys), paint)
            bay.face(run.upright((0, length), ys, -rail)[::-1], paint)
            bay.face(run.level(length, high + run.lift, (0, -rail)), paint)
            continue
        thickness = min(rail, 0.08)
        bay.face(run.upright((0, length), (high - thickness, high), rail / 2), rail_paint)
        top = run.level(length, high + run.lift, (rail / 2, -rail / 2))
        bay.face(top, rail_paint)
        bay.face([(x, y - thickness, z) for x, y, z in top[::-1]], rail_paint)
        if look == "glass":
            bay.sheet(run.upright((0.02, length - 0.02), (low + 0.05, high - 0.1)), paint)
            continue
        bay.face(run.upright((0, length), (low + 0.06, low + 0.06 + thickness), 0.005), paint)
        pitch, width = _UPRIGHTS[look]
        count = max(round(length / pitch / spread), 1)
        for station in divided((width / 2, length - width / 2), count):
            strip = run.upright((station - width / 2, station + width / 2), (low, high - thickness))
            bay.face(strip, paint)


class _Run:
    """A straight length of guard. Its own axes run along it and out from it."""

    def __init__(self, start: Flat, end: Flat) -> None:
        self._start = complex(*start)
        self._along = (complex(*end) - self._start) / math.dist(start, end)
        self.lift = 0.003 * abs(self._along.imag)
        """Keeps the top of a side off the top of the front, where they cross."""

    def point(self, along: float, y: float, out: float) -> Point:
        plan = self._start + self._along * complex(along, out)
        return plan.real, y, plan.imag

    def upright(self, span: Flat, ys: Flat, out: float = 0.0) -> list[Point]:
        return [self.point(span[a], ys[b], out) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]

    def level(self, length: float, y: float, outs: Flat) -> list[Point]:
        corners = ((0, outs[0]), (length, outs[0]), (length, outs[1]), (0, outs[1]))
        return [self.point(along, y, out) for along, out in corners]
