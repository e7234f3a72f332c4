"""The growing network, and the local constraints that keep it a plausible plan.

Streets are laid one at a time, so points are Python's complex numbers, east + north·j: for a
handful of neighbours they are many times faster than arrays.
"""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

NONE = -1
MOST_ARMS = 8
"""A star of boulevards. The sharpest angle allowed usually sets a lower limit."""
TOUCH = 0.02
"""Metres within which two points are one."""
_CELL = 80.0
"""Metres across a cell of the index: about a block."""
_BEND_SNAP = 0.15
"""Of the snapping distance. A bend draws a street to it only from so near, or the street would kink."""
_NARROWEST_BLOCK = 2.0
"""Snapping distances between streets that run side by side: by default, two rows of lots."""
_SAME_WAY = math.radians(0.5)


@dataclass(slots=True)
class Piece:
    """A straight piece of street between two nodes."""

    start: int
    end: int
    kind: int
    birth: int
    row: int = NONE
    """The street that it is part of, among those that were there before growth."""
    is_joinable: bool = True


class Spot(NamedTuple):
    """A point that is a node, or lies on a piece, or is on open land."""

    point: complex
    node: int = NONE
    piece: int = NONE

    @property
    def is_on_street(self) -> bool:
        """Whether a street is there already."""
        return self.node != NONE or self.piece != NONE


