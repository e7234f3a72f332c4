"""Rewriting and drawing in turn.

After each step, every branch's turtle walks on until it meets a module that a rule may yet rewrite.
The streets are those of deriving first and drawing afterwards, but a branch that is stopped stops
growing too, and rules can ask where they are.
"""

import cmath
import math
from collections.abc import Container
from dataclasses import dataclass

from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.graph import StreetGraph
from ...progress import Progress, silent
from .constraints import LocalConstraints
from .conversion import lay_existing, streets_of
from .expressions import Scope
from .grammar import BRANCH, RuleSet, Word
from .ground import Ground
from .rewriting import ENTRY, MOST_EFFORT, Behind, Rewriter
from .sites import sprouting_places
from .turtle import Interpreter, Turtle

MOST_MOVES = 1_500_000
"""Modules walked, and streets looked at on the way. A town of 10,000 blocks needs a quarter of that."""
_LOOKS_PER_MOVE, _MOVES_PER_CHECK = 5, 64


@dataclass(slots=True)
class _Shoot:
    turtle: Turtle
    ahead: Word
    behind: Behind = None
    is_spent: bool = False
    """No rule will ever fit the first module ahead, so the turtle need not wait for it."""


class Growth:
    """One run of a rule set on a site."""

    def __init__(
        self, rules: RuleSet, ground: Ground, existing: StreetGraph, settings: Settings
    ) -> None:
        self.rules, self.ground, self.existing = rules, ground, existing
        self.options = options = settings.lsystem
        self.constraints = LocalConstraints(options.snap * options.scale, options.sharpest)
        self._moves, self._budget = 0, math.inf
        self._turtle = Turtle(ground.centre, options.direction)
        self._scope = Scope(settings.random("lsystem"), rules.turns, self._sense)
        self._interpreter = Interpreter(rules, self.constraints, ground, self._scope, options.scale)
        self._rewriter = Rewriter(rules, self._scope)

    @property
    def cost(self) -> float:
        """The work done so far, in moves. Unlike time, it is the same on every machine."""
        looking = self.constraints.graph.effort / _LOOKS_PER_MOVE
        return self._moves + looking + self._rewriter.effort * MOST_MOVES / MOST_EFFORT

    def run(self, progress: Progress = silent, budget: float = math.inf) -> None:
        """Grow until the last step, or until no branch has anything left to rewrite."""
        self._budget = budget
        steps = self.options.steps or self.rules.steps
        lay_existing(self.constraints.graph, self.existing)
        self._rewriter.define_constants()
        shoots = self._walk(self._plant(), is_last=not steps)
        while shoots:
            self._rewriter.next_step()
            progress("Growing streets", self._rewriter.step / steps)
            for shoot in shoots:
                self._turtle = shoot.turtle
                self._rewrite(shoot)
                self._keep_to_budget()
            shoots = self._walk(shoots, is_last=self._rewriter.step == steps)

    def streets(self, *, tidy: bool) -> StreetGraph:
        """The streets so far. Tidy ones have no loose ends or islands."""
        return streets_of(
            self.constraints.graph, self.existing, self._interpreter.loose_ends if tidy else None
        )

    def _plant(self) -> list[_Shoot]:
        rules, begin = self.rules, self._rewriter.begin
        if not len(self.existing):
            return [_Shoot(self._turtle, begin(rules.axiom))]
        shoots = []
        for point, heading in sprouting_places(self.existing, rules.length * self.options.scale):
            for side in (90, -90):
                self._turtle = Turtle(point, heading + side)
                shoots.append(_Shoot(self._turtle, begin(rules.sprout or rules.axiom)))
        return shoots

    def _rewrite(self, shoot: _Shoot) -> None:
        rewriter, before, behind = self._rewriter, shoot.ahead, shoot.behind
        shoot.ahead = rewriter.rewrite(before, behind)
        is_unchanged = bool(shoot.ahead) and shoot.ahead[0] is before[0]
        shoot.is_spent = is_unchanged and rewriter.is_spent(before, behind)

    def _walk(self, shoots: list[_Shoot], is_last: bool) -> list[_Shoot]:
        """Walk every shoot as far as it is final, main roads first. Returns those that wait."""
        buds = () if is_last else self.rules.rules
        waiting: list[_Shoot] = []
        for shoot in sorted(shoots, key=lambda shoot: -shoot.turtle.kind):
            self._walk_branch(shoot, buds, waiting)
        return waiting

    def _walk_branch(self, shoot: _Shoot, buds: Container[str], waiting: list[_Shoot]) -> None:
        for place, module in enumerate(shoot.ahead):
            if module.symbol in buds and (place or not shoot.is_spent):
                shoot.ahead = shoot.ahead[place:]
                waiting.append(shoot)
                return
            self._count_move()
            if module.symbol == BRANCH:
                branch = _Shoot(shoot.turtle.copy(), module.children, (ENTRY, shoot.behind))
                self._walk_branch(branch, buds, waiting)
            elif not self._interpreter.obey(shoot.turtle, module):
                return
            shoot.behind = module, shoot.behind

    def _count_move(self) -> None:
        self._moves += 1
        if not self._moves % _MOVES_PER_CHECK:
            self._keep_to_budget()
        if self._moves + self.constraints.graph.effort / _LOOKS_PER_MOVE > MOST_MOVES:
            raise CitywrightError(
                f"{self.rules.origin}: the turtle makes over {MOST_MOVES:,} moves by step "
                f"{self._rewriter.step}; use fewer steps or a smaller lsystem.radius"
            )

    def _keep_to_budget(self) -> None:
        if self._budget < math.inf and self.cost > self._budget:
            raise CitywrightError(f"{self.rules.origin}: growth is over its budget")

    def _sense(self, name: str) -> float:
        """Lengths are in the rules' own metres, from the centre and along the town's direction."""
        turtle, scale = self._turtle, self.options.scale
        frame = cmath.rect(scale, math.radians(self.options.direction))
        place = (turtle.point - self.ground.centre) / frame
        match name:
            case "x":
                return place.real
            case "y":
                return place.imag
            case "distance":
                return abs(place)
            case "heading":
                return round(turtle.heading - self.options.direction, 6) % 360
            case "density":
                return self.ground.density(turtle.point)
            case "joined":
                return float(turtle.joined)
            case "step":
                return float(self._rewriter.step)
        return self.ground.radius / scale
