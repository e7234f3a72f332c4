"""The one street graph."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from .arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    Objects,
    best_of_groups,
    denoised,
    in_batches,
    linked_groups,
    ragged,
    unit,
)
from .shapes import lines_of, points_at, polygons_of
from .street_kinds import USUAL_WIDTHS as USUAL_WIDTHS
from .street_kinds import Control as Control
from .street_kinds import StreetClass as StreetClass
from .table import Table, column

PRECISION = 0.001
"""Metres to which crossings are rounded, so that noding is robust."""
UNPAIRED = -1


@dataclass(frozen=True, eq=False)
class StreetGraph(Table):
    """A table of edges. Nodes follow from it: lines that share an end point exactly meet there.

    The two ends of edge e are called its arms, and numbered 2e at its start and 2e + 1 at its end.
    """

    lines: Geometries = column([], object)
    classes: Ints = column(StreetClass.STREET, np.int8)
    widths: Floats = column(USUAL_WIDTHS[StreetClass.STREET], float)
    """Metres across, pavements included. Lots and grown buildings keep outside it."""
    axes: Ints = column(-1, np.int64)
    """Edges that continue one another as one street share a number; -1 before ranking."""
    traffic: Floats = column(0.0, float)
    """The share of all journeys that use the edge."""
    least_clearance: Floats = column(np.nan, float)
    """Metres from the centre line to the nearest wall; NaN where it was not measured."""
    mean_clearance: Floats = column(np.nan, float)
    greatest_clearance: Floats = column(np.nan, float)
    levels: Ints = column(0, np.int8)
    """Below 0 a tunnel, above 0 a bridge."""
    one_way: Bools = column(False, bool)
    """Traffic runs only from the line's start to its end."""
    lanes: Ints = column(0, np.int8)
    """In both directions together; 0 follows the class."""
    speeds: Floats = column(0.0, float)
    """The limit in km/h; 0 follows the class."""
    births: Ints = column(0, np.int64)
    """The step of growth that made the edge."""
    names: Objects = column("", object)
    start_controls: Ints = column(Control.UNCONTROLLED, np.int8)
    """Held on the arms, so that taking and joining edges keeps it. Read it through `controls`."""
    end_controls: Ints = column(Control.UNCONTROLLED, np.int8)
    tags: Objects = column({}, object)
    """A dict of text for each, with OpenStreetMap's keys: `sidewalk`, `lanes:forward`, `surface`..."""

    @cached_property
    def _topology(self) -> tuple[Floats, Ints]:
        tips = in_batches(_tips, self.lines)
        places, node = np.unique(tips[:, 0] + 1j * tips[:, 1], return_inverse=True)
        return np.column_stack([places.real, places.imag]), node.reshape(-1, 2)

    @property
    def nodes(self) -> Floats:
        """Where the nodes are, (N, 2), from west to east."""
        return self._topology[0]

    @property
    def ends(self) -> Ints:
        """The first and last node of each edge, (E, 2). Flattened, the node of each arm."""
        return self._topology[1]

    @cached_property
    def degrees(self) -> Ints:
        """The number of arms at each node."""
        return np.bincount(self.ends.ravel(), minlength=len(self.nodes))

    @cached_property
    def road_degrees(self) -> Ints:
        """The number of arms at each node that carry cars."""
        roads = self.ends[self.classes > StreetClass.PATH]
        return np.bincount(roads.ravel(), minlength=len(self.nodes))

    @cached_property
    def lengths(self) -> Floats:
        """Metres along each edge."""
        return np.asarray(shapely.length(self.lines), dtype=float)

    @property
    def chords(self) -> Floats:
        """Metres between each edge's ends, as the crow flies."""
        return np.asarray(np.hypot(*(self.nodes[self.ends[:, 1]] - self.nodes[self.ends[:, 0]]).T))

    @property
    def straightness(self) -> Floats:
        """Chord over length: 1 for a straight edge, 0 for a loop."""
        return np.asarray(self.chords / np.maximum(self.lengths, PRECISION))

    @property
    def controls(self) -> Ints:
        """The `Control` of each node."""
        controls = np.zeros(len(self.nodes), np.int8)
        np.maximum.at(
            controls, self.ends, np.column_stack([self.start_controls, self.end_controls])
        )
        return controls

    def with_controls(self, controls: Ints) -> StreetGraph:
        """A copy with the given `Control` at each node."""
        at_start, at_end = controls[self.ends].T
        return self.with_columns(start_controls=at_start, end_controls=at_end)

    def with_controls_of(self, other: StreetGraph) -> StreetGraph:
        """A copy whose nodes have the controls of the other graph's nodes in the same places."""
        if not other.start_controls.any() and not other.end_controls.any():
            none = Control.UNCONTROLLED
            return self.with_columns(start_controls=none, end_controls=none)
        distances, node = KDTree(other.nodes).query(self.nodes)
        return self.with_controls(
            np.where(distances <= PRECISION, other.controls[node], Control.UNCONTROLLED)
        )

    def headings(self, reach: float) -> Floats:
        """The direction (2E, 2) in which each arm leaves its node, seen over its first `reach` metres."""
        along = np.minimum(reach, self.lengths / 2)
        stations = np.column_stack([along, self.lengths - along])
        ahead = points_at(self.lines.repeat(2), stations.ravel())
        return unit(ahead - self.nodes[self.ends.ravel()])

    def arm_pairs(self) -> tuple[Ints, Ints]:
        """Every two different arms that share a node, each pair once."""
        arms = np.argsort(self.ends.ravel(), kind="stable")
        node, place = ragged(self.degrees)
        first, step = ragged(self.degrees[node] - place - 1)
        return arms[first], arms[first + step + 1]

    def components(self) -> Ints:
        """For each edge, the number of the connected piece that it belongs to."""
        first, last = self.ends.T
        return np.asarray(linked_groups(first, last, len(self.nodes))[first])

    def faces(self) -> Geometries:
        """The polygons that the streets enclose."""
        return polygons_of(shapely.polygonize(self.lines))[0]

    def planarised(self) -> StreetGraph:
        """Split the edges wherever they cross or touch, and keep one of any that coincide."""
        if not len(self):
            return self
        pieces = lines_of(shapely.union_all(self.lines, grid_size=PRECISION))[0]
        middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
        parent = shapely.STRtree(self.lines).query_nearest(middles, all_matches=False)[1]
        return self.take(parent).with_columns(lines=pieces).with_controls_of(self)

    def dissolved(
        self,
        alike: Sequence[str] = ("classes", "levels", "one_way", "births"),
        kinds: Ints | None = None,
        directed: Bools | None = None,
    ) -> StreetGraph:
        """Join edges across nodes of degree 2 where the named columns agree, and any `kinds`.

        A joined edge takes its other columns from its longest piece. One-way edges, and any that
        are `directed`, join only where one ends and the other starts.
        """
        if not len(self):
            return self
        first, second = self.arm_pairs()
        joins = self.degrees[self.ends.ravel()[first]] == 2
        for values in (
            *(getattr(self, name) for name in alike),
            *([] if kinds is None else [kinds]),
        ):
            joins &= values[first // 2] == values[second // 2]
        directed = self.one_way if directed is None else directed | self.one_way
        joins &= ~directed[first // 2] | (first % 2 != second % 2)
        partners = np.full(2 * len(self), UNPAIRED)
        partners[first[joins]], partners[second[joins]] = second[joins], first[joins]
        entries, chain = follow_chains(partners)

        longest = entries[best_of_groups(chain, denoised(self.lengths[entries // 2]))]
        bounds = np.searchsorted(chain, np.arange(len(longest) + 1))

        def joined(chains: Ints) -> Geometries:
            rows = slice(bounds[chains[0]], bounds[chains[-1] + 1])
            pieces = _reversed(self.lines[entries[rows] // 2], entries[rows] % 2 == 1)
            points, piece = shapely.get_coordinates(pieces, return_index=True)
            lines = shapely.linestrings(points, indices=(chain[rows] - chains[0])[piece])
            return _reversed(shapely.remove_repeated_points(lines), longest[chains] % 2 == 1)

        lines = in_batches(joined, np.arange(len(longest)))
        return self.take(longest // 2).with_columns(lines=lines).with_controls_of(self)


def _tips(lines: Geometries) -> Floats:
    """Each line's first point and then its last, (2E, 2)."""
    sizes = shapely.get_num_coordinates(lines)
    lasts = np.cumsum(sizes) - 1
    return np.asarray(
        shapely.get_coordinates(lines)[np.column_stack([lasts - sizes + 1, lasts]).ravel()]
    )


def _reversed(lines: Geometries, which: Bools) -> Geometries:
    return np.asarray(shapely.reverse(lines, out=lines.copy(), where=which))


def follow_chains(partners: Ints) -> tuple[Ints, Ints]:
    """Walk edges that continue one another, given each arm's partner arm or `UNPAIRED`.

    Returns, for every edge in walking order, the arm by which it is entered and its chain's number.
    """
    # A large city's skeleton has tens of millions of edges, too many for lists of Python's numbers.
    partner_of = np.ascontiguousarray(partners).data
    seen, entries, sizes = bytearray(len(partners) // 2), array("q"), array("q")
    for arm in _chain_starts(partners, seen):
        before = len(entries)
        while arm != UNPAIRED and not seen[arm // 2]:
            seen[arm // 2] = True
            entries.append(arm)
            arm = partner_of[arm ^ 1]
        if len(entries) > before:
            sizes.append(len(entries) - before)
    return np.array(entries, dtype=np.int64), ragged(np.array(sizes, dtype=np.int64))[0]


def _chain_starts(partners: Ints, seen: bytearray) -> Iterator[int]:
    """Open chains are walked from a free end; whatever has not been seen by then is a ring."""
    yield from np.flatnonzero(partners == UNPAIRED).data
    yield from (2 * np.flatnonzero(np.frombuffer(seen, np.uint8) == 0)).data
