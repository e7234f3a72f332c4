"""The growing network: straight segments that can be added and split cheaply.

Points of the plane are complex numbers here, which makes a change of frame one multiplication.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...geometry.arrays import Complexes, Floats, Geometries, as_xy
from ...geometry.shapes import lines_between

Segments = NDArray[Any]
"""Rows of `SEGMENT`."""

_MOST_UNINDEXED = 300
"""Trying so many new segments one by one is cheaper than indexing all again."""
GROWN = -1
SEGMENT = np.dtype(
    [
        ("start", complex),
        ("end", complex),
        ("birth", int),
        ("source", int),  # The edge of the source that it is a piece of, or GROWN.
        ("breadth", float),  # Multiplies the width of its class.
        ("planned", bool),  # Part of a ring road or boulevard.
        ("joinable", bool),  # False on a source's bridge or motorway.
    ]
)


def new_segments(
    starts: Complexes | complex, ends: Complexes, birth: int, breadth: float = 1.0
) -> Segments:
    """Ordinary grown streets."""
    segments = np.zeros(len(ends), SEGMENT)
    segments["start"], segments["end"], segments["birth"] = starts, ends, birth
    segments["source"], segments["breadth"], segments["joinable"] = GROWN, breadth, True
    return segments


def as_lines(starts: Complexes, ends: Complexes) -> Geometries:
    """A shapely line between each two points."""
    return lines_between(as_xy(starts), as_xy(ends))


class Web:
    """Segments that share an end exactly meet there."""

    def __init__(self, segments: Segments, junctions: int) -> None:
        self.junctions = junctions
        """The paper's v. The points that only shape a source's curves do not count."""
        self.bridges: list[complex] = []
        self.reset(segments)

    def reset(self, segments: Segments) -> None:
        """Hold these segments and no others."""
        self._count, self._rows = 0, np.zeros(0, SEGMENT)
        self._indexed, self._index = 0, shapely.STRtree([])
        self._starts, self._backwards = np.zeros(0, complex), np.zeros(0, complex)
        self._lengths = np.zeros(0)
        self.bounds = np.array([[np.inf, np.inf], [-np.inf, -np.inf]])
        """The south-west and north-east corners."""
        self.add(segments)

    @property
    def segments(self) -> Segments:
        """A view, which holds until the next change."""
        return self._rows[: self._count]

    @property
    def lengths(self) -> Floats:
        """Metres along each segment."""
        return self._lengths[: self._count]

    def add(self, segments: Segments) -> None:
        """Add segments that cross no others."""
        rows = slice(self._count, self._count + len(segments))
        if rows.stop > len(self._rows):
            self._rows, self._starts, self._backwards, self._lengths = (
                np.resize(each, 2 * rows.stop)
                for each in (self._rows, self._starts, self._backwards, self._lengths)
            )
        runs = segments["end"] - segments["start"]
        self._rows[rows], self._starts[rows] = segments, segments["start"]
        self._lengths[rows], self._backwards[rows] = abs(runs), runs.conj() / abs(runs)
        self._count = rows.stop
        corners = as_xy(np.concatenate([segments["start"], segments["end"]]))
        low = np.minimum(self.bounds[0], corners.min(axis=0))
        high = np.maximum(self.bounds[1], corners.max(axis=0))
        self.bounds = np.array([low, high])

    def split(self, segment: int, point: complex) -> None:
        """Put a junction at a point within a segment."""
        rest = self._rows[[segment]]
        rest["start"] = self._rows["end"][segment] = point
        self._lengths[segment] = abs(point - self._starts[segment])
        self.junctions += 1
        self.add(rest)

    def seen_from_segments(self, points: Complexes, first: int = 0) -> tuple[Floats, Floats]:
        """Metres (P, S) along each segment from the `first` on, and to its nearest point."""
        rows = slice(first, self._count)
        local = (points[:, None] - self._starts[rows]) * self._backwards[rows]
        beyond = local.real - np.clip(local.real, 0, self._lengths[rows])
        return local.real, np.sqrt(beyond**2 + local.imag**2)

    def rough_frames(self, points: Complexes) -> tuple[Floats, Floats]:
        """Metres (P, S) along each segment and to its side, in single precision for speed."""
        here, starts, backwards = (
            each.astype(np.complex64)
            for each in (points, self._starts[: self._count], self._backwards[: self._count])
        )
        local = (here[:, None] - starts) * backwards
        return local.real.copy(), np.abs(local.imag)

    def distances(self, points: Complexes) -> Floats:
        """Metres from each point to the nearest street."""
        if self._count - self._indexed > _MOST_UNINDEXED:
            # Splitting leaves the streets where they were, so an old index stays true.
            self._index = shapely.STRtree(as_lines(self.segments["start"], self.segments["end"]))
            self._indexed = self._count
        nearest = self.seen_from_segments(points, self._indexed)[1].min(axis=1, initial=np.inf)
        if self._indexed:
            places = shapely.points(as_xy(points))
            older = shapely.distance(places, self._index.geometries[self._index.nearest(places)])
            nearest = np.minimum(nearest, older)
        return np.asarray(nearest)
