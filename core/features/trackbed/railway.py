"""The finished plan of the railways: straight spans at their heights, and all that goes with them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import Bools, Complexes, Floats, Geometries, Ints, as_xy, mask_of
from ...geometry.shapes import Bounds, BoxIndex, lines_between, widened
from ...geometry.table import Table, column
from .supports import Supports
from .tracks import STANDARD_GAUGE, Platforms

PLATFORM_REACH = 20.0
"""Metres from a track within which a platform takes its height."""
HOOD_LENGTH = 6.0
"""Metres from a portal's face to where the land is whole again."""
_SHOULDER, _TRAMWAY = 1.9, 1.25
_LOADING_GAUGE = 2.0
"""Metres either side of a track's middle that vehicles need."""


@dataclass(frozen=True, eq=False)
class TrackSpans(Table):
    """Straight lines from one station to the next."""

    lines: Geometries = column([], object)
    starts: Floats = column(0.0, float)
    ends: Floats = column(0.0, float)
    """Heights of the bed."""
    start_asides: Complexes = column(1j, complex)
    end_asides: Complexes = column(1j, complex)
    """The step of a metre to the left, which neighbouring spans share."""
    start_sags: Floats = column(np.nan, float)
    end_sags: Floats = column(np.nan, float)
    """From 0 at a support to 1 midway between two, or NaN where there is no wire."""
    gauges: Floats = column(STANDARD_GAUGE, float)
    decks: Ints = column(0, np.int64)
    """The level of its own bridge, or 0."""
    is_tram: Bools = column(False, bool)
    is_draped: Bools = column(False, bool)
    """It lies on whatever surface is nearest to its heights."""

    @property
    def points(self) -> Floats:
        """(S, 2, 3) each one's start and end."""
        plan = shapely.get_coordinates(self.lines).reshape(-1, 2, 2)
        return np.dstack([plan, np.column_stack([self.starts, self.ends])])

    def heights_near(self, points: Floats, reach: float) -> Floats:
        """The height of the nearest span abreast of each point (P, 2), or NaN if none is in reach."""
        heights, probes = np.full(len(points), np.nan), shapely.points(points)
        point, span = shapely.STRtree(self.lines).query_nearest(probes, reach)
        shares = shapely.line_locate_point(self.lines[span], probes[point], normalized=True)
        np.fmax.at(heights, point, self.starts[span] + shares * (self.ends - self.starts)[span])
        return heights


@dataclass(frozen=True, eq=False)
class TrackPoints(Table):
    """Places on tracks."""

    points: Geometries = column([], object)
    headings: Complexes = column(1.0, complex)
    heights: Floats = column(0.0, float)
    widths: Floats = column(0.0, float)


@dataclass(frozen=True, eq=False)
class RailDecks(Table):
    """The polygons of bridges, each under all the tracks of one level."""

    outlines: Geometries = column([], object)
    levels: Ints = column(1, np.int64)


@dataclass(frozen=True, eq=False)
class Railway:
    """The railways and trams of a city, or of a part of one."""

    spans: TrackSpans = field(default_factory=TrackSpans)
    supports: Supports = field(default_factory=Supports)
    decks: RailDecks = field(default_factory=RailDecks)
    platforms: Platforms = field(default_factory=Platforms)
    piers: TrackPoints = field(default_factory=TrackPoints)
    portals: TrackPoints = field(default_factory=TrackPoints)
    """Headed into their tunnels."""
    buffer_stops: TrackPoints = field(default_factory=TrackPoints)
    """Headed away from their tracks."""
    gates: TrackPoints = field(default_factory=TrackPoints)
    """Beside the roads at level crossings, headed toward the tracks and as wide as their booms."""

    def near(self, bounds: Bounds) -> Railway:
        """What lies within a box, and the spans that give it its heights."""
        if not len(self.spans) and not len(self.platforms):
            return self
        spans, supports, decks, platforms, piers, portals, stops, gates = self._indices
        (deck_pieces, deck), (pieces, platform) = decks.clipped(bounds), platforms.clipped(bounds)
        return Railway(
            self.spans.take(spans.rows(widened(bounds, PLATFORM_REACH))),
            self.supports.take(supports.rows(bounds)),
            self.decks.take(deck).with_columns(outlines=deck_pieces),
            self.platforms.take(platform).with_columns(outlines=pieces),
            self.piers.take(piers.rows(bounds)),
            self.portals.take(portals.rows(bounds)),
            self.buffer_stops.take(stops.rows(bounds)),
            self.gates.take(gates.rows(bounds)),
        )

    def is_in_the_way(self, shapes: Geometries, margins: Floats | float = 0.0) -> Bools:
        """Whether each shape, grown by a margin, would stand where vehicles pass."""
        index = shapely.STRtree(self.spans.lines)
        return mask_of(index.query(shapes, "dwithin", _LOADING_GAUGE + margins)[0], len(shapes))

    @property
    def bed_lines(self) -> Geometries:
        """Lines past the ends of the sleepers, along which uneven ground needs vertices."""
        spans = self.spans.take((self.spans.decks == 0) & ~self.spans.is_draped)
        asides = as_xy(np.column_stack([spans.start_asides, spans.end_asides]))
        lines = np.concatenate(
            [spans.points[..., :2] + it * asides for it in (-_SHOULDER, _SHOULDER)]
        )
        return lines_between(lines[:, 0], lines[:, 1])

    @property
    def tramways(self) -> Geometries:
        """Polygons under the trams that follow the streets."""
        lines = self.spans.lines[self.spans.is_draped]
        return np.asarray(shapely.buffer(lines, _TRAMWAY, cap_style="square"))

    @cached_property
    def clearways(self) -> Geometries:
        """Polygons over the tracks on the ground, which no wall or fence may cross."""
        lines = self.spans.lines[self.spans.decks == 0]
        return np.asarray(shapely.buffer(lines, _LOADING_GAUGE, cap_style="square"))

    @cached_property
    def _indices(self) -> list[BoxIndex]:
        areas = self.decks.outlines, self.platforms.outlines
        points = (it.points for it in (self.piers, self.portals, self.buffer_stops, self.gates))
        return [BoxIndex(it) for it in (self.spans.lines, self.supports.lines, *areas, *points)]
