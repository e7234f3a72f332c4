"""The planar graph in which streets grow, one straight edge at a time.

It is an adjacency list whose edges can be added and split in constant time; the caller sees to it
that none cross. Points are complex numbers, east + north·j, so a change of frame is one product.

An L-system asks about a handful of neighbours, for which Python's lists and a spatial hash are many
times faster than arrays. Morphogenesis asks about all edges at once, through arrays and an R-tree.
Each of these is brought up to date when it is read, so neither pays for the other's.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from operator import attrgetter
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..geometry.arrays import Complexes, Floats, Geometries, as_complex, as_xy
from ..geometry.graph import StreetClass, StreetGraph
from ..geometry.shapes import lines_between, segments_of
from .land.land import joinable

GROWN = -1
"""The `source` of an edge that was not there before growth."""
USUAL_CELL = 80.0
"""Metres across a cell of the spatial hash: about a block."""
_MOST_UNINDEXED = 300
"""Trying so many new edges one by one is cheaper than building the R-tree again."""


@dataclass(slots=True)
class Edge:
    """A straight piece of street between two nodes. Only its graph may change it."""

    start: int
    end: int
    kind: int
    """Its `StreetClass`."""
    birth: int
    source: int = GROWN
    """The street that it is part of, among those that were there before growth."""
    joinable: bool = True
    """False on a source's bridge or motorway."""
    breadth: float = 1.0
    """Multiplies the width of its class."""


_TRAITS = {"kind": "i8", "birth": "i8", "source": "i8", "joinable": "?", "breadth": "f8"}
_SEGMENT = np.dtype([("start", complex), ("end", complex), *_TRAITS.items()])
_traits_of = attrgetter(*_TRAITS)
Segments = NDArray[Any]
"""Edges as a structured array, with the fields of `Edge` but with points for `start` and `end`."""


def new_segments(
    starts: Complexes | complex, ends: Complexes, birth: int, breadth: float = 1.0
) -> Segments:
    """Grown lanes."""
    segments = np.zeros(len(ends), _SEGMENT)
    segments["start"], segments["end"], segments["birth"] = starts, ends, birth
    segments["source"], segments["breadth"], segments["joinable"] = GROWN, breadth, True
    segments["kind"] = StreetClass.LANE
    return segments


def source_segments(streets: StreetGraph) -> Segments:
    """The straight pieces of streets that are there already. Tunnels are in nobody's way."""
    starts, ends, street = segments_of(streets.lines)
    segments = new_segments(as_complex(starts), as_complex(ends), 0)
    segments["source"], segments["birth"] = street, streets.births[street]
    segments["kind"], segments["joinable"] = streets.classes[street], joinable(streets)[street]
    return np.asarray(segments[(streets.levels[street] >= 0) & (starts != ends).any(axis=1)])


def without_duplicates(segments: Segments) -> Segments:
    """The first of all that join the same two points."""
    tips = as_xy(np.sort(np.column_stack([segments["start"], segments["end"]]))).reshape(-1, 4)
    return np.asarray(segments.take(np.sort(np.unique(tips, axis=0, return_index=True)[1])))


def segment_lines(segments: Segments) -> Geometries:
    """A shapely line for each."""
    return lines_between(as_xy(segments["start"]), as_xy(segments["end"]))


