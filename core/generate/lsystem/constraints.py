"""What keeps a growing network a plausible plan.

These are Parish and Müller's (2001) local constraints. Given a node and the point that a street
aims at, they give the spot where it ends: on the first street that it crosses or nearly reaches, or
at a junction near by. They refuse a street that would meet another too sharply, or leave a sliver
of a block.
"""

import cmath
import math
from typing import NamedTuple

from ..planar_graph import USUAL_CELL, PlanarGraph

NONE = -1
MOST_ARMS = 8
"""A star of boulevards. The sharpest angle allowed usually sets a lower limit."""
TOUCH = 0.02
"""Metres within which two points are one."""
_BEND_SNAP = 0.15
"""Of the snapping distance. A bend draws a street to it only from so near, or the street would kink."""
_NARROWEST_BLOCK = 2.0
"""Snapping distances between streets that run side by side: by default, two rows of lots."""
_SAME_WAY = math.radians(0.5)


class Spot(NamedTuple):
    """A point that is a node, or lies on an edge, or is on open land."""

    point: complex
    node: int = NONE
    edge: int = NONE

    @property
    def is_on_street(self) -> bool:
        """Whether a street is there already."""
        return self.node != NONE or self.edge != NONE


class LocalConstraints:
    """Where a new street would end in a growing graph, and whether it fits."""

    def __init__(self, snap: float, sharpest: float) -> None:
        """Junctions keep `snap` metres apart, and streets meet at `sharpest` degrees or more."""
        self.snap, self.sharpest = max(snap, TOUCH), max(math.radians(sharpest), _SAME_WAY)
        self.graph = PlanarGraph(cell=max(USUAL_CELL, _NARROWEST_BLOCK * self.snap))
        self._points, self._arms, self._edges = self.graph.points, self.graph.arms, self.graph.edges

    def node_at(self, spot: Spot) -> int:
        """The spot's node, made if need be by splitting its edge."""
        if spot.node != NONE:
            return spot.node
        if spot.edge != NONE:
            return self.graph.split(spot.edge, spot.point)
        return self.graph.add_node(spot.point)

    def spot_near(self, point: complex) -> Spot:
        """The nearest spot on a street within the snapping distance, or else the point itself."""
        spot, least = Spot(point), self.snap
        for number in self.graph.edges_near(point, point, least):
            foot = self.graph.foot(number, point)
            if abs(foot - point) < least:
                spot, least = Spot(foot, edge=number), abs(foot - point)
        if spot.edge != NONE:
            for node in self._edges[spot.edge].start, self._edges[spot.edge].end:
                if abs(self._points[node] - spot.point) < self._pull(node):
                    return Spot(self._points[node], node)
        return spot

    def fork_for(self, node: int) -> int:
        """Where a street branches off: at a junction close by, rather than make another beside it."""
        if len(self._arms[node]) == 2:
            point = self._points[node]
            for other in self.graph.nodes_of(self.graph.edges_near(point, point, self.snap)):
                if len(self._arms[other]) > 2 and abs(self._points[other] - point) < self.snap:
                    return other
        return node

    def retraced(self, start: int, target: complex) -> Spot | None:
        """How far a street that is there already leads towards the target, if one does."""
        origin = self._points[start]
        self.graph.effort += len(self._arms[start])
        for neighbour, number in self._arms[start].items():
            arm = self._points[neighbour] - origin
            if abs(cmath.phase((target - origin) / arm)) < _SAME_WAY:
                if abs(arm) < abs(target - origin) + self._pull(neighbour):
                    return Spot(self._points[neighbour], neighbour)
                return Spot(self.graph.foot(number, target), edge=number)
        return None

    def ending(self, start: int, target: complex) -> Spot | None:
        """Where a street aimed at the target ends, or None if it does not fit.

        It ends on the first street that it crosses or nearly reaches, and at a junction if one is near.
        """
        origin = self._points[start]
        beyond = target + self.snap * (target - origin) / abs(target - origin)
        near = self.graph.edges_near(origin, beyond, _NARROWEST_BLOCK * self.snap)
        others = [number for number in near if number not in self._arms[start].values()]
        spot = self._crossing(origin, beyond, others) or self._approached(
            origin, target, others, self.snap
        )
        nodes = [node for node in self.graph.nodes_of(near) if node != start]
        spot = self._snapped(origin, spot or Spot(target), nodes)
        is_laid = spot.node in self._arms[start]
        return spot if is_laid or self._fits(start, spot, others, nodes) else None

    def is_crowded(self, start: int, target: complex, distance: float) -> bool:
        """Whether a street aimed at the target would cross another, or close in to that distance."""
        origin = self._points[start]
        near = self.graph.edges_near(origin, target, distance)
        others = [number for number in near if number not in self._arms[start].values()]
        return bool(
            self._crossing(origin, target, others)
            or self._approached(origin, target, others, distance)
        )

    def _crossing(self, origin: complex, target: complex, edges: list[int]) -> Spot | None:
        first, earliest, run = NONE, 1.0, target - origin
        for number in edges:
            edge = self._edges[number]
            start = (self._points[edge.start] - origin) / run
            end = (self._points[edge.end] - origin) / run
            if (start.imag > 0) != (end.imag > 0):
                share = start.real + (end.real - start.real) * start.imag / (start.imag - end.imag)
                if 0 <= share <= earliest:
                    first, earliest = number, share
        return None if first == NONE else Spot(origin + earliest * run, edge=first)

    def _approached(
        self, origin: complex, target: complex, edges: list[int], within: float
    ) -> Spot | None:
        nearest = None
        for number in edges:
            foot = self.graph.foot(number, target)
            gap = abs(foot - target)
            if gap < within and gap < abs(self.graph.foot(number, origin) - origin) + TOUCH:
                nearest, within = Spot(foot, edge=number), gap
        return nearest

    def _snapped(self, origin: complex, spot: Spot, nodes: list[int]) -> Spot:
        """The first node that a street to the spot would brush past or end beside, or else the spot."""
        length = abs(spot.point - origin)
        if length < TOUCH:
            return spot
        way, earliest = (spot.point - origin) / length, math.inf
        for node in nodes:
            seen = (self._points[node] - origin) / way
            aside = abs(seen.imag)
            if aside < self.snap and aside < seen.real < earliest:
                pull = self._pull(node)
                if abs(seen - length) < pull or (seen.real < length and aside < pull / 2):
                    spot, earliest = Spot(self._points[node], node), seen.real
        return spot

    def _fits(self, start: int, spot: Spot, others: list[int], nodes: list[int]) -> bool:
        origin, end = self._points[start], spot.point
        met = [spot.edge] if spot.edge != NONE else []
        met += self._arms[spot.node].values() if spot.node != NONE else ()
        if abs(end - origin) < TOUCH or not (
            self._admits(origin, end, list(self._arms[start].values()))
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
            seen = (self._points[node] - origin) / way
            if node != spot.node and -TOUCH / 2 < seen.real < length + TOUCH / 2:
                is_midway = self.snap < seen.real < length - self.snap
                if abs(seen.imag) < TOUCH / 2 + sliver * is_midway:
                    return False
        return True

    def _runs_beside(self, origin: complex, end: complex, edges: list[int]) -> bool:
        """Whether a street lies along the new one, with too little between them to build on."""
        middle, way = (origin + end) / 2, (end - origin) / abs(end - origin)
        across = way * 1j * _NARROWEST_BLOCK * self.snap
        limit, alongside = math.sin(self.sharpest), []
        for number in edges:
            edge = self._edges[number]
            run = (self._points[edge.end] - self._points[edge.start]) / way
            if abs(run.imag) < limit * abs(run):
                alongside.append(number)
        return self._crossing(middle - across, middle + across, alongside) is not None

    def _admits(self, point: complex, towards: complex, edges: list[int]) -> bool:
        """Whether one more street may leave a point that lies on the given edges."""
        for number in edges:
            edge = self._edges[number]
            if not edge.joinable:
                return False
            for arm in self._points[edge.start] - point, self._points[edge.end] - point:
                if arm and abs(cmath.phase((towards - point) / arm)) < self.sharpest:
                    return False
        return len(edges) < MOST_ARMS

    def _pull(self, node: int) -> float:
        return max(self.snap * _BEND_SNAP, TOUCH) if len(self._arms[node]) == 2 else self.snap
