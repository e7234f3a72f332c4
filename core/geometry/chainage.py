"""Places on many lines at once, given by distance along and offset to the left, as surveyors do."""

import numpy as np
import shapely

from .arrays import Floats, Geometries, Ints, left_of, ragged, unit

_LONGEST_MITRE = 2.0
"""Times the offset, so that a hairpin does not throw its corner far out."""
_SAME_PLACE = 0.05
_UNIT = 2.0**-26
"""Metres. Sums of whole units are exact, so no line's measures depend on the lines before it."""


class Chainage:
    """Lines without repeated points, measured. Past its ends a line runs straight on."""

    def __init__(self, lines: Geometries) -> None:
        self._points, line = shapely.get_coordinates(lines, return_index=True)
        self._firsts = np.searchsorted(line, np.arange(len(lines)))
        self._lasts = np.searchsorted(line, np.arange(len(lines)), side="right") - 1
        steps = np.diff(self._points, axis=0, append=self._points[-1:])
        runs = np.round(np.hypot(*steps.T) / _UNIT) * _UNIT
        self._along = np.cumsum(runs) - runs
        self._headings = unit(steps)
        self.lengths: Floats = self._along[self._lasts] - self._along[self._firsts]

    def at(self, line: Ints, along: Floats, offset: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The points (P, 2), and the lines' directions there."""
        piece = self._piece(line, along)
        heading = self._headings[piece]
        run = along - (self._along[piece] - self._along[self._firsts[line]])
        aside = np.asarray(offset)[..., None] * left_of(heading)
        return self._points[piece] + run[:, None] * heading + aside, heading

    def on_arm(self, arm: Ints, out: Floats, offset: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """As `at`, but measured outward from an arm's node, and facing outward."""
        line, sign = arm // 2, 1 - 2 * (arm % 2)
        along = np.where(sign > 0, out, self.lengths[line] - out)
        points, heading = self.at(line, along, sign * offset)
        return points, heading * sign[:, None]

    def stretches(self, line: Ints, starts: Floats, ends: Floats, offsets: Floats) -> Geometries:
        """Lines that run beside these from one distance to a greater one."""
        if not len(line):
            return np.empty(0, object)
        first = self._piece(line, starts + _SAME_PLACE)
        last = np.maximum(self._piece(line, ends - _SAME_PLACE), first)
        stretch, place = ragged(last - first + 2)
        vertex = first[stretch] + place
        after, before = self._headings[vertex], self._headings[vertex - 1]
        bisector = unit(after + before)
        reach = offsets[stretch] / np.maximum((bisector * after).sum(axis=1), 1 / _LONGEST_MITRE)
        points = self._points[vertex] + left_of(bisector) * reach[:, None]
        points[place == 0] = self.at(line, starts, offsets)[0]
        points[vertex > last[stretch]] = self.at(line, ends, offsets)[0]
        return np.asarray(shapely.linestrings(points, indices=stretch))

    def _piece(self, line: Ints, along: Floats) -> Ints:
        places = self._along[self._firsts[line]] + np.floor(along / _UNIT) * _UNIT
        found = np.searchsorted(self._along, places, side="right")
        return np.asarray(np.clip(found - 1, self._firsts[line], self._lasts[line] - 1))
