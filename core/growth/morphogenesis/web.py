"""The growing network: straight segments that can be added and split cheaply.

Points of the plane are complex numbers here, which makes a change of frame one multiplication.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...arrays import Floats, Geometries

Points = NDArray[np.complex128]
Segments = NDArray[Any]
"""Rows of `SEGMENT`."""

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
    starts: Points | complex, ends: Points, birth: int, breadth: float = 1.0
) -> Segments:
    """Ordinary grown streets."""
    segments = np.zeros(len(ends), SEGMENT)
    segments["start"], segments["end"], segments["birth"] = starts, ends, birth
    segments["source"], segments["breadth"], segments["joinable"] = GROWN, breadth, True
    return segments


def as_xy(points: Points) -> Floats:
    """East and north along a last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def as_points(places: Floats) -> Points:
    """The reverse of `as_xy`."""
    return np.asarray(places[..., 0] + 1j * places[..., 1])


def as_lines(starts: Points, ends: Points) -> Geometries:
    """A shapely line between each two points."""
    return np.asarray(shapely.linestrings(as_xy(np.stack([starts, ends], axis=1))))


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
        self._starts, self._backwards, self._lengths = (
            np.zeros(0, complex),
            np.zeros(0, complex),
            np.zeros(0),
        )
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
        self._rows[rows], self._starts[rows], self._lengths[rows] = (
            segments,
            segments["start"],
            abs(runs),
        )
        self._backwards[rows] = runs.conj() / abs(runs)
        self._count = rows.stop
        corners = as_xy(np.concatenate([segments["start"], segments["end"]]))
        self.bounds = np.array(
            [
                np.minimum(self.bounds[0], corners.min(axis=0)),
                np.maximum(self.bounds[1], corners.max(axis=0)),
            ]
        )

    def split(self, segment: int, point: complex) -> None:
        """Put a junction at a point within a segment."""
        rest = self._rows[[segment]]
        rest["start"] = self._rows["end"][segment] = point
        self._lengths[segment] = abs(point - self._starts[segment])
        self.junctions += 1
        self.add(rest)

    def seen_from_segments(self, points: Points) -> tuple[Floats, Floats, Floats]:
        """Metres (P, S) along each segment from its start, to its side, and to its nearest point."""
        local = (points[:, None] - self._starts[: self._count]) * self._backwards[: self._count]
        along, aside = local.real, np.abs(local.imag)
        beyond = along - np.clip(along, 0, self.lengths)
        return along, aside, np.sqrt(beyond**2 + aside**2)