class Layout:
    """A planar network that says where a new street would end, and whether it fits."""

    def __init__(self, snap: float, sharpest: float) -> None:
        """Junctions keep `snap` metres apart, and streets meet at `sharpest` degrees or more."""
        self.snap, self.sharpest = max(snap, TOUCH), max(math.radians(sharpest), _SAME_WAY)
        self.points: list[complex] = []
        self.arms: list[dict[int, int]] = []
        """For each node, the piece that leads to each neighbour."""
        self.pieces: list[Piece] = []
        self.effort = 0
        """Cells and pieces looked at so far."""
        self._cells: dict[tuple[int, int], list[int]] = {}

    def node_at(self, spot: Spot) -> int:
        """The spot's node, made if need be by splitting its piece."""
        if spot.node != NONE:
            return spot.node
        node = len(self.points)
        self.points.append(spot.point)
        self.arms.append({})
        if spot.piece != NONE:
            piece = self.pieces[spot.piece]
            del self.arms[piece.start][piece.end], self.arms[piece.end][piece.start]
            self.add(replace(piece, start=node))
            piece.end = node
            self.arms[piece.start][node] = self.arms[node][piece.start] = spot.piece
        return node

    def add(self, piece: Piece) -> None:
        """Lay a piece, unchecked."""
        number = len(self.pieces)
        self.pieces.append(piece)
        self.arms[piece.start][piece.end] = self.arms[piece.end][piece.start] = number
        for cell in self._cells_about(self.points[piece.start], self.points[piece.end], 0):
            self._cells.setdefault(cell, []).append(number)

    def spot_near(self, point: complex) -> Spot:
        """The nearest spot on a street within the snapping distance, or else the point itself."""
        spot, least = Spot(point), self.snap
        for number in self._near(point, point, least):
            foot = self._foot(number, point)
            if abs(foot - point) < least:
                spot, least = Spot(foot, piece=number), abs(foot - point)
        if spot.piece != NONE:
            for node in self.pieces[spot.piece].start, self.pieces[spot.piece].end:
                if abs(self.points[node] - spot.point) < self._pull(node):
                    return Spot(self.points[node], node)
        return spot

    def fork_for(self, node: int) -> int:
        """Where a street branches off: at a junction close by, rather than make another beside it."""
        if len(self.arms[node]) == 2:
            point = self.points[node]
            for other in self._nodes_of(self._near(point, point, self.snap)):
                if len(self.arms[other]) > 2 and abs(self.points[other] - point) < self.snap:
                    return other
        return node

    def retraced(self, start: int, target: complex) -> Spot | None:
        """How far a street that is there already leads towards the target, if one does."""
        origin = self.points[start]
        self.effort += len(self.arms[start])
        for neighbour, number in self.arms[start].items():
            arm = self.points[neighbour] - origin
            if abs(cmath.phase((target - origin) / arm)) < _SAME_WAY:
                if abs(arm) < abs(target - origin) + self._pull(neighbour):
                    return Spot(self.points[neighbour], neighbour)
                return Spot(self._foot(number, target), piece=number)
        return None

    def ending(self, start: int, target: complex) -> Spot | None:
        """Where a street aimed at the target ends, or None if it does not fit.

        It ends on the first street that it crosses or nearly reaches, and at a junction if one is near.
        """
        origin = self.points[start]
        beyond = target + self.snap * (target - origin) / abs(target - origin)
        near = self._near(origin, beyond, _NARROWEST_BLOCK * self.snap)
        others = [number for number in near if number not in self.arms[start].values()]
        spot = self._crossing(origin, beyond, others) or self._approached(
            origin, target, others, self.snap
        )
        nodes = [node for node in self._nodes_of(near) if node != start]
        spot = self._snapped(origin, spot or Spot(target), nodes)
        is_laid = spot.node in self.arms[start]
        return spot if is_laid or self._fits(start, spot, others, nodes) else None

    def is_crowded(self, start: int, target: complex, distance: float) -> bool:
        """Whether a street aimed at the target would cross another, or close in to that distance."""
        origin = self.points[start]
        near = self._near(origin, target, distance)
        others = [number for number in near if number not in self.arms[start].values()]
        return bool(
            self._crossing(origin, target, others)
            or self._approached(origin, target, others, distance)
        )

    def _crossing(self, origin: complex, target: complex, pieces: list[int]) -> Spot | None:
        first, earliest, run = NONE, 1.0, target - origin
        for number in pieces:
            piece = self.pieces[number]
            start = (self.points[piece.start] - origin) / run
            end = (self.points[piece.end] - origin) / run
            if (start.imag > 0) != (end.imag > 0):
                share = start.real + (end.real - start.real) * start.imag / (start.imag - end.imag)
                if 0 <= share <= earliest:
                    first, earliest = number, share
        return None if first == NONE else Spot(origin + earliest * run, piece=first)

    def _approached(
        self, origin: complex, target: complex, pieces: list[int], within: float
    ) -> Spot | None:
        nearest = None
        for number in pieces:
            foot = self._foot(number, target)
            gap = abs(foot - target)
            if gap < within and gap < abs(self._foot(number, origin) - origin) + TOUCH:
                nearest, within = Spot(foot, piece=number), gap
        return nearest

    def _snapped(self, origin: complex, spot: Spot, nodes: list[int]) -> Spot:
        """The first node that a street to the spot would brush past or end beside, or else the spot."""
        length = abs(spot.point - origin)
        if length < TOUCH:
            return spot
        way, earliest = (spot.point - origin) / length, math.inf
        for node in nodes:
            seen = (self.points[node] - origin) / way
            aside = abs(seen.imag)
            if aside < self.snap and aside < seen.real < earliest:
                pull = self._pull(node)
                if abs(seen - length) < pull or (seen.real < length and aside < pull / 2):
                    spot, earliest = Spot(self.points[node], node), seen.real
        return spot

    def _fits(self, start: int, spot: Spot, others: list[int], nodes: list[int]) -> bool:
        origin, end = self.points[start], spot.point
        met = [spot.piece] if spot.piece != NONE else []
        met += self.arms[spot.node].values() if spot.node != NONE else ()
        if abs(end - origin) < TOUCH or not (
            self._admits(origin, end, list(self.arms[start].values()))
            and self._admits(end, origin, met)
        ):
            return False
        if self._crossing(origin, end, [number for number in others if number not in met]):
            return False
        if self._runs_beside(origin, end, others):
            return False
        # Nearer than this to the side of the new street, a node would leave a sliver of a block.
        length, sliver = abs(end - origin), self.snap * math.sin(self.sharpest) / 2
        way = (end - origin) / length
        for node in nodes:
            seen = (self.points[node] - origin) / way
            if node != spot.node and -TOUCH / 2 < seen.real < length + TOUCH / 2:
                is_midway = self.snap < seen.real < length - self.snap
                if abs(seen.imag) < TOUCH / 2 + sliver * is_midway:
                    return False
        return True

    def _runs_beside(self, origin: complex, end: complex, pieces: list[int]) -> bool:
        """Whether a street lies along the new one, with too little between them to build on."""
        middle, way = (origin + end) / 2, (end - origin) / abs(end - origin)
        across = way * 1j * _NARROWEST_BLOCK * self.snap
        limit, alongside = math.sin(self.sharpest), []
        for number in pieces:
            piece = self.pieces[number]
            run = (self.points[piece.end] - self.points[piece.start]) / way
            if abs(run.imag) < limit * abs(run):
                alongside.append(number)
        return self._crossing(middle - across, middle + across, alongside) is not None

    def _admits(self, point: complex, towards: complex, pieces: list[int]) -> bool:
        """Whether one more street may leave a point that lies on the given pieces."""
        for number in pieces:
            piece = self.pieces[number]
            if not piece.is_joinable:
                return False
            for arm in self.points[piece.start] - point, self.points[piece.end] - point:
                if arm and abs(cmath.phase((towards - point) / arm)) < self.sharpest:
                    return False
        return len(pieces) < MOST_ARMS

    def _pull(self, node: int) -> float:
        return max(self.snap * _BEND_SNAP, TOUCH) if len(self.arms[node]) == 2 else self.snap

    def _foot(self, number: int, point: complex) -> complex:
        piece = self.pieces[number]
        start = self.points[piece.start]
        run = self.points[piece.end] - start
        share = ((point - start) / run).real
        return start if share <= 0 else start + run if share >= 1 else start + share * run

    def _near(self, start: complex, end: complex, margin: float) -> list[int]:
        cells = self._cells_about(start, end, margin)
        near = list({number: 0 for cell in cells for number in self._cells.get(cell, ())})
        self.effort += len(cells) + len(near)
        return near

    def _nodes_of(self, numbers: list[int]) -> list[int]:
        pieces = [self.pieces[number] for number in numbers]
        return list({node: 0 for piece in pieces for node in (piece.start, piece.end)})

    def _cells_about(self, start: complex, end: complex, margin: float) -> list[tuple[int, int]]:
        size = max(_CELL, _NARROWEST_BLOCK * self.snap)
        columns, rows = (
            range(int((min(span) - margin) // size), int((max(span) + margin) // size) + 1)
            for span in ((start.real, end.real), (start.imag, end.imag))
        )
        return list(product(columns, rows))