class PlanarGraph:
    """Nodes and edges, numbered in the order in which they were added."""

    def __init__(self, segments: Segments | None = None, *, cell: float = USUAL_CELL) -> None:
        self.points: list[complex] = []
        self.arms: list[dict[int, int]] = []
        """For each node, the edge that leads to each neighbour."""
        self.edges: list[Edge] = []
        self.effort = 0
        """Cells and edges that `edges_near` has looked at so far."""
        self._nodes: dict[complex, int] = {}
        self._cell, self._hashed = cell, 0
        self._cells: dict[tuple[int, int], list[int]] = {}
        self._arrays = _EdgeArrays()
        self._indexed, self._tree = 0, shapely.STRtree([])
        if segments is not None:
            self.add_segments(segments)

    def add_node(self, point: complex) -> int:
        """A new node, with no arms yet."""
        node = self._nodes[point] = len(self.points)
        self.points.append(point)
        self.arms.append({})
        return node

    def node_at(self, point: complex) -> int:
        """The node exactly there, made if need be."""
        return self._nodes[point] if point in self._nodes else self.add_node(point)

    def add_edge(self, edge: Edge) -> None:
        """Add an edge between two nodes that lie apart."""
        self.arms[edge.start][edge.end] = self.arms[edge.end][edge.start] = len(self.edges)
        self.edges.append(edge)

    def add_segments(self, segments: Segments) -> None:
        """Add an edge for each. Those that share an end exactly meet there."""
        for start, end, *traits in segments.tolist():
            self.add_edge(Edge(self.node_at(start), self.node_at(end), *traits))

    def split(self, number: int, point: complex) -> int:
        """A new node at a point within an edge. The edge now ends there, and a new one goes on."""
        edge, node = self.edges[number], self.add_node(point)
        # A source may draw a street twice, and then the other copy's split has unlinked these.
        self.arms[edge.start].pop(edge.end, None)
        self.arms[edge.end].pop(edge.start, None)
        self.add_edge(replace(edge, start=node))
        edge.end = node
        self.arms[edge.start][node] = self.arms[node][edge.start] = number
        self._arrays.shorten(number, point)
        return node

    def promote(self, number: int, kind: int) -> None:
        """Raise an edge's class to at least that."""
        edge = self.edges[number]
        edge.kind = max(edge.kind, kind)
        if number < self._arrays.count:
            self._arrays.segments["kind"][number] = edge.kind

    def neighbours_of(self, point: complex) -> Complexes:
        """The far ends of the edges that end exactly at a point."""
        arms = self.arms[self._nodes[point]] if point in self._nodes else ()
        return np.array([self.points[node] for node in arms], complex)

    def foot(self, number: int, point: complex) -> complex:
        """The nearest point of an edge."""
        edge = self.edges[number]
        start = self.points[edge.start]
        run = self.points[edge.end] - start
        share = ((point - start) / run).real
        return start if share <= 0 else start + run if share >= 1 else start + share * run

    def edges_near(self, start: complex, end: complex, margin: float) -> list[int]:
        """Every edge within `margin` metres of the box between two points, and some farther off."""
        while self._hashed < len(self.edges):
            edge = self.edges[self._hashed]
            for cell in self._cells_about(self.points[edge.start], self.points[edge.end], 0):
                self._cells.setdefault(cell, []).append(self._hashed)
            self._hashed += 1
        cells = self._cells_about(start, end, margin)
        near = list({number: 0 for cell in cells for number in self._cells.get(cell, ())})
        self.effort += len(cells) + len(near)
        return near

    def nodes_of(self, numbers: list[int]) -> list[int]:
        """The ends of the given edges, each once."""
        edges = [self.edges[number] for number in numbers]
        return list({node: 0 for edge in edges for node in (edge.start, edge.end)})

    @property
    def segments(self) -> Segments:
        """A row for each edge: a view, which holds until the next change."""
        return self._current().segments[: len(self.edges)]

    @property
    def lengths(self) -> Floats:
        """Metres along each edge."""
        return self._current().lengths[: len(self.edges)]

    @property
    def bounds(self) -> Floats:
        """The south-west and north-east corners, (2, 2)."""
        return self._current().bounds

    def projections(self, points: Complexes, first: int = 0) -> tuple[Floats, Floats]:
        """Metres (P, E) along each edge from the `first` on, and to its nearest point."""
        arrays, rows = self._current(), slice(first, len(self.edges))
        local = (points[:, None] - arrays.starts[rows]) * arrays.rotations[rows]
        beyond = local.real - np.clip(local.real, 0, arrays.lengths[rows])
        return local.real, np.sqrt(beyond**2 + local.imag**2)

    def local_coordinates(self, points: Complexes) -> tuple[Floats, Floats]:
        """Metres (P, E) along each edge and to its side, in single precision for speed."""
        arrays, rows = self._current(), slice(len(self.edges))
        here, starts, rotations = (
            each.astype(np.complex64)
            for each in (points, arrays.starts[rows], arrays.rotations[rows])
        )
        local = (here[:, None] - starts) * rotations
        return local.real.copy(), np.abs(local.imag)

    def distances(self, points: Complexes) -> Floats:
        """Metres from each point to the nearest edge."""
        if len(self.edges) - self._indexed > _MOST_UNINDEXED:
            # Splitting leaves the streets where they were, so an old tree stays true.
            self._tree = shapely.STRtree(segment_lines(self.segments))
            self._indexed = len(self.edges)
        nearest = self.projections(points, self._indexed)[1].min(axis=1, initial=np.inf)
        if self._indexed:
            places = shapely.points(as_xy(points))
            older = shapely.distance(places, self._tree.geometries[self._tree.nearest(places)])
            nearest = np.minimum(nearest, older)
        return np.asarray(nearest)

    def _cells_about(self, start: complex, end: complex, margin: float) -> list[tuple[int, int]]:
        size = self._cell
        columns, rows = (
            range(int((min(span) - margin) // size), int((max(span) + margin) // size) + 1)
            for span in ((start.real, end.real), (start.imag, end.imag))
        )
        return list(product(columns, rows))

    def _current(self) -> _EdgeArrays:
        if new := self.edges[self._arrays.count :]:
            rows = [(self.points[it.start], self.points[it.end], *_traits_of(it)) for it in new]
            self._arrays.extend(np.array(rows, _SEGMENT))
        return self._arrays


class _EdgeArrays:
    """The first `count` edges of a graph, in arrays with room to grow."""

    def __init__(self) -> None:
        self.count = 0
        self.segments: Segments = np.zeros(0, _SEGMENT)
        self.starts: Complexes = np.zeros(0, complex)
        self.rotations: Complexes = np.zeros(0, complex)
        """Each turns its edge onto the real axis."""
        self.lengths: Floats = np.zeros(0)
        self.bounds: Floats = np.array([[np.inf, np.inf], [-np.inf, -np.inf]])

    def extend(self, segments: Segments) -> None:
        rows = slice(self.count, self.count + len(segments))
        if rows.stop > len(self.segments):
            self.segments = np.resize(self.segments, 2 * rows.stop)
            self.starts = np.resize(self.starts, 2 * rows.stop)
            self.rotations = np.resize(self.rotations, 2 * rows.stop)
            self.lengths = np.resize(self.lengths, 2 * rows.stop)
        runs = segments["end"] - segments["start"]
        self.segments[rows], self.starts[rows] = segments, segments["start"]
        self.lengths[rows], self.rotations[rows] = abs(runs), runs.conj() / abs(runs)
        self.count = rows.stop
        corners = np.vstack([as_xy(segments["start"]), as_xy(segments["end"])])
        low = np.minimum(self.bounds[0], corners.min(axis=0))
        self.bounds = np.array([low, np.maximum(self.bounds[1], corners.max(axis=0))])

    def shorten(self, number: int, end: complex) -> None:
        if number < self.count:
            self.segments["end"][number] = end
            self.lengths[number] = abs(end - self.starts[number])
