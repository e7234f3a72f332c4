"""The turtle: it turns modules into streets, as far as the constraints and the ground allow.

This is the turtle interpretation of an L-system. A module moves or turns the turtle of its branch.
Each move is put to the local constraints and the ground, which may shorten it, turn it aside,
bridge water or end the branch, and what is left is added to the graph.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

from ...geometry.graph import StreetClass
from ..planar_graph import Edge
from .constraints import NONE, TOUCH, LocalConstraints, Spot
from .expressions import Scope
from .grammar import Module, RuleSet
from .ground import Ground

_LONGEST_PIECE = 200.0
"""Metres. Longer moves are laid in pieces, so that they get as far as they can."""
_ARC_PIECE, _SHORTEST_ARC_PIECE = 7.5, 8.0
"""The degrees of an arc that one straight piece stands for, but not under so many metres."""
_SWERVES = [cmath.rect(1, math.radians(side * by)) for by in (15, 30, 50, 70) for side in (1, -1)]
"""Turns to try, in order, round a slope or a building."""
_OFF_COURSE = 0.2
"""Sideways, in lengths of the piece: less than the least swerve."""
_THINNING_LENGTH = 150.0
"""A minor street so many metres long is built with a chance equal to the density."""
_FURTHEST_KEEP = 500.0
_TURNS = {"+": 1, "L": 1, "-": -1, "R": -1}


@dataclass(slots=True)
class Turtle:
    """Where one branch has got to."""

    point: complex
    heading: float
    """Degrees anticlockwise from east."""
    node: int = NONE
    kind: int = StreetClass.STREET
    keep_away: float = 0.0
    joined: bool = False
    """Whether its last move ended on a street that was there already."""
    birth: int = 0
    """The latest step that made any of its way here, so that no street is older than its stem."""

    def copy(self) -> "Turtle":
        """Another in the same state, for a branch."""
        return Turtle(
            self.point, self.heading, self.node, self.kind, self.keep_away, self.joined, self.birth
        )

    @property
    def is_main(self) -> bool:
        """Whether it lays an avenue or greater."""
        return self.kind >= StreetClass.AVENUE


class Interpreter:
    """Moves turtles over one graph."""

    def __init__(
        self,
        rules: RuleSet,
        constraints: LocalConstraints,
        ground: Ground,
        scope: Scope,
        scale: float,
    ) -> None:
        self.rules, self.constraints, self.ground = rules, constraints, ground
        self.scope, self.scale = scope, scale
        self.loose_ends: set[int] = set()
        """Nodes at which a street was stopped, rather than meant to end."""

    def obey(self, turtle: Turtle, module: Module) -> bool:
        """Act on one module. False ends the branch."""
        symbol, values = module.symbol, module.values
        if symbol in ("F", "J", "f"):
            # Rules that rewrite F hang the whole town on one trunk, which must outlive a setback.
            return self._move(turtle, module) or "F" in self.rules.rules
        if symbol in _TURNS:
            turtle.heading += _TURNS[symbol] * (values[0] if values else self.rules.angle) % 360
        elif symbol == "|":
            turtle.heading += 180
        elif symbol == "#":
            turtle.heading += self.scope.random_turn()
        elif symbol == "!":
            kind = round(values[0]) if values else turtle.kind - 1
            turtle.kind = min(max(kind, min(StreetClass)), max(StreetClass))
        elif symbol == "@":
            turtle.keep_away = min(max(values[0] * self.scale, 0), _FURTHEST_KEEP) if values else 0
        elif symbol == "%":
            self.loose_ends.add(turtle.node)
            return False
        return True

    def _move(self, turtle: Turtle, module: Module) -> bool:
        defaults = (0.0, self.rules.length, 0.0)
        turn, length, bend = (*module.values, *defaults[len(module.values) :])[:3]
        # No move is longer than once round the town, and none curls round more than once.
        length = min(length * self.scale, 10 * self.ground.radius)
        bend = min(max(bend, -360), 360)
        heading = turtle.heading + turn % 360
        turtle.heading = (heading + bend) % 360
        if length < 2 * TOUCH:
            return True
        offsets = _waypoints(heading, length, bend)
        if module.symbol == "f":
            turtle.point, turtle.node, turtle.joined = turtle.point + offsets[-1], NONE, False
            return True
        if turtle.node == NONE and not self._set_down(turtle):
            return False
        if not self.constraints.retraced(turtle.node, turtle.point + offsets[0]):
            turtle.node = self.constraints.fork_for(turtle.node)
        turtle.point = origin = self.constraints.graph.points[turtle.node]
        turtle.joined, turtle.birth = False, max(turtle.birth, module.birth)
        return self._follow(
            turtle, [origin, *(origin + each for each in offsets)], module.symbol == "F"
        )

    def _follow(self, turtle: Turtle, course: list[complex], goes_through: bool) -> bool:
        for before, target in pairwise(course):
            leg = target - before
            if not self._reach(turtle, target, leg, goes_through):
                return False
            if turtle.joined and not goes_through:
                break
            # Turned aside, the turtle would only zigzag back to its course.
            if not turtle.joined and abs(((turtle.point - target) / leg).imag) > _OFF_COURSE:
                break
        return True

    def _set_down(self, turtle: Turtle) -> bool:
        spot = self.constraints.spot_near(turtle.point)
        if self.ground.holds(spot.point, turtle.is_main) and self.ground.allows(spot.point):
            turtle.node = self.constraints.node_at(spot)
            turtle.point = spot.point
        return turtle.node != NONE

    def _reach(self, turtle: Turtle, target: complex, leg: complex, goes_through: bool) -> bool:
        """Lay pieces through any streets on the way, until the target is reached or behind."""
        while True:
            ahead = ((target - turtle.point) / leg).real * abs(leg)
            if ahead < (self.constraints.snap if turtle.joined else TOUCH):
                return True
            start = turtle.point
            if not self._advance(turtle, target):
                return False
            has_gained = abs(target - turtle.point) < abs(target - start) - TOUCH
            if not (goes_through and turtle.joined and has_gained):
                return True

    def _advance(self, turtle: Turtle, target: complex) -> bool:
        constraints, ground, start = self.constraints, self.ground, turtle.node
        spot = constraints.retraced(start, target)
        if spot is None:
            if turtle.keep_away and constraints.is_crowded(start, target, turtle.keep_away):
                return False
            if not ground.holds(target, turtle.is_main):
                return self._leave_town(turtle, target)
            spot = None if self._is_thinned(turtle, target) else self._find_way(turtle, target)
        if spot is None:
            self.loose_ends.add(start)
            return False
        self._lay(turtle, spot)
        return True

    def _lay(self, turtle: Turtle, spot: Spot) -> None:
        graph, start = self.constraints.graph, turtle.node
        turtle.point, turtle.joined = spot.point, spot.is_on_street
        turtle.node = self.constraints.node_at(spot)
        if turtle.node in graph.arms[start]:
            graph.promote(graph.arms[start][turtle.node], turtle.kind)
        else:
            graph.add_edge(Edge(start, turtle.node, turtle.kind, turtle.birth))

    def _leave_town(self, turtle: Turtle, target: complex) -> bool:
        """Go as near to the town's edge as may be: to a last street, or for a main road to its exit."""
        start, origin = turtle.node, turtle.point
        for share in (0.75, 0.5, 0.25):
            nearer = origin + share * (target - origin)
            if abs(nearer - origin) > TOUCH and self.ground.holds(nearer, turtle.is_main):
                spot = self._try(turtle, nearer)
                if spot and (spot.is_on_street or turtle.is_main):
                    self._lay(turtle, spot)
                break
        if not turtle.is_main:
            self.loose_ends.add(start)
        return False

    def _is_thinned(self, turtle: Turtle, target: complex) -> bool:
        density = 1.0 if turtle.is_main else self.ground.density(target)
        share = abs(target - turtle.point) / _THINNING_LENGTH
        return density < 1 and self.scope.random.random() > density**share

    def _find_way(self, turtle: Turtle, target: complex) -> Spot | None:
        """Straight on if that may be; else over the water, or round what is in the way."""
        ground, origin, run = self.ground, turtle.point, target - turtle.point
        spot = self.constraints.ending(turtle.node, target)
        if spot is None or ground.carries(origin, spot.point, turtle.is_main):
            return spot
        if not ground.is_wet(origin, spot.point):
            detours = [origin + run * swerve for swerve in _SWERVES]
        elif turtle.is_main:
            # Whole multiples of the move, so that a grid goes on in step on the far bank.
            run *= math.ceil(_SHORTEST_ARC_PIECE / abs(run))
            spans = int(min(ground.land.longest_bridge, 2 * ground.radius) / abs(run))
            detours = [target + run * more for more in range(1, spans + 2)]
        else:
            return None
        for detour in detours:
            is_possible = ground.holds(detour, False) and ground.allows(detour)
            if is_possible and (spot := self._try(turtle, detour)):
                return spot
        return None

    def _try(self, turtle: Turtle, target: complex) -> Spot | None:
        spot = self.constraints.ending(turtle.node, target)
        return (
            spot if spot and self.ground.carries(turtle.point, spot.point, turtle.is_main) else None
        )


def _waypoints(heading: float, length: float, bend: float) -> list[complex]:
    """The ends of the straight pieces of a move, seen from its start. A bend makes it an arc."""
    count = max(
        math.ceil(length / _LONGEST_PIECE),
        math.ceil(min(abs(bend) / _ARC_PIECE, length / _SHORTEST_ARC_PIECE)),
    )
    points = []
    for piece in range(1, count + 1):
        half = math.radians(bend) * piece / count / 2
        chord = length * piece / count * (math.sin(half) / half if half else 1)
        points.append(cmath.rect(chord, math.radians(heading) + half))
    return points
